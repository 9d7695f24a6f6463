#include "library/semilinear/step_guard.hpp"

#include "base/support/format.hpp"

namespace exparareal {
namespace {

constexpr PetscReal tolerable_part = 0.05;

} // namespace

void StepGuard::begin(TS ts, const Splitting &equation) {
  const PetscReal size = norm_of(ts->vec_sol);
  if (equation.starts_solve()) {
    size_ = delay_ = 0, from_zero_ = size == 0;
    span_ = std::min(ts->max_time - ts->ptime, (ts->max_steps - ts->steps) * ts->time_step);
  }
  size_ = std::max(size_, size), too_late_ = false;
}

// The first steps from 0 have nothing to be small against.
PetscReal StepGuard::limit(TS ts, Vec y) {
  step_size_ = std::max(size_, norm_of(y));
  return tolerable_part * step_size_ + (from_zero_ ? ts->atol * std::sqrt(global_size(y)) : 0);
}

bool StepGuard::bears_delay(TS ts, const Splitting &equation, PetscReal h) {
  if (equation.held_back() == 0 || equation.held_back() <= limit(ts, ts->vec_sol) / 5) return true;
  too_late_ = delay_ + h > tolerable_part * span_;
  if (!too_late_) delay_ += h;
  return !too_late_;
}

void StepGuard::refuse(TS ts, PetscReal h, PetscReal error) const {
  if (!ts->errorifstepfailed) return;
  const std::string size = error < step_size_ ? format("about %.2g of", error / step_size_) : "as large as";
  const std::string cause = too_late_ ? "the stiffness falls so fast within it that the solution is held back"
                                      : "its error is " + size + " the solution";
  fail(comm_of(ts), PETSC_ERR_NOT_CONVERGED,
       format("-ts_type %s cannot take a step of %g from t = %g: %s. Lower -ts_dt, or use -ts_adapt_type basic",
              as_object(ts)->type_name, h, ts->ptime, cause.c_str()));
}

} // namespace exparareal
