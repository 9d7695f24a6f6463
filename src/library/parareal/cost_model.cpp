#include "library/parareal/cost_model.hpp"

#include <cmath>

namespace exparareal {
namespace {

double leg_seconds(const Leg &leg, const Costs &costs, PetscInt ranks) {
  const Partition<PetscInt> blocks{leg.slices, std::min(leg.slices, ranks)};
  const double coarse = leg.coarse_factor * costs.coarse;
  std::vector<double> busy_until(blocks.parts);
  double arrival = 0;
  for (PetscInt block = 0; block < blocks.parts; ++block) {
    busy_until[block] = (leg.predicts ? arrival : 0) + blocks.size(block) * coarse;
    arrival = busy_until[block] + costs.message;
  }
  for (PetscInt k = 1; k <= leg.iterations; ++k) {
    arrival = 0;
    for (PetscInt block = blocks.owner(std::min(k, leg.slices) - 1); block < blocks.parts; ++block) {
      const PetscInt fine = blocks.end(block) - std::max(blocks.begin(block), k - 1);
      const PetscInt corrected = blocks.end(block) - std::max(blocks.begin(block), k);
      const double start = std::max(arrival, busy_until[block] + fine * costs.fine);
      busy_until[block] = start + corrected * (coarse + costs.correction) + fine * costs.norm;
      arrival = busy_until[block] - costs.norm + costs.message; // the last norm follows the send
    }
  }
  return busy_until.back() + std::ceil(std::log2(blocks.parts)) * costs.message; // the broadcast of the result
}

} // namespace

std::vector<Leg> legs_of(const Progress &progress) {
  std::vector<Leg> legs;
  const Sweep *previous = nullptr;
  for (const Sweep &sweep : progress.history) {
    if (!previous || previous->window != sweep.window || previous->attempt != sweep.attempt)
      legs.push_back({progress.plan.timeline.slices_in(sweep.window), 0,
                      static_cast<double>(sweep.coarse_steps) / progress.plan.coarse_steps, sweep.number == 0});
    legs.back().iterations = sweep.number;
    previous = &sweep;
  }
  return legs;
}

double projected_seconds(const std::vector<Leg> &legs, const Costs &costs, PetscInt ranks) {
  double seconds = 0;
  for (const Leg &leg : legs) seconds += leg_seconds(leg, costs, ranks);
  return seconds;
}

} // namespace exparareal
