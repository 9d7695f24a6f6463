// The words around a solve.
#pragma once

#include "app/summary.hpp"

namespace exparareal {

/// "ERK4", "ERK3 (rho = 0.0245)", "strang"
std::string method_name(TS ts);

void print_opening(const Simulation &simulation, const std::vector<std::string> &unused_options);

/// Says what to change if the solve failed.
void print_closing(const Simulation &simulation, const Summary &summary, const Record &record);

} // namespace exparareal
