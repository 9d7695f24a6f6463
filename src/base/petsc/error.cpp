#include "base/petsc/error.hpp"

#include "base/support/input_error.hpp"

#include <new>

namespace exparareal {
namespace {

Raised raised;

PetscErrorCode raise(MPI_Comm comm, PetscErrorCode code, const char *message, const CallSite &site) {
  (void)PetscError(comm, site.line, site.function, site.file, code, PETSC_ERROR_INITIAL, "%s", message);
  return code;
}

} // namespace

void rethrow(PetscErrorCode code, const CallSite &site) {
  (void)PetscError(PETSC_COMM_SELF, site.line, site.function, site.file, code, PETSC_ERROR_REPEAT, " ");
  throw PetscFailure(code);
}

void fail(MPI_Comm comm, PetscErrorCode code, const std::string &message, const CallSite &site) {
  raised = {raised.count + 1, 1, message};
  if (comm != PETSC_COMM_SELF && comm != MPI_COMM_NULL) MPI_Comm_size(comm, &raised.ranks);
  throw PetscFailure(raise(comm, code, message.c_str(), site));
}

const Raised &last_raised() { return raised; }

PetscErrorCode current_error(const CallSite &site) noexcept {
  try {
    throw;
  } catch (const PetscFailure &failure) {
    return failure.code;
  } catch (const InputError &error) {
    return raise(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, error.what(), site);
  } catch (const std::bad_alloc &) {
    return raise(PETSC_COMM_SELF, PETSC_ERR_LIB, "Out of memory", site);
  } catch (const std::exception &error) {
    return raise(PETSC_COMM_SELF, PETSC_ERR_LIB, error.what(), site);
  } catch (...) {
    return raise(PETSC_COMM_SELF, PETSC_ERR_LIB, "Unknown C++ exception", site);
  }
}

} // namespace exparareal
