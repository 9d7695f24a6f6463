// What TS asks of a one-step method without an error estimate. A Method provides
//
//   StepOutcome advance(PetscReal t, PetscReal h)   the solution moves on only if the outcome is `done`
//   Vec previous()                                  the solution before the last step
//   void interpolate(PetscReal t, Vec result)       within the last step
//   Clock clock
#pragma once

#include "base/petsc/ts_type.hpp"

#include <algorithm>
#include <cmath>

namespace exparareal {

enum class StepOutcome { done, stage_rejected, failed };

/// How far two steps may differ at time t and still be the same step, seen through round-off.
inline PetscReal step_slack(PetscReal t, PetscReal h) {
  return std::min(16 * PETSC_MACHINE_EPSILON * (std::abs(t) + h), 1e-4 * h);
}

/// Time as start + n h. Adding h at every step would drift, and n steps of 1/n would then miss 1.
class Clock {
public:
  /// Moves `ts` to the end of the step it has taken, and sets the next step.
  void tick(TS ts, PetscReal proposed_step);

private:
  PetscReal start_ = 0, step_ = 0, now_ = 0, count_ = 0;
};

/// Refuses adaptors that need an error estimate, and a step that is not positive.
void require_fixed_step(TS ts);
void require_positive_step(TS ts);

template <class Method>
void take_fixed_step(TS ts, Method &method) {
  if (!(ts->time_step > 0 && ts->time_step < PETSC_MAX_REAL)) require_positive_step(ts);
  StepOutcome outcome = method.advance(ts->ptime, ts->time_step);
  for (PetscInt rejections = 1; outcome != StepOutcome::done; ++rejections) {
    ++ts->reject;
    if (outcome == StepOutcome::failed || (ts->max_reject >= 0 && rejections > ts->max_reject)) {
      ts->reason = TS_DIVERGED_STEP_REJECTED;
      return;
    }
    outcome = method.advance(ts->ptime, ts->time_step); // which TSAdaptCheckStage() has shortened
  }
  PetscReal proposed_step = 0;
  PetscBool accept = PETSC_TRUE;
  check(TSAdaptChoose(ts->adapt, ts, ts->time_step, nullptr, &proposed_step, &accept));
  method.clock.tick(ts, proposed_step);
}

template <class Method>
void attach_fixed_step_method(TS ts) {
  attach_method<Method>(ts);
  ts->ops->step = [](TS self) { return guard([&] { take_fixed_step(self, method_of<Method>(self)); }); };
  ts->ops->rollback = [](TS self) { return VecCopy(method_of<Method>(self).previous(), self->vec_sol); };
  ts->ops->interpolate = [](TS self, PetscReal t, Vec result) {
    return guard([&] {
      if (!result) result = self->vec_sol;
      if (t == self->ptime)
        check(VecCopy(self->vec_sol, result));
      else
        method_of<Method>(self).interpolate(t, result);
    });
  };
}

} // namespace exparareal
