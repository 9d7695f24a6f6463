// The states inside a finished window, for TS monitors and time spans. Collective over space and time.
#pragma once

#include "library/parareal/iterates.hpp"
#include "library/parareal/progress.hpp"

namespace exparareal {

/// Whether anyone will look at the states inside a window.
bool wants_inner_states(const Context &context);

/// Calls the slice monitor, and then the TS monitors on time rank 0 with the state at the start of each slice, in
/// order. It overwrites the solution Vec.
void monitor_slices(Context &context, const Progress &progress, const Iterates &iterates);

/// Stores the solutions at the times of TSSetTimeSpan() that fall in the window, on every time rank.
void fill_time_span(Context &context, const Timeline &timeline, const Iterates &iterates);

} // namespace exparareal
