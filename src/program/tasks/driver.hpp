#pragma once

#include "program/checkpoint/checkpoint.hpp"
#include "program/run/outcome.hpp"

namespace exparareal {

/// Solves to the end, with checkpoints and the progress line. Collective.
Outcome solve(Simulation &simulation, Recorder &recorder, double earlier_seconds);

} // namespace exparareal
