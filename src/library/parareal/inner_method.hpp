// Which types may be F and G, and which are unless the user says.
#pragma once

#include <petscts.h>

namespace exparareal {

/// A type that can solve the equation of `source`: erk where L is declared, else a stock type that fits its callbacks.
const char *default_inner_type(TS source);

/// The spectral radius of the derivative of the right-hand side at the start; infinite if it cannot be found.
PetscReal explicit_radius(TS source);
/// The step times that radius, up to which the default types are stable in their explicit part.
inline constexpr PetscReal explicit_limit = 1.5;

/// Makes `inner` treat the whole equation of `source` implicitly, or undoes that.
void make_implicit(TS source, TS inner, bool implicit);

/// Refuses a type that does not solve the equation of `source` from any start that it is given. `option` names it.
void require_one_step_type(TS source, TS inner, const char *option);
/// Whether a type is known to keep nothing from one slice to the next.
bool is_known_type(TS inner);

/// Lets `inner` take the options of the solvers of `outer`, such as -pc_type, where it has none of its own.
void inherit_solver_options(TS outer, TS inner);

} // namespace exparareal
