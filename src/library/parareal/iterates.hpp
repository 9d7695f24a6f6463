#pragma once

#include "library/parareal/context.hpp"
#include "library/parareal/ownership.hpp"

#include <vector>

namespace exparareal {

/// One time rank's share of a window: two states a slice, and a third if the solver may have to back off.
/// Entry i belongs to the window's slice first + i.
struct Iterates {
  Iterates(const Context &context, const Timeline &timeline, PetscInt window);

  /// The state at the end of a slice of the window, or null on a rank that does not own it.
  Vec end_of(PetscInt slice) const { return owns(slice) ? y[slice - first + 1].get() : nullptr; }
  Vec best_of(PetscInt slice) const { return owns(slice) ? best[slice - first].get() : nullptr; }
  bool owns(PetscInt slice) const { return slice >= first && slice < first + count; }

  /// Notes the new end state of entry i, and keeps it if no earlier one has had a smaller update.
  void keep_if_best(PetscInt i, PetscReal update);
  /// Makes the kept states the current ones. Collective over time.
  void return_to_best();
  /// Gives each rank the state at its first slice from its neighbour. Collective over time.
  void exchange_boundaries();

  MPI_Comm time;
  PetscInt offset, slices; ///< of the window, within the solve
  Ownership ownership;
  PetscInt first, count;
  std::vector<Handle<Vec>> y;     ///< count + 1 states, at the boundaries
  std::vector<Handle<Vec>> carry; ///< G(y) after a coarse sweep, F(y) - G(y) after a fine one
  std::vector<Handle<Vec>> best;
  std::vector<PetscReal> best_update;
};

} // namespace exparareal
