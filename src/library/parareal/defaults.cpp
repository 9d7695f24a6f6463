// What a Solver chooses for F and G where the user has not, and how it mends a choice that fails.
#include "base/support/format.hpp"
#include "library/parareal/solver.hpp"
#include "library/semilinear/fixed_step.hpp"

namespace exparareal {

// A declared L and a given G go with fixed steps, unless the program asks for an error. An adaptive F is known to
// about its tolerance.
void Solver::note_adaptivity() {
  TS ts = context.ts;
  Settings &settings = context.settings;
  const bool has_tolerances = ts->rtol != petsc_default_tolerance || ts->atol != petsc_default_tolerance || ts->vatol ||
                              ts->vrtol ||
                              (settings.from_options && (has_option(ts, "-ts_rtol") || has_option(ts, "-ts_atol")));
  const bool suggests_steps =
      declaration_of(ts).has_linear_part() || settings.coarse_steps || context.coarse.stepping_is_given();
  settings.adaptive = ts->adapt && !has_fixed_step(ts) && ts->max_time < PETSC_MAX_REAL && !settings.fine_steps &&
                      !context.fine.stepping_is_given() && (has_tolerances || !suggests_steps);
  if (!settings.rtol_is_given)
    settings.rtol = settings.adaptive && ts->rtol > 0 ? std::clamp(ts->rtol, 1e-13, 1e-4) : Settings::default_rtol;
}

// G is to be like F, so a stock F that the user has chosen gets a stock G.
void Solver::suit_defaults() {
  const Plan &plan = progress.plan;
  const Settings &settings = context.settings;
  if (!context.fine.is_open() && !context.coarse.is_open()) return;
  const auto stiffness_at = [this](PetscReal step) {
    return [this, step] {
      if (!stiffness_) context.agree(*(stiffness_ = explicit_radius(context.ts)));
      return *stiffness_ * step;
    };
  };
  const bool fine_is_ours = has_type(context.fine.ts(), TSERK) || has_type(context.fine.ts(), TSEADAMS);
  if (!suits_exponential_)
    suits_exponential_ = (context.fine.is_open() || fine_is_ours) && settings.angle.value_or(0) == 0 &&
                         suits_exponential_default(context.ts, settings.from_options);
  context.fine.suit_default(settings, *suits_exponential_, stiffness_at(plan.timeline.all.size));
  context.coarse.suit_default(settings, *suits_exponential_,
                              stiffness_at(plan.timeline.steps_of(0).length() / plan.coarse_steps));
}

/// What the user has left open is changed until it works. An equation may also grow stiffer than it was at the start.
bool Solver::mend_defaults(TSPararealConvergedReason outcome) {
  const Settings &settings = context.settings;
  if (outcome >= TS_PARAREAL_DIVERGED_ITS || (fault_ && fault_->cause > 0)) return false;
  Propagator &fine = context.fine, &coarse = context.coarse;
  PetscInt &coarse_steps = progress.plan.coarse_steps;
  const PetscInt most_steps = settings.adaptive ? 4096 : progress.plan.timeline.fine_steps();
  // On a later slice, F starts from what G gave.
  const bool blames_fine =
      fault_ && fault_->of_fine && (fault_->unstable_by > 0 || fault_->slice <= iterates->offset + fault_->sweep - 1);
  const auto replace = [&](Propagator &failed) {
    const std::string name = as_object(failed.ts())->type_name;
    if (!failed.rule_out_default()) return false;
    if (&failed == &fine && has_type(coarse.ts(), name.c_str())) coarse.rule_out_default();
    suit_defaults();
    context.print(format("Parareal: the default %s (%s) has failed; going on with %s%s", &failed == &fine ? "F" : "G",
                         name.c_str(), as_object(failed.ts())->type_name,
                         has_type(failed.ts(), name.c_str()) ? ", fully implicit" : ""));
    return true;
  };
  const auto give_up_constant_mass = [&] {
    if (!fault_ || !fault_->declined || std::exchange(mass_varies(context.ts), true)) return false;
    suits_exponential_ = false;
    suit_defaults();
    return context.print(
               format("Parareal: the equation does not suit the default methods throughout; going on with %s and %s",
                      as_object(fine.ts())->type_name, as_object(coarse.ts())->type_name)),
           true;
  };
  const auto refine_coarse = [&] {
    if (coarse.tighten()) return context.print("Parareal: G is too rough; going on with the tolerances of F"), true;
    const bool may_raise =
        settings.adaptive ? !coarse.follows_tolerances() : coarse.is_open() && !settings.owns_coarse_steps();
    if (!may_raise || settings.coarse_steps || coarse_steps >= most_steps) return false;
    coarse_steps = std::min(4 * coarse_steps, most_steps);
    return context.print(format("Parareal: G is too rough; going on with N_g = %" PetscInt_FMT, coarse_steps)), true;
  };
  Propagator *failed = !fault_ ? nullptr : fault_->of_fine ? &fine : &coarse;
  const bool at_once = failed && (blames_fine || failed->may_be_unstable());
  if (!(give_up_constant_mass() || (at_once && replace(*failed)) ||
        (!blames_fine && (refine_coarse() || (failed && replace(*failed))))))
    return false;
  std::fill(iterates->best_update.begin(), iterates->best_update.end(), PETSC_MAX_REAL);
  ++progress.position.attempt;
  iterates->start_at(progress.position.next_sweep = 0);
  has_result_ = false;
  adopt(progress.plan);
  return true;
}

} // namespace exparareal
