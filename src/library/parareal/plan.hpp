// What Parareal is to run: the slices, and G.
#pragma once

#include "library/parareal/timeline.hpp"

namespace exparareal {

/// A method for G that a plan may name: the order of erk, or one of these. The last is added to an order of eadams.
enum CoarseMethod : PetscInt { as_configured = 0, strang_splitting = -1, adams_of_order = 100 };

struct Plan {
  Timeline timeline;
  PetscInt coarse_steps;
  PetscInt coarse_method = as_configured;
  PetscInt coarse_space = -1; ///< an index, or -1 for the full space
};

} // namespace exparareal
