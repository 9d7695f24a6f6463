// The Parareal iteration on one rank's slices:
//
//     y[n+1]^0     = G(y[n]^0)
//     y[n+1]^(k+1) = G(y[n]^(k+1)) + F(y[n]^k) - G(y[n]^k)
#pragma once

#include "library/parareal/iterates.hpp"
#include "library/parareal/pipeline.hpp"

#include <functional>

namespace exparareal {

/// What the iteration measures of itself, beside the propagators.
struct SweepMeters {
  Durations correction, norm;
  PetscReal fine_sweep_done = 0; ///< a fraction
};

class Iteration {
public:
  /// Gets the number of a sweep, its largest update (infinite after a failure) and the final state. Returns whether to
  /// go on.
  using Judge = std::function<bool(PetscInt, PetscReal, Vec)>;

  Iteration(Context &context, const Timeline &timeline, PetscInt coarse_steps, Iterates &iterates, Pipeline &pipeline,
            SweepMeters &meters);

  /// Runs sweeps `first` to `last`, or until it is stopped. Sweep 0 is the coarse one; any other start needs iterates.
  void run(PetscInt first, PetscInt last, const Judge &judge);

private:
  void recover_coarse_results(PetscInt k);
  bool sweep_fine(PetscInt k);
  void predict();
  PetscReal correct(PetscInt k);

  Vec F(PetscInt i);
  Vec G(PetscInt i);
  /// Sweep k makes the window's slice k - 1 exact, and has nothing to do before it.
  PetscInt first_active(PetscInt k) const { return std::max<PetscInt>(0, k - 1 - at_.first); }
  bool becomes_exact(PetscInt i, PetscInt k) const { return at_.first + i == k - 1; }
  PetscReal measure_update(PetscInt i);

  Context &context_;
  const Timeline &timeline_;
  PetscInt coarse_steps_;
  Iterates &at_;
  Pipeline &pipeline_;
  SweepMeters &meters_;
  Handle<Vec> change_;
  bool failed_ = false;
};

} // namespace exparareal
