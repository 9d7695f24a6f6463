#include "library/inference/inference.hpp"

#include "base/petsc/mat.hpp"
#include "base/support/format.hpp"
#include "library/linear/shell.hpp"

#include <algorithm>

namespace exparareal {
namespace {

/// The relative drift at which L is taken anew. Error control can bear more, and a few unknowns have a new L for next
/// to nothing.
constexpr PetscReal most_drift = 0.05, most_drift_if_adaptive = 0.2, most_drift_if_tiny = 0.005;
constexpr PetscInt tiny = 16;
/// A stiff row hides a change that slow modes feel, so this much absolute drift is enough after some steps.
constexpr PetscReal most_absolute_drift = 0.3;
constexpr PetscInt some_steps = 8, longest_review = 16;

/// So that a change of that size turns no sign, which a callback may rely on.
void keep_from_zero(Vec y, PetscReal least, Vec result) {
  const ReadEntries from(y);
  const WriteEntries to(result);
  for (std::size_t i = 0, n = local_size(y); i < n; ++i)
    to[i] = PetscAbsScalar(from[i]) >= least ? from[i] : PetscRealPart(from[i]) < 0 ? -least : least;
}

} // namespace

Inference::Inference(const Owner &owner, Wishes wishes)
    : ts_(owner.ts), wishes_(wishes), residual_(ts_),
      mass_(residual_, ts_->ptime, ts_->vec_sol), colorings_{Coloring(residual_), Coloring(residual_)},
      work_(duplicate(ts_->vec_sol)) {
  if (mass_.matrix)
    reduction_.emplace(owner.within("mass_"), residual_, mass_, [this](PetscReal t, Vec y) {
      return std::move(Linearization(residual_, colorings_[1], mass_, Part::whole, t, y).derivative.matrix);
    });
  // The choice of an adaptive solve is made at its first step in any case.
  if (!wishes.adapts || wishes.keeps_split || reduction_) linearize(first_part());
}

bool Inference::holds() const {
  const auto &has = callbacks_of(ts_);
  return residual_.has_implicit == (has.ifunction != nullptr) &&
         residual_.has_explicit == (has.rhsfunction || !has.ifunction) && mass_.holds(ts_->ptime, ts_->vec_sol);
}

// What is linear goes into L, where a step is exact. What is not stiff is cheaper left in N.
Part Inference::first_part() {
  Vec y = ts_->vec_sol;
  const PetscReal t = ts_->ptime;
  const bool split = residual_.has_implicit && residual_.has_explicit;
  if (reduction_ || (!split && (wishes_.keeps_split || !wishes_.adapts))) return Part::whole;
  const Part least = split ? Part::implicit : Part::nothing;
  if (wishes_.keeps_split || !can_take_whole_) return least;
  if (residual_.is_affine(Part::whole, t, y, residual_.variation(y, residual_.size_near(t, y))) &&
      (!split || callbacks_of(ts_).rhsjacobian || residual_.is_autonomous(t, y)))
    return Part::whole;
  iterate_ = noise_from(-0.4, y);
  return rest_is_stiff(least, 4) ? Part::whole : least;
}

// The power method goes on from review to review. Two products make a round, since a wave swaps its fields in each.
bool Inference::rest_is_stiff(Part part, int iterations) {
  // Radius times span is about the number of explicit steps, and a step with L costs as much as some dozens of them.
  constexpr PetscReal affordable = 2000;
  Vec y = ts_->vec_sol;
  const Handle<Vec> base = duplicate(y), point = duplicate(y);
  const PetscReal step = 1e-7 * (norm_of(y) > 0 ? norm_of(y) : 1);
  keep_from_zero(y, 1.01 * step, point);
  residual_.evaluate_rest(part, ts_->ptime, point, base);
  std::array<PetscReal, 2> growth{};
  for (int i = 0; i < iterations; ++i) {
    if (!(norm_of(iterate_) > 0)) iterate_ = noise_from(-0.4, y);
    check(VecWAXPY(work_, step / norm_of(iterate_), iterate_, point));
    residual_.evaluate_rest(part, ts_->ptime, work_, iterate_);
    check(VecAXPY(iterate_, -1, base));
    if (mass_.reciprocal) check(VecPointwiseMult(iterate_, iterate_, mass_.reciprocal));
    if (!std::isfinite(growth[i % 2] = norm_of(iterate_) / step)) return true;
  }
  const PetscReal radius = std::sqrt(growth[0] * growth[1]), h = ts_->time_step;
  return wishes_.adapts ? h * radius > 0.1 && (ts_->max_time - ts_->ptime) * radius > affordable : h * radius > 1;
}

bool Inference::linearize(Part part) {
  age_ = 0, next_review_ = 1;
  if (part == Part::nothing) {
    frozen_.reset(), matrix_.reset();
    return std::exchange(part_, part) != part;
  }
  auto next = std::make_unique<Linearization>(residual_, colorings_[part == Part::whole], mass_, part, ts_->ptime,
                                              ts_->vec_sol);
  Mat jacobian = next->derivative.matrix;
  PetscReal norm = 0;
  if (jacobian && has_entries(jacobian)) check(MatNorm(jacobian, NORM_1, &norm));
  // Within a solve, an L that is out of date is better than none.
  if (!std::isfinite(norm) && frozen_) return false;
  if (!std::isfinite(norm)) throw Unsuitable{"the Jacobian is not finite"};
  if (!jacobian && part == Part::whole && residual_.has_implicit && residual_.has_explicit && !reduction_)
    return can_take_whole_ = false, linearize(Part::implicit);
  if (!jacobian)
    throw Unsuitable{
        "there is no Jacobian, nor a DM that shows where its entries lie, and they are too many to search for"};

  PetscBool same = PETSC_FALSE;
  if (frozen_ && has_entries(jacobian) && has_entries(frozen_->derivative.matrix))
    check(MatEqual(jacobian, frozen_->derivative.matrix, &same));
  if (same) std::swap(next->derivative.matrix, frozen_->derivative.matrix);
  frozen_ = std::move(next), part_ = part;
  if (!same) matrix_ = divided_by_mass(jacobian), ++linearizations_;
  if (reduction_ && !same) reduction_->set_jacobian(matrix_);
  if (reduction_) reduction_->guess_from(ts_->vec_sol);
  return !same;
}

Handle<Mat> Inference::divided_by_mass(Mat jacobian) const {
  if (!mass_.reciprocal) return Handle<Mat>::share(jacobian);
  if (Handle<Mat> copy = sparse_copy(jacobian))
    return check(MatDiagonalScale(copy, mass_.reciprocal, nullptr)), std::move(copy);
  return shell_of(work_, [jacobian, this](Vec x, Vec result) {
    check(MatMult(jacobian, x, result));
    check(VecPointwiseMult(result, result, mass_.reciprocal));
  });
}

// Another solver may have moved a matrix-free Jacobian that it shares.
bool Inference::restart(Wishes wishes) {
  wishes_ = wishes, started_ = true;
  const bool changed = catch_up();
  return (mend_start() && catch_up()) || changed;
}

bool Inference::catch_up() {
  const Part part = first_part();
  if (part != part_ || !frozen_ || !has_entries(matrix_) ||
      frozen_->drift(ts_->ptime, ts_->vec_sol, ts_->time_step).absolute > 0)
    return linearize(part);
  if (reduction_) reduction_->guess_from(ts_->vec_sol);
  age_ = 0, next_review_ = 1;
  return false;
}

// The Jacobian of a start that breaks its algebraic rows may be far from any on the way. Returns whether it did.
bool Inference::mend_start() {
  if (!mass_.algebraic) return false;
  const Handle<Vec> mended = copy_of(ts_->vec_sol);
  if (!project(ts_->ptime, mended)) {
    if (ts_->errorifstepfailed) throw Unsuitable{"no solution of the algebraic rows was found near the start"};
    return false;
  }
  check(VecWAXPY(work_, -1, mended, ts_->vec_sol));
  if (norm_of(work_) <= 1e-8 * norm_of(mended)) return false;
  check(VecCopy(mended, ts_->vec_sol));
  return true;
}

bool Inference::review(bool suffers) {
  if (!started_) return restart(wishes_);
  const PetscReal h = ts_->time_step;
  if (!suffers && ++age_ < next_review_ && h < 4 * reviewed_step_) return false;
  reviewed_step_ = h;
  if (part_ != Part::whole && !wishes_.keeps_split && can_take_whole_ && rest_is_stiff(part_, 2))
    return linearize(Part::whole);
  next_review_ = age_ + std::clamp<PetscInt>(2 * age_, 4, longest_review);
  if (!frozen_) return false;
  const auto drift = frozen_->drift(ts_->ptime, ts_->vec_sol, h);
  const PetscReal limit = global_size(ts_->vec_sol) <= tiny ? most_drift_if_tiny
                          : wishes_.adapts                  ? most_drift_if_adaptive
                                                            : most_drift;
  if (drift.relative > limit || (age_ >= some_steps && drift.absolute > most_absolute_drift) ||
      (suffers && age_ > 0 && drift.absolute > limit))
    return linearize(part_);
  // Half way to where the drift would reach its limit at this pace.
  if (drift.relative > 0)
    next_review_ = std::min<PetscReal>(next_review_, age_ + 1 + age_ * (limit / drift.relative - 1) / 2);
  return false;
}

void Inference::apply_linear(Vec y, Vec result) const {
  if (reduction_)
    reduction_->apply_linear(y, result);
  else
    check(matrix_ ? MatMult(matrix_, y, result) : VecZeroEntries(result));
}

void Inference::nonlinear(PetscReal t, Vec y, Vec result) {
  if (reduction_) return reduction_->nonlinear(t, y, result);
  residual_.evaluate(Part::whole, t, y, result);
  if (mass_.reciprocal) check(VecPointwiseMult(result, result, mass_.reciprocal));
  if (!matrix_) return;
  check(MatMult(matrix_, y, work_));
  check(VecAXPY(result, -1, work_));
}

void Inference::free_part(Vec y, Vec result) const {
  if (reduction_)
    reduction_->free_part(y, result);
  else
    check(VecCopy(y, result));
}

bool Inference::project(PetscReal t, Vec y) {
  if (!mass_.algebraic) return true;
  reduction_->project(t, y);
  return std::isfinite(norm_of(y));
}

// An L that is stiffer than the equation has become holds the solution back, and damps the estimate that would show it.
PetscReal Inference::inspect_step(PetscReal h, Vec start, Vec end) {
  const PetscReal t = ts_->ptime + h;
  if (!mass_.holds_on_the_way(ts_->ptime, start, t, end))
    throw Unsuitable{format("the mass matrix has changed by t = %g", t)};
  held_back_ = 0;
  if (!frozen_ || !frozen_->is_stiff(h)) return 1;
  const auto drift = frozen_->drift(t, end, h);
  if (drift.excess > 2) next_review_ = 0;
  if (drift.outgrown > 0 && !wishes_.adapts) held_back_ = lag_behind_slope(t, h, start, end);
  return std::max(drift.excess, drift.outgrown);
}

/// The norm of h y'(t) - (end - start).
PetscReal Inference::lag_behind_slope(PetscReal t, PetscReal h, Vec start, Vec end) {
  const Handle<Vec> slope = duplicate(end), term = duplicate(end), change = duplicate(end);
  nonlinear(t, end, slope);
  apply_linear(end, term);
  check(VecAXPY(slope, 1, term));
  check(VecWAXPY(term, -1, start, end));
  free_part(term, change);
  check(VecAXPY(change, -h, slope));
  return norm_of(change);
}

std::string Inference::description() const {
  std::string text = frozen_ ? "from " + frozen_->derivative.source : "0 while the equation is not stiff";
  if (linearizations_ > 1) text += format(", taken %ld times", linearizations_);
  return mass_.description().empty() ? text : text + ", " + mass_.description();
}

} // namespace exparareal
