#include "library/semilinear/step_guard.hpp"

#include "base/support/format.hpp"

namespace exparareal {

void StepGuard::begin(const Splitting &equation, Vec y) {
  if (equation.starts_solve()) size_ = 0, from_zero_ = norm_of(y) == 0;
  size_ = std::max(size_, norm_of(y));
}

// The first steps from 0 have nothing to be small against.
PetscReal StepGuard::limit(TS ts, Vec y) {
  constexpr PetscReal tolerable = 0.05;
  step_size_ = std::max(size_, norm_of(y));
  return tolerable * step_size_ + (from_zero_ ? ts->atol * std::sqrt(global_size(y)) : 0);
}

void StepGuard::refuse(TS ts, PetscReal h, PetscReal error) const {
  if (!ts->errorifstepfailed) return;
  const std::string size = error < step_size_ ? format("about %.2g of", error / step_size_) : "as large as";
  fail(comm_of(ts), PETSC_ERR_NOT_CONVERGED,
       format("-ts_type %s cannot take a step of %g from t = %g: its error is %s the solution. Lower -ts_dt, or use "
              "-ts_adapt_type basic",
              as_object(ts)->type_name, h, ts->ptime, size.c_str()));
}

} // namespace exparareal
