// The serial run that a speed-up has to beat.
#pragma once

#include "library/parareal/context.hpp"

namespace exparareal {

struct SerialRun {
  double seconds;
  std::string options; ///< that choose it, as "-ts_type eadams -ts_rtol 1e-10"
};

/// Serial eadams for an error near `rtol`, if it can solve the equation in less than the `fine_seconds` of serial F.
/// It is timed from the start for an eighth of those, and the rest is taken to be as hard. Collective over space and
/// time, with the same result on every rank.
std::optional<SerialRun> faster_serial_run(const Context &context, const Timeline &timeline, PetscReal rtol,
                                           double fine_seconds);

} // namespace exparareal
