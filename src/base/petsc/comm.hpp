// The MPI calls that recur, with their errors checked.
#pragma once

#include "base/petsc/error.hpp"

#include <cstdint>
#include <type_traits>

namespace exparareal {

inline int rank_in(MPI_Comm comm) {
  int rank = 0;
  check_mpi(MPI_Comm_rank(comm, &rank));
  return rank;
}

inline int size_of(MPI_Comm comm) {
  int size = 0;
  check_mpi(MPI_Comm_size(comm, &size));
  return size;
}

inline double reduce_all(MPI_Comm comm, double value, MPI_Op operation) {
  if (size_of(comm) > 1) check_mpi(MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, comm));
  return value;
}

inline bool on_any_rank(MPI_Comm comm, bool condition) { return reduce_all(comm, condition, MPI_MAX) > 0; }

/// Broadcasts a plain value, or a string or vector of plain values.
template <class Value>
void broadcast(MPI_Comm comm, Value &value, int root = 0) {
  if constexpr (std::is_trivially_copyable_v<Value>) {
    check_mpi(MPI_Bcast(&value, sizeof value, MPI_BYTE, root, comm));
  } else {
    std::uint64_t count = value.size();
    broadcast(comm, count, root);
    value.resize(count);
    check_mpi(MPI_Bcast(value.data(), static_cast<int>(count * sizeof value[0]), MPI_BYTE, root, comm));
  }
}

/// Owns a communicator. Releasing it is collective.
class OwnedComm {
public:
  OwnedComm() = default;
  OwnedComm(const OwnedComm &) = delete;
  OwnedComm &operator=(const OwnedComm &) = delete;
  ~OwnedComm() { reset(); }

  MPI_Comm *out() {
    reset();
    return &comm_;
  }
  operator MPI_Comm() const { return comm_; }

private:
  void reset() {
    if (comm_ != MPI_COMM_NULL) (void)MPI_Comm_free(&comm_);
  }
  MPI_Comm comm_ = MPI_COMM_NULL;
};

} // namespace exparareal
