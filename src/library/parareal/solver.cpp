#include "library/parareal/solver.hpp"

#include "base/support/format.hpp"
#include "library/parareal/inner_equation.hpp"
#include "library/parareal/messages.hpp"
#include "library/parareal/monitor_watch.hpp"
#include "library/parareal/output.hpp"
#include "library/parareal/stopping.hpp"

#include <cmath>

namespace exparareal {
namespace {

/// After these, the state at the end of the window is no start for the next.
bool ends_the_solve(TSPararealConvergedReason reason) { return reason <= TS_PARAREAL_DIVERGED_GROWTH; }

} // namespace

void Solver::set_from_options(OptionItems items) {
  context.settings.read_options(context.ts, items);
  context.fine.reread_options();
  context.coarse.reread_options();
}

void Solver::set_up() {
  TS ts = context.ts;
  require_copyable(ts);
  const auto size = static_cast<double>(local_size(ts->vec_sol));
  const bool differs = reduce_all(context.time, size, MPI_MIN) != reduce_all(context.time, size, MPI_MAX);
  if (on_any_rank(context.space(), differs))
    fail(context.space(), PETSC_ERR_ARG_SIZ, "The solution must have the same layout on every time rank");
  context.fine.prepare(context.settings);
  context.coarse.prepare(context.settings, context.coarse_space(context.given_coarse_space()));
  note_adaptivity();
}

void Solver::reset() {
  context.fine.reset();
  context.coarse.reset();
  iterates.reset();
  result_.reset();
  paused_state_.reset();
  forget_choice();
  if (reason == TS_PARAREAL_PAUSED) reason = TS_PARAREAL_ITERATING;
}

Plan Solver::given_plan() const {
  const Settings &settings = context.settings;
  return {plan_timeline(context.ts, settings, size_of(context.time)), settings.coarse_steps.value_or(1), as_configured,
          context.given_coarse_space()};
}

void Solver::take_equation() {
  require_copyable(context.ts);
  context.fine.forget_equation();
  context.coarse.forget_equation();
  stiffness_.reset(), suits_exponential_.reset(), mass_varies(context.ts) = false;
  note_adaptivity();
}

void Solver::adopt(const Plan &plan) {
  progress.plan = plan;
  suit_defaults();
  context.fine.prepare(context.settings);
  context.prepare_coarse(plan.coarse_method, plan.coarse_space);
  context.coarse.durations.clear();
}

void Solver::pause() {
  reason = TS_PARAREAL_PAUSED;
  paused_state_ = copy_of(context.ts->vec_sol);
  paused_max_time_ = context.ts->max_time;
}

bool Solver::can_resume() const {
  if (reason != TS_PARAREAL_PAUSED) return false;
  const Timeline &timeline = progress.plan.timeline;
  PetscBool same = PETSC_FALSE;
  check(VecEqual(context.ts->vec_sol, paused_state_, &same));
  return !on_any_rank(context.time, !same) && context.ts->max_time == paused_max_time_ &&
         context.ts->ptime == timeline.time_at(timeline.first_slice(progress.position.window));
}

void Solver::start_afresh() {
  check(TSSetUp(context.ts));
  broadcast_state(context.time, context.ts->vec_sol);
  take_equation();
  iterates.reset();
  reason = TS_PARAREAL_ITERATING;
  progress = {.plan = given_plan(), .position = {}, .history = {}, .steps_at_start = context.ts->steps};
  if (progress.plan.timeline.all.count > 0) adopt(progress.plan);
}

void Solver::forget_choice() {
  choice.reset();
  plans->forget();
}

Choice &Solver::choose() {
  const Steps steps = given_plan().timeline.all;
  if (!choice || choice->plan.timeline.all != steps) {
    start_afresh();
    forget_choice();
    choice.emplace(plans->choose(context, progress.plan));
    context.print(choice->explanation);
  }
  adopt(choice->plan);
  return *choice;
}

void Solver::begin() {
  start_afresh();
  if (progress.plan.timeline.all.count > 0 && !context.settings.adaptive &&
      (context.settings.tune || context.settings.automatic_coarse_steps))
    progress.choice_seconds = choose().seconds;
  forget_choice();
  context.settings.derived_step = derives_step(context.ts, context.settings) ? progress.plan.timeline.all.size : 0;
  if (progress.plan.timeline.all.count > 0 && !context.settings.adaptive)
    context.ts->time_step = progress.plan.timeline.all.size;
  context.fine.durations.clear();
  meters_ = {};
}

void Solver::solve() {
  if (!can_resume()) begin();
  reason = TS_PARAREAL_ITERATING;
  Position &position = progress.position;
  if (progress.plan.timeline.all.count == 0) position = {1, 0, 0, TS_PARAREAL_CONVERGED_EXACT};
  while (position.window < progress.plan.timeline.windows && !ends_the_solve(position.reason)) {
    const TSPararealConvergedReason outcome = solve_window();
    if (outcome == TS_PARAREAL_PAUSED) {
      pause();
      context.ts->reason = TS_CONVERGED_USER;
      return;
    }
    close_window(outcome);
  }
  conclude();
}

void Solver::open_window() { iterates.emplace(context, progress.plan.timeline, progress.position.window); }

TSPararealConvergedReason Solver::solve_window() {
  if (!iterates) open_window();
  if (!result_) result_ = duplicate(context.ts->vec_sol);
  start_norm_ = context.norm_alone(context.ts->vec_sol);
  has_result_ = progress.position.next_sweep > 0;
  if (has_result_) check(VecCopy(iterates->y.back(), result_));
  TSPararealConvergedReason outcome = attempt();
  while (mend_defaults(outcome) || back_off(outcome)) outcome = attempt();
  return outcome;
}

TSPararealConvergedReason Solver::attempt() {
  const Plan &plan = progress.plan;
  const Settings &settings = context.settings;
  // Ranks that run ahead leave inner states that depend on timing. Where those states matter, ranks wait for each
  // verdict instead, provided that it comes within a fine sweep or from a few ranks away, and so costs little.
  const double upstream = iterates->ownership.head();
  const bool shallow = upstream < 8 || upstream * plan.coarse_steps <= plan.timeline.fine_steps();
  const bool lockstep = (wants_inner_states(context) || settings.owns_coarse_steps()) && settings.rtol > 0 && shallow;

  TSPararealConvergedReason outcome = TS_PARAREAL_ITERATING;
  const PetscInt first = progress.position.next_sweep;
  fault_.reset();
  Pipeline pipeline(context, iterates->ownership, lockstep);
  if (iterates->count > 0) {
    const PetscInt base = std::max<PetscInt>(0, first - 1);
    const PetscInt left = std::max<PetscInt>(first > 0, settings.max_iterations - progress.iterations_in_window());
    Iteration iteration(context, plan.timeline, plan.coarse_steps, *iterates, pipeline, meters_);
    iteration.run(first, base + std::min(iterates->slices - base, left),
                  [&](PetscInt sweep, PetscReal update, Vec state) {
                    return (outcome = record(sweep, update, state)) == TS_PARAREAL_ITERATING;
                  });
    fault_ = iteration.fault;
  }
  pipeline.close([&](PetscInt count, Vec state) { iterates->keep_arrival(first + count, state); });
  context.raise_lone_error();
  broadcast(context.time, outcome);
  broadcast(context.time, progress.position);
  broadcast(context.time, progress.history);
  if (outcome == TS_PARAREAL_ITERATING) return fault_.reset(), TS_PARAREAL_PAUSED;
  // Ranks that have run ahead may have failed in a sweep that was not needed.
  fault_ = outcome == TS_PARAREAL_DIVERGED_NONFINITE ? first_fault(context, fault_)
           : progress.history.back().number > 0      ? check_fine(context, plan.timeline, *iterates, start_norm_)
                                                     : std::nullopt;
  return fault_ ? fault_->reason() : outcome;
}

TSPararealConvergedReason Solver::record(PetscInt sweep, PetscReal update, Vec final_state) {
  Position &position = progress.position;
  if (std::isfinite(update) && sweep > 0) {
    // The start keeps the scale from vanishing where the solution decays.
    const PetscReal scale = std::max(context.norm_alone(final_state), start_norm_);
    if (!std::isfinite(scale))
      update = scale;
    else if (scale > 0)
      update /= scale;
  }
  progress.history.push_back({position.window, position.attempt, sweep, progress.plan.coarse_steps, update});
  position.next_sweep = sweep + 1;
  const PetscInt iteration = progress.iterations_in_window();
  const PetscReal end = progress.plan.timeline.time_at(iterates->offset + iterates->slices);
  if (context.settings.print_iterations) {
    const std::string what = sweep > 0 ? format("update %.6e", update) : "coarse sweep";
    context.print(format("%3" PetscInt_FMT " Parareal %s to time %g", iteration, what.c_str(), end));
  }
  if (std::isfinite(update)) {
    has_result_ = true;
    check(VecCopy(final_state, result_));
    const auto monitor = [&] { context.settings.monitor(context.ts, iteration, update, end, result_.get()); };
    if (context.settings.monitor && (sweep > 0 || iteration == 0) && !context.call_alone("a monitor", monitor))
      return TS_PARAREAL_DIVERGED_STEP; // stops the others, so that the error can be raised
  }
  return judge_last_sweep(progress, context.settings);
}

bool Solver::back_off(TSPararealConvergedReason cause) {
  const Settings &settings = context.settings;
  if (cause >= TS_PARAREAL_DIVERGED_ITS || cause == TS_PARAREAL_DIVERGED_FINE ||
      (fault_ && fault_->of_fine && fault_->slice == iterates->offset) || !settings.owns_coarse_steps() ||
      progress.iterations_in_window() >= settings.max_iterations)
    return false;
  const Retreat retreat = plans->retreat(context, progress);
  context.print(format("Parareal: %s with N_g = %" PetscInt_FMT "; %s", TSPararealConvergedReasons[cause],
                       progress.plan.coarse_steps, retreat.explanation.c_str()));
  if (!retreat.plan) return false;

  // Iterates that have never come close are a worse start than a new coarse sweep.
  const std::vector<PetscReal> updates = progress.updates();
  const bool useful = std::any_of(updates.begin(), updates.end(), [](PetscReal update) { return update < 0.05; });
  if (useful) iterates->return_to_best();
  std::fill(iterates->best_update.begin(), iterates->best_update.end(), PETSC_MAX_REAL);
  ++progress.position.attempt;
  iterates->start_at(progress.position.next_sweep = useful ? 1 : 0);
  adopt(*retreat.plan);
  return true;
}

void Solver::move_to(PetscInt slice) {
  context.ts->ptime = progress.plan.timeline.time_at(slice);
  context.ts->steps = progress.steps_at_start + progress.plan.timeline.steps_before(slice);
}

void Solver::close_window(TSPararealConvergedReason outcome) {
  if (outcome == TS_PARAREAL_DIVERGED_FINE) has_result_ = false;
  if (outcome > TS_PARAREAL_DIVERGED_NONFINITE) {
    fill_time_span(context, progress.plan.timeline, *iterates);
    monitor_slices(context, progress, *iterates);
  }
  broadcast(context.time, has_result_);
  if (has_result_) {
    broadcast_state(context.time, result_);
    check(VecCopy(result_, context.ts->vec_sol));
    move_to(iterates->offset + iterates->slices);
  }
  iterates.reset();
  Position &position = progress.position;
  const bool first = position.reason == TS_PARAREAL_ITERATING;
  position = {position.window + 1, 0, 0, first ? outcome : std::min(position.reason, outcome)};
}

void Solver::measure_costs() {
  costs = {};
  if (progress.plan.timeline.all.count == 0) return;
  if (rank_in(context.time) == 0) {
    const Steps slice = progress.plan.timeline.steps_of(0);
    if (context.fine.durations.empty()) context.advance_alone(context.fine, context.ts->vec_sol, slice);
    if (context.coarse.durations.empty())
      context.advance_alone(context.coarse, context.ts->vec_sol, slice.divided(progress.plan.coarse_steps));
    costs = {context.fine.durations.typical(), context.coarse.durations.typical(), meters_.correction.typical(),
             meters_.norm.typical(), 0};
  }
  context.raise_lone_error();
  costs.message = message_seconds(context);
  context.agree(costs);
}

void Solver::conclude() {
  TS ts = context.ts;
  reason = progress.position.reason;
  measure_costs();
  ts->reason = reason < 0                  ? TS_DIVERGED_NONLINEAR_SOLVE
               : ts->ptime >= ts->max_time ? TS_CONVERGED_TIME
                                           : TS_CONVERGED_ITS;
  if (rank_in(context.time) == 0) context.call_alone("a monitor", [&] { call_monitors(ts); });
  context.raise_lone_error();
  const std::string summary =
      format("Parareal solve %s due to %s iterations %" PetscInt_FMT, reason < 0 ? "did not converge" : "converged",
             TSPararealConvergedReasons[reason], progress.iterations());
  if (context.settings.print_reason) context.print(summary);
  const std::string cause = reason < 0 && fault_ ? fault_->message(context, progress.plan.timeline) : "";
  if (reason < 0 && ts->errorifstepfailed)
    fail(context.space(), PETSC_ERR_NOT_CONVERGED,
         summary + ": " +
             (fault_ ? cause : "raise -ts_parareal_coarse_steps, -ts_parareal_windows or -ts_parareal_max_it"));
  if (!cause.empty()) context.print("Parareal: " + cause);
}

PetscReal Solver::fraction_done() const {
  if (!iterates) return reason == TS_PARAREAL_ITERATING ? 0 : 1;
  const PetscReal done = progress.iterations_in_window() + meters_.fine_sweep_done;
  const PetscReal in_window = std::min(1.0, done / std::max(1.0, expected_iterations(progress, context.settings)));
  return (progress.position.window + in_window) / progress.plan.timeline.windows;
}

} // namespace exparareal
