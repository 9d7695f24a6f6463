// The history of a serial eadams solve, in a checkpoint. Collective; the file is open on rank 0 only.
#pragma once

#include "program/io/checkpoint_file.hpp"
#include "program/run/simulation.hpp"

namespace exparareal {

void save_history(const Simulation &simulation, std::optional<Hdf5Writer> &file);

/// After the solution and the time have been restored.
void restore_history(const std::optional<CheckpointFile> &file, const Simulation &simulation);

} // namespace exparareal
