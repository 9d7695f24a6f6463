// A sum of phi-products is one product with a matrix exponential:
//
//         | A  b_3  b_2  b_1 | | y |
//     exp | 0   0    1    0  | | 0 |   has   exp(A) y + sum_k phi_k(A) b_k   as its first block.
//         | 0   0    0    1  | | 0 |
//         | 0   0    0    0  | | 1 |
//
// The b_k are scaled down and the final 1 up by the size of the data, which keeps the Krylov tolerance relative.
#include "library/phi/krylov_products.hpp"

#include "base/petsc/comm.hpp"
#include "base/petsc/vec.hpp"
#include "base/support/format.hpp"
#include "library/phi/phi.hpp"
#include "library/runtime/runtime.hpp"
#include "library/semilinear/fixed_step.hpp"

#include <algorithm>

namespace exparareal {

KrylovProducts::KrylovProducts(TS ts, const char *prefix, bool from_options, int highest)
    : ts_(ts), comm_(comm_of(ts)), size_(local_size(ts->vec_sol)), has_tail_(rank_in(comm_) == 0), tail_(highest),
      head_(duplicate(ts->vec_sol)), product_(duplicate(ts->vec_sol)), work_(duplicate(ts->vec_sol)),
      columns_(highest) {
  for (Handle<Vec> &column : columns_) column = duplicate(ts->vec_sol);
  const auto rows = static_cast<PetscInt>(size_ + (has_tail_ ? highest : 0));
  check(MatCreateShell(comm_, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this, augmented_.out()));
  set_product(augmented_, [](Mat shell, Vec x, Vec y) {
    return guard([&] { shell_context<KrylovProducts>(shell).multiply(x, y); });
  });
  const auto norm = [](Mat shell, NormType, PetscReal *value) {
    return guard([&] { *value = shell_context<KrylovProducts>(shell).norm_bound(); });
  };
  set_operation(augmented_, MATOP_NORM, +norm);
  check(MatCreateVecs(augmented_, start_.out(), end_.out()));

  FN function = nullptr;
  initialize_slepc();
  check(MFNCreate(comm_, solver_.out()));
  check(PetscObjectSetOptions(as_object(solver_.get()), as_object(ts)->options));
  check(MFNSetOptionsPrefix(solver_, as_object(ts)->prefix));
  check(MFNAppendOptionsPrefix(solver_, prefix));
  check(MFNSetOperator(solver_, augmented_));
  check(MFNGetFN(solver_, &function));
  check(FNSetType(function, FNEXP));
  check(MFNSetTolerances(solver_, 1e-12, PETSC_DEFAULT));
  if (from_options) check(MFNSetFromOptions(solver_));
  PetscInt given = 0;
  check(MFNGetDimensions(solver_, &given));
  sizes_basis_ = given <= 0;
}

void KrylovProducts::prepare(const Splitting &equation, PetscReal tangent) {
  equation_ = &equation, tangent_ = tangent;
  if (const PetscReal norm = equation.linear_norm(); std::isfinite(norm)) return static_cast<void>(norm_ = norm);
  // The entries are unknown, and white noise has a fair share of the largest eigenvalues.
  const Handle<Vec> noise = white_noise(head_);
  equation.apply_linear(noise, product_);
  norm_ = norm_of(noise) > 0 ? 2 * norm_of(product_) / norm_of(noise) : 0;
}

void KrylovProducts::add_damping(Vec y, Vec slope) const {
  if (tangent_ == 0) return;
  check(MatMult(equation_->damping(), y, work_));
  check(VecAXPY(slope, tangent_, work_));
}

void KrylovProducts::set_column(int k, std::span<const PetscReal> weights, const Vec *vecs) {
  check(VecZeroEntries(columns_[k - 1]));
  for (std::size_t j = 0; j < weights.size(); ++j)
    if (weights[j] != 0) check(VecAXPY(columns_[k - 1], weights[j], vecs[j]));
}

bool KrylovProducts::apply(PetscReal h, Vec y, int count, Vec result) {
  h_ = h, count_ = count;
  if (!y) check(VecZeroEntries(y = head_));
  PetscReal scale = norm_of(y);
  for (int k = 0; k < count; ++k) scale += norm_of(columns_[k]);
  if (!std::isfinite(scale)) return false;
  tail_scale_ = scale > 0 ? scale : 1;
  std::fill(tail_.begin(), tail_.end(), 0);
  tail_[0] = tail_scale_;
  join(y, start_);

  // A solve fills its basis at least twice, and its dense part costs the cube of that, so a mild h L gets a small one.
  const auto basis = static_cast<PetscInt>(std::min(count + std::min(21.0, 3 + h * norm_), 1.0 * global_size(start_)));
  if (sizes_basis_ && std::exchange(basis_, basis) != basis) {
    check(MFNReset(solver_)); // or it keeps the basis that it has
    check(MFNSetOperator(solver_, augmented_));
    check(MFNSetDimensions(solver_, basis));
  }
  const bool converged = solve(start_, 1, end_);
  split(end_, result);
  if (on_any_rank(comm_, !locally_finite(result))) return false;
  if (converged && has_right_tail() && (h * norm_ < 10 || h <= confirmed_ || agrees_with_parts())) return true;
  if (ts_->errorifstepfailed && has_fixed_step(ts_))
    fail(
        comm_, PETSC_ERR_NOT_CONVERGED,
        format(
            "The Krylov solve for exp(h L) has not converged, at h ||L|| = %.2g: lower -ts_dt, or use an implicit type",
            h * norm_));
  return false;
}

bool KrylovProducts::solve(Vec from, PetscReal part, Vec to) {
  FN function = nullptr;
  MFNConvergedReason reason = MFN_CONVERGED_ITERATING;
  check(MFNGetFN(solver_, &function));
  check(FNSetScale(function, part, 1));
  check(MFNSolve(solver_, from, to));
  check(MFNGetConvergedReason(solver_, &reason));
  return reason > 0;
}

// MFN stops on a small update, which a stiff L also gives long before the slow modes are right. The tail is a slow mode
// whose answer is known.
bool KrylovProducts::has_right_tail() const {
  PetscReal tolerance = 0;
  check(MFNGetTolerances(solver_, &tolerance, nullptr));
  for (int k = 0; k < count_; ++k)
    if (!(PetscAbsScalar(tail_[k] / tail_scale_ - inverse_factorials[k]) <= std::max(1e-9, 1e3 * tolerance)))
      return false;
  return true;
}

// The tail says nothing of fast waves. So the first solve of a size is made again, in two unequal parts.
bool KrylovProducts::agrees_with_parts() {
  PetscReal tolerance = 0;
  check(MFNGetTolerances(solver_, &tolerance, nullptr));
  const Handle<Vec> middle = duplicate(start_), again = duplicate(start_);
  if (!solve(start_, 0.4, middle) || !solve(middle, 0.6, again)) return false;
  check(VecAXPY(again, -1, end_));
  const bool agrees = norm_of(again) <= std::max(1e-9, 1e3 * tolerance) * std::max(tail_scale_, norm_of(end_));
  if (agrees) confirmed_ = h_;
  return agrees;
}

// The columns are scaled to at most 1.
PetscReal KrylovProducts::norm_bound() const { return h_ * norm_ * (1 + tangent_) + 2; }

// The tail is stored from its end, so that entry k goes with b_(k+1).
void KrylovProducts::multiply(Vec x, Vec y) {
  split(x, head_);
  equation_->apply_linear(head_, product_);
  if (tangent_ != 0) {
    check(MatMult(equation_->damping(), head_, work_));
    check(VecAXPY(product_, -tangent_, work_));
  }
  check(VecScale(product_, h_));
  for (int k = 0; k < count_; ++k) check(VecAXPY(product_, tail_[k] / tail_scale_, columns_[k]));
  std::shift_right(tail_.begin(), tail_.begin() + count_, 1);
  tail_[0] = 0;
  join(product_, y);
}

void KrylovProducts::split(Vec whole, Vec head) {
  const ReadEntries entries(whole);
  std::copy_n(entries.data(), size_, WriteEntries(head).data());
  if (has_tail_) std::copy_n(entries.data() + size_, tail_.size(), tail_.begin());
  check_mpi(MPI_Bcast(tail_.data(), static_cast<int>(tail_.size()), MPIU_SCALAR, 0, comm_));
}

void KrylovProducts::join(Vec head, Vec whole) const {
  const WriteEntries entries(whole);
  std::copy_n(ReadEntries(head).data(), size_, entries.data());
  if (has_tail_) std::copy(tail_.begin(), tail_.end(), entries.data() + size_);
}

} // namespace exparareal
