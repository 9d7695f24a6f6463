#pragma once

#include "library/parareal/plan_source.hpp"

#include <memory>

namespace exparareal {

/// Gives `ts` the parareal type, which turns to `source` for what its settings leave open.
void attach_parareal(TS ts, std::unique_ptr<PlanSource> source);

} // namespace exparareal
