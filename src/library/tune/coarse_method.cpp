#include "library/tune/coarse_method.hpp"

#include "base/petsc/vec.hpp"
#include "library/erk/erk.hpp"
#include "library/spectrum/radius.hpp"

namespace exparareal {
namespace {

/// result = P R y
void project(const Context &context, const CoarseSpace &space, Vec y, Vec result) {
  const Handle<Vec> small = duplicate(space.equation.get()->vec_sol);
  space.restriction(context.ts, y, small.get());
  space.prolongation(context.ts, small.get(), result);
}

/// Not positive unless the type is ours and has one order.
PetscInt order_of(TS ts) {
  PetscInt order = erk_method(ts).order;
  if (has_type(ts, TSEADAMS)) check(TSEAdamsGetOrder(ts, &order));
  return order;
}

} // namespace

std::optional<PararealMethod> describe(const Context &context, const Timeline &timeline, PetscInt coarse_steps) {
  PetscInt splitting_order = 0;
  if (has_type(context.coarse.ts(), TSSTRANG)) check(TSStrangGetOrder(context.coarse.ts(), &splitting_order));
  if (!has_type(context.coarse.ts(), TSERK) && splitting_order != 2) return std::nullopt;
  const auto fine = erk_method(context.fine.ts()), coarse = erk_method(context.coarse.ts());
  return PararealMethod{
      timeline.slices_in(0), timeline.fine_steps(), coarse_steps, fine.order, coarse.order, fine.angle, coarse.angle};
}

std::string name_of(TS ts) {
  const std::string type = as_object(ts)->type_name, order = std::to_string(order_of(ts));
  return order_of(ts) <= 0 ? type : type == TSERK ? "ERK" + order : type + " of order " + order;
}

const std::vector<Defect::Probe> &Defect::probes(Context &context, PetscInt fine_steps) {
  const auto [entry, is_new] = probes_.try_emplace(fine_steps);
  for (std::size_t s = 1; is_new && s < pilot_.samples.size(); s += 2) {
    const Steps steps{pilot_.samples[s].time, std::min(fine_steps, all_.count), all_.size, all_.size};
    if (Vec fine = context.fine.advance(pilot_.samples[s].state, steps))
      entry->second.push_back({pilot_.samples[s].state, steps, copy_of(fine)});
  }
  return entry->second;
}

Defect::Rate Defect::measure(Context &context) {
  // eadams shows its error only once it is past its start.
  const bool multistep = has_type(context.coarse.ts(), TSEADAMS);
  const PetscInt order = order_of(context.coarse.ts()), coarse_steps = multistep ? 16 : 1;
  const std::vector<Probe> &found = probes(context, multistep ? 128 : 16);
  Rate rate{0, 1, order > 0 ? static_cast<PetscReal>(order) : 2};
  const Handle<Vec> difference = duplicate(context.ts->vec_sol);
  for (const Probe &probe : found) {
    rate.step = probe.steps.length() / coarse_steps;
    Vec coarse = context.coarse.advance(probe.start, probe.steps.divided(coarse_steps));
    if (!coarse) return {HUGE_VAL, rate.step, rate.order};
    if (const CoarseSpace *space = context.coarse.space())
      project(context, *space, probe.fine, difference);
    else
      check(VecCopy(probe.fine, difference));
    check(VecAXPY(difference, -1, coarse));
    if (const PetscReal size = context.norm(probe.start); size > 0)
      rate.value += context.norm(difference) / size / probe.steps.length() / found.size();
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
