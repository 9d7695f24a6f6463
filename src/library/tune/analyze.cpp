// The analysis and the choice for a parareal TS, as public calls.
#include "base/petsc/vec.hpp"
#include "library/parareal/messages.hpp"
#include "library/parareal/solver.hpp"
#include "library/tune/coarse_method.hpp"
#include "library/tune/forecast.hpp"
#include "library/tune/measurement.hpp"
#include "library/tune/tuning.hpp"

namespace exparareal {
namespace {

Tuning &tuning_of(const Solver &solver) { return dynamic_cast<Tuning &>(*solver.plans); }

void count_modes(const Context &context, const Pilot &pilot, TSPararealAnalysis &result) {
  const Splitting equation(context.ts);
  result.modes = result.convergent_modes = -1, result.outside = -1;
  if (!equation.diagonal()) return;
  const PetscReal limit = result.r1_max / result.step;
  const Handle<Vec> part = duplicate(context.ts->vec_sol);
  result.outside = pilot.largest_share(context, [&](const Pilot::Sample &sample) {
    keep_frequencies_from(limit, equation.diagonal(), sample.state, part);
    return part.get();
  });
  const ReadEntries linear(equation.diagonal());
  const auto inside = std::count_if(linear.data(), linear.data() + local_size(part),
                                    [&](PetscScalar value) { return std::abs(std::imag(value)) < limit; });
  result.modes = global_size(part);
  result.convergent_modes = static_cast<PetscInt>(reduce_all(context.space(), static_cast<double>(inside), MPI_SUM));
}

void analyze(Solver &solver, PetscReal c2, std::span<const PetscInt> coarse_steps, TSPararealAnalysis *results) {
  Context &context = solver.context;
  const Settings &settings = context.settings;
  if (solver.choice)
    solver.choose();
  else
    solver.start_afresh();
  const Timeline timeline = solver.progress.plan.timeline;
  if (timeline.all.count == 0) fail(context.space(), PETSC_ERR_ARG_WRONGSTATE, "There are no steps left to analyze");
  if (!describe(context, timeline, 1))
    fail(context.space(), PETSC_ERR_USER_INPUT,
         "The analysis covers erk and strang as G, not " + name_of(context.coarse.ts()));

  const bool measures = c2 < 0, reuses = measures && solver.choice;
  const PilotRequest request = measures ? PilotRequest{32, std::nullopt, 1e-4} : PilotRequest{0, c2, 0};
  const Pilot own = reuses ? Pilot() : run_pilot(context, timeline, request);
  const Pilot &pilot = reuses ? tuning_of(solver).pilot() : own;
  const Defect::Rate defect = Defect(timeline, pilot).measure(context);
  const PetscReal h = timeline.all.size, r2 = h * std::max(0.0, pilot.c2), slice = timeline.steps_of(0).length();
  const Reach reach = reach_of(context, context.coarse.space(), pilot);
  const StepCost fine = measure_step_cost(context, context.fine, timeline.all.start, h);
  const StepCost coarse = measure_step_cost(context, context.coarse, timeline.all.start, h);
  tuning_of(solver).analyzed_fine_cost = fine, tuning_of(solver).analyzed_coarse_cost = coarse;

  for (const PetscInt steps : coarse_steps) {
    TSPararealAnalysis &result = *results++ = {};
    const PararealMethod &method = result.method = *describe(context, timeline, at_least(context.ts, "N_g", steps));
    result.step = h, result.c1 = pilot.c1;
    result.c2 = pilot.c2, result.c2_initial = pilot.c2_initial, result.c2_max = pilot.c2_max;
    result.samples = pilot.solves, result.unconverged = pilot.unconverged;
    result.r1_max = frequency_limit(method, r2);
    count_modes(context, pilot, result);
    const Forecast expected =
        forecast(method, {pilot, h, method.slices * slice * defect.at(slice / steps), reach}, settings.rtol);
    result.attainable = expected.attainable;
    // The initial state alone says too little about the iterations, which are seldom fewer than four.
    const PetscInt likely = std::max<PetscInt>(expected.iterations, measures ? 1 : 4);
    result.iterations = settings.rtol == 0 ? settings.max_iterations : std::min(settings.max_iterations, likely);
    // Modes that G's space lacks stay at zero.
    const PetscReal top = std::clamp(pilot.c1, 0.0, reach.frequency);
    result.amplification = worst_amplification(method, result.iterations, h * top, r2);
    result.speedup = ideal_speedup(method.slices, result.iterations, coarse(steps) / fine(method.fine_steps));
  }
}

} // namespace
} // namespace exparareal

using namespace exparareal;

PetscErrorCode TSPararealAnalyze(TS ts, PetscReal c2, PetscInt count, const PetscInt coarse_steps[],
                                 TSPararealAnalysis analyses[]) {
  return call_on<Solver>(ts, [&](Solver &solver) {
    analyze(solver, c2, {coarse_steps, static_cast<std::size_t>(at_least(ts, "The count", count, 0))}, analyses);
  });
}

PetscErrorCode TSPararealProjectAnalysis(TS ts, PetscInt count, const TSPararealAnalysis analyses[],
                                         PetscReal speedups[]) {
  return call_on<Solver>(ts, [&](Solver &solver) {
    const Context &context = solver.context;
    const auto &fine = tuning_of(solver).analyzed_fine_cost;
    if (!fine) fail(comm_of(ts), PETSC_ERR_ARG_WRONGSTATE, "Call TSPararealAnalyze() first");
    Costs costs;
    std::tie(costs.norm, costs.correction) = measure_overheads(context);
    costs.message = message_seconds(context);
    for (PetscInt i = 0; i < count; ++i) {
      const PararealMethod &method = analyses[i].method;
      costs.fine = (*fine)(method.fine_steps),
      costs.coarse = tuning_of(solver).analyzed_coarse_cost(method.coarse_steps);
      speedups[i] = method.slices * costs.fine /
                    projected_seconds({{method.slices, analyses[i].iterations}}, costs, method.slices);
    }
  });
}

PetscErrorCode TSPararealChoose(TS ts, PetscReal *speedup) {
  return call_on<Solver>(ts, [&](Solver &solver) {
    if (!solver.context.settings.tune && !solver.context.settings.automatic_coarse_steps)
      fail(comm_of(ts), PETSC_ERR_ARG_WRONGSTATE,
           "Nothing is left to choose without -ts_parareal_coarse_steps auto or -ts_parareal_tune");
    if (solver.given_plan().timeline.all.count == 0)
      fail(comm_of(ts), PETSC_ERR_ARG_WRONGSTATE, "There are no steps left to choose for");
    give(speedup, solver.choose().speedup);
  });
}
