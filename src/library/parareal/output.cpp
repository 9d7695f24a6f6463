#include "library/parareal/output.hpp"

#include "library/parareal/messages.hpp"
#include "library/parareal/monitor_watch.hpp"

#include <cmath>
#include <optional>

namespace exparareal {
namespace {

bool has_monitors(const Context &context) {
  bool monitored = context.ts->numbermonitors > 0;
  broadcast(context.time, monitored);
  return monitored;
}

} // namespace

bool wants_inner_states(const Context &context) { return has_monitors(context) || !span_times(context.ts).empty(); }

void monitor_slices(Context &context, const Progress &progress, const Iterates &iterates) {
  const Timeline &timeline = progress.plan.timeline;
  for (PetscInt n = iterates.first; context.settings.slice_monitor && iterates.owns(n); ++n)
    context.call_alone("a monitor", [&] {
      context.settings.slice_monitor(context.ts, iterates.offset + n, timeline.time_at(iterates.offset + n + 1),
                                     iterates.end_of(n));
    });
  context.raise_lone_error();
  if (!has_monitors(context)) return;
  Vec state = context.ts->vec_sol; // where a monitor may also look for it
  std::optional<MonitorWatch> watch;
  if (rank_in(context.time) == 0)
    context.call_alone("the equation", [&] {
      watch.emplace(context.ts, timeline.time_at(iterates.offset + iterates.slices),
                    iterates.end_of(iterates.slices - 1));
    });
  // The other time ranks wait meanwhile, so the samples are few.
  const PetscInt stride = 1 + iterates.slices / 64;
  bool steered = false;
  for (PetscInt n = 0; n < iterates.slices; ++n) {
    Vec start = iterates.owns(n) ? iterates.y[n - iterates.first].get() : nullptr;
    move_state(context.time, start, iterates.ownership.owner(n), state, 0);
    context.ts->ptime = timeline.time_at(iterates.offset + n);
    context.ts->steps = progress.steps_at_start + timeline.steps_before(iterates.offset + n);
    const bool samples = (iterates.slices - 1 - n) % stride == 0;
    if (watch && !steered) context.call_alone("a monitor", [&] { steered = watch->monitors_steer(samples); });
  }
  context.raise_lone_error();
  if (on_any_rank(context.time, steered))
    fail(context.space(), PETSC_ERR_SUP,
         "A monitor has changed the equation or the solution, but under -ts_type parareal it runs after the steps that "
         "it would act on. Put the change in the callbacks as a function of t, or make it between two solves");
}

void fill_time_span(Context &context, const Timeline &timeline, const Iterates &iterates) {
  const std::span<const PetscReal> times = span_times(context.ts);
  const PetscReal h = timeline.all.size, slack = 1e-9 * h;
  PetscInt n = 0;
  for (std::size_t j = 0; j < times.size(); ++j) {
    if (times[j] < timeline.time_at(iterates.offset) - slack) continue;
    while (n < iterates.slices && times[j] > timeline.time_at(iterates.offset + n + 1) + slack) ++n;
    if (n == iterates.slices) return;
    Vec stored = reach_span_time(context.ts, static_cast<PetscInt>(j));
    bool failed = false;
    if (iterates.owns(n)) {
      const PetscReal start = timeline.time_at(iterates.offset + n), span = times[j] - start;
      const auto count = static_cast<PetscInt>(std::ceil((span - slack) / h));
      Vec state = iterates.y[n - iterates.first];
      if (times[j] >= timeline.time_at(iterates.offset + n + 1) - slack)
        state = iterates.end_of(n);
      else if (count > 0)
        state = context.advance_alone(context.fine, state, {start, count, h, span - (count - 1) * h});
      if (state) check(VecCopy(state, stored));
      failed = !state;
    }
    if (on_any_rank(context.time, failed)) {
      context.raise_lone_error();
      fail(context.space(), PETSC_ERR_NOT_CONVERGED, "F failed on the way to a time of the time span");
    }
    broadcast_state(context.time, stored, iterates.ownership.owner(n));
  }
}

} // namespace exparareal
