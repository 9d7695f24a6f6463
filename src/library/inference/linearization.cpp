#include "library/inference/linearization.hpp"

#include "base/petsc/comm.hpp"
#include "base/petsc/mat.hpp"
#include "library/linear/shell.hpp"

namespace exparareal {
namespace {

/// The step of a difference quotient, over the state. That of an affine function can be long, and is then exact.
constexpr PetscReal short_step = 1e-6;

} // namespace

Linearization::Linearization(const Residual &residual, Coloring &coloring, const Mass &mass, Part part, PetscReal t,
                             Vec y)
    : residual_(residual), mass_(mass), part_(part), size_(residual.size_near(t, y)), state_(copy_of(y)),
      direction_(residual.variation(y, size_)), product_(duplicate(y)),
      diagonal_(duplicate(y)), work_{duplicate(y), duplicate(y)}, affine_(residual.is_affine(part, t, y, direction_)) {
  derivative = program_jacobian(residual, part, t, state_);
  // Algebraic rows are factorised.
  if (mass.algebraic && derivative.matrix && !has_entries(derivative.matrix)) derivative = {};
  // After the program's call, since a matrix-free Jacobian must outlast evaluations elsewhere.
  directional_derivative(t, y, affine_ ? 1 : short_step, product_);
  const PetscReal of_program = derivative.matrix ? mismatch(derivative.matrix) : HUGE_VAL;
  // Under a stiff IFunction, the norm would not show that the derivative of the right-hand side is missing.
  const bool partial = part == Part::whole && residual.has_implicit && residual.has_explicit && !affine_ &&
                       !callbacks_of(residual.ts).rhsjacobian;
  if (partial || !(of_program <= 1)) {
    const Coloring::Request request{residual.action(part, t), y, affine_ ? 1 : short_step, (affine_ ? 1 : 1e-3) * size_,
                                    [this](Mat matrix) { return mismatch(matrix); }};
    Derivative own{coloring.differentiate(request, t, y), "colouring"};
    if (!own.matrix && affine_) own = {matrix_free_differences(t), "differences"};
    if (own.matrix && (!derivative.matrix || !(of_program <= 2 * mismatch(own.matrix)))) derivative = std::move(own);
  }
  if (derivative.matrix) measure_rows();
}

// One product may be small in a row by chance.
void Linearization::measure_rows() {
  const bool has_diagonal = has_entries(derivative.matrix);
  check(has_diagonal ? MatGetDiagonal(derivative.matrix, diagonal_)
                     : VecSet(diagonal_, largest_entry(product_) / largest_entry(direction_)));
  inertia_ = noise_from(-0.5, state_), rows_ = duplicate(state_);
  check(VecPointwiseMult(inertia_, inertia_, direction_));
  check(MatMult(derivative.matrix, inertia_, rows_));
  check(mass_.matrix ? MatGetDiagonal(mass_.matrix, inertia_) : VecSet(inertia_, 1));
  if (mass_.reciprocal) check(VecPointwiseDivide(inertia_, inertia_, mass_.reciprocal));
  {
    const ReadEntries direction(direction_), product(product_), diagonal(diagonal_);
    const UpdateEntries inertia(inertia_), rows(rows_);
    for (std::size_t i = 0, n = local_size(state_); i < n; ++i) {
      const PetscReal m = PetscAbsScalar(inertia[i] * direction[i]), then = PetscAbsScalar(product[i]);
      inertia[i] = m;
      rows[i] =
          std::max({then, PetscAbsScalar(rows[i]), has_diagonal ? PetscAbsScalar(diagonal[i] * direction[i]) : 0});
      if (m > 0) fastest_row_ = std::max(fastest_row_, then / m);
    }
  }
  fastest_row_ = reduce_all(comm_of(state_.get()), fastest_row_, MPI_MAX);
}

void Linearization::directional_derivative(PetscReal t, Vec y, PetscReal step, Vec result) const {
  Vec moved = work_[0];
  check(VecWAXPY(moved, step, direction_, y));
  residual_.evaluate(part_, t, moved, result);
  residual_.evaluate(part_, t, y, moved);
  check(VecAXPBY(result, -1 / step, 1 / step, moved));
}

PetscReal Linearization::mismatch(Mat matrix) const {
  Vec defect = work_[0];
  check(MatMult(matrix, direction_, defect));
  check(VecAXPY(defect, -1, product_));
  const PetscReal size = norm_of(defect);
  if (size == 0 || !std::isfinite(size)) return size == 0 ? 0 : HUGE_VAL;
  // An algebraic row has a scale of its own, and must be there however small that is.
  PetscReal worst_row = 0;
  if (mass_.algebraic) {
    const ReadEntries algebraic(mass_.algebraic), defects(defect), products(product_);
    for (std::size_t i = 0, n = local_size(defect); i < n; ++i)
      if (algebraic[i] != 0.0 && products[i] != 0.0)
        worst_row = std::max(worst_row, std::min(1.0, PetscAbsScalar(defects[i] / products[i])));
  }
  return size / ((affine_ ? 1e-10 : 1e-3) * norm_of(product_)) +
         (mass_.algebraic ? 5 * reduce_all(comm_of(defect), worst_row, MPI_MAX) : 0);
}

Handle<Mat> Linearization::matrix_free_differences(PetscReal t) const {
  const auto work = std::make_shared<std::array<Handle<Vec>, 2>>(std::array{duplicate(state_), duplicate(state_)});
  const Action function = residual_.action(part_, t);
  function(residual_.zero, work->front());
  const PetscReal size = norm_of(state_) + norm_of(direction_);
  return shell_of(state_, [=](Vec x, Vec result) {
    const PetscReal length = norm_of(x), factor = length > 0 ? size / length : 1;
    check(VecAXPBY(work->back(), factor, 0, x));
    function(work->back(), result);
    check(VecAXPBY(result, -1 / factor, 1 / factor, work->front()));
  });
}

Linearization::Drift Linearization::drift(PetscReal t, Vec y, PetscReal h) const {
  Vec product = work_[1];
  const PetscReal growth = largest_entry(y) / size_;
  directional_derivative(t, y, affine_ ? std::max(1.0, growth) : short_step * (growth > 0 ? growth : 1), product);
  const PetscReal noise = affine_ ? 1e-12 : 1e-7;
  Drift drift;
  {
    const ReadEntries now(product), then(product_), direction(direction_), diagonal(diagonal_), m(inertia_),
        rows(rows_);
    for (std::size_t i = 0, n = local_size(y); i < n; ++i) {
      const PetscReal change = PetscAbsScalar(now[i] - then[i]), inertia = PetscRealPart(m[i]) / h,
                      row = PetscAbsScalar(then[i]) + PetscAbsScalar(diagonal[i] * direction[i]);
      if (!(change > noise * row)) continue;
      drift.relative = std::max(drift.relative, change / (inertia + row));
      drift.absolute = std::max(drift.absolute, change / (inertia > 0 ? inertia : row));
      if (!(inertia > 0 && change > 0.3 * PetscRealPart(rows[i]))) continue;
      const PetscReal excess = (inertia + PetscAbsScalar(then[i])) / (inertia + PetscAbsScalar(now[i]));
      drift.excess = std::max(drift.excess, excess);
      if (excess > 2 && !affine_) drift.outgrown = std::max(drift.outgrown, 1 + PetscRealPart(rows[i]) / inertia);
    }
  }
  std::array most{drift.relative, drift.absolute, drift.excess, drift.outgrown};
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, most.data(), static_cast<int>(most.size()), MPIU_REAL, MPI_MAX, comm_of(y)));
  return {most[0], most[1], most[2], most[3]};
}

} // namespace exparareal
