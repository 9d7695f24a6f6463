// What the iteration is likely to do, from the linear analysis and a pilot run. Pure functions.
#pragma once

#include "analysis/dahlquist.hpp"
#include "tune/pilot.hpp"

namespace exparareal {

struct Forecast {
  PetscReal attainable; ///< the level at which the error stalls or turns to grow
  PetscInt iterations;  ///< until the update is below the tolerance, or at that level
};

struct Evidence {
  const Pilot &pilot;
  PetscReal step;       ///< h
  PetscReal defect = 0; ///< |F - G| / |y| on the pilot's states, summed over the slices of a window
  PetscReal loss = 0;   ///< the share of the solution that G's space lacks
};

Forecast forecast(const PararealMethod &method, const Evidence &evidence, PetscReal rtol);

/// r1_max, which for a splitting is where its step resonates with L.
PetscReal frequency_limit(const PararealMethod &method, PetscReal r2_max);

} // namespace exparareal
