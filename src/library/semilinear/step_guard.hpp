#pragma once

#include "library/semilinear/splitting.hpp"

namespace exparareal {

/// Keeps fixed steps with an inferred L from giving what is no solution at all, as an unstable N would. It is no
/// control of the error. Collective.
class StepGuard {
public:
  /// Notes the state before a step.
  void begin(TS ts, const Splitting &equation);
  /// The largest error of the step to y, in the 2-norm, that may pass.
  PetscReal limit(TS ts, Vec y);
  /// Whether a step of h that is otherwise good may stand. One that L holds back puts the solution up to h behind,
  /// which shows in no estimate, so such steps may make up only a small part of the solve.
  bool bears_delay(TS ts, const Splitting &equation, PetscReal h);
  /// For a step of h from the time of the TS that did not pass: an error if the TS makes failed steps one.
  void refuse(TS ts, PetscReal h, PetscReal error) const;

private:
  PetscReal size_ = 0, step_size_ = 0; ///< of the largest state of the solve, and with the step's end
  PetscReal span_ = 0, delay_ = 0;     ///< the time of the solve, and of its steps that were held back
  bool from_zero_ = false, too_late_ = false;
};

} // namespace exparareal
