// The Parareal iteration on one rank's slices:
//
//     y[n+1]^0     = G(y[n]^0)
//     y[n+1]^(k+1) = G(y[n]^(k+1)) + F(y[n]^k) - G(y[n]^k)
#pragma once

#include "library/parareal/fault.hpp"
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
  /// A slice that has done a sweep before a pause only passes on what it found then.
  void run(PetscInt first, PetscInt last, const Judge &judge);

  /// The first failure on this rank.
  std::optional<Fault> fault;

private:
  bool sweep_fine(PetscInt k);
  bool sweep_coarse(PetscInt k);
  void predict(PetscInt i);
  void correct(PetscInt i, PetscInt k);
  PetscReal largest_update(PetscInt k) const;

  Vec F(PetscInt i, PetscInt k);
  Vec G(PetscInt i, PetscInt k);
  Vec noting_failure(Vec result, const Propagator &propagator, PetscInt i, PetscInt k);
  /// Sweep k makes the window's slice k - 1 exact, and has nothing to do before it.
  bool is_due(PetscInt i, PetscInt k) const {
    return at_.progress[i].sweeps == k && !Iterates::is_exact(at_.first + i, k);
  }
  bool becomes_exact(PetscInt i, PetscInt k) const { return at_.first + i == k - 1; }
  void measure_update(PetscInt i, PetscInt k);

  Context &context_;
  const Timeline &timeline_;
  PetscInt coarse_steps_;
  Iterates &at_;
  Pipeline &pipeline_;
  SweepMeters &meters_;
  Handle<Vec> change_;
  bool failed_ = false, has_worked_ = false;
};

} // namespace exparareal
