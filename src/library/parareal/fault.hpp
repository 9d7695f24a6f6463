// Which propagator is to blame for a window that has failed.
#pragma once

#include "library/parareal/iterates.hpp"

namespace exparareal {

struct Fault {
  bool of_fine;
  PetscInt slice, sweep;
  TSConvergedReason cause;   ///< of a step that failed; TS_CONVERGED_ITERATING for a result that is not finite
  PetscReal unstable_by = 0; ///< what half the step changes, if that is the fault
  bool declined = false;     ///< Propagator::has_declined()

  TSPararealConvergedReason reason() const;
  /// What happened, and what to change.
  std::string message(const Context &context, const Timeline &timeline) const;
};

// Both are collective over space and time, with the same result on every rank.

/// The earliest of the ranks' faults.
std::optional<Fault> first_fault(const Context &context, const std::optional<Fault> &own);

/// Parareal converges to F whatever F gives. Where F is only conditionally stable, this takes it over the window's last
/// slice with its step and with half of it. An unstable mode that has reached the result shows there.
std::optional<Fault> check_fine(Context &context, const Timeline &timeline, const Iterates &iterates, PetscReal scale);

} // namespace exparareal
