#pragma once

#include "library/eadams/controller.hpp"
#include "library/eadams/stepper.hpp"
#include "library/semilinear/step_guard.hpp"

#include <vector>

namespace exparareal {

struct AdamsSettings {
  AdamsChoices choices;
  Repartition repartition;
  PhiSettings phi;
  std::optional<bool> fits_waves; ///< by default, unless the step is fixed
  bool whole_norm = false, from_options = false;

  /// Where the step is fixed.
  int fixed_order() const { return choices.order.value_or(6); }
  int fixed_evaluations() const { return choices.evaluations.value_or(2); }
};

/// A step of the TS, from trials of the Stepper. It lives from TSSetUp() to TSReset(). All calls are collective.
class Integrator {
public:
  Integrator(TS ts, const AdamsSettings &settings);

  void take_step();
  void roll_back() { stepper_.undo(); }
  void interpolate(PetscReal t, Vec result) { stepper_.interpolate(t - ts_->ptime_prev, result); }
  /// For TSEvaluateWLTE().
  void estimate(PetscInt *order, PetscReal *error) const;
  /// In place of the adaptor's own choice, which it starts from.
  void choose_step(PetscReal h, PetscReal *next_step, PetscBool *accept, PetscReal *error);

  const Splitting &equation() const { return stepper_.equation; }
  void view(PetscViewer viewer) const;

  struct Saved {
    std::vector<PetscReal> numbers;
    std::vector<Vec> vecs;
  };
  const Saved &save();
  void load(std::span<const PetscReal> numbers, std::span<const Vec> vecs);

  // For take_fixed_step().
  StepOutcome advance(PetscReal t, PetscReal h);
  Clock clock;

private:
  void check_settings();
  bool refresh();
  void start();
  StepOutcome try_fixed_step(PetscReal t, PetscReal h);
  PetscReal time_resolution() const;
  PetscReal least_step() const;
  bool is_good(PetscReal h) const;
  void probe_first_step();
  void step();
  void take_adaptive_step();
  bool judge_trial(PetscReal h, PetscReal &next_step);
  void review(PetscReal h);
  PetscReal spacing_ahead(PetscReal t, PetscReal h, int order) const;
  template <class Visit>
  void visit_state(Visit &&visit);

  TS ts_;
  const AdamsSettings &settings_;
  AdamsChoices choices_; ///< those of the controller
  Stepper stepper_;
  Controller controller_;
  StepGuard guard_;
  decltype(_TSAdaptOps::choose) adaptor_choice_ = nullptr;
  bool fixed_ = false, basic_ = false; ///< of the adaptor with that choice
  bool acceptable_ = true;             ///< until a trial of this step is rejected
  std::array<long, max_adams_order + 1> steps_by_order_{};
  long second_evaluations_ = 0;
  Saved saved_;
};

} // namespace exparareal
