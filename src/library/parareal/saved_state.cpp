// A paused solve as named arrays of reals. docs/file-format.md gives their layout, which checkpoints depend on.
#include "base/petsc/gather.hpp"
#include "base/support/format.hpp"
#include "library/parareal/messages.hpp"
#include "library/parareal/solver.hpp"

#include <cmath>

namespace exparareal {
namespace {

constexpr PetscReal layout_version = 1;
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

Reals encode(Progress progress) {
  Reals values{layout_version};
  const auto put = [&](auto value) { values.push_back(static_cast<PetscReal>(value)); };
  visit_progress(progress, put);
  for (Sweep &sweep : progress.history) visit_sweep(sweep, put);
  return values;
}

std::optional<Progress> decode(const Reals &values, PetscInt coarse_spaces) {
  Progress progress;
  std::size_t next = 1;
  bool whole = !values.empty() && values[0] == layout_version;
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

/// Moves whole states between their owners and rank 0 of space and time, where the user's callback runs. A callback's
/// error waits for the end, so that no rank is left in a send.
class Funnel {
public:
  explicit Funnel(const Context &context)
      : context_(context), leads_(rank_in(context.time) == 0), is_root_(leads_ && rank_in(context.space()) == 0),
        state_(duplicate(context.ts->vec_sol)) {}

  void write(const Callback<TSPararealWriteFn> &sink, const std::string &name, const Reals &values) {
    if (is_root_ && !error_) error_ = sink.function(name.c_str(), values.size(), values.data(), sink.context);
  }

  void write(const Callback<TSPararealWriteFn> &sink, const std::string &name, Vec state, int owner) {
    move_state(context_.time, state, owner, state_, 0);
    if (leads_) write(sink, name, gather_reals(state_));
  }

  /// On the root only. `expected` is the length, or 0 for any.
  Reals read(const Callback<TSPararealReadFn> &source, const std::string &name, std::size_t expected) {
    std::size_t count = 0;
    const PetscReal *values = nullptr;
    if (is_root_ && !error_) error_ = source.function(name.c_str(), &count, &values, source.context);
    if (is_root_ && !error_ && expected && count != expected) error_ = PETSC_ERR_FILE_UNEXPECTED;
    return is_root_ && !error_ ? Reals(values, values + count) : Reals(is_root_ ? expected : 0);
  }

  void read(const Callback<TSPararealReadFn> &source, const std::string &name, Vec state, int owner) {
    if (leads_) scatter_reals(read(source, name, reals_per_scalar * global_size(state_)), state_);
    move_state(context_.time, state_, 0, state, owner);
  }

  void finish(const char *what) {
    context_.agree(error_);
    if (error_) fail(context_.space(), error_, format("The Parareal state could not be %s", what));
  }

private:
  const Context &context_;
  bool leads_, is_root_;
  Handle<Vec> state_;
  PetscErrorCode error_ = success;
};

std::string name_of(const char *kind, PetscInt slice) { return format("%s/%" PetscInt_FMT, kind, slice); }

void save(Solver &solver, const Callback<TSPararealWriteFn> &sink) {
  const Context &context = solver.context;
  if (solver.reason != TS_PARAREAL_PAUSED) fail(context.space(), PETSC_ERR_ARG_WRONGSTATE, "The solve is not paused");
  const Iterates &iterates = *solver.iterates;
  const bool has_iterates = solver.progress.position.next_sweep > 0;
  const bool has_best = has_iterates && context.settings.owns_coarse_steps();

  Reals best_updates(has_best ? iterates.slices : 0);
  if (has_best) {
    std::copy(iterates.best_update.begin(), iterates.best_update.end(), best_updates.begin() + iterates.first);
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, best_updates.data(), static_cast<int>(iterates.slices), MPIU_REAL, MPI_MAX,
                            context.time));
  }
  Funnel funnel(context);
  funnel.write(sink, "progress", encode(solver.progress));
  funnel.write(sink, "best_updates", best_updates);
  funnel.write(sink, "start", context.ts->vec_sol, 0);
  for (PetscInt n = 0; has_iterates && n < iterates.slices; ++n) {
    funnel.write(sink, name_of("iterate", n), iterates.end_of(n), iterates.ownership.owner(n));
    if (has_best) funnel.write(sink, name_of("best", n), iterates.best_of(n), iterates.ownership.owner(n));
  }
  funnel.finish("saved");
}

void load(Solver &solver, const Callback<TSPararealReadFn> &source) {
  const Context &context = solver.context;
  check(TSSetUp(context.ts));
  Funnel funnel(context);
  Reals encoded = funnel.read(source, "progress", 0), best_updates = funnel.read(source, "best_updates", 0);
  funnel.read(source, "start", context.ts->vec_sol, 0);
  funnel.finish("loaded");
  context.agree(encoded);
  context.agree(best_updates);
  broadcast_state(context.time, context.ts->vec_sol);
  const auto progress = decode(encoded, static_cast<PetscInt>(context.coarse_spaces.size()));
  if (!progress) fail(context.space(), PETSC_ERR_FILE_UNEXPECTED, "The saved Parareal state does not fit this solver");

  solver.progress = *progress;
  solver.adopt(progress->plan);
  solver.open_window();
  Iterates &iterates = *solver.iterates;
  solver.move_to(iterates.offset);
  const bool has_best = std::ssize(best_updates) == iterates.slices && context.settings.owns_coarse_steps();
  for (PetscInt n = 0; progress->position.next_sweep > 0 && n < iterates.slices; ++n) {
    const int owner = iterates.ownership.owner(n);
    funnel.read(source, name_of("iterate", n), iterates.end_of(n), owner);
    if (has_best) funnel.read(source, name_of("best", n), iterates.best_of(n), owner);
    if (!iterates.owns(n)) continue;
    if (has_best)
      iterates.best_update[n - iterates.first] = best_updates[n];
    else
      iterates.keep_if_best(n - iterates.first, PETSC_MAX_REAL);
  }
  funnel.finish("loaded");
  iterates.exchange_boundaries();
  solver.pause();
}

} // namespace
} // namespace exparareal

using namespace exparareal;

PetscErrorCode TSPararealSaveState(TS ts, TSPararealWriteFn *write, void *ctx) {
  return call_on<Solver>(ts, [&](Solver &solver) { save(solver, {write, ctx}); });
}

PetscErrorCode TSPararealLoadState(TS ts, TSPararealReadFn *read, void *ctx) {
  return call_on<Solver>(ts, [&](Solver &solver) { load(solver, {read, ctx}); });
}
