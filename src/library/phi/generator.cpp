#include "library/phi/generator.hpp"

#include "base/petsc/mat.hpp"

namespace exparareal {

Generator::Generator(TS solver, const Splitting &splitting, PetscReal angle_tangent)
    : ts(solver), equation(splitting), tangent(angle_tangent), work_(duplicate(ts->vec_sol)) {
  Mat matrix = equation.matrix();
  const bool sparse = matrix && (has_type(matrix, MATSEQAIJ) || has_type(matrix, MATMPIAIJ));
  entries_ = sparse   ? Handle<Mat>::share(matrix)
             : matrix ? sparse_copy(matrix)
                      : diagonal_matrix(equation.entries_of_diagonal());
  if (entries_ && tangent != 0) {
    const Handle<Mat> damping = mass() ? Handle<Mat>() : sparse_copy(equation.damping());
    entries_ = damping ? sum_of(entries_, -tangent, damping) : Handle<Mat>();
  }
  if (!entries_) return;
  PetscReal norm = 0;
  check(MatNorm(entries_, NORM_INFINITY, &norm));
  // The largest row sum passes over one that is not a number.
  check(VecSet(work_, 1));
  const Handle<Vec> sums = duplicate(work_);
  check(MatMult(entries_, work_, sums));
  if (!std::isfinite(largest_entry(sums))) fail(comm_of(ts), PETSC_ERR_FP, "L has entries that are not finite");
  if (!mass()) norm_ = norm;
}

void Generator::apply(Vec x, Vec result) const {
  equation.apply_linear(x, result);
  if (tangent == 0) return;
  check(MatMult(equation.damping(), x, work_));
  check(VecAXPY(result, -tangent, work_));
}

void Generator::add_damping(Vec y, Vec slope) const {
  if (tangent == 0) return;
  check(MatMult(equation.damping(), y, work_));
  check(VecAXPY(slope, tangent, work_));
}

bool Generator::is_hermitian() const {
  if (!hermitian_) hermitian_ = entries_ && !mass() && exparareal::is_hermitian(entries_, norm_);
  return *hermitian_;
}

const Extent &Generator::extent() const {
  if (extent_) return *extent_;
  // A real spectrum has no waves, and the norm of a sparse matrix is close to its radius.
  if (is_hermitian()) return extent_.emplace(Extent{norm_, 0});
  const Extent found = estimate_extent(ts, [this](Vec x, Vec result) { apply(x, result); });
  const PetscReal radius = std::min(found.radius, norm_),
                  of_pairs = entries_ ? frequency_of_pairs(entries_, mass()) : 0;
  extent_ = {radius, std::min(radius, std::max(found.frequency, of_pairs))};
  return *extent_;
}

} // namespace exparareal
