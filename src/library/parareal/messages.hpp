// Blocking moves of a state between time ranks. Each space rank moves its own part.
#pragma once

#include "base/petsc/gather.hpp"
#include "library/parareal/context.hpp"

namespace exparareal {

enum Tag : int { state_tag, failed_tag, end_tag, update_tag, verdict_tag, pause_tag, move_tag };

/// Copies `source` on rank `from` into `target` on rank `to`. Other ranks do nothing, and neither Vec is used
/// elsewhere.
inline void move_state(MPI_Comm time, Vec source, int from, Vec target, int to) {
  const int rank = rank_in(time);
  if (rank == from && rank == to)
    check(VecCopy(source, target));
  else if (rank == from)
    check_mpi(MPI_Send(ReadEntries(source).data(), message_length(source), MPIU_SCALAR, to, move_tag, time));
  else if (rank == to)
    check_mpi(MPI_Recv(WriteEntries(target).data(), message_length(target), MPIU_SCALAR, from, move_tag, time,
                       MPI_STATUS_IGNORE));
}

/// The time to send a state to the next time rank: from the latency and bandwidth where the user gives either, else
/// measured between two time ranks, else from the figures of a typical cluster. Collective over space and time.
double message_seconds(const Context &context);

} // namespace exparareal
