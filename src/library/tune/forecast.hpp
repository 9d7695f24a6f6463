// What the iteration is likely to do, from the linear analysis and a pilot run. Pure functions.
#pragma once

#include "library/analysis/dahlquist.hpp"
#include "library/tune/pilot.hpp"

namespace exparareal {

struct Forecast {
  PetscReal attainable; ///< the level at which the error stalls or turns to grow
  PetscInt iterations;  ///< until the update is below the tolerance, or at that level
};

/// What G's space can hold.
struct Reach {
  PetscReal loss = 0;             ///< the largest share of a pilot state that it lacks
  PetscReal frequency = HUGE_VAL; ///< the spectral radius of its L
};

struct Evidence {
  const Pilot &pilot;
  PetscReal step;   ///< h
  PetscReal defect; ///< |F - G| / |y| on the pilot's states, summed over the slices of a window
  Reach reach;
};

/// The level below which no G in such a space takes the iteration.
PetscReal floor_of(const Reach &reach);

Forecast forecast(const PararealMethod &method, const Evidence &evidence, PetscReal rtol);

/// r1_max, which for a splitting is where its step resonates with L.
PetscReal frequency_limit(const PararealMethod &method, PetscReal r2_max);

} // namespace exparareal
