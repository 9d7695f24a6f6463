#include "library/eadams/integrator.hpp"

#include "base/support/format.hpp"

#include <limits>

namespace exparareal {
namespace {

constexpr PetscReal history_layout = 1;

/// The integrator whose step is being judged. An adaptor's callback has no context of its own.
thread_local Integrator *judged = nullptr;

} // namespace

Integrator::Integrator(TS ts, const AdamsSettings &settings)
    : ts_(ts), settings_(settings),
      stepper_({ts, "eadams_", settings.from_options}, settings.phi, settings.repartition) {
  check_settings();
  settings.repartition.require_possible(comm_of(ts), equation());
}

void Integrator::check_settings() {
  if (ts_->adapt->ops->choose != adaptor_choice_) {
    fixed_ = has_fixed_step(ts_), basic_ = has_type(ts_->adapt, TSADAPTBASIC);
    if (!fixed_) require_error_control(ts_);
    adaptor_choice_ = ts_->adapt->ops->choose;
  }
  const auto refuse = [&](const char *cause) { fail(comm_of(ts_), PETSC_ERR_ARG_INCOMP, cause); };
  if (!fixed_ && settings_.choices.order == 1)
    refuse("-ts_eadams_order 1 has no error estimate: use an order from 2, or -ts_adapt_type none");
  if (!fixed_ && settings_.whole_norm && (ts_->vatol || ts_->vrtol))
    refuse("-ts_eadams_whole_norm takes scalar tolerances, not Vecs");
  if (!fixed_ && !(ts_->atol >= 0 && ts_->rtol >= 0 && ts_->atol + ts_->rtol > 0)) require_error_control(ts_);
}

bool Integrator::refresh() {
  using Kind = ErrorNorm::Kind;
  check_settings();
  if (std::exchange(choices_, settings_.choices) != settings_.choices) stepper_.history.clear();
  const int max_order = fixed_ ? settings_.fixed_order() : choices_.order.value_or(max_adams_order);
  const bool goes_on = stepper_.refresh(max_order, settings_.fits_waves.value_or(!fixed_),
                                        fixed_                 ? Kind::absolute
                                        : settings_.whole_norm ? Kind::whole
                                                               : Kind::entrywise);
  if (ts_->steps == 0) steps_by_order_ = {}, second_evaluations_ = 0;
  return fixed_ || goes_on;
}

void Integrator::start() {
  stepper_.start();
  controller_ = {};
  controller_.evaluations = choices_.evaluations.value_or(2);
}

void Integrator::take_step() {
  stepper_.equation.take([this] { step(); });
}

void Integrator::step() {
  if (!(ts_->time_step > 0 && ts_->time_step < PETSC_MAX_REAL)) require_positive_step(ts_);
  const bool goes_on = refresh();
  stepper_.review(false);
  if (fixed_ && equation().inferred()) guard_.begin(ts_, equation());
  if (!goes_on || (!fixed_ && stepper_.history.count() == 0)) start();
  if (fixed_)
    take_fixed_step(ts_, *this);
  else
    take_adaptive_step();
  stepper_.mark();
}

/// The start looks ahead, but not beyond the last step, where N need not be defined.
PetscReal Integrator::spacing_ahead(PetscReal t, PetscReal h, int order) const {
  const PetscReal left = std::max(h, ts_->max_time - t);
  if (left + step_slack(t, h) >= (order - 1) * h) return h;
  return (ts_->exact_final_time == TS_EXACTFINALTIME_MATCHSTEP ? left : h * std::ceil(left / h - 1e-9)) / (order - 1);
}

StepOutcome Integrator::advance(PetscReal t, PetscReal h) {
  const StepOutcome outcome = try_fixed_step(t, h);
  if (!equation().inferred() || outcome == StepOutcome::stage_rejected) return outcome;
  if (outcome == StepOutcome::done && stepper_.error <= guard_.limit(ts_, ts_->vec_sol) &&
      guard_.bears_delay(ts_, equation(), h))
    return outcome;
  if (outcome == StepOutcome::done) stepper_.undo();
  if (stepper_.review(true)) return stepper_.history.clear(), advance(t, h);
  if (outcome == StepOutcome::done) guard_.refuse(ts_, h, stepper_.error);
  return StepOutcome::failed;
}

StepOutcome Integrator::try_fixed_step(PetscReal t, PetscReal h) {
  const int order = settings_.fixed_order();
  ++steps_by_order_[order];
  if (order == 1) return stepper_.euler_step(h);
  if (stepper_.is_covered(h)) return stepper_.covered_step(h);
  stepper_.history.thin(h);
  if (stepper_.history.count() < order - 1) {
    StepOutcome outcome = stepper_.start_ahead(spacing_ahead(t, h, order), order);
    // What fails further ahead is no fault of this step.
    if (outcome == StepOutcome::failed) outcome = stepper_.start_ahead(h / (order - 1), order);
    return outcome == StepOutcome::done ? stepper_.covered_step(h) : outcome;
  }
  const StepOutcome outcome = stepper_.step(h, order);
  if (outcome == StepOutcome::done && settings_.fixed_evaluations() == 2)
    stepper_.evaluate_again(true, false), ++second_evaluations_;
  return outcome;
}

/// Below a few ulp, the time cannot tell one rung from the next.
PetscReal Integrator::time_resolution() const { return 8 * PETSC_MACHINE_EPSILON * std::abs(ts_->ptime); }

PetscReal Integrator::least_step() const { return std::max(ts_->adapt->dt_min, time_resolution()); }

// Where N jumps, the time of the jump is known no better than the least step, so the error of that step is in the
// problem itself. That of a singularity is far larger.
bool Integrator::is_good(PetscReal h) const {
  constexpr PetscReal at_a_jump = 100;
  return stepper_.error <= (h <= time_resolution() ? at_a_jump : 1) || ts_->adapt->always_accept;
}

// The first step sees N at its two ends only, where a periodic forcing may be the same. So it must be good for a part
// of its length too.
void Integrator::probe_first_step() {
  const PetscReal h = ts_->time_step, part = std::max(0.382 * h, least_step());
  if (part >= h || ts_->adapt->always_accept) return;
  if (stepper_.step(part, 2) != StepOutcome::done) return;
  stepper_.undo();
  if (stepper_.error > 1) ts_->time_step = std::max(least_step(), rung_below(0.5 * part / std::sqrt(stepper_.error)));
}

void Integrator::take_adaptive_step() {
  const PetscReal least = least_step();
  ts_->time_step = std::min(ts_->time_step, ts_->adapt->dt_max);
  acceptable_ = true;
  if (stepper_.history.count() == 1) probe_first_step();
  for (PetscInt rejections = 1;; ++rejections) {
    const PetscReal h = ts_->time_step;
    stepper_.history.thin(h);
    const int order = controller_.order = std::min(controller_.order, stepper_.history.count() + 1);
    const StepOutcome outcome = stepper_.step(h, order);
    PetscReal next_step = 0;
    if (outcome == StepOutcome::done && judge_trial(h, next_step)) {
      ++steps_by_order_[order];
      return clock.tick(ts_, next_step);
    }
    if (outcome == StepOutcome::done)
      stepper_.undo();
    else
      next_step = rung_below(outcome == StepOutcome::failed ? 0.1 * h : ts_->time_step);
    ++ts_->reject, acceptable_ = false;
    if (stepper_.review(true) && stepper_.history.count() == 0) start();
    ts_->time_step = std::min(h, std::max(next_step, least));
    if (h <= least || (ts_->max_reject >= 0 && rejections > ts_->max_reject)) {
      ts_->reason = TS_DIVERGED_STEP_REJECTED;
      return;
    }
  }
}

void Integrator::review(PetscReal h) {
  const bool twice = controller_.evaluations == 2, due = controller_.accept(stepper_.error);
  const bool measures = due && controller_.wants_coupling(choices_);
  if (twice || measures) {
    const PetscReal coupling = stepper_.evaluate_again(twice, measures);
    if (measures) controller_.set_coupling(coupling, h);
    ++second_evaluations_;
  }
  if (!due) return;
  Survey survey;
  survey.fill(-1);
  for (int order = 2; order <= stepper_.history.count(); ++order)
    if (controller_.wants_order(choices_, h, order)) survey[order] = stepper_.error_at(order);
  controller_.choose(choices_, h, survey);
}

// TSAdaptChoose() prints the monitor and fits the step to the final time, both after the adaptor's own choice. So that
// is where the choice is amended.
bool Integrator::judge_trial(PetscReal h, PetscReal &next_step) {
  TSAdapt adapt = ts_->adapt;
  const bool good = is_good(h);
  if (good)
    review(h);
  else
    controller_.reject(stepper_.error);

  const auto amended = [](TSAdapt, TS, PetscReal size, PetscInt *scheme, PetscReal *next, PetscBool *accept,
                          PetscReal *error, PetscReal *, PetscReal *) {
    *scheme = 0;
    return guard([&] { judged->choose_step(size, next, accept, error); });
  };
  PetscBool accept = acceptable_ ? PETSC_TRUE : PETSC_FALSE;
  judged = this, adapt->ops->choose = amended;
  const PetscErrorCode code = TSAdaptChoose(adapt, ts_, h, nullptr, &next_step, &accept);
  adapt->ops->choose = adaptor_choice_;
  check(code);
  // PETSc accepts any step around an event, even the first after a restart.
  if (!good && accept) next_step = controller_.next_step(h, 0.5 * h, adapt->safety, false);
  return good;
}

void Integrator::choose_step(PetscReal h, PetscReal *next_step, PetscBool *accept, PetscReal *error) {
  TSAdapt adapt = ts_->adapt;
  PetscInt scheme = 0;
  PetscReal proposal = h, absolute = 0, relative = 0;
  if (!basic_ || h > adapt->dt_max || !controller_.keeps_step(adapt->safety))
    check(adaptor_choice_(adapt, ts_, h, &scheme, &proposal, accept, error, &absolute, &relative));
  const bool at_limit = proposal == adapt->dt_max || proposal == adapt->clip[1] * h;
  *next_step = std::max(least_step(), controller_.next_step(h, proposal, adapt->safety, at_limit));
  // PETSc's adaptors accept any error at -ts_adapt_dt_min, which would be a wrong answer with a good reason.
  *accept = is_good(h) ? PETSC_TRUE : PETSC_FALSE;
  *error = stepper_.error;
}

void Integrator::estimate(PetscInt *order, PetscReal *error) const {
  give(order, controller_.order);
  *error = fixed_ ? -1 : controller_.estimate();
}

void Integrator::view(PetscViewer viewer) const {
  std::string orders;
  for (int order = 1; order <= max_adams_order; ++order)
    if (steps_by_order_[order] > 0)
      orders += format("%s %ld of order %d", orders.empty() ? "" : ",", steps_by_order_[order], order);
  if (!orders.empty())
    print_line(viewer, format("steps:%s; %ld with a second evaluation", orders.c_str(), second_evaluations_));
  stepper_.view(viewer);
}

// docs/file-format.md gives this order, which checkpoints depend on.
template <class Visit>
void Integrator::visit_state(Visit &&visit) {
  clock.visit_state(visit);
  controller_.visit_state(visit);
  stepper_.visit_state(visit);
}

const Integrator::Saved &Integrator::save() {
  const History &history = stepper_.history;
  saved_ = {{history_layout}, {history.slopes(), history.slopes() + history.count()}};
  visit_state([&](auto value) { saved_.numbers.push_back(static_cast<PetscReal>(value)); });
  for (int i = 0; i < history.count(); ++i) saved_.numbers.push_back(history.age(i));
  if (history.count() > 0) saved_.vecs.push_back(stepper_.argument());
  return saved_;
}

void Integrator::load(std::span<const PetscReal> numbers, std::span<const Vec> vecs) {
  // The arguments may be this solver's own.
  const std::vector<PetscReal> values(numbers.begin(), numbers.end());
  std::vector<Handle<Vec>> copies;
  for (Vec vec : vecs) copies.push_back(copy_of(vec));
  History &history = stepper_.history;
  history.clear();
  refresh();
  stepper_.review(false);
  stepper_.forget_arguments();

  const int slopes = std::max(0, static_cast<int>(vecs.size()) - 1);
  std::size_t next = 1;
  bool fits = !values.empty() && values[0] == history_layout && slopes <= history.capacity();
  visit_state([&]<class Value>(Value &value) {
    fits = fits && next < values.size() &&
           (std::is_same_v<Value, PetscReal> || (values[next] >= 0 && values[next] < 0x1p31));
    if constexpr (std::is_enum_v<Value>) fits = fits && values[next] <= 2;
    if (fits) value = static_cast<Value>(values[next++]);
  });
  fits = fits && values.size() == next + slopes && controller_.order >= 2 && controller_.order <= max_adams_order &&
         (controller_.evaluations == 1 || controller_.evaluations == 2);
  if (!fits) fail(comm_of(ts_), PETSC_ERR_FILE_UNEXPECTED, "The saved history does not fit this eadams solver");
  for (int i = slopes - 1; i >= 0; --i) {
    check(VecCopy(copies[i], history.spare()));
    history.push(values[next + i]);
  }
  if (slopes > 0) check(VecCopy(copies.back(), stepper_.argument()));
  ts_->steprestart = ts_->steprollback = PETSC_FALSE;
  stepper_.mark_by_value();
}

} // namespace exparareal
