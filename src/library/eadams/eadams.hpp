// What the rest of the library needs of the eadams type, beyond its public calls.
#pragma once

#include <petscts.h>

namespace exparareal {

PetscErrorCode create_eadams(TS ts);

/// Replaces the default angle of an inner solver. Does nothing on another type.
void set_eadams_default_angle(TS ts, PetscReal angle);

} // namespace exparareal
