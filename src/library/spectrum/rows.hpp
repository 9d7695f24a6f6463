#pragma once

#include <petscmat.h>

#include <vector>

namespace exparareal {

/// What one pass over the rows of an AIJ matrix shows.
struct Rows {
  /// Collective.
  explicit Rows(Mat matrix);

  PetscReal lowest = 0, highest = 0; ///< Gershgorin's bounds on the real parts of the spectrum, widened to 0
  PetscReal count = 0, entries = 0;  ///< on all ranks
  PetscReal band = 0;                ///< the mean distance of a row's farthest entry from the diagonal

  /// A row of this rank that holds only its diagonal, as at a boundary.
  struct Lone {
    std::size_t index;
    PetscScalar rate;
  };
  std::vector<Lone> lone;
};

} // namespace exparareal
