#pragma once

#include "library/parareal/propagator.hpp"

namespace exparareal {

/// An error on one time rank, held back until all can raise it. The others would wait for that rank for ever.
class LoneError {
public:
  /// Propagator::advance(), which also gives null on an error, and after one. Collective over space.
  Vec advance(MPI_Comm time, Propagator &propagator, Vec y, const Steps &steps);

  /// Runs `body`, which calls the user's `callback`. False on an error, and after one.
  template <class Body>
  bool call(MPI_Comm time, MPI_Comm space, const char *callback, Body &&body) {
    if (code_) return false;
    const long before = last_raised().count;
    try {
      return body(), true;
    } catch (const PetscFailure &failure) {
      if (!hold(time, space, failure.code, before, std::string("in ") + callback)) throw;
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
