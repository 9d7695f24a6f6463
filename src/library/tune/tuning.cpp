#include "library/tune/tuning.hpp"

#include "base/petsc/vec.hpp"
#include "base/support/format.hpp"
#include "library/erk/erk.hpp"
#include "library/tune/coarse_method.hpp"
#include "library/tune/forecast.hpp"
#include "library/tune/tuner.hpp"

#include <cmath>

namespace exparareal {
namespace {

/// c2 enters a forecast to two digits at most.
PilotRequest rough_pilot(const Context &context) { return {12, context.settings.c2, 0.02}; }

/// The cost of a step in evaluations of N. A type whose stages are unknown counts as ERK4.
double stages(TS ts) {
  if (has_type(ts, TSERK)) return erk_method(ts).order;
  return has_type(ts, TSSTRANG) ? 1 : has_type(ts, TSEADAMS) ? 2 : 4;
}

/// cost(G) / cost(F), by counting, so that the choice does not depend on the noise of the machine.
double cost_ratio(const Context &context, const Timeline &timeline, PetscInt coarse_steps) {
  const double shrink = 1.0 * global_size(context.coarse.ts()->vec_sol) / global_size(context.ts->vec_sol);
  const bool counted = has_type(context.fine.ts(), TSERK) || has_type(context.fine.ts(), TSEADAMS);
  const double per_step = counted ? stages(context.coarse.ts()) / stages(context.fine.ts()) : 1;
  return shrink * per_step * coarse_steps / timeline.fine_steps();
}

PetscInt next_coarse_steps(PetscInt steps) { return steps + std::max<PetscInt>(1, steps / 8); }

std::string use_serial(const Context &context) {
  return std::string("no N_g leaves a speed-up, so ") +
         (declaration_of(context.ts).has_linear_part()
              ? "serial -ts_type eadams is the better choice, or serial -ts_type erk for fixed steps"
              : "the program's own serial type is the better choice");
}

void choose_coarse_steps(Context &context, Pilot &pilot, Choice &choice) {
  Plan &plan = choice.plan;
  const Timeline &timeline = plan.timeline;
  const PetscReal rtol = context.settings.rtol > 0 ? context.settings.rtol : Settings().rtol;
  if (!describe(context, timeline, 1)) {
    choice.explanation = "Parareal starts with N_g = 1 and raises it as needed: the analysis does not cover G = " +
                         name_of(context.coarse.ts());
    return;
  }
  pilot = run_pilot(context, timeline, rough_pilot(context));
  const Defect::Rate defect = Defect(timeline, pilot).measure(context);
  const Reach reach = reach_of(context, context.coarse.space(), pilot);
  const PetscReal window = timeline.time_at(timeline.slices_in(0)) - timeline.all.start;
  const auto forecast_for = [&](PetscInt steps) {
    const Evidence evidence{pilot, timeline.all.size, window * defect.at(timeline.steps_of(0).length() / steps), reach};
    return forecast(*describe(context, timeline, steps), evidence, rtol);
  };

  Forecast expected = forecast_for(plan.coarse_steps = 1);
  std::string fewer;
  while (expected.attainable > std::max(rtol, floor_of(reach)) &&
         cost_ratio(context, timeline, next_coarse_steps(plan.coarse_steps)) < 1) {
    fewer = format("; N_g = %" PetscInt_FMT " would stall near %.1e", plan.coarse_steps, expected.attainable);
    expected = forecast_for(plan.coarse_steps = next_coarse_steps(plan.coarse_steps));
  }
  choice.speedup =
      ideal_speedup(timeline.slices_in(0), expected.iterations, cost_ratio(context, timeline, plan.coarse_steps));
  const std::string c2 = pilot.c2 < 0 ? "c2 unknown" : format("c2 = %.3g", pilot.c2);
  const std::string left_out =
      pilot.unconverged == 0
          ? ""
          : format(", without %" PetscInt_FMT " eigenvalue solves that did not converge", pilot.unconverged);
  choice.explanation = format("Parareal chose N_g = %" PetscInt_FMT ": ", plan.coarse_steps) +
                       (expected.attainable <= rtol ? format("the smallest predicted to reach %.1e", rtol)
                                                    : format("predicted to stall near %.1e", expected.attainable)) +
                       " (" + c2 + left_out + fewer + ")";
  if (floor_of(reach) > rtol)
    choice.explanation += "; the coarse grid is too small for the solution";
  else if (expected.attainable > rtol || choice.speedup <= 1)
    choice.explanation += "; " + use_serial(context);
}

} // namespace

Choice Tuning::choose(Context &context, const Plan &given) {
  const Logged event(log_events.choose);
  const Stopwatch watch;
  Choice choice{given, {}, 0, 0};
  if (context.settings.tune) {
    pilot_ = run_pilot(context, pilot_timeline(given.timeline), rough_pilot(context));
    tune(context, pilot_, choice);
  } else {
    choose_coarse_steps(context, pilot_, choice);
  }
  choice.seconds = watch.seconds();
  context.agree(choice.seconds);
  return choice;
}

Retreat Tuning::retreat(const Context &context, const Progress &progress) {
  Plan plan = progress.plan;
  // More steps do nothing for modes that G's space lacks, so a space that the tuner chose gets one more try only.
  if (plan.coarse_space != context.given_coarse_space() && progress.position.attempt > 0) {
    plan.coarse_space = context.given_coarse_space();
    return {plan, "going on with G in the full space"};
  }
  plan.coarse_steps = next_coarse_steps(plan.coarse_steps);
  // A G that cannot get through a slice is raised even beyond a speed-up, since the user still wants an answer.
  const bool sweeps = std::isfinite(progress.history.back().update);
  if (sweeps ? cost_ratio(context, plan.timeline, plan.coarse_steps) >= 1
             : progress.plan.coarse_steps >= plan.timeline.fine_steps())
    return {std::nullopt, use_serial(context)};
  return {plan, format("going on with N_g = %" PetscInt_FMT, plan.coarse_steps)};
}

} // namespace exparareal
