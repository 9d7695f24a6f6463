#pragma once

#include "petsc/handle.hpp"

#include <exparareal/erk.h>

namespace exparareal {

struct ErkSettings {
  PetscInt order = 0; ///< 0 for a TS of another type
  PetscReal angle = 0;
};

inline ErkSettings erk_settings(TS ts) {
  ErkSettings settings;
  if (!has_type(ts, TSERK)) return settings;
  check(TSERKGetOrder(ts, &settings.order));
  check(TSERKGetRepartition(ts, &settings.angle));
  return settings;
}

} // namespace exparareal
