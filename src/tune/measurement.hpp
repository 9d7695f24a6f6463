// Costs measured on the spot. Collective over space and time, with the same result on every rank.
#pragma once

#include "parareal/context.hpp"

namespace exparareal {

/// The time to send a state to the next time rank: from the latency and bandwidth where the user gives either, else
/// measured between two time ranks, else from the figures of a typical cluster.
double message_seconds(const Context &context);

/// A propagator takes `fixed` + n `step` seconds for n steps.
struct StepCost {
  double fixed, step;
  double operator()(double steps) const { return fixed + steps * step; }
};
StepCost measure_step_cost(const Context &context, Propagator &propagator, PetscReal start, PetscReal step);

/// The seconds for one norm, and for one correction.
std::pair<double, double> measure_overheads(const Context &context);

} // namespace exparareal
