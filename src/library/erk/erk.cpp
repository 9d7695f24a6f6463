// TSERK: exponential Runge-Kutta methods for y' = L y + N(t, y).
#include "library/erk/erk.hpp"
#include "base/petsc/vec.hpp"
#include "base/support/format.hpp"
#include "library/erk/stages.hpp"
#include "library/runtime/runtime.hpp"
#include "library/semilinear/fixed_step.hpp"
#include "library/semilinear/repartition.hpp"

#include <exparareal/erk.h>

#include <optional>

namespace exparareal {
namespace {

class Erk {
public:
  static constexpr const char *type = TSERK;
  Clock clock;

  explicit Erk(TS ts) : ts_(ts) {}

  PetscInt order() const { return order_.value_or(default_order_); }
  PetscReal angle() const { return repartition_.angle(work_ ? &work_->equation : nullptr); }

  void set_order(PetscInt order) {
    if (order < 1 || order > max_stages)
      fail(comm_of(ts_), PETSC_ERR_ARG_OUTOFRANGE, format("-ts_erk_type must be 1 to 4, not %" PetscInt_FMT, order));
    order_ = order;
  }

  void set_angle(PetscReal angle) {
    require_repartition_angle(comm_of(ts_), "-ts_erk_repartition", angle);
    repartition_.given = angle;
  }

  void set_defaults(PetscInt order, PetscReal angle) { default_order_ = order, repartition_.by_default = angle; }

  void set_from_options(OptionItems items) {
    const OptionReader read(items, "Exponential Runge-Kutta options");
    if (const auto value = read.integer({"-ts_erk_type", "Order, 1 to 4", "TSERKSetOrder"}, std::to_string(order())))
      set_order(*value);
    if (const auto value =
            read.real({"-ts_erk_repartition", "Repartitioning angle, such as pi/128", "TSERKSetRepartition"},
                      exact_text(angle())))
      set_angle(*value);
    from_options_ = true;
  }

  void set_up() {
    require_fixed_step(ts_);
    work_.emplace(ts_);
    create_stages();
    repartition_.require_possible(comm_of(ts_), work_->equation);
  }

  void reset() { work_.reset(); }

  void view(PetscViewer viewer) const {
    print_line(viewer, format("ERK%" PetscInt_FMT " (%s)", order(), tableau_of(order()).name));
    print_line(viewer, format("repartitioning angle: %g", angle()));
    if (!work_) return;
    print_line(viewer, "L: " + work_->equation.description());
    print_line(viewer, format("coefficients built %ld times", work_->builds));
    work_->stages->view(viewer);
  }

  StepOutcome advance(PetscReal t, PetscReal h) {
    prepare(t, h);
    const Tableau &tableau = tableau_of(order());
    const StepVectors vectors = step_vectors();
    // One Vec holds each stage in turn, so a post-stage hook may look at the current stage only.
    std::array<Vec, max_stages> stages{vectors.solution, vectors.stage, vectors.stage, vectors.stage};
    for (int i = 0; i < tableau.stages; ++i) {
      const PetscReal stage_time = i == 0 ? t : t + tableau.rows[i - 1].node * h;
      if (!admit_stage(ts_, stage_time, i, stages.data())) return StepOutcome::stage_rejected;
      work_->equation.nonlinear(stage_time, stages[i], vectors.slopes[i]);
      const Logged event(log_events.stage);
      if (!work_->stages->apply_row(i, vectors)) return StepOutcome::failed;
    }
    return StepOutcome::done;
  }

  Vec previous() const { return work_->stage; }

  void interpolate(PetscReal t, Vec result) {
    work_->stages->dense_output((t - ts_->ptime_prev) / work_->h, step_vectors(), result);
  }

private:
  /// What lives from TSSetUp() to TSReset().
  struct Work {
    explicit Work(TS ts) : equation(ts), stage(duplicate(ts->vec_sol)) { equation.require_linear_part(); }
    Splitting equation;
    Handle<Vec> stage;
    std::array<Handle<Vec>, max_stages> slopes;
    std::unique_ptr<Stages> stages;
    PetscInt order = 0; ///< with h and the angle, what the stages were prepared for
    PetscReal h = 0, angle = 0;
    long builds = 0;
  };

  void create_stages() {
    work_->stages.reset();
    work_->stages = work_->equation.diagonal() ? create_diagonal_stages(ts_) : create_krylov_stages(ts_, from_options_);
    work_->order = 0;
  }

  void prepare(PetscReal t, PetscReal h) {
    Work &work = *work_;
    if (work.equation.refresh()) create_stages();
    if (work.order == order() && work.angle == angle() && std::abs(h - work.h) <= step_slack(t, h)) return;
    repartition_.require_possible(comm_of(ts_), work_->equation);
    const Logged event(log_events.coefficients);
    for (int j = 0; j < order(); ++j)
      if (!work.slopes[j]) work.slopes[j] = duplicate(ts_->vec_sol);
    work.stages->prepare(work.equation, static_cast<int>(order()), h, std::tan(angle()));
    work.order = order(), work.angle = angle(), work.h = h;
    ++work.builds;
  }

  StepVectors step_vectors() const {
    const auto &slopes = work_->slopes;
    return {ts_->vec_sol, work_->stage, {slopes[0], slopes[1], slopes[2], slopes[3]}};
  }

  TS ts_;
  std::optional<PetscInt> order_;
  Repartition repartition_;
  PetscInt default_order_ = 4;
  bool from_options_ = false;
  std::optional<Work> work_;
};

} // namespace

PetscErrorCode create_erk(TS ts) {
  return guard([&] { attach_fixed_step_method<Erk>(ts); });
}

ErkMethod erk_method(TS ts) {
  return has_type(ts, TSERK) ? ErkMethod{method_of<Erk>(ts).order(), method_of<Erk>(ts).angle()} : ErkMethod();
}

void set_erk_defaults(TS ts, PetscInt order, PetscReal angle) {
  check(set_on<Erk>(ts, [&](Erk &erk) { erk.set_defaults(order, angle); }));
}

} // namespace exparareal

using namespace exparareal;

PetscErrorCode TSERKSetOrder(TS ts, PetscInt order) {
  return set_on<Erk>(ts, [&](Erk &erk) { erk.set_order(order); });
}

PetscErrorCode TSERKGetOrder(TS ts, PetscInt *order) {
  return call_on<Erk>(ts, [&](Erk &erk) { give(order, erk.order()); });
}

PetscErrorCode TSERKSetRepartition(TS ts, PetscReal angle) {
  return set_on<Erk>(ts, [&](Erk &erk) { erk.set_angle(angle); });
}

PetscErrorCode TSERKGetRepartition(TS ts, PetscReal *angle) {
  return call_on<Erk>(ts, [&](Erk &erk) { give(angle, erk.angle()); });
}
