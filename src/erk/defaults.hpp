#pragma once

#include <petscts.h>

namespace exparareal {

/// Replaces the defaults of an inner erk solver, and so yields to what the user sets. The angle also yields to an L
/// that cannot be repartitioned. Does nothing on another type.
void set_erk_defaults(TS ts, PetscInt order, PetscReal angle);

/// Refuses an angle outside [0, pi/2).
void require_repartition_angle(MPI_Comm comm, const char *option, PetscReal angle);

} // namespace exparareal
