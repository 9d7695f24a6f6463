// A paused solve as named arrays of reals. docs/file-format.md gives their layout, which checkpoints depend on.
#include "base/petsc/gather.hpp"
#include "base/support/format.hpp"
#include "library/parareal/solver.hpp"
#include "library/parareal/state_port.hpp"

#include <cmath>

namespace exparareal {
namespace {

/// In the first, every slice has done the same sweeps.
constexpr PetscReal level_layout = 1, staggered_layout = 2;
using Reals = std::vector<PetscReal>;

/// Calls visit(member) for each number of a Progress but its history, in the stored order.
template <class Visit>
void visit_progress(Progress &progress, Visit &&visit) {
  Plan &plan = progress.plan;
  Timeline &timeline = plan.timeline;
  Position &position = progress.position;
  visit(timeline.all.start), visit(timeline.all.count), visit(timeline.all.size), visit(timeline.all.last_size);
  visit(timeline.end), visit(timeline.slices), visit(timeline.windows);
  visit(plan.coarse_steps), visit(plan.coarse_method), visit(plan.coarse_space);
  visit(position.window), visit(position.attempt), visit(position.next_sweep), visit(position.reason);
  visit(progress.steps_at_start), visit(progress.choice_seconds);
}

template <class Visit>
void visit_sweep(Sweep &sweep, Visit &&visit) {
  visit(sweep.window), visit(sweep.attempt), visit(sweep.number), visit(sweep.coarse_steps), visit(sweep.update);
}

Reals encode(Progress progress, PetscReal layout) {
  Reals values{layout};
  const auto put = [&](auto value) { values.push_back(static_cast<PetscReal>(value)); };
  visit_progress(progress, put);
  for (Sweep &sweep : progress.history) visit_sweep(sweep, put);
  return values;
}

std::optional<Progress> decode(const Reals &values, PetscInt coarse_spaces) {
  Progress progress;
  std::size_t next = 1;
  bool whole = !values.empty() && (values[0] == level_layout || values[0] == staggered_layout);
  const auto get = [&]<class Value>(Value &value) {
    whole = whole && next < values.size() && (std::is_same_v<Value, PetscReal> || std::abs(values[next]) < 0x1p31);
    if constexpr (std::is_enum_v<Value>) whole = whole && std::abs(values[next]) <= int{TS_PARAREAL_PAUSED};
    if (whole) value = static_cast<Value>(values[next++]);
  };
  visit_progress(progress, get);
  while (whole && next < values.size()) visit_sweep(progress.history.emplace_back(), get);
  const Plan &plan = progress.plan;
  const Position &at = progress.position;
  const bool consistent =
      whole && at.window >= 0 && at.window < plan.timeline.windows && plan.timeline.windows <= plan.timeline.slices &&
      plan.timeline.slices <= plan.timeline.all.count && plan.coarse_steps > 0 && plan.coarse_space < coarse_spaces &&
      at.next_sweep >= 0 && at.next_sweep <= plan.timeline.slices_in(at.window);
  return consistent ? std::optional(progress) : std::nullopt;
}

std::string name_of(const char *kind, PetscInt slice) { return format("%s/%" PetscInt_FMT, kind, slice); }

/// The values of all slices, from those of this rank's, which are not negative.
template <class Value>
Reals of_all_slices(const Iterates &iterates, Value &&value_of_entry) {
  Reals values(iterates.slices);
  for (PetscInt i = 0; i < iterates.count; ++i) values[iterates.first + i] = value_of_entry(i);
  check_mpi(
      MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPIU_REAL, MPI_MAX, iterates.time));
  return values;
}

/// Calls visit(name, sweep) for the iterates at the start of slice n that it needs and the slice before it has left
/// behind.
template <class Visit>
void visit_earlier_starts(const Reals &sweeps, PetscInt n, Visit &&visit) {
  const auto own = static_cast<PetscInt>(sweeps[n]);
  if (n == 0 || Iterates::is_exact(n, own)) return;
  for (PetscInt k = std::max<PetscInt>(0, own - 1); k + 1 < sweeps[n - 1]; ++k)
    visit(name_of(name_of("earlier", n).c_str(), k), k);
}

void save(Solver &solver, const StatePort::Sink &sink, const StatePort::OnOwner &on_owner) {
  const Context &context = solver.context;
  if (solver.reason != TS_PARAREAL_PAUSED) fail(context.space(), PETSC_ERR_ARG_WRONGSTATE, "The solve is not paused");
  const Iterates &at = *solver.iterates;
  const Reals sweeps = of_all_slices(at, [&](PetscInt i) { return at.progress[i].sweeps; });
  const bool staggered = sweeps.front() > sweeps.back(),
             has_best = sweeps.front() > 0 && context.settings.owns_coarse_steps();

  StatePort port(context, on_owner);
  port.write(sink, "progress", encode(solver.progress, staggered ? staggered_layout : level_layout));
  port.write(sink, "best_updates",
             has_best ? of_all_slices(at, [&](PetscInt i) { return at.best_update[i]; }) : Reals());
  port.write(sink, "start", context.ts->vec_sol, 0);
  if (staggered) port.write(sink, "sweeps", sweeps);
  for (auto k = static_cast<PetscInt>(sweeps.back()); k < sweeps.front(); ++k)
    port.write(sink, name_of("updates", k), of_all_slices(at, [&](PetscInt i) {
                 return at.progress[i].updates.contains(k) ? at.progress[i].updates.at(k) : 0;
               }));
  for (PetscInt n = 0; n < at.slices; ++n) {
    const int owner = at.ownership.owner(n);
    if (sweeps[n] > 0) port.write(sink, name_of("iterate", n), at.end_of(n), owner);
    if (sweeps[n] > 0 && has_best) port.write(sink, name_of("best", n), at.best_of(n), owner);
    visit_earlier_starts(sweeps, n, [&](const std::string &name, PetscInt k) {
      port.write(sink, name, at.owns(n) ? at.start_of(n - at.first, k) : nullptr, owner);
    });
  }
  port.finish("saved");
}

void require_fit(const Context &context, bool fits) {
  if (!fits) fail(context.space(), PETSC_ERR_FILE_UNEXPECTED, "The saved Parareal state does not fit this solver");
}

/// The sweeps that each slice has done, with the updates of those that the judge has yet to see.
Reals load_sweeps(Solver &solver, StatePort &port, const StatePort::Source &source, bool staggered) {
  Iterates &at = *solver.iterates;
  const PetscInt judged = solver.progress.position.next_sweep;
  Reals sweeps = staggered ? port.read(source, "sweeps") : Reals(at.slices, judged);
  port.finish("loaded");
  const auto is_count = [&](PetscReal value) { return value == std::floor(value) && value <= at.slices + 1; };
  require_fit(solver.context, std::ssize(sweeps) == at.slices && std::all_of(sweeps.begin(), sweeps.end(), is_count) &&
                                  std::is_sorted(sweeps.rbegin(), sweeps.rend()) && sweeps.back() == judged);
  for (PetscInt k = judged; k < sweeps.front(); ++k) {
    const Reals updates = port.read(source, name_of("updates", k));
    require_fit(solver.context, std::ssize(updates) == at.slices);
    for (PetscInt i = 0; i < at.count; ++i) at.progress[i].updates[k] = updates[at.first + i];
  }
  for (PetscInt i = 0; i < at.count; ++i) at.progress[i].sweeps = static_cast<PetscInt>(sweeps[at.first + i]);
  at.arrived = at.first > 0 ? static_cast<PetscInt>(sweeps[at.first - 1]) - 1 : -1;
  return sweeps;
}

void load(Solver &solver, const StatePort::Source &source, const StatePort::OnOwner &on_owner) {
  const Context &context = solver.context;
  check(TSSetUp(context.ts));
  StatePort port(context, on_owner);
  const Reals encoded = port.read(source, "progress"), best_updates = port.read(source, "best_updates");
  port.read(source, "start", context.ts->vec_sol, 0);
  port.finish("loaded");
  broadcast_state(context.time, context.ts->vec_sol);
  const auto progress = decode(encoded, static_cast<PetscInt>(context.coarse_spaces.size()));
  require_fit(context, progress.has_value());

  solver.progress = *progress;
  solver.move_to(progress->plan.timeline.first_slice(progress->position.window));
  solver.take_equation();
  solver.adopt(progress->plan);
  solver.open_window();
  Iterates &at = *solver.iterates;
  const Reals sweeps = load_sweeps(solver, port, source, encoded[0] == staggered_layout);
  const bool has_best = std::ssize(best_updates) == at.slices && context.settings.owns_coarse_steps();
  for (PetscInt n = 0; n < at.slices; ++n) {
    const int owner = at.ownership.owner(n);
    const PetscInt i = n - at.first;
    visit_earlier_starts(sweeps, n, [&](const std::string &name, PetscInt k) {
      port.read(source, name, at.owns(n) ? (at.progress[i].earlier_starts[k] = duplicate(at.y[0])).get() : nullptr,
                owner);
    });
    if (sweeps[n] == 0) continue;
    port.read(source, name_of("iterate", n), at.end_of(n), owner);
    if (has_best) port.read(source, name_of("best", n), at.best_of(n), owner);
    if (at.owns(n) && has_best) at.best_update[i] = best_updates[n];
    if (at.owns(n) && !has_best) at.keep_if_best(i, PETSC_MAX_REAL);
  }
  port.finish("loaded");
  at.exchange_boundaries();
  solver.pause();
}

} // namespace
} // namespace exparareal

using namespace exparareal;

PetscErrorCode TSPararealSaveState(TS ts, TSPararealWriteFn *write, void *ctx) {
  return call_on<Solver>(ts, [&](Solver &solver) { save(solver, {write, ctx}, {}); });
}

PetscErrorCode TSPararealSaveOwnState(TS ts, TSPararealWriteFn *write, TSPararealVecFn *write_vec, void *ctx) {
  return call_on<Solver>(ts, [&](Solver &solver) { save(solver, {write, ctx}, {write_vec, ctx}); });
}

PetscErrorCode TSPararealLoadState(TS ts, TSPararealReadFn *read, void *ctx) {
  return call_on<Solver>(ts, [&](Solver &solver) { load(solver, {read, ctx}, {}); });
}

PetscErrorCode TSPararealLoadOwnState(TS ts, TSPararealReadFn *read, TSPararealVecFn *read_vec, void *ctx) {
  return call_on<Solver>(ts, [&](Solver &solver) { load(solver, {read, ctx}, {read_vec, ctx}); });
}
