// Where a solve stands. Between runs of the iteration, every rank has the same copy.
#pragma once

#include "library/parareal/plan.hpp"

#include <span>
#include <vector>

namespace exparareal {

/// An attempt is the sweeps of one window with one G. Sweep 0, the coarse one, is missing from an attempt that goes on
/// from earlier iterates.
struct Sweep {
  PetscInt window, attempt, number, coarse_steps;
  PetscReal update; ///< relative
};

struct Position {
  PetscInt window = 0, attempt = 0, next_sweep = 0;
  TSPararealConvergedReason reason = TS_PARAREAL_ITERATING; ///< the worst of the finished windows
};

struct Progress {
  Plan plan{};
  Position position;
  std::vector<Sweep> history;
  PetscInt steps_at_start = 0;
  double choice_seconds = 0;

  PetscInt iterations() const {
    return std::count_if(history.begin(), history.end(), [](const Sweep &sweep) { return sweep.number > 0; });
  }
  PetscInt iterations_in_window() const {
    return std::count_if(history.begin(), history.end(),
                         [&](const Sweep &sweep) { return sweep.number > 0 && sweep.window == position.window; });
  }
  /// The updates of the current attempt, oldest first.
  std::vector<PetscReal> updates() const {
    std::vector<PetscReal> values;
    for (const Sweep &sweep : history)
      if (sweep.window == position.window && sweep.attempt == position.attempt && sweep.number > 0)
        values.push_back(sweep.update);
    return values;
  }
};

} // namespace exparareal
