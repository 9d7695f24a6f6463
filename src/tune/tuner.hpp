#pragma once

#include "tune/choice.hpp"

namespace exparareal {

/// The slices of the tuner's pilot run, which comes before the real ones are known.
Timeline pilot_timeline(const Timeline &given);

/// Completes `choice`, which has its pilot run: of the set-ups that are forecast to reach the tolerance, the one with
/// the least projected time. Collective over space and time.
void tune(Context &context, Choice &choice);

} // namespace exparareal
