#include "library/tune/coarse_method.hpp"

#include "base/petsc/vec.hpp"
#include "library/erk/erk.hpp"
#include "library/tune/radius.hpp"

namespace exparareal {
namespace {

/// result = P R y
void project(const Context &context, const CoarseSpace &space, Vec y, Vec result) {
  const Handle<Vec> small = duplicate(space.equation.get()->vec_sol);
  space.restriction(context.ts, y, small.get());
  space.prolongation(context.ts, small.get(), result);
}

} // namespace

std::optional<PararealMethod> describe(const Context &context, const Timeline &timeline, PetscInt coarse_steps) {
  if (!has_type(context.coarse.ts(), TSERK) && !has_type(context.coarse.ts(), TSSTRANG)) return std::nullopt;
  const auto fine = erk_method(context.fine.ts()), coarse = erk_method(context.coarse.ts());
  return PararealMethod{
      timeline.slices_in(0), timeline.fine_steps(), coarse_steps, fine.order, coarse.order, fine.angle, coarse.angle};
}

std::string name_of(TS ts) {
  return has_type(ts, TSERK) ? "ERK" + std::to_string(erk_method(ts).order) : as_object(ts)->type_name;
}

Defect::Defect(Context &context, const Timeline &timeline, const Pilot &pilot) {
  const PetscReal h = timeline.all.size;
  const PetscInt count = std::min<PetscInt>(16, timeline.all.count);
  for (std::size_t s = 1; s < pilot.samples.size(); s += 2) {
    const Steps steps{pilot.samples[s].time, count, h, h};
    if (Vec fine = context.fine.advance(pilot.samples[s].state, steps))
      probes_.push_back({pilot.samples[s].state, steps, copy_of(fine)});
  }
}

Defect::Rate Defect::measure(Context &context) const {
  const PetscInt order = erk_method(context.coarse.ts()).order;
  Rate rate{0, 1, order > 0 ? static_cast<PetscReal>(order) : 2};
  const Handle<Vec> difference = duplicate(context.ts->vec_sol);
  for (const Probe &probe : probes_) {
    rate.step = probe.steps.length();
    Vec coarse = context.coarse.advance(probe.start, probe.steps.divided(1));
    if (!coarse) return {HUGE_VAL, rate.step, rate.order};
    if (const CoarseSpace *space = context.coarse.space())
      project(context, *space, probe.fine, difference);
    else
      check(VecCopy(probe.fine, difference));
    check(VecAXPY(difference, -1, coarse));
    if (const PetscReal size = context.norm(probe.start); size > 0)
      rate.value += context.norm(difference) / size / rate.step / probes_.size();
  }
  return rate;
}

Reach reach_of(const Context &context, const CoarseSpace *space, const Pilot &pilot) {
  if (!space) return {0, pilot.c1 < 0 ? HUGE_VAL : pilot.c1};
  const Handle<Vec> lost = duplicate(context.ts->vec_sol);
  const PetscReal loss = pilot.largest_share(context, [&](const Pilot::Sample &sample) {
    project(context, *space, sample.state, lost);
    check(VecAXPY(lost, -1, sample.state));
    return lost.get();
  });
  return {loss, linear_radius(space->equation, Splitting(space->equation)).value_or(HUGE_VAL)};
}

} // namespace exparareal
