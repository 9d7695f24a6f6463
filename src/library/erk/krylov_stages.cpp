// For a general L, each row of the tableau is one product with a matrix exponential, by SLEPc's MFN. With A = c h L,
//
//         | A  b_3  b_2  b_1 | | y |
//     exp | 0   0    1    0  | | 0 |   has   exp(A) y + sum_k phi_k(A) b_k   as its first block.
//         | 0   0    0    1  | | 0 |
//         | 0   0    0    0  | | 1 |
//
// The b_k are scaled down and the final 1 up by the size of the data, which keeps the Krylov tolerance relative.
#include "base/petsc/comm.hpp"
#include "base/petsc/vec.hpp"
#include "library/erk/stages.hpp"
#include "library/runtime/runtime.hpp"

#include <slepcmfn.h>

#include <algorithm>

namespace exparareal {
namespace {

class KrylovStages final : public Stages {
public:
  KrylovStages(TS ts, bool from_options)
      : comm_(comm_of(ts)), size_(local_size(ts->vec_sol)), has_tail_(rank_in(comm_) == 0),
        head_(duplicate(ts->vec_sol)), product_(duplicate(ts->vec_sol)), work_(duplicate(ts->vec_sol)) {
    for (Handle<Vec> &column : columns_) column = duplicate(ts->vec_sol);
    const auto rows = static_cast<PetscInt>(size_ + (has_tail_ ? max_phi : 0));
    check(MatCreateShell(comm_, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this, augmented_.out()));
    set_product(augmented_, [](Mat shell, Vec x, Vec y) {
      return guard([&] { shell_context<KrylovStages>(shell).multiply(x, y); });
    });
    check(MatCreateVecs(augmented_, start_.out(), end_.out()));

    FN function = nullptr;
    initialize_slepc();
    check(MFNCreate(comm_, solver_.out()));
    check(PetscObjectSetOptions(as_object(solver_.get()), as_object(ts)->options));
    check(MFNSetOptionsPrefix(solver_, as_object(ts)->prefix));
    check(MFNAppendOptionsPrefix(solver_, "erk_"));
    check(MFNSetOperator(solver_, augmented_));
    check(MFNGetFN(solver_, &function));
    check(FNSetType(function, FNEXP));
    check(MFNSetTolerances(solver_, 1e-12, PETSC_DEFAULT));
    if (from_options) check(MFNSetFromOptions(solver_));
    PetscInt given = 0;
    check(MFNGetDimensions(solver_, &given));
    sizes_basis_ = given <= 0;
  }

  void prepare(const Splitting &equation, int order, PetscReal h, PetscReal damping) override {
    equation_ = &equation, order_ = order, h_ = h, damping_ = damping;
    // A solve fills its basis at least twice, and its dense part costs the cube of that, so a mild h L gets a small
    // one.
    const PetscReal vectors = std::min({24.0, 6 + h * equation.linear_norm(), 1.0 * global_size(start_)});
    if (sizes_basis_) check(MFNSetDimensions(solver_, static_cast<PetscInt>(vectors)));
  }

  bool apply_row(int index, const StepVectors &vectors) override {
    if (damping_ != 0) {
      check(MatMult(equation_->damping(), index == 0 ? vectors.solution : vectors.stage, work_));
      check(VecAXPY(vectors.slopes[index], damping_, work_));
    }
    const TableauRow &row = tableau_of(order_).rows[index];
    if (!evaluate(row, row.node, vectors.solution, vectors, vectors.stage)) return false;
    if (index == order_ - 1) check(VecSwap(vectors.stage, vectors.solution));
    return true;
  }

  void dense_output(PetscReal fraction, const StepVectors &vectors, Vec result) override {
    if (!evaluate(tableau_of(order_).last(), fraction, vectors.stage, vectors, result))
      fail(comm_, PETSC_ERR_NOT_CONVERGED, "The Krylov solve for the interpolated solution did not converge");
  }

  void view(PetscViewer viewer) const override { check(MFNView(solver_, viewer)); }

private:
  bool evaluate(const TableauRow &row, PetscReal node, Vec y, const StepVectors &vectors, Vec result) {
    span_ = node * h_;
    PetscReal scale = norm_of(y), factor = h_;
    for (int k = 0; k < max_phi; ++k) {
      factor *= node;
      check(VecZeroEntries(columns_[k]));
      for (int j = 0; j < order_; ++j)
        if (row.weights[k][j] != 0) check(VecAXPY(columns_[k], factor * row.weights[k][j], vectors.slopes[j]));
      scale += norm_of(columns_[k]);
    }
    if (!std::isfinite(scale)) return false;
    tail_scale_ = scale > 0 ? scale : 1;
    join(y, {0, 0, tail_scale_}, start_);

    MFNConvergedReason reason = MFN_CONVERGED_ITERATING;
    check(MFNSolve(solver_, start_, end_));
    check(MFNGetConvergedReason(solver_, &reason));
    split(end_, result);
    return reason > 0 && !on_any_rank(comm_, !locally_finite(result));
  }

  using Tail = std::array<PetscScalar, max_phi>;

  void multiply(Vec x, Vec y) {
    const Tail tail = split(x, head_);
    equation_->apply_linear(head_, product_);
    if (damping_ != 0) {
      check(MatMult(equation_->damping(), head_, work_));
      check(VecAXPY(product_, -damping_, work_));
    }
    check(VecScale(product_, span_));
    for (int k = 0; k < max_phi; ++k) check(VecAXPY(product_, tail[max_phi - 1 - k] / tail_scale_, columns_[k]));
    join(product_, {tail[1], tail[2], 0}, y);
  }

  Tail split(Vec whole, Vec head) const {
    const ReadEntries entries(whole);
    std::copy_n(entries.data(), size_, WriteEntries(head).data());
    Tail tail{};
    if (has_tail_) std::copy_n(entries.data() + size_, max_phi, tail.begin());
    broadcast(comm_, tail);
    return tail;
  }

  void join(Vec head, const Tail &tail, Vec whole) const {
    const WriteEntries entries(whole);
    std::copy_n(ReadEntries(head).data(), size_, entries.data());
    if (has_tail_) std::copy(tail.begin(), tail.end(), entries.data() + size_);
  }

  MPI_Comm comm_;
  std::size_t size_;
  bool has_tail_;            ///< rank 0 holds the three extra entries, after its own
  bool sizes_basis_ = false; ///< unless -erk_mfn_ncv does
  const Splitting *equation_ = nullptr;
  int order_ = 0;
  PetscReal h_ = 0, damping_ = 0, span_ = 0, tail_scale_ = 1;
  Handle<Vec> head_, product_, work_, start_, end_;
  std::array<Handle<Vec>, max_phi> columns_;
  Handle<Mat> augmented_;
  Handle<MFN> solver_;
};

} // namespace

std::unique_ptr<Stages> create_krylov_stages(TS ts, bool from_options) {
  return std::make_unique<KrylovStages>(ts, from_options);
}

} // namespace exparareal
