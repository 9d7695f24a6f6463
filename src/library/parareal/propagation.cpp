// How a Propagator crosses a slice.
#include "base/support/format.hpp"
#include "library/parareal/propagator.hpp"
#include "library/runtime/runtime.hpp"

#include <exparareal/eadams.h>
#include <exparareal/erk.h>

#include <limits>

namespace exparareal {

Vec Propagator::advance(Vec y, const Steps &steps) {
  const Logged event(event_);
  const Stopwatch watch;
  auto &inner = *ts();
  if (space_)
    space_->restriction(outer_, y, inner.vec_sol);
  else
    check(VecCopy(y, inner.vec_sol));
  inner.ptime = steps.start, inner.time_step = follows_ ? std::min(steps.size, outer_->time_step) : steps.size;
  inner.steps = inner.reject = inner.num_snes_failures = 0;
  inner.steprestart = PETSC_TRUE, inner.steprollback = PETSC_FALSE;
  if (inner.ops->startingmethod) check(inner.ops->startingmethod(ts_));

  failure_ = TS_CONVERGED_ITERATING, declining_->happened = false;
  if (!(needs_solve_ ? solve(steps) : adapts_ ? step_adaptively(steps) : step_directly(steps))) {
    // With a declared L, the only fault of a fixed step of ours is a result that is not finite.
    const bool ours = has_type(ts(), TSERK) || has_type(ts(), TSEADAMS) || has_type(ts(), TSSTRANG);
    if (!ours || adapts_ || !declaration_of(source()).has_linear_part())
      failure_ = inner.reason == TS_CONVERGED_ITS ? TS_CONVERGED_ITS
                 : inner.num_snes_failures > 0    ? TS_DIVERGED_NONLINEAR_SOLVE
                                                  : TS_DIVERGED_STEP_REJECTED;
    return nullptr;
  }
  if (!checks_itself_ && on_any_rank(comm_of(outer_), !locally_finite(inner.vec_sol))) return nullptr;
  if (space_) space_->prolongation(outer_, inner.vec_sol, prolonged_.get());
  durations.add(watch.seconds());
  return space_ ? prolonged_ : inner.vec_sol;
}

// A program may give a final time that it never means to reach.
PetscInt Propagator::most_steps() const {
  constexpr PetscReal unlimited = std::numeric_limits<PetscInt>::max() - 1;
  return static_cast<PetscInt>(follows_ ? std::min(unlimited, 1000 + 10 * steps_allowed(outer_)) : unlimited);
}

bool Propagator::take_step() {
  check(TSStep(ts_));
  if (ts()->reason < 0) return false;
  if (!ignores_mass_ || !has_mass_matrix_at(ts_, ts()->ptime, ts()->vec_sol)) return true;
  if (!declining_->allowed)
    fail(comm_of(outer_), PETSC_ERR_SUP,
         format("-%sts_type %s would ignore the mass matrix that the IFunction has by t = %g: use beuler or rosw",
                prefix_.c_str(), as_object(ts())->type_name, ts()->ptime));
  return declining_->happened = true, false;
}

// TSSolve() searches the options database several times, which costs about as much as a coarse step.
bool Propagator::step_directly(const Steps &steps) {
  auto &inner = *ts();
  // The start of eadams looks ahead as far as the final time.
  inner.max_time = steps.start + steps.length(), inner.max_steps = std::numeric_limits<PetscInt>::max() - 1;
  inner.exact_final_time = TS_EXACTFINALTIME_STEPOVER;
  for (PetscInt step = 1; step <= steps.count; ++step) {
    const PetscReal size = step == steps.count ? steps.last_size : steps.size, start = inner.ptime;
    inner.time_step = size;
    // A solver that has retried with a shorter step ends before the slice does.
    if (!take_step() || (inner.reject > 0 && inner.ptime - start < 0.99 * size)) return false;
  }
  return true;
}

bool Propagator::step_adaptively(const Steps &steps) {
  auto &inner = *ts();
  inner.max_time = steps.start + steps.length(), inner.max_steps = std::numeric_limits<PetscInt>::max() - 1;
  inner.exact_final_time = TS_EXACTFINALTIME_MATCHSTEP;
  inner.time_step = std::min(inner.time_step, steps.length());
  inner.adapt->timestepjustdecreased = 0;
  while (take_step()) {
    if (inner.ptime >= inner.max_time) return true;
    if (inner.steps >= most_steps()) return inner.reason = TS_CONVERGED_ITS, false;
  }
  return false;
}

bool Propagator::solve(const Steps &steps) {
  auto &inner = *ts();
  inner.max_time = steps.start + steps.length(), inner.max_steps = most_steps();
  inner.exact_final_time = TS_EXACTFINALTIME_MATCHSTEP;
  check(TSSolve(ts_, nullptr));
  return inner.reason == TS_CONVERGED_TIME;
}

} // namespace exparareal
