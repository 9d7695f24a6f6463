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
      direction_(residual.variation(y, size_)), product_(duplicate(y)), diagonal_(duplicate(y)),
      affine_(residual.is_affine(part, t, y, direction_)) {
  derivative = program_jacobian(residual, part, t, state_);
  // Algebraic rows are factorised.
  if (mass.algebraic && derivative.matrix && !has_entries(derivative.matrix)) derivative = {};
  // After the program's call, since a matrix-free Jacobian must outlast evaluations elsewhere.
  directional_derivative(t, y, affine_ ? 1 : short_step, product_);
  const PetscReal of_program = derivative.matrix ? mismatch(derivative.matrix) : HUGE_VAL;
  if (!(of_program <= 1)) {
    const Coloring::Request request{residual.action(part, t), y, affine_ ? 1 : short_step, (affine_ ? 1 : 1e-3) * size_,
                                    [this](Mat matrix) { return mismatch(matrix); }};
    Derivative own{coloring.differentiate(request, t, y), "colouring"};
    if (!own.matrix && affine_) own = {matrix_free_differences(t), "differences"};
    if (own.matrix && (!derivative.matrix || !(of_program <= 2 * mismatch(own.matrix)))) derivative = std::move(own);
  }
  if (derivative.matrix && has_entries(derivative.matrix)) {
    check(MatGetDiagonal(derivative.matrix, diagonal_));
  } else {
    check(VecSet(diagonal_, largest_entry(product_) / largest_entry(direction_)));
  }
}

void Linearization::directional_derivative(PetscReal t, Vec y, PetscReal step, Vec result) const {
  const Handle<Vec> moved = duplicate(y);
  check(VecWAXPY(moved, step, direction_, y));
  residual_.evaluate(part_, t, moved, result);
  residual_.evaluate(part_, t, y, moved);
  check(VecAXPBY(result, -1 / step, 1 / step, moved));
}

PetscReal Linearization::mismatch(Mat matrix) const {
  const Handle<Vec> defect = duplicate(state_);
  check(MatMult(matrix, direction_, defect));
  check(VecAXPY(defect, -1, product_));
  const PetscReal size = norm_of(defect);
  return size == 0 ? 0 : std::isfinite(size) ? size / ((affine_ ? 1e-10 : 1e-3) * norm_of(product_)) : HUGE_VAL;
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
  const Handle<Vec> product = duplicate(y), masses = duplicate(y);
  const PetscReal growth = largest_entry(y) / size_;
  directional_derivative(t, y, affine_ ? std::max(1.0, growth) : short_step * (growth > 0 ? growth : 1), product);
  check(mass_.matrix ? MatGetDiagonal(mass_.matrix, masses) : VecSet(masses, 1));
  if (mass_.reciprocal) check(VecPointwiseDivide(masses, masses, mass_.reciprocal));
  const PetscReal noise = affine_ ? 1e-12 : 1e-7;
  Drift drift;
  {
    const ReadEntries now(product), then(product_), direction(direction_), diagonal(diagonal_), m(masses);
    for (std::size_t i = 0, n = local_size(y); i < n; ++i) {
      const PetscReal change = PetscAbsScalar(now[i] - then[i]), inertia = PetscAbsScalar(m[i] * direction[i]) / h,
                      row = PetscAbsScalar(then[i]) + PetscAbsScalar(diagonal[i] * direction[i]);
      if (!(change > noise * row)) continue;
      drift.relative = std::max(drift.relative, change / (inertia + row));
      drift.absolute = std::max(drift.absolute, change / (inertia > 0 ? inertia : row));
    }
  }
  return {reduce_all(comm_of(y), drift.relative, MPI_MAX), reduce_all(comm_of(y), drift.absolute, MPI_MAX)};
}

} // namespace exparareal
