#include "library/tune/tuner.hpp"

#include "base/petsc/vec.hpp"
#include "base/support/format.hpp"
#include "library/parareal/cost_model.hpp"
#include "library/parareal/messages.hpp"
#include "library/tune/coarse_method.hpp"
#include "library/tune/forecast.hpp"
#include "library/tune/measurement.hpp"
#include "library/tune/serial.hpp"

#include <cmath>
#include <tuple>

namespace exparareal {
namespace {

/// A method for G in a space, with what has been measured of it.
struct Candidate {
  PetscInt method, space;
  PararealMethod description;
  StepCost cost;
  Defect::Rate defect;
  Reach reach;
  std::string name;
};

/// With fewer, eadams is little but its start, which is not what was measured.
PetscInt fewest_steps(const Candidate &candidate) {
  return std::max<PetscInt>(1, 2 * (candidate.method - adams_of_order));
}

struct Scored {
  Plan plan;
  Forecast expected;
  double seconds;
  const Candidate *candidate;
};

class Tuner {
public:
  Tuner(Context &context, const Plan &given, const Pilot &pilot)
      : context_(context), settings_(context.settings), given_(given), pilot_(pilot),
        ranks_(settings_.tune_ranks.value_or(size_of(context.time))),
        rtol_(settings_.rtol > 0 ? settings_.rtol : Settings().rtol),
        fine_(measure_step_cost(context, context.fine, given.timeline.all.start, given.timeline.all.size)) {
    std::tie(overheads_.norm, overheads_.correction) = measure_overheads(context);
    overheads_.message = message_seconds(context);
    list_candidates();
  }

  /// The fastest set-up that reaches the tolerance, or else the one that comes closest.
  Scored best() const {
    const auto rank = [&](const Scored &s) { return std::pair(std::max(rtol_, s.expected.attainable), s.seconds); };
    std::optional<Scored> best;
    for (const Timeline &timeline : timelines())
      for (const Candidate &candidate : candidates_)
        for (PetscInt steps = settings_.coarse_steps.value_or(fewest_steps(candidate));; steps += 1 + steps / 8) {
          // No forecast can make up for a coarse and a fine sweep that alone take longer than the best so far.
          const double sweep = timeline.slices * candidate.cost(steps);
          const double least = sweep + timeline.windows * fine_(timeline.fine_steps());
          if (best && best->expected.attainable <= rtol_ && least > best->seconds) break;
          const Scored scored = score(timeline, candidate, steps);
          if (!best || rank(scored) < rank(*best)) best = scored;
          if (settings_.coarse_steps || sweep > serial_seconds()) break;
        }
    return *best;
  }

  double serial_seconds() const { return fine_.step * given_.timeline.all.count; }
  PetscInt ranks() const { return ranks_; }
  PetscReal rtol() const { return rtol_; }

private:
  /// The full space, and the smallest on offer that holds the solution to the tolerance.
  std::vector<std::pair<PetscInt, Reach>> spaces() const {
    std::vector<std::pair<PetscInt, Reach>> found{
        {given_.coarse_space, reach_of(context_, context_.coarse_space(given_.coarse_space), pilot_)}};
    const auto size = [&](PetscInt index) {
      return global_size(context_.coarse_spaces[index].equation.get()->vec_sol);
    };
    for (PetscInt index = 0; !context_.coarse_space_is_fixed && index < std::ssize(context_.coarse_spaces); ++index) {
      if (found.size() > 1 && size(index) >= size(found[1].first)) continue;
      const Reach reach = reach_of(context_, context_.coarse_space(index), pilot_);
      if (floor_of(reach) > rtol_) continue;
      found.resize(1);
      found.emplace_back(index, reach);
    }
    return found;
  }

  std::vector<PetscInt> methods(PetscInt space) const {
    TS equation = space < 0 ? context_.ts : context_.coarse_spaces[space].equation.get();
    if (context_.coarse.method_is_given() || !declaration_of(equation).has_linear_part()) return {as_configured};
    std::vector<PetscInt> found{2, 3, 4, adams_of_order + 4, adams_of_order + 6};
    if (declaration_of(equation).flow && declaration_of(equation).diagonal) found.push_back(strang_splitting);
    return found;
  }

  /// A machine's speed can change by more than two methods differ, so G is timed in turn with F, and scaled by it.
  StepCost coarse_cost() const {
    const Steps &all = given_.timeline.all;
    std::vector<double> fixed, step;
    for (int round = 0; round < 3; ++round) {
      const StepCost coarse = measure_step_cost(context_, context_.coarse, all.start, all.size);
      const double scale = fine_(64) / measure_step_cost(context_, context_.fine, all.start, all.size)(64);
      fixed.push_back(scale * coarse.fixed), step.push_back(scale * coarse.step);
    }
    return {median(fixed), median(step)};
  }

  void list_candidates() {
    const Timeline &timeline = given_.timeline;
    Defect defect(timeline, pilot_);
    for (const auto &[space, reach] : spaces())
      for (const PetscInt method : methods(space)) {
        if (method > adams_of_order &&
            settings_.coarse_steps.value_or(timeline.all.count / 8) < 2 * (method - adams_of_order))
          continue;
        context_.prepare_coarse(method, space);
        // eadams and stock types have no analysis, so their forecast rests on the measured defect alone.
        const PararealMethod exact{};
        candidates_.push_back({method, space, describe(context_, timeline, 1).value_or(exact), coarse_cost(),
                               defect.measure(context_), reach, name_of(context_.coarse.ts())});
      }
  }

  /// Windows of one slice a rank, or of fewer slices where G can take longer steps than those.
  std::vector<Timeline> timelines() const {
    std::vector<Timeline> found;
    const PetscInt steps = given_.timeline.all.count;
    const auto add = [&](double slices, PetscInt windows) {
      if (slices >= windows && slices <= steps && windows == settings_.windows.value_or(windows))
        found.push_back({given_.timeline.all, given_.timeline.end, static_cast<PetscInt>(slices), windows});
    };
    for (PetscInt windows = settings_.windows.value_or(1); windows <= settings_.windows.value_or(64); windows *= 2) {
      if (settings_.slices || settings_.fine_steps)
        add(given_.timeline.slices, windows);
      else
        for (PetscInt part = 1; part <= 64; part *= 2)
          add(1.0 * windows * std::min(ranks_ / part, steps / windows), windows);
    }
    return found;
  }

  Scored score(const Timeline &timeline, const Candidate &candidate, PetscInt steps) const {
    PararealMethod method = candidate.description;
    method.slices = timeline.slices_in(0), method.fine_steps = timeline.fine_steps(), method.coarse_steps = steps;
    const PetscReal slice = timeline.steps_of(0).length();
    const Evidence evidence{pilot_, timeline.all.size, method.slices * slice * candidate.defect.at(slice / steps),
                            candidate.reach};
    const Forecast expected = forecast(method, evidence, rtol_);
    Costs costs = overheads_;
    costs.fine = fine_(method.fine_steps), costs.coarse = candidate.cost(steps);
    const double seconds = timeline.windows * projected_seconds({{method.slices, expected.iterations}}, costs, ranks_);
    return {{timeline, steps, candidate.method, candidate.space}, expected, seconds, &candidate};
  }

  Context &context_;
  const Settings &settings_;
  Plan given_;
  const Pilot &pilot_;
  PetscInt ranks_;
  PetscReal rtol_;
  StepCost fine_;
  Costs overheads_;
  std::vector<Candidate> candidates_;
};

} // namespace

Timeline pilot_timeline(const Timeline &given) {
  constexpr PetscInt steps_a_slice = 16;
  return {given.all, given.end, std::max(given.all.count / steps_a_slice, std::min<PetscInt>(given.all.count, 12)), 1};
}

void tune(Context &context, const Pilot &pilot, Choice &choice) {
  const Tuner tuner(context, choice.plan, pilot);
  const Scored best = tuner.best();
  const Plan &plan = choice.plan = best.plan;
  TS equation = plan.coarse_space < 0 ? context.ts : context.coarse_spaces[plan.coarse_space].equation.get();
  choice.speedup = tuner.serial_seconds() / best.seconds;
  const std::string fine = "serial F (" + name_of(context.fine.ts()) + ")";
  const auto rival = faster_serial_run(context, plan.timeline, tuner.rtol(), tuner.serial_seconds());
  choice.explanation = format(
      "Parareal tuned for %" PetscInt_FMT " time ranks: slices %" PetscInt_FMT ", windows %" PetscInt_FMT
      ", G = %s with N_g = %" PetscInt_FMT " on %" PetscInt_FMT " of %" PetscInt_FMT " unknowns, for %" PetscInt_FMT
      " iterations; projected speed-up with messages ",
      tuner.ranks(), plan.timeline.slices, plan.timeline.windows, best.candidate->name.c_str(), plan.coarse_steps,
      global_size(equation->vec_sol), global_size(context.ts->vec_sol), best.expected.iterations);
  choice.explanation += rival ? format("%.3g against the fastest serial run (%s, about %.2g s), and %.3g against %s",
                                       rival->seconds / best.seconds, rival->options.c_str(), rival->seconds,
                                       choice.speedup, fine.c_str())
                              : format("%.3g against %s, the fastest serial run", choice.speedup, fine.c_str());
  if (best.expected.attainable > tuner.rtol())
    choice.explanation += format("; it is predicted to stall near %.1e", best.expected.attainable);
  if (choice.speedup <= 1)
    choice.explanation +=
        format("; serial -ts_type %s is faster on these ranks%s", as_object(context.fine.ts())->type_name,
               rival ? (", and " + rival->options + " faster still").c_str() : "");
  else if (rival && rival->seconds <= best.seconds)
    choice.explanation += "; serial " + rival->options + " is faster on these ranks";
}

} // namespace exparareal
