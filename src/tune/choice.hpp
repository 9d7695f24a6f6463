// "auto" and the tuner. Collective over space and time, with the same result on every rank.
#pragma once

#include "tune/coarse_method.hpp"

namespace exparareal {

struct Choice {
  Plan plan;
  std::string explanation;
  PetscReal speedup = 0; ///< projected
  double seconds = 0;    ///< spent on choosing
  Pilot pilot;
};

/// `given` is the plan of the settings, which F and G are prepared for.
Choice choose_plan(Context &context, const Plan &given);

struct Retreat {
  std::optional<Plan> plan; ///< none if no better G is worth running
  std::string explanation;
};

/// What to try after the current attempt has failed.
Retreat more_careful_plan(const Context &context, const Progress &progress);

} // namespace exparareal
