#pragma once

#include "library/parareal/progress.hpp"

namespace exparareal {

/// Why to stop after the last sweep in the history, or TS_PARAREAL_ITERATING.
TSPararealConvergedReason judge_last_sweep(const Progress &progress, const Settings &settings);

/// The iterations that the current window is likely to take in all, going by its updates so far.
PetscReal expected_iterations(const Progress &progress, const Settings &settings);

} // namespace exparareal
