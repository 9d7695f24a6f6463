// A cheap run that shows what the solution will be like. Collective over space and time, with the same result on
// every rank.
#pragma once

#include "library/parareal/context.hpp"
#include "library/semilinear/splitting.hpp"

#include <vector>

namespace exparareal {

/// A band of |Im L|, averaged over the run.
struct Band {
  PetscReal frequency;
  PetscReal amplitude; ///< the share of the solution that oscillates freely in it
  PetscReal rate;      ///< how fast N turns an error in it: |dN/dy v| / |v|, for white noise v
};

struct Pilot {
  struct Sample {
    PetscReal time;
    Handle<Vec> state;
  };
  std::vector<Sample> samples;  ///< the initial state first
  std::vector<Sample> extremes; ///< the roughest state and the last, where a spectrum is widest
  PetscReal step = 0;           ///< of its sweep, if it made one

  PetscReal c1 = -1, c2 = 0, c2_initial = -1, c2_max = 0; ///< -1 where the eigenvalue solve did not converge
  PetscInt solves = 0, unconverged = 0;
  std::vector<Band> bands; ///< empty unless L is diagonal

  /// The largest norm of part(y) over the samples, relative to that of y.
  template <class Part>
  PetscReal largest_share(const Context &context, Part &&part) const {
    PetscReal largest = 0;
    for (const auto *list : {&samples, &extremes})
      for (const Sample &sample : *list)
        if (const PetscReal whole = context.norm(sample.state); whole > 0)
          largest = std::max(largest, context.norm(part(sample)) / whole);
    return largest;
  }
};

struct PilotRequest {
  PetscInt samples;            ///< beside the initial state; with none, nothing is run
  std::optional<PetscReal> c2; ///< if known
  PetscReal tolerance;         ///< of the eigenvalue solves
};

/// Sweeps the timeline with G, as it is prepared, in as few steps as are stable.
Pilot run_pilot(Context &context, const Timeline &timeline, const PilotRequest &request);

/// result = y where |Im L| >= frequency, and 0 elsewhere.
void keep_frequencies_from(PetscReal frequency, Vec linear, Vec y, Vec result);

} // namespace exparareal
