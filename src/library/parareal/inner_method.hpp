// Which types may be F and G, and which are unless the user says.
#pragma once

#include <petscts.h>

namespace exparareal {

/// A default method. One that fails gives way to another.
enum class DefaultMethod {
  exponential, ///< erk or eadams, with an inferred L
  plain,       ///< one of those where L is declared, else a stock type that fits the callbacks
  implicit     ///< a stock type that treats the whole equation implicitly
};
const char *default_inner_type(TS source, DefaultMethod method, bool adaptive);
/// Gives `inner` that type, and what the type needs to be that method.
void set_default_method(TS source, TS inner, DefaultMethod method, bool adaptive);

/// Whether the equation of `source`, which declares no L, is one for the exponential default, and no option says that
/// the user has a stock type in mind.
bool suits_exponential_default(TS source, bool from_options);

/// The spectral radius of the derivative of the right-hand side at the start; infinite if it cannot be found.
PetscReal explicit_radius(TS source);
/// The step times that radius, up to which the default types are stable in their explicit part.
inline constexpr PetscReal explicit_limit = 1.5;

/// Whether the IFunction there has a mass matrix M other than the identity with some rows left out, for which
/// M M w = M w.
bool has_mass_matrix_at(TS ts, PetscReal t, Vec y);
/// To be set once a solve has met one that the start did not show.
bool &mass_varies(TS source);
/// Whether `inner` would solve another equation if `source` had one.
bool ignores_mass_matrix(TS source, TS inner);

/// Refuses a type that does not solve the equation of `source` from any start that it is given. `option` names it.
void require_one_step_type(TS source, TS inner, const char *option);
/// Whether a type is known to keep nothing from one slice to the next.
bool is_known_type(TS inner);

/// For TSAdaptSetCheckStage(). A SNES whose line search fails at once reports a small step as convergence.
PetscErrorCode has_solved_stage(TSAdapt, TS inner, PetscReal, Vec stage, PetscBool *accept);

/// Lets `inner` take the options of the solvers of `outer`, such as -pc_type, where it has none of its own.
void inherit_solver_options(TS outer, TS inner);

} // namespace exparareal
