#pragma once

#include "library/inference/residual.hpp"

namespace exparareal {

/// TSMonitor() at the state of the TS. It leaves the solution writable after an error too.
void call_monitors(TS ts);

/// Monitors run once a window is solved, which is too late for one that steers the solve. Collective over space.
class MonitorWatch {
public:
  /// The equation is sampled at the window's end, where a change has had the most time to act.
  MonitorWatch(TS ts, PetscReal end_time, Vec end);

  /// Calls the monitors. Returns whether they have changed the solution or, if it `samples`, the equation by now.
  bool monitors_steer(bool samples);

private:
  void sample(Vec result);
  bool equation_has_changed();

  TS ts_;
  Residual residual_;
  PetscReal end_time_;
  PetscInt steps_;
  Vec end_;
  Handle<Vec> before_, now_, state_;
  bool repeats_ = false;
};

} // namespace exparareal
