#include "library/tune/measurement.hpp"

namespace exparareal {

namespace {

/// The median over up to 5 ms of repeats.
template <class Work>
double typical_seconds(const Context &context, Work &&work) {
  std::vector<double> times;
  const Stopwatch total;
  do {
    const Stopwatch watch;
    work();
    times.push_back(watch.seconds());
  } while (on_any_rank(context.space(), total.seconds() < 5e-3));
  double seconds = median(times);
  context.agree(seconds);
  return seconds;
}

} // namespace

StepCost measure_step_cost(const Context &context, Propagator &propagator, PetscReal start, PetscReal step) {
  const auto run = [&](PetscInt count) { propagator.advance(context.ts->vec_sol, {start, count, step, step}); };
  // The start of eadams is over within a few tens of steps, and may cost as much again.
  const bool starts = has_type(propagator.ts(), TSEADAMS);
  const PetscInt few = starts ? 16 : 1, more = 3 * few;
  run(more); // builds the coefficients
  const double shorter = typical_seconds(context, [&] { run(few); }),
               longer = typical_seconds(context, [&] { run(more); });
  const double each = std::clamp((longer - shorter) / (more - few), longer / more / (starts ? 4 : 2), longer / more);
  return {longer - more * each, each};
}

std::pair<double, double> measure_overheads(const Context &context) {
  Vec y = context.ts->vec_sol;
  const Handle<Vec> work = duplicate(y);
  // A correction moves three times as much as a copy.
  return {typical_seconds(context, [&] { context.norm(y); }),
          3 * typical_seconds(context, [&] { check(VecCopy(y, work)); })};
}

} // namespace exparareal
