#include "library/parareal/iteration.hpp"

#include "base/petsc/vec.hpp"

#include <cmath>

namespace exparareal {
namespace {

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
  if (first > 0) recover_coarse_results(first);
  for (PetscInt k = first; k <= last && (k == first || !failed_); ++k) {
    if (k > first && pipeline_.interrupted(true)) return;
    if (k > 0 && !sweep_fine(k)) return;

    const Pipeline::Arrival arrival = pipeline_.receive(at_.y[0]);
    if (arrival == Pipeline::Arrival::end) return;
    failed_ |= arrival == Pipeline::Arrival::failed;
    PetscReal update = 0;
    if (k == 0)
      predict();
    else
      update = correct(k);
    pipeline_.send(failed_ ? nullptr : at_.y.back().get());

    // The next rank is waiting for the state, so the last slice's norm comes after the send.
    if (k > 0 && !failed_ && first_active(k) < at_.count) update = std::max(update, measure_update(at_.count - 1));
    update = pipeline_.pass_update(failed_ ? infinite : update);
    meters_.fine_sweep_done = 0;
    if (pipeline_.judges()) {
      const bool go_on = judge(k, update, at_.y.back());
      pipeline_.announce(go_on);
      if (!go_on) return;
    }
  }
}

void Iteration::predict() {
  for (PetscInt i = 0; i < at_.count && !failed_; ++i)
    if (Vec coarse = G(i)) {
      check(VecCopy(coarse, at_.carry[i]));
      check(VecCopy(coarse, at_.y[i + 1]));
      at_.keep_if_best(i, PETSC_MAX_REAL);
    }
}

bool Iteration::sweep_fine(PetscInt k) {
  for (PetscInt i = first_active(k); i < at_.count && !failed_; ++i) {
    if (pipeline_.interrupted(false)) return false;
    if (Vec fine = F(i)) {
      if (becomes_exact(i, k))
        check(VecCopy(fine, at_.carry[i]));
      else
        subtract_from(fine, at_.carry[i]);
    }
    meters_.fine_sweep_done = static_cast<PetscReal>(i + 1) / at_.count;
  }
  return true;
}

/// Returns the largest update but for the last slice's, whose change is left to be measured.
PetscReal Iteration::correct(PetscInt k) {
  PetscReal largest = 0;
  for (PetscInt i = first_active(k); i < at_.count && !failed_; ++i) {
    if (becomes_exact(i, k)) {
      check(VecWAXPY(change_, -1, at_.y[i + 1], at_.carry[i]));
      std::swap(at_.y[i + 1], at_.carry[i]);
    } else if (Vec coarse = G(i)) {
      const Stopwatch watch;
      apply_correction(coarse, at_.carry[i], at_.y[i + 1], change_);
      meters_.correction.add(watch.seconds());
    }
    if (!failed_ && i + 1 < at_.count) largest = std::max(largest, measure_update(i));
  }
  return largest;
}

/// G(y) is not stored over a pause or a change of G. It takes no serial sweep to get it back.
void Iteration::recover_coarse_results(PetscInt k) {
  for (PetscInt i = first_active(k + 1); i < at_.count; ++i)
    if (Vec coarse = G(i)) check(VecCopy(coarse, at_.carry[i]));
}

Vec Iteration::F(PetscInt i) {
  Vec result = context_.fine.advance(at_.y[i], timeline_.steps_of(at_.offset + at_.first + i));
  failed_ |= !result;
  return result;
}

Vec Iteration::G(PetscInt i) {
  Vec result = context_.coarse.advance(at_.y[i], timeline_.steps_of(at_.offset + at_.first + i).divided(coarse_steps_));
  failed_ |= !result;
  return result;
}

PetscReal Iteration::measure_update(PetscInt i) {
  const Stopwatch watch;
  const PetscReal update = context_.norm(change_);
  meters_.norm.add(watch.seconds());
  at_.keep_if_best(i, update);
  return std::isnan(update) ? infinite : update;
}

} // namespace exparareal
