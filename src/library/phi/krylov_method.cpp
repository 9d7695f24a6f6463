// A sum of phi-products is one product with a matrix exponential:
//
//         | A  b_3  b_2  b_1 | | y |
//     exp | 0   0    1    0  | | 0 |   has   exp(A) y + sum_k phi_k(A) b_k   as its first block.
//         | 0   0    0    1  | | 0 |
//         | 0   0    0    0  | | 1 |
//
// The b_k are scaled down and the final 1 up by the size of the data, which keeps the Krylov tolerance relative.
#include "base/petsc/comm.hpp"
#include "library/phi/method.hpp"
#include "library/phi/phi.hpp"
#include "library/runtime/runtime.hpp"

#include <slepcmfn.h>

#include <algorithm>

namespace exparareal {
namespace {

class KrylovMethod final : public PhiMethod {
public:
  KrylovMethod(const Owner &owner, int highest)
      : comm_(comm_of(owner.ts)), size_(local_size(owner.ts->vec_sol)), has_tail_(rank_in(comm_) == 0), tail_(highest),
        head_(duplicate(owner.ts->vec_sol)), product_(duplicate(head_)) {
    const auto rows = static_cast<PetscInt>(size_ + (has_tail_ ? highest : 0));
    check(MatCreateShell(comm_, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this, augmented_.out()));
    set_product(augmented_, [](Mat shell, Vec x, Vec y) {
      return guard([&] { shell_context<KrylovMethod>(shell).multiply(x, y); });
    });
    // The columns are scaled to at most 1.
    const auto norm = [](Mat shell, NormType, PetscReal *value) {
      return guard([&] { *value = shell_context<KrylovMethod>(shell).reach_ + 2; });
    };
    set_operation(augmented_, MATOP_NORM, +norm);
    check(MatCreateVecs(augmented_, start_.out(), end_.out()));

    FN function = nullptr;
    initialize_slepc();
    check(MFNCreate(comm_, solver_.out()));
    check(PetscObjectSetOptions(as_object(solver_.get()), as_object(owner.ts)->options));
    check(MFNSetOptionsPrefix(solver_, owner.whole_prefix().c_str()));
    check(MFNSetOperator(solver_, augmented_));
    check(MFNGetFN(solver_, &function));
    check(FNSetType(function, FNEXP));
    check(MFNSetTolerances(solver_, 1e-12, PETSC_DEFAULT));
    if (owner.from_options) check(MFNSetFromOptions(solver_));
    PetscInt given = 0;
    check(MFNGetDimensions(solver_, &given));
    sizes_basis_ = given <= 0;
  }

  void prepare(const Generator &generator) override { generator_ = &generator, confirmed_ = 0, refuted_ = HUGE_VAL; }

  bool apply(const PhiSum &sum, Vec result) override {
    if (sum.h >= refuted_) return false;
    sum_ = sum;
    reach_ = sum.h * (std::isfinite(generator_->norm()) ? generator_->norm() : generator_->extent().radius);
    PetscReal scale = norm_of(sum.y);
    for (Vec column : sum.columns) scale += norm_of(column);
    if (!std::isfinite(scale)) return false;
    tail_scale_ = scale > 0 ? scale : 1;
    std::fill(tail_.begin(), tail_.end(), 0);
    tail_[0] = tail_scale_;
    join(sum.y, start_);

    // A solve fills its basis at least twice, and its dense part costs the cube of that, so a mild h L gets a small
    // one.
    const auto basis =
        static_cast<PetscInt>(std::min(sum.columns.size() + std::min(21.0, 3 + reach_), 1.0 * global_size(start_)));
    if (sizes_basis_ && std::exchange(basis_, basis) != basis) {
      check(MFNReset(solver_)); // or it keeps the basis that it has
      check(MFNSetOperator(solver_, augmented_));
      check(MFNSetDimensions(solver_, basis));
    }
    const bool converged = solve(start_, 1, end_);
    split(end_, result);
    return converged && has_right_tail() && (reach_ < 10 || sum.h <= confirmed_ || agrees_with_parts(result));
  }

  void view(PetscViewer viewer) const override { check(MFNView(solver_, viewer)); }

private:
  bool solve(Vec from, PetscReal part, Vec to) {
    FN function = nullptr;
    MFNConvergedReason reason = MFN_CONVERGED_ITERATING;
    check(MFNGetFN(solver_, &function));
    check(FNSetScale(function, part, 1));
    check(MFNSolve(solver_, from, to));
    check(MFNGetConvergedReason(solver_, &reason));
    return reason > 0;
  }

  PetscReal tolerable() const {
    PetscReal tolerance = 0;
    check(MFNGetTolerances(solver_, &tolerance, nullptr));
    return std::max(1e-9, 1e3 * tolerance);
  }

  // MFN stops on a small update, which a stiff L also gives long before the slow modes are right. The tail is a slow
  // mode whose answer is known.
  bool has_right_tail() const {
    for (std::size_t k = 0; k < sum_.columns.size(); ++k)
      if (!(PetscAbsScalar(tail_[k] / tail_scale_ - inverse_factorials[k]) <= tolerable())) return false;
    return true;
  }

  // The tail says nothing of fast waves, or of small fields. So the first solve of a size is made again, in two unequal
  // parts.
  bool agrees_with_parts(Vec result) {
    const Handle<Vec> middle = duplicate(start_), again = duplicate(start_);
    if (!solve(start_, 0.4, middle) || !solve(middle, 0.6, again)) return false;
    check(VecAXPY(again, -1, end_));
    if (!(norm_of(again) <= tolerable() * std::max(tail_scale_, norm_of(end_)))) return false;
    split(again, head_);
    const bool agrees =
        sum_.h * generator_->radius() <= 1.01 * sure_krylov_reach || sum_.scale->bears(head_, result, tolerable());
    (agrees ? confirmed_ : refuted_) = sum_.h;
    return agrees;
  }

  // The tail is stored from its end, so that entry k goes with b_(k+1).
  void multiply(Vec x, Vec y) {
    split(x, head_);
    generator_->apply(head_, product_);
    check(VecScale(product_, sum_.h));
    const auto count = std::ssize(sum_.columns);
    for (int k = 0; k < count; ++k) check(VecAXPY(product_, tail_[k] / tail_scale_, sum_.columns[k]));
    std::shift_right(tail_.begin(), tail_.begin() + count, 1);
    tail_[0] = 0;
    join(product_, y);
  }

  void split(Vec whole, Vec head) {
    const ReadEntries entries(whole);
    std::copy_n(entries.data(), size_, WriteEntries(head).data());
    if (has_tail_) std::copy_n(entries.data() + size_, tail_.size(), tail_.begin());
    check_mpi(MPI_Bcast(tail_.data(), static_cast<int>(tail_.size()), MPIU_SCALAR, 0, comm_));
  }

  void join(Vec head, Vec whole) const {
    const WriteEntries entries(whole);
    std::copy_n(ReadEntries(head).data(), size_, entries.data());
    if (has_tail_) std::copy(tail_.begin(), tail_.end(), entries.data() + size_);
  }

  MPI_Comm comm_;
  std::size_t size_;
  bool has_tail_;            ///< rank 0 holds the extra entries, after its own
  bool sizes_basis_ = false; ///< unless the option -mfn_ncv does
  const Generator *generator_ = nullptr;
  PhiSum sum_{};
  PetscReal reach_ = 0, tail_scale_ = 1;
  PetscReal confirmed_ = 0;      ///< the longest h that agrees_with_parts()
  PetscReal refuted_ = HUGE_VAL; ///< the shortest that does so in the norm alone
  PetscInt basis_ = 0;
  std::vector<PetscScalar> tail_;
  Handle<Vec> head_, product_, start_, end_;
  Handle<Mat> augmented_;
  Handle<MFN> solver_;
};

} // namespace

std::unique_ptr<PhiMethod> create_krylov_method(const Owner &owner, int highest) {
  return std::make_unique<KrylovMethod>(owner, highest);
}

} // namespace exparareal
