#include "program/run/recorder.hpp"

#include "base/support/format.hpp"
#include "program/process/console.hpp"
#include "program/run/method.hpp"

#include <exparareal/exparareal.h>

#include <cmath>

namespace exparareal {
namespace {

constexpr double most_samples = 4096;

/// An iteration that was not finite leaves a NaN.
void put(std::vector<double> &values, PetscInt index, double value) {
  values.resize(index + 1, NAN);
  values[index] = value;
}

} // namespace

Recorder::Recorder(Simulation &simulation)
    : simulation_(simulation), config_(simulation.config),
      stride_(static_cast<PetscInt>(std::ceil(config_.steps() / most_samples))),
      has_observables_(!simulation.problem().observables(simulation.model->state).empty()) {
  if (!simulation.leads()) return;
  const auto on_state = [](TS, PetscInt step, PetscReal t, Vec y, void *self) {
    return guard([&] { static_cast<Recorder *>(self)->observe(step, t, y); });
  };
  const auto on_iteration = [](TS, PetscInt iteration, PetscReal update, PetscReal t, Vec y, void *self) {
    return guard([&] { static_cast<Recorder *>(self)->note_iteration(iteration, update, t, y); });
  };
  if (has_observables_ || config_.snapshots > 0) check(TSMonitorSet(simulation.ts(), on_state, this, nullptr));
  check(TSPararealSetMonitor(simulation.ts(), on_iteration, this));
}

void Recorder::resume(Record saved) {
  record = std::move(saved);
  if (record.contains(series::snapshot_times)) snapshots_taken_ = std::ssize(record[series::snapshot_times]);
  broadcast(PETSC_COMM_WORLD, snapshots_taken_);
}

void Recorder::observe(PetscInt step, PetscReal t, Vec y) {
  if (step < 0 || t > config_.end) return; // finish() takes the state at the final time
  PetscReal h = 0;
  PetscInt steps_ahead = 1;
  check(TSGetTimeStep(simulation_.ts(), &h));
  if (config_.is_parareal()) check(TSPararealGetLayout(simulation_.ts(), nullptr, &steps_ahead, nullptr, nullptr));
  if (has_observables_ && step % stride_ < steps_ahead) sample_observables(t, y);
  take_snapshots(t, std::min(config_.end, t + steps_ahead * h), y);
}

void Recorder::sample_observables(PetscReal t, Vec y) {
  const std::vector<Quantity> quantities = simulation_.problem().observables(y);
  std::vector<double> &times = record[series::diagnostics + "time"];
  if (!times.empty() && times.back() == t) return;
  times.push_back(t);
  for (const Quantity &quantity : quantities) record[series::diagnostics + quantity.name].push_back(quantity.value);
}

/// Takes those that are due before the next state comes, at `until`.
void Recorder::take_snapshots(PetscReal t, PetscReal until, Vec y) {
  const PetscReal slack = 1e-6 * config_.step;
  for (const PetscInt count = config_.snapshots; snapshots_taken_ < count; ++snapshots_taken_) {
    const double fraction = count == 1 ? 1 : static_cast<double>(snapshots_taken_) / (count - 1);
    const PetscReal due = std::lerp(config_.start, config_.end, fraction);
    if (due > t + slack && due >= until - slack) return;
    const Field field = simulation_.problem().to_field(due <= t + slack ? y : advanced(t, due, y));
    std::vector<double> &fields = record[series::snapshots];
    fields.reserve(count * field.values.size());
    fields.insert(fields.end(), field.values.begin(), field.values.end());
    record[series::snapshot_times].push_back(due);
  }
}

/// A solver of its own reaches a snapshot between two states, so that asking for snapshots never changes the run.
Vec Recorder::advanced(PetscReal from, PetscReal to, Vec y) {
  if (!side_solver_) {
    side_state_ = duplicate(y);
    side_solver_ = simulation_.model->create_ts(side_state_);
    check(TSSetOptionsPrefix(side_solver_, "snapshot_"));
    check(TSSetExactFinalTime(side_solver_, TS_EXACTFINALTIME_MATCHSTEP));
    check(TSSetErrorIfStepFails(side_solver_, PETSC_FALSE));
    if (const auto [order, angle] = erk_settings(simulation_.fine_ts()); order > 0) {
      check(TSERKSetOrder(side_solver_, order));
      check(TSERKSetRepartition(side_solver_, angle));
    }
  }
  check(VecCopy(y, side_state_));
  check(TSSetTime(side_solver_, from));
  check(TSSetMaxTime(side_solver_, to));
  check(TSSetTimeStep(side_solver_, config_.step));
  check(TSSolve(side_solver_, side_state_));
  return side_state_;
}

void Recorder::note_iteration(PetscInt iteration, PetscReal update, PetscReal t, Vec y) {
  PetscInt total = 0, coarse_steps = 0, windows = 0;
  check(TSPararealGetIterationNumber(simulation_.ts(), &total));
  check(TSPararealGetLayout(simulation_.ts(), nullptr, nullptr, &coarse_steps, &windows));
  if (iteration > 0) {
    put(record[series::update], total - 1, update);
    put(record[series::coarse_steps], total - 1, coarse_steps);
    put(record[series::window_end], total - 1, t);
  }
  const bool has_error = !config_.reference.empty() && t == config_.end;
  const Field field = has_error ? simulation_.problem().to_field(y) : Field();
  if (rank_in(simulation_.space) != 0) return;

  if (!std::exchange(printed_heading_, true))
    say(format("%siteration      update%s", windows > 1 ? "    to time  " : "",
               config_.reference.empty() ? "" : "       error"));
  std::string line = (windows > 1 ? format("%11.6g  ", t) : "") + format("%9" PetscInt_FMT, iteration) +
                     (iteration > 0 ? format("%12.3e", update) : format("%12s", "-"));
  if (has_error) {
    put(record[series::error], iteration, relative_error(field, simulation_.reference));
    line += format("%12.3e", record[series::error].back());
    if (config_.axes.size() == 1) {
      std::vector<double> &fields = record[series::iterates];
      fields.resize(iteration * field.values.size(), NAN);
      fields.insert(fields.end(), field.values.begin(), field.values.end());
    }
  }
  say(line);
}

void Recorder::finish() {
  if (!simulation_.leads()) return;
  PetscReal t = 0;
  check(TSGetSolveTime(simulation_.ts(), &t));
  if (has_observables_) sample_observables(t, simulation_.model->state);
  take_snapshots(t, t, simulation_.model->state);
  if (!config_.is_parareal()) return;
  PetscInt total = 0;
  check(TSPararealGetIterationNumber(simulation_.ts(), &total));
  for (const char *name : {series::update, series::coarse_steps, series::window_end}) record[name].resize(total, NAN);
  if (!config_.reference.empty()) record.try_emplace(series::error); // empty if no sweep reached the final time
}

} // namespace exparareal
