// Costs measured on the spot. Collective over space and time, with the same result on every rank.
#pragma once

#include "library/parareal/context.hpp"

namespace exparareal {

/// A propagator takes `fixed` + n `step` seconds for n steps.
struct StepCost {
  double fixed, step;
  double operator()(double steps) const { return fixed + steps * step; }
};
StepCost measure_step_cost(const Context &context, Propagator &propagator, PetscReal start, PetscReal step);

/// The seconds for one norm, and for one correction.
std::pair<double, double> measure_overheads(const Context &context);

} // namespace exparareal
