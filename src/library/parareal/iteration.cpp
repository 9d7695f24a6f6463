#include "library/parareal/iteration.hpp"

#include "base/petsc/vec.hpp"

#include <cmath>

namespace exparareal {
namespace {

using Carry = SliceProgress::Carry;

constexpr PetscReal infinite = std::numeric_limits<PetscReal>::infinity();

/// In one pass: change = coarse + carry - y, y = coarse + carry, carry = coarse.
void apply_correction(Vec coarse, Vec carry, Vec y, Vec change) {
  const ReadEntries coarse_entries(coarse);
  const UpdateEntries carry_entries(carry), y_entries(y);
  const WriteEntries change_entries(change);
  simd::for_each_pack(local_reals(y), [&](auto at) {
    const simd::Pack g = at.load(coarse_entries.data()), corrected = g + at.load(carry_entries.data());
    at.store(change_entries.data(), corrected - at.load(y_entries.data()));
    at.store(y_entries.data(), corrected);
    at.store(carry_entries.data(), g);
  });
}

/// carry = fine - carry
void subtract_from(Vec fine, Vec carry) {
  const ReadEntries fine_entries(fine);
  const UpdateEntries entries(carry);
  simd::for_each_pack(local_reals(carry), [&](auto at) {
    at.store(entries.data(), at.load(fine_entries.data()) - at.load(entries.data()));
  });
}

} // namespace

Iteration::Iteration(Context &context, const Timeline &timeline, PetscInt coarse_steps, Iterates &iterates,
                     Pipeline &pipeline, SweepMeters &meters)
    : context_(context), timeline_(timeline), coarse_steps_(coarse_steps), at_(iterates), pipeline_(pipeline),
      meters_(meters), change_(duplicate(context.ts->vec_sol)) {}

void Iteration::run(PetscInt first, PetscInt last, const Judge &judge) {
  for (PetscInt k = first; k <= last && !failed_; ++k) {
    if (k > first && pipeline_.interrupted(has_worked_)) return;
    if (k > 0 && !sweep_fine(k)) return;

    const Pipeline::Arrival arrival = pipeline_.receive(at_.y[0]);
    if (arrival == Pipeline::Arrival::end) return;
    if (arrival == Pipeline::Arrival::state) at_.arrived = std::max(at_.arrived, k);
    failed_ |= arrival == Pipeline::Arrival::failed;
    const bool measures_last = k > 0 && is_due(at_.count - 1, k);
    if (!sweep_coarse(k)) return;
    pipeline_.send(failed_ ? nullptr : at_.y.back().get());

    // The next rank is waiting for the state, so the last slice's norm comes after the send.
    if (measures_last && !failed_) measure_update(at_.count - 1, k);
    const PetscReal update = pipeline_.pass_update(failed_ ? infinite : largest_update(k));
    meters_.fine_sweep_done = 0;
    if (pipeline_.judges()) {
      const bool go_on = judge(k, update, at_.y.back());
      pipeline_.announce(go_on);
      if (!go_on) return;
    }
  }
}

bool Iteration::sweep_fine(PetscInt k) {
  for (PetscInt i = 0; i < at_.count && !failed_; ++i) {
    Carry &carry = at_.progress[i].carry;
    if (!is_due(i, k) || carry == Carry::difference) continue;
    if (pipeline_.interrupted(false)) return false;
    // G(y) is not stored in a checkpoint, or over a change of G.
    if (carry == Carry::nothing && !becomes_exact(i, k)) {
      Vec coarse = G(i, k - 1);
      if (!coarse) break;
      check(VecCopy(coarse, at_.carry[i]));
    }
    if (Vec fine = F(i, k - 1)) {
      if (becomes_exact(i, k))
        check(VecCopy(fine, at_.carry[i]));
      else
        subtract_from(fine, at_.carry[i]);
      carry = Carry::difference;
    }
    meters_.fine_sweep_done = static_cast<PetscReal>(i + 1) / at_.count;
  }
  return true;
}

/// Returns false if it has stopped between two slices.
bool Iteration::sweep_coarse(PetscInt k) {
  for (PetscInt i = 0; i < at_.count && !failed_; ++i) {
    SliceProgress &slice = at_.progress[i];
    const bool due = is_due(i, k), inner = i + 1 < at_.count;
    // To stop before this slice would leave it without the old state at its start.
    const bool stops = due && inner && context_.settings.interrupt && pipeline_.interrupted(false);
    if (stops && k > 0) at_.progress[i + 1].earlier_starts.try_emplace(k - 1, copy_of(at_.y[i + 1]));
    if (due) k == 0 ? predict(i) : correct(i, k);
    if (failed_) break;
    if (due && k > 0 && inner) measure_update(i, k);
    slice.sweeps = std::max(slice.sweeps, k + 1);
    std::erase_if(slice.earlier_starts, [&](const auto &start) { return start.first + 1 < slice.sweeps; });
    has_worked_ |= due;
    if (stops) return false;
  }
  return true;
}

void Iteration::predict(PetscInt i) {
  Vec coarse = G(i, 0);
  if (!coarse) return;
  check(VecCopy(coarse, at_.carry[i]));
  check(VecCopy(coarse, at_.y[i + 1]));
  at_.keep_if_best(i, PETSC_MAX_REAL);
  at_.progress[i].carry = Carry::coarse;
}

void Iteration::correct(PetscInt i, PetscInt k) {
  if (becomes_exact(i, k)) {
    check(VecWAXPY(change_, -1, at_.y[i + 1], at_.carry[i]));
    std::swap(at_.y[i + 1], at_.carry[i]);
  } else if (Vec coarse = G(i, k)) {
    const Stopwatch watch;
    apply_correction(coarse, at_.carry[i], at_.y[i + 1], change_);
    meters_.correction.add(watch.seconds());
    at_.progress[i].carry = Carry::coarse;
  }
}

Vec Iteration::F(PetscInt i, PetscInt k) {
  const Steps steps = timeline_.steps_of(at_.offset + at_.first + i);
  return noting_failure(context_.advance_alone(context_.fine, at_.start_of(i, k), steps), context_.fine, i, k);
}

Vec Iteration::G(PetscInt i, PetscInt k) {
  const Steps steps = timeline_.steps_of(at_.offset + at_.first + i).divided(coarse_steps_);
  return noting_failure(context_.advance_alone(context_.coarse, at_.start_of(i, k), steps), context_.coarse, i, k);
}

Vec Iteration::noting_failure(Vec result, const Propagator &propagator, PetscInt i, PetscInt k) {
  if (!result && !std::exchange(failed_, true))
    fault = {&propagator == &context_.fine, at_.offset + at_.first + i, k, propagator.failure(), 0,
             propagator.has_declined()};
  return result;
}

void Iteration::measure_update(PetscInt i, PetscInt k) {
  const Stopwatch watch;
  const PetscReal update = context_.norm_alone(change_);
  meters_.norm.add(watch.seconds());
  at_.keep_if_best(i, update);
  at_.progress[i].updates[k] = std::isnan(update) ? infinite : update;
}

PetscReal Iteration::largest_update(PetscInt k) const {
  PetscReal largest = 0;
  for (const SliceProgress &slice : at_.progress)
    if (const auto found = slice.updates.find(k); found != slice.updates.end())
      largest = std::max(largest, found->second);
  return largest;
}

} // namespace exparareal
