#pragma once

#include "program/language/system.hpp"
#include "program/problems/problem.hpp"

namespace exparareal::typed {

/// Whether anything that is transformed is complex. Otherwise half the modes will do.
bool needs_complex_grid(const language::System &system);

std::unique_ptr<Problem> create_problem(std::shared_ptr<const language::System> system, const Discretization &setup);

} // namespace exparareal::typed
