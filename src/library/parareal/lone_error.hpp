#pragma once

#include "base/petsc/error.hpp"

#include <string>

namespace exparareal {

/// An error on one time rank, held back until all can raise it. The others would wait for that rank for ever.
class LoneError {
public:
  /// Runs `body`. False on an error, and after one. `place()` words where it was, and is called on an error only.
  template <class Body, class Place>
  bool call(MPI_Comm time, MPI_Comm space, Body &&body, Place &&place) {
    if (code_) return false;
    const long before = last_raised().count;
    try {
      return body(), true;
    } catch (const PetscFailure &failure) {
      if (!hold(time, space, failure.code, before, place())) throw;
      return false;
    }
  }

  /// Raises the error of any time rank on all. Collective.
  void raise(MPI_Comm time, MPI_Comm space);

private:
  /// False if the error has to be raised at once. `before` is the count of last_raised() before the work.
  bool hold(MPI_Comm time, MPI_Comm space, PetscErrorCode code, long before, const std::string &place);

  PetscErrorCode code_ = success;
  std::string message_;
};

} // namespace exparareal
