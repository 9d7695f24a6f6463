#pragma once

#include "base/support/partition.hpp"

#include <petscsys.h>

namespace exparareal {

/// Which time rank owns which slices of a window. Ranks own consecutive slices in reverse order, so that rank 0 has
/// the final state, judges convergence and prints. Ranks beyond the number of slices own none.
class Ownership {
public:
  Ownership(PetscInt slices, int ranks) : blocks_{slices, std::min<PetscInt>(slices, ranks)} {}

  /// The rank with the first slice.
  int head() const { return static_cast<int>(blocks_.parts) - 1; }
  int owner(PetscInt slice) const { return head() - static_cast<int>(blocks_.owner(slice)); }
  PetscInt first(int rank) const { return rank > head() ? 0 : blocks_.begin(head() - rank); }
  PetscInt count(int rank) const { return rank > head() ? 0 : blocks_.size(head() - rank); }

private:
  Partition<PetscInt> blocks_;
};

} // namespace exparareal
