#pragma once

#include "library/parareal/context.hpp"
#include "library/parareal/ownership.hpp"

#include <map>
#include <vector>

namespace exparareal {

/// How far one slice has come. A pause finds the early slices ahead of the late ones.
struct SliceProgress {
  PetscInt sweeps = 0; ///< that it has done
  enum class Carry { nothing, coarse, difference } carry = Carry::nothing;
  /// By sweep: iterates at its start that it still needs, though the slice before it has gone on.
  std::map<PetscInt, Handle<Vec>> earlier_starts;
  std::map<PetscInt, PetscReal> updates; ///< by sweep
};

/// One time rank's share of a window: two states a slice, and a third if the solver may have to back off.
/// Entry i belongs to the window's slice first + i.
struct Iterates {
  Iterates(const Context &context, const Timeline &timeline, PetscInt window);

  /// The state at the end of a slice of the window, or null on a rank that does not own it.
  Vec end_of(PetscInt slice) const { return owns(slice) ? y[slice - first + 1].get() : nullptr; }
  Vec best_of(PetscInt slice) const { return owns(slice) ? best[slice - first].get() : nullptr; }
  bool owns(PetscInt slice) const { return slice >= first && slice < first + count; }

  /// The iterate of a sweep at the start of entry i.
  Vec start_of(PetscInt i, PetscInt sweep) const;
  /// Whether no later sweep changes a slice of the window that has done this many.
  static bool is_exact(PetscInt slice, PetscInt sweeps) { return sweeps > slice + 1; }
  /// Takes the iterate of a sweep at the start of the first entry, which has not come to that sweep yet.
  void keep_arrival(PetscInt sweep, Vec state);
  /// Puts every slice before this sweep, with nothing carried.
  void start_at(PetscInt sweep);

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
  std::vector<SliceProgress> progress;
  PetscInt arrived = -1; ///< the sweep that y[0] is from
};

} // namespace exparareal
