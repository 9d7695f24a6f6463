#pragma once

#include "library/parareal/cost_model.hpp"
#include "library/parareal/iteration.hpp"
#include "library/parareal/plan_source.hpp"
#include "library/parareal/progress.hpp"

#include <memory>

namespace exparareal {

/// The data of a parareal TS: it takes the windows in turn, and backs off when it may.
class Solver {
public:
  static constexpr const char *type = TSPARAREAL;

  Solver(TS ts, std::unique_ptr<PlanSource> source) : context(ts), plans(std::move(source)) {}

  void set_from_options(OptionItems items);
  void set_up();
  void reset();
  void view(PetscViewer viewer) const;
  void solve();

  /// The plan that the settings give as they stand, with N_g = 1 where it is still to be chosen.
  Plan given_plan() const;
  /// Refuses an equation that F and G cannot be given, and has them take it anew as it now stands.
  void take_equation();
  /// Sets up F and G as `plan` has them.
  void adopt(const Plan &plan);
  /// Forgets the last solve, and adopts the given plan.
  void start_afresh();
  /// Chooses what the settings leave open, unless that has been done since the last solve, and adopts it.
  Choice &choose();
  /// Allocates the current window of `progress`, starting from the solution Vec.
  void open_window();
  /// Sets the time and step number of the TS to the start of a slice.
  void move_to(PetscInt slice);
  /// Makes the next solve go on from here, unless the state or the times change before it.
  void pause();
  PetscReal fraction_done() const;

  Context context;
  const std::unique_ptr<PlanSource> plans;
  Progress progress;
  std::optional<Iterates> iterates;
  TSPararealConvergedReason reason = TS_PARAREAL_ITERATING;
  Costs costs;
  std::optional<Choice> choice;

private:
  bool can_resume() const;
  void forget_choice();
  void begin();
  TSPararealConvergedReason solve_window();
  TSPararealConvergedReason attempt();
  TSPararealConvergedReason record(PetscInt sweep, PetscReal update, Vec final_state);
  void note_adaptivity();
  void suit_defaults();
  bool mend_defaults(TSPararealConvergedReason outcome);
  bool back_off(TSPararealConvergedReason cause);
  void close_window(TSPararealConvergedReason outcome);
  void measure_costs();
  void conclude();

  std::optional<Fault> fault_; ///< of the last attempt
  std::optional<PetscReal> stiffness_;
  std::optional<bool> suits_exponential_;
  SweepMeters meters_;
  Handle<Vec> result_; ///< on the judge, the last finite state at the end of the window
  Handle<Vec> paused_state_;
  PetscReal paused_max_time_ = 0;
  bool has_result_ = false;
  PetscReal start_norm_ = 0;
};

} // namespace exparareal
