#include "tune/measurement.hpp"

#include "parareal/messages.hpp"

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
  run(1); // builds the coefficients
  const double one = typical_seconds(context, [&] { run(1); }), three = typical_seconds(context, [&] { run(3); });
  const double each = std::clamp((three - one) / 2, three / 6, three / 3);
  return {three - 3 * each, each};
}

std::pair<double, double> measure_overheads(const Context &context) {
  Vec y = context.ts->vec_sol;
  const Handle<Vec> work = duplicate(y);
  // A correction moves three times as much as a copy.
  return {typical_seconds(context, [&] { context.norm(y); }),
          3 * typical_seconds(context, [&] { check(VecCopy(y, work)); })};
}

double message_seconds(const Context &context) {
  const Settings &settings = context.settings;
  Vec model = context.ts->vec_sol;
  const auto bytes = static_cast<double>(local_size(model) * sizeof(PetscScalar));
  double seconds = settings.latency.value_or(1e-6) + bytes / settings.bandwidth.value_or(1e10);
  if (size_of(context.time) > 1 && !settings.latency && !settings.bandwidth) {
    // The last rank is the likeliest to be on another node. The fastest trip is the one that met no other process.
    const int far = size_of(context.time) - 1;
    const Handle<Vec> state = copy_of(model);
    for (int trip = 0; trip < 8; ++trip) {
      const Stopwatch watch;
      move_state(context.time, state, 0, state, far);
      move_state(context.time, state, far, state, 0);
      seconds = trip == 0 ? watch.seconds() / 2 : std::min(seconds, watch.seconds() / 2);
    }
  }
  context.agree(seconds);
  return seconds;
}

} // namespace exparareal
