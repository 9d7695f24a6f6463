// What the rest of the library needs of the erk type, beyond its public calls.
#pragma once

#include <petscts.h>

namespace exparareal {

PetscErrorCode create_erk(TS ts);

struct ErkMethod {
  PetscInt order = 0; ///< 0 for a TS of another type
  PetscReal angle = 0;
};
ErkMethod erk_method(TS ts);

/// Replaces the defaults of an inner erk solver, and so yields to what the user sets. The angle also yields to an L
/// that cannot be repartitioned. Does nothing on another type.
void set_erk_defaults(TS ts, PetscInt order, PetscReal angle);

} // namespace exparareal
