// Gives an inner TS the equation of another TS. TSClone() would share the SNES, DM and adaptor.
#pragma once

#include <petscts.h>

namespace exparareal {

/// Refuses a TS whose solve is more than its equation, as with events or step hooks.
void require_copyable(TS source);

/// Resets `inner`, and gives it the callbacks of `source`, which must outlive it, with a DM, a solution Vec and
/// Jacobian matrices of its own. An explicit type gets L y + N.
void copy_equation(TS source, TS inner);

/// Refuses unless the two have the same residual at the start. `name` is F or G.
void require_same_equation(TS source, TS inner, const char *name);

/// Gives `inner` the current stage hooks and hints of `source`.
void copy_hooks(TS source, TS inner);

} // namespace exparareal
