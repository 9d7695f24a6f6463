#include "library/parareal/propagator.hpp"

#include "base/petsc/comm.hpp"
#include "base/petsc/vec.hpp"
#include "base/support/format.hpp"
#include "library/erk/erk.hpp"
#include "library/parareal/inner_equation.hpp"
#include "library/runtime/runtime.hpp"

#include <exparareal/erk.h>

#include <limits>

namespace exparareal {

Propagator::Propagator(TS outer, const char *prefix, PetscInt default_order, PetscLogEvent event)
    : outer_(outer), prefix_(prefix), default_order_(default_order), event_(event) {
  check(TSCreate(comm_of(outer), ts_.out()));
  check(PetscObjectIncrementTabLevel(as_object(ts()), as_object(outer), 1));
  check(TSSetErrorIfStepFails(ts_, PETSC_FALSE));
}

void Propagator::configure(TS source, const Settings &settings) {
  check(PetscObjectSetOptions(as_object(ts()), as_object(outer_)->options));
  check(TSSetOptionsPrefix(ts_, as_object(outer_)->prefix));
  check(TSAppendOptionsPrefix(ts_, prefix_.c_str()));
  check(TSSetProblemType(ts_, source->problem_type));
  const bool typed = as_object(ts())->type_name != nullptr;
  method_is_given_ |= typed && !has_been_configured_;
  method_is_given_ |= settings.from_options && (has_option(ts_, "-ts_type") || has_option(ts_, "-ts_erk_type"));
  has_been_configured_ = true;
  if (!typed) check(TSSetType(ts_, default_inner_type(source)));
  set_erk_defaults(ts_, default_order_, Settings::default_angle);

  // A propagator is a given number of steps, unless the user asks for an adaptor.
  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts_, &adapt));
  if (!as_object(adapt)->type_name) check(TSAdaptSetType(adapt, TSADAPTNONE));
  if (settings.from_options) check(TSSetFromOptions(ts_));
  configured_ = true;
}

void Propagator::prepare(const Settings &settings, const CoarseSpace *space) {
  TS source = space ? space->equation.get() : outer_;
  if (!configured_) configure(source, settings);
  for (const char *type : {TSBDF, TSIRK, TSMIMEX, TSDISCGRAD})
    if (has_type(ts(), type))
      fail(comm_of(outer_), PETSC_ERR_SUP,
           format("-%sts_type %s cannot be a propagator: use a one-step type such as erk, rk, arkimex or beuler",
                  prefix_.c_str(), type));
  set_erk_defaults(ts_, default_order_, Settings::default_angle);
  if (settings.angle && !(settings.from_options && has_option(ts_, "-ts_erk_repartition")))
    check(TSERKSetRepartition(ts_, *settings.angle));

  if (!ts()->setupcalled || space != space_) {
    space_ = space;
    copy_equation(source, ts_);
    prolonged_ = space ? duplicate(outer_->vec_sol) : Handle<Vec>();
  }
  copy_hooks(source, ts_);
  check(TSSetUp(ts_));
  const auto &inner = *ts();
  needs_solve_ = inner.ops->solve || !has_type(inner.adapt, TSADAPTNONE) || inner.numbermonitors || inner.event ||
                 inner.prestep || inner.postevaluate || inner.poststep;
  checks_itself_ = !needs_solve_ && (has_type(ts(), TSERK) || has_type(ts(), TSSTRANG));
}

void Propagator::reset() {
  check(TSReset(ts_));
  prolonged_.reset();
}

Vec Propagator::advance(Vec y, const Steps &steps) {
  const Logged event(event_);
  const Stopwatch watch;
  auto &inner = *ts();
  if (space_)
    space_->restriction(outer_, y, inner.vec_sol);
  else
    check(VecCopy(y, inner.vec_sol));
  inner.ptime = steps.start, inner.time_step = steps.size;
  inner.steps = inner.reject = inner.num_snes_failures = 0;
  inner.steprestart = PETSC_TRUE, inner.steprollback = PETSC_FALSE;

  if (!(needs_solve_ ? solve(steps) : step_directly(steps))) return nullptr;
  if (!checks_itself_ && on_any_rank(comm_of(outer_), !locally_finite(inner.vec_sol))) return nullptr;
  if (space_) space_->prolongation(outer_, inner.vec_sol, prolonged_.get());
  durations.add(watch.seconds());
  return space_ ? prolonged_ : inner.vec_sol;
}

// TSSolve() searches the options database several times, which costs about as much as a coarse step.
bool Propagator::step_directly(const Steps &steps) {
  auto &inner = *ts();
  inner.max_time = PETSC_MAX_REAL, inner.max_steps = std::numeric_limits<PetscInt>::max() - 1;
  inner.exact_final_time = TS_EXACTFINALTIME_STEPOVER;
  for (PetscInt step = 1; step <= steps.count; ++step) {
    const PetscReal size = step == steps.count ? steps.last_size : steps.size, start = inner.ptime;
    inner.time_step = size;
    check(TSStep(ts_));
    // A solver that has retried with a shorter step ends before the slice does.
    if (inner.reason < 0 || (inner.reject > 0 && inner.ptime - start < 0.99 * size)) return false;
  }
  return true;
}

bool Propagator::solve(const Steps &steps) {
  auto &inner = *ts();
  inner.max_time = steps.start + steps.length(), inner.max_steps = std::numeric_limits<PetscInt>::max();
  inner.exact_final_time = TS_EXACTFINALTIME_MATCHSTEP;
  check(TSSolve(ts_, nullptr));
  return inner.reason == TS_CONVERGED_TIME;
}

} // namespace exparareal
