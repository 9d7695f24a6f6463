#include "library/parareal/iterates.hpp"

#include "library/parareal/messages.hpp"

namespace exparareal {

Iterates::Iterates(const Context &context, const Timeline &timeline, PetscInt window)
    : time(context.time), offset(timeline.first_slice(window)), slices(timeline.slices_in(window)),
      ownership(slices, size_of(time)), first(ownership.first(rank_in(time))), count(ownership.count(rank_in(time))) {
  Vec start = context.ts->vec_sol;
  y.push_back(copy_of(start));
  for (PetscInt i = 0; i < count; ++i) {
    y.push_back(duplicate(start));
    carry.push_back(duplicate(start));
    if (context.settings.owns_coarse_steps()) best.push_back(duplicate(start));
  }
  best_update.assign(best.size(), PETSC_MAX_REAL);
  progress.resize(count);
}

Vec Iterates::start_of(PetscInt i, PetscInt sweep) const {
  const auto found = progress[i].earlier_starts.find(sweep);
  return found == progress[i].earlier_starts.end() ? y[i] : found->second;
}

void Iterates::keep_arrival(PetscInt sweep, Vec state) {
  if (sweep <= arrived) return; // sent again after a pause
  if (arrived >= 0 && !is_exact(first, progress[0].sweeps)) progress[0].earlier_starts[arrived] = copy_of(y[0]);
  check(VecCopy(state, y[0]));
  arrived = sweep;
}

void Iterates::start_at(PetscInt sweep) {
  for (SliceProgress &slice : progress) slice = {}, slice.sweeps = sweep;
  arrived = sweep - 1;
}

void Iterates::keep_if_best(PetscInt i, PetscReal update) {
  if (best.empty() || !(update <= best_update[i])) return;
  best_update[i] = update;
  check(VecCopy(y[i + 1], best[i]));
}

void Iterates::return_to_best() {
  for (PetscInt i = 0; i < count; ++i) check(VecCopy(best[i], y[i + 1]));
  exchange_boundaries();
}

void Iterates::exchange_boundaries() {
  const int rank = rank_in(time);
  if (count == 0 || ownership.head() == 0) return;
  const int length = message_length(y[0]);
  check_mpi(MPI_Sendrecv(ReadEntries(y.back()).data(), length, MPIU_SCALAR, rank > 0 ? rank - 1 : MPI_PROC_NULL,
                         move_tag, UpdateEntries(y[0]).data(), length, MPIU_SCALAR,
                         rank < ownership.head() ? rank + 1 : MPI_PROC_NULL, move_tag, time, MPI_STATUS_IGNORE));
}

} // namespace exparareal
