#include "library/parareal/lone_error.hpp"

#include "base/petsc/comm.hpp"
#include "base/support/format.hpp"

namespace exparareal {

bool LoneError::hold(MPI_Comm time, MPI_Comm space, PetscErrorCode code, long before, const std::string &place) {
  // An error that only some space ranks may have met must reach the program, which can abort.
  const bool is_ours = last_raised().count > before;
  if (size_of(time) == 1 || size_of(space) > (is_ours ? last_raised().ranks : 1)) return false;
  code_ = code;
  message_ = format("Time rank %d has failed %s: %s", rank_in(time), place.c_str(),
                    is_ours ? last_raised().message.c_str() : "see its own error");
  return true;
}

void LoneError::raise(MPI_Comm time, MPI_Comm space) {
  const auto first = static_cast<int>(reduce_all(time, code_ ? rank_in(time) : size_of(time), MPI_MIN));
  if (first == size_of(time)) return;
  broadcast(time, message_, first);
  if (code_) rethrow(std::exchange(code_, success), {});
  fail(space, PETSC_ERR_NOT_CONVERGED, message_);
}

} // namespace exparareal
