#include "library/erk/stepper.hpp"

#include "base/support/format.hpp"
#include "library/runtime/runtime.hpp"

namespace exparareal {

ErkStepper::ErkStepper(const Owner &owner, const PhiSettings &phi, bool repartitions)
    : equation(owner, repartitions), owner_(owner), phi_(phi), stage_(duplicate(owner.ts->vec_sol)) {}

void ErkStepper::prepare(int order, PetscReal angle, PetscReal t, PetscReal h) {
  if (version_ == equation.version() && order_ == order && angle_ == angle && std::abs(h - h_) <= step_slack(t, h))
    return;
  const Logged event(log_events.coefficients);
  if (!stages_ || diagonal_ != (equation.diagonal() != nullptr)) {
    diagonal_ = equation.diagonal();
    stages_.reset();
    stages_ = diagonal_ ? create_diagonal_stages(owner_.ts) : create_general_stages(owner_, phi_);
  }
  for (int j = 0; j < order; ++j)
    if (!slopes_[j]) slopes_[j] = duplicate(stage_);
  stages_->prepare(equation, order, h, std::tan(angle));
  version_ = equation.version(), order_ = order, angle_ = angle, h_ = h;
  ++builds_;
}

StepOutcome ErkStepper::step(PetscReal t, PetscReal h) {
  const Tableau &tableau = tableau_of(order_);
  const StepVectors all = vectors();
  // One Vec holds each stage in turn, so a post-stage hook may look at the current stage only.
  std::array<Vec, max_stages> stages{all.solution, all.stage, all.stage, all.stage};
  for (int i = 0; i < tableau.stages; ++i) {
    const PetscReal stage_time = i == 0 ? t : t + tableau.rows[i - 1].node * h;
    if (!admit_stage(owner_.ts, stage_time, i, stages.data())) return StepOutcome::stage_rejected;
    equation.nonlinear(stage_time, stages[i], all.slopes[i]);
    const Logged event(log_events.stage);
    if (!stages_->apply_row(i, all)) return StepOutcome::failed;
  }
  if (!equation.complete(t + h, all.solution)) return undo(), StepOutcome::failed;
  shortfall = equation.inspect_step(h, stage_, all.solution);
  return StepOutcome::done;
}

void ErkStepper::interpolate(PetscReal t, Vec result) {
  TS ts = owner_.ts;
  if (!stages_) fail(comm_of(ts), PETSC_ERR_ARG_WRONGSTATE, "There is no step to interpolate in");
  stages_->dense_output((t - ts->ptime_prev) / h_, vectors(), result);
  if (!std::isfinite(largest_entry(result)) || !equation.complete(t, result))
    fail(comm_of(ts), PETSC_ERR_NOT_CONVERGED, "The interpolated solution could not be computed");
}

Vec ErkStepper::change() {
  if (!probe_) probe_ = duplicate(stage_);
  check(VecWAXPY(probe_, -1, stage_, owner_.ts->vec_sol));
  return probe_;
}

Vec ErkStepper::defect(PetscReal t, PetscReal fraction) {
  if (!defect_) defect_ = duplicate(stage_), probe_ = duplicate(stage_), last_slope_ = duplicate(stage_);
  Vec state = fraction == 1 ? owner_.ts->vec_sol : probe_.get();
  if (fraction != 1) stages_->dense_output(fraction, vectors(), probe_);
  equation.nonlinear(t + fraction * h_, state, defect_);
  if (fraction == 1) check(VecCopy(defect_, last_slope_));
  stages_->add_damping(state, defect_);
  const auto &weights = tableau_of(order_).last().weights;
  std::array<PetscScalar, max_stages> of_slopes{};
  for (int j = 0; j < order_; ++j)
    of_slopes[j] = -(weights[0][j] + fraction * (weights[1][j] + fraction / 2 * weights[2][j]));
  check(VecMAXPY(defect_, order_, of_slopes.data(), vectors().slopes.data()));
  return defect_;
}

Vec ErkStepper::forcing_change(PetscReal t, PetscReal fraction) {
  equation.nonlinear(t + fraction * h_, owner_.ts->vec_sol, probe_);
  check(VecAXPY(probe_, -1, last_slope_));
  return probe_;
}

// The defect of order 1 grows from 0.
Vec ErkStepper::error_of(Vec defect) const {
  stages_->integrate(defect);
  if (order_ == 1) check(VecScale(defect, 0.5));
  return defect;
}

void ErkStepper::view(PetscViewer viewer) const {
  print_line(viewer, "L: " + equation.description());
  print_line(viewer, format("coefficients built %ld times", builds_));
  if (stages_) stages_->view(viewer);
}

} // namespace exparareal
