#include "library/inference/residual.hpp"

#include <algorithm>

namespace exparareal {

Residual::Residual(TS solver)
    : ts(solver), has_implicit(callbacks_of(ts).ifunction), has_explicit(callbacks_of(ts).rhsfunction || !has_implicit),
      zero(duplicate(ts->vec_sol)), work_(duplicate(zero)), random_(noise_from(0.25, zero)) {
  check(VecZeroEntries(zero));
}

void Residual::evaluate(Part part, PetscReal t, Vec y, Vec result) const {
  if (part == Part::whole && has_explicit) {
    check(TSComputeRHSFunction(ts, t, y, result));
    if (!has_implicit) return;
    implicit_function(t, y, zero, work_);
    check(VecAXPY(result, -1, work_));
  } else if (part != Part::nothing && has_implicit) {
    implicit_function(t, y, zero, result);
    check(VecScale(result, -1));
  } else {
    check(VecZeroEntries(result));
  }
}

void Residual::evaluate_rest(Part part, PetscReal t, Vec y, Vec result) const {
  if (part == Part::implicit)
    check(TSComputeRHSFunction(ts, t, y, result));
  else
    evaluate(part == Part::nothing ? Part::whole : Part::nothing, t, y, result);
}

PetscReal Residual::size_near(PetscReal t, Vec y) const {
  const Handle<Vec> rate = duplicate(y);
  evaluate(Part::whole, t, y, rate);
  const PetscReal size = largest_entry(y), step = std::min(1.0, ts->time_step * largest_entry(rate));
  return size > 1e-10 * step ? size : step > 0 ? step : size > 0 ? size : 1;
}

Handle<Vec> Residual::variation(Vec y, PetscReal size) const {
  Handle<Vec> change = copy_of(y);
  check(VecAbs(change));
  check(VecShift(change, 0.01 * size));
  check(VecPointwiseMult(change, change, random_));
  check(VecScale(change, 0.1));
  return change;
}

PetscReal Residual::later_than(PetscReal t) const {
  // A final time may stand for "never".
  const PetscReal by_steps = std::max(1.0, steps_allowed(ts)) * ts->time_step;
  return t + 0.618 * (ts->max_time < PETSC_MAX_REAL ? std::clamp(ts->max_time - t, 0.0, by_steps) : ts->time_step);
}

bool Residual::is_affine(Part part, PetscReal t, Vec y, Vec variation) const {
  const Handle<Vec> state = copy_of(y), value = duplicate(y), difference = duplicate(y);
  PetscReal size = 0;
  check(VecZeroEntries(difference));
  for (const PetscReal weight : {1, -2, 1}) {
    evaluate(part, t, state, value);
    size += norm_of(value);
    check(VecAXPY(difference, weight, value));
    check(VecAXPY(state, 1, variation));
  }
  return norm_of(difference) <= 1e-12 * size && std::isfinite(size);
}

bool Residual::is_autonomous(PetscReal t, Vec y) const {
  const Handle<Vec> now = duplicate(y), later = duplicate(y);
  PetscBool same = PETSC_FALSE;
  evaluate(Part::whole, t, y, now);
  evaluate(Part::whole, later_than(t), y, later);
  check(VecEqual(now, later, &same));
  return same;
}

} // namespace exparareal
