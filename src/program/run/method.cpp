#include "program/run/method.hpp"

#include "base/petsc/compat.hpp"
#include "base/support/format.hpp"

namespace exparareal {

ErkSettings erk_settings(TS ts) {
  ErkSettings settings;
  if (!has_type(ts, TSERK)) return settings;
  check(TSERKGetOrder(ts, &settings.order));
  check(TSERKGetRepartition(ts, &settings.angle));
  return settings;
}

std::string method_name(TS ts) {
  const auto [order, angle] = erk_settings(ts);
  if (order == 0) return as_object(ts)->type_name;
  return format("ERK%" PetscInt_FMT, order) + (angle > 0 ? format(" (rho = pi/%.4g)", PETSC_PI / angle) : "");
}

} // namespace exparareal
