#include "library/parareal/messages.hpp"

namespace exparareal {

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
