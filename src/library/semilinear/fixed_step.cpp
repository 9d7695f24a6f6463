#include "library/semilinear/fixed_step.hpp"

#include "base/support/format.hpp"

namespace exparareal {

void Clock::tick(TS ts, PetscReal proposed_step) {
  const PetscReal t = ts->ptime, h = ts->time_step;
  if (ts->steprestart || t != now_ || h != step_) {
    // Counting from 0 where that fits lets a restarted run pass through the very same times.
    const bool from_zero = t == ts->steps * h;
    start_ = from_zero ? 0 : t;
    count_ = from_zero ? ts->steps : 0;
    step_ = h;
  }
  now_ = start_ + ++count_ * h;
  const PetscReal slack = step_slack(std::max(std::abs(start_), std::abs(now_)), h);
  const bool arrived = std::abs(now_ - ts->max_time) <= slack;
  ts->ptime = now_ = arrived ? ts->max_time : now_;
  if (!arrived && std::abs(proposed_step - h) > slack) ts->time_step = proposed_step;
}

void require_fixed_step(TS ts) {
  if (!has_fixed_step(ts))
    fail(comm_of(ts), PETSC_ERR_SUP,
         format("-ts_type %s has no error estimate: use -ts_adapt_type none, or -ts_type eadams",
                as_object(ts)->type_name));
}

void require_error_control(TS ts) {
  const char *type = as_object(ts)->type_name;
  if (!has_type(ts->adapt, TSADAPTBASIC) && !has_type(ts->adapt, TSADAPTDSP))
    fail(comm_of(ts), PETSC_ERR_SUP,
         format("-ts_type %s takes -ts_adapt_type basic, dsp or none, not %s", type, as_object(ts->adapt)->type_name));
  if (!ts->vatol && !ts->vrtol && !(ts->atol >= 0 && ts->rtol >= 0 && ts->atol + ts->rtol > 0))
    fail(comm_of(ts), PETSC_ERR_ARG_INCOMP,
         format("-ts_type %s needs a positive -ts_rtol or -ts_atol, and neither may be negative", type));
}

void require_positive_step(TS ts) {
  if (!(ts->time_step > 0 && ts->time_step < PETSC_MAX_REAL))
    fail(comm_of(ts), PETSC_ERR_ARG_OUTOFRANGE, format("-ts_dt must be positive and finite, not %g", ts->time_step));
}

} // namespace exparareal
