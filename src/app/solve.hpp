#pragma once

#include "app/checkpoint.hpp"

namespace exparareal {

/// How a solve ended. The model's state is the last finite one.
struct Outcome {
  bool stopped = false; ///< by a signal, with a checkpoint saved
  bool converged = false;
  std::string reason;
  PetscReal time = 0;
  PetscInt steps = 0;
  double seconds = 0; ///< with those before a restart
};

/// Solves to the end, with checkpoints and the progress line. Collective.
Outcome solve(Simulation &simulation, Recorder &recorder, double earlier_seconds);

} // namespace exparareal
