// Gives an inner TS the equation of another TS. TSClone() would share the SNES, DM and adaptor.
#pragma once

#include <petscts.h>

namespace exparareal {

/// A type that can solve the equation of `source`: erk where L is declared, else a stock type that fits its callbacks.
const char *default_inner_type(TS source);

/// Resets `inner`, and gives it the callbacks of `source`, which must outlive it, with a DM, a solution Vec and
/// Jacobian matrices of its own. An explicit type gets L y + N.
void copy_equation(TS source, TS inner);

/// Gives `inner` the current stage hooks and hints of `source`.
void copy_hooks(TS source, TS inner);

} // namespace exparareal
