// The fields of -initial and -reference. A result file says what it is a solution of, and must fit the run.
#pragma once

#include "program/config/config.hpp"

namespace exparareal {

// Both throw InputError, and add to `notes` what the user should know. Not collective.

/// On the grid of the file.
Field read_initial(const Config &config, std::vector<std::string> &notes);

/// At the points of the run's grid.
Field read_reference(const Config &config, std::vector<std::string> &notes);

} // namespace exparareal
