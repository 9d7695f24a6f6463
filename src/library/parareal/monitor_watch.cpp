#include "library/parareal/monitor_watch.hpp"

#include <utility>

namespace exparareal {

void call_monitors(TS ts) {
  PetscInt before = 0, after = 0;
  check(VecLockGet(ts->vec_sol, &before));
  const PetscErrorCode code = TSMonitor(ts, ts->steps, ts->ptime, ts->vec_sol);
  // PETSc keeps its lock when a monitor fails, but the other time ranks still have states to send.
  check(VecLockGet(ts->vec_sol, &after));
  for (; after > before; --after) check(VecLockReadPop(ts->vec_sol));
  check(code);
}

MonitorWatch::MonitorWatch(TS ts, PetscReal end_time, Vec end)
    : ts_(ts), residual_(ts), end_time_(end_time), steps_(ts->steps), end_(end), before_(duplicate(end)),
      now_(duplicate(end)), state_(duplicate(end)) {
  sample(before_);
  // Callbacks that do not repeat themselves show nothing.
  repeats_ = !equation_has_changed();
}

bool MonitorWatch::monitors_steer(bool samples) {
  check(VecCopy(ts_->vec_sol, state_));
  call_monitors(ts_);
  check(VecAXPY(state_, -1, ts_->vec_sol));
  return norm_of(state_) > 1e-10 * norm_of(ts_->vec_sol) || (samples && repeats_ && equation_has_changed());
}

// A callback may also ask the TS for its solution, time and step number.
void MonitorWatch::sample(Vec result) {
  const PetscReal time = std::exchange(ts_->ptime, end_time_);
  const PetscInt steps = std::exchange(ts_->steps, steps_);
  check(VecCopy(ts_->vec_sol, state_));
  check(VecCopy(end_, ts_->vec_sol));
  residual_.evaluate(Part::whole, end_time_, end_, result);
  check(VecCopy(state_, ts_->vec_sol));
  ts_->ptime = time, ts_->steps = steps;
}

bool MonitorWatch::equation_has_changed() {
  sample(now_);
  check(VecAXPY(now_, -1, before_));
  return norm_of(now_) > 1e-8 * norm_of(before_);
}

} // namespace exparareal
