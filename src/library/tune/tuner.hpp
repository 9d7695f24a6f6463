#pragma once

#include "library/parareal/plan_source.hpp"
#include "library/tune/pilot.hpp"

namespace exparareal {

/// The slices of the tuner's pilot run, which comes before the real ones are known.
Timeline pilot_timeline(const Timeline &given);

/// Completes `choice`, which has the given plan: of the set-ups that are forecast to reach the tolerance, the one with
/// the least projected time. Collective over space and time.
void tune(Context &context, const Pilot &pilot, Choice &choice);

} // namespace exparareal
