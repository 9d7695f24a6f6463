// Spectral radii by SLEPc. Collective over space. A solve that fails its residual check gives no value.
#pragma once

#include "library/semilinear/splitting.hpp"

#include <optional>

namespace exparareal {

/// Of an action on Vecs like the solution of `ts`, to the relative residual `tolerance`.
std::optional<PetscReal> spectral_radius(TS ts, const Action &action, PetscReal tolerance);

/// Products with the derivative of a function at y, which it refers to.
Action difference_quotients(const Action &function, Vec y);

/// Products with dN/dy at (t, y): the user's, or by differences. It refers to `equation` and `y`.
Action jacobian_action(TS ts, const Splitting &equation, PetscReal t, Vec y);

/// c1, of L. A diagonal needs no solve.
std::optional<PetscReal> linear_radius(TS ts, const Splitting &equation);

/// c2, of dN/dy at (t, y), to the relative residual `tolerance`.
std::optional<PetscReal> nonlinear_radius(TS ts, const Splitting &equation, PetscReal t, Vec y, PetscReal tolerance);

/// Enough for four digits of a radius.
inline constexpr PetscReal fine_radius_tolerance = 1e-5;

} // namespace exparareal
