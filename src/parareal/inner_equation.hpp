// Gives an inner TS the equation of another TS. TSClone() would share the SNES, DM and adaptor.
#pragma once

#include <petscts.h>

namespace exparareal {

/// A type that can solve the equation of `source`: erk where L is declared, else a stock type that fits its callbacks.
const char *default_inner_type(TS source);

/// Resets `inner`, and gives it a DM, a solution Vec and Jacobian matrices of its own, like those of `source`.
void copy_storage(TS source, TS inner);

/// Gives `inner` the current callbacks of `source`, which must outlive it. An explicit type gets L y + N.
void copy_callbacks(TS source, TS inner);

} // namespace exparareal
