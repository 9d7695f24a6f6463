#pragma once

#include "base/support/stopwatch.hpp"
#include "program/io/checkpoint_file.hpp"
#include "program/run/simulation.hpp"

namespace exparareal {

/// The usual task: solves, reports, writes the result, and returns the exit status. With -restart, `restart` is open
/// on rank 0. Collective.
int run_solve(Simulation &simulation, std::optional<CheckpointFile> &restart, const Stopwatch &since_start);

} // namespace exparareal
