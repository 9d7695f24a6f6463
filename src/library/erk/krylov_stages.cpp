// For a general L, each row of the tableau is one Krylov solve.
#include "library/erk/stages.hpp"
#include "library/phi/krylov_products.hpp"

namespace exparareal {
namespace {

class KrylovStages final : public Stages {
public:
  KrylovStages(TS ts, bool from_options) : comm_(comm_of(ts)), products_(ts, "erk_", from_options, max_phi) {}

  void prepare(const Splitting &equation, int order, PetscReal h, PetscReal damping) override {
    order_ = order, h_ = h;
    products_.prepare(equation, damping);
  }

  bool apply_row(int index, const StepVectors &vectors) override {
    products_.add_damping(index == 0 ? vectors.solution : vectors.stage, vectors.slopes[index]);
    const TableauRow &row = tableau_of(order_).rows[index];
    if (!evaluate(row, row.node, vectors.solution, vectors, vectors.stage)) return false;
    if (index == order_ - 1) check(VecSwap(vectors.stage, vectors.solution));
    return true;
  }

  void dense_output(PetscReal fraction, const StepVectors &vectors, Vec result) override {
    if (!evaluate(tableau_of(order_).last(), fraction, vectors.stage, vectors, result))
      fail(comm_, PETSC_ERR_NOT_CONVERGED, "The Krylov solve for the interpolated solution did not converge");
  }

  void view(PetscViewer viewer) const override { products_.view(viewer); }

private:
  bool evaluate(const TableauRow &row, PetscReal node, Vec y, const StepVectors &vectors, Vec result) {
    PetscReal factor = h_;
    for (int k = 0; k < max_phi; ++k) {
      factor *= node;
      std::array<PetscReal, max_stages> weights{};
      for (int j = 0; j < order_; ++j) weights[j] = factor * row.weights[k][j];
      products_.set_column(k + 1, weights, vectors.slopes.data());
    }
    return products_.apply(node * h_, y, max_phi, result);
  }

  MPI_Comm comm_;
  KrylovProducts products_;
  int order_ = 0;
  PetscReal h_ = 0;
};

} // namespace

std::unique_ptr<Stages> create_krylov_stages(TS ts, bool from_options) {
  return std::make_unique<KrylovStages>(ts, from_options);
}

} // namespace exparareal
