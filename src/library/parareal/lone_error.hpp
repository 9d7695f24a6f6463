#pragma once

#include "library/parareal/propagator.hpp"

namespace exparareal {

/// An error of F or G on one time rank, held back until all can raise it. The others would wait for that rank for ever.
class LoneError {
public:
  /// Propagator::advance(), which also gives null on an error, and after one. Collective over space.
  Vec advance(MPI_Comm time, Propagator &propagator, Vec y, const Steps &steps);
  /// Raises the error of any time rank on all. Collective.
  void raise(MPI_Comm time, MPI_Comm space);

private:
  PetscErrorCode code_ = success;
  std::string message_;
};

} // namespace exparareal
