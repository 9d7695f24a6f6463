// What the program asks of a TS about its method.
#pragma once

#include "base/petsc/handle.hpp"

#include <exparareal/erk.h>

#include <string>

namespace exparareal {

struct ErkSettings {
  PetscInt order = 0; ///< 0 for a TS of another type
  PetscReal angle = 0;
};

ErkSettings erk_settings(TS ts);

/// "ERK4", "ERK3 (rho = pi/128)", "strang"
std::string method_name(TS ts);

} // namespace exparareal
