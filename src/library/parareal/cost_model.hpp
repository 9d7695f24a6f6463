// The time of a Parareal solve on any number of ranks, from what its parts cost.
#pragma once

#include "library/parareal/progress.hpp"

namespace exparareal {

/// Seconds, for one slice.
struct Costs {
  double fine = 0;
  double coarse = 0; ///< with restriction and prolongation
  double correction = 0, norm = 0;
  double message = 0; ///< one state to the next rank
};

/// One attempt on one window.
struct Leg {
  PetscInt slices, iterations;
  double coarse_factor = 1; ///< the cost of its G, over Costs::coarse
  bool predicts = true;     ///< whether it starts with a serial coarse sweep
};

std::vector<Leg> legs_of(const Progress &progress);

/// Plays the pipeline through. With one slice a rank and only F and G to pay for, a leg takes N_p G + K (F + G).
double projected_seconds(const std::vector<Leg> &legs, const Costs &costs, PetscInt ranks);

} // namespace exparareal
