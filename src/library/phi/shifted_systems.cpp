#include "library/phi/shifted_systems.hpp"

#include "base/petsc/mat.hpp"
#include "base/support/format.hpp"
#include "library/linear/shell.hpp"

#include <algorithm>

namespace exparareal {

void ShiftedSystems::prepare(const Generator &generator) {
  generator_ = &generator;
  for (Shifted &shifted : kept_) shifted.pole = 0;
  if (!work_) work_ = duplicate(owner_.ts->vec_sol), right_side_ = duplicate(work_);
}

Handle<Mat> ShiftedSystems::matrix_for(PetscReal pole) const {
  if (!generator_->entries())
    return shell_of(work_, [this, pole](Vec x, Vec result) {
      generator_->apply(x, result);
      check(VecAYPX(result, -pole, x));
    });
  if (generator_->mass()) return with_diagonal(sum_of(generator_->mass(), -pole, generator_->entries()));
  Handle<Mat> matrix = with_diagonal(sparse_copy(generator_->entries()));
  check(MatScale(matrix, -pole));
  check(MatShift(matrix, 1));
  return matrix;
}

bool ShiftedSystems::select(PetscReal pole) {
  const auto with_pole = [&](PetscReal wanted) {
    return std::find_if(kept_.begin(), kept_.end(), [&](const Shifted &shifted) { return shifted.pole == wanted; });
  };
  auto found = with_pole(pole);
  if (found == kept_.end()) {
    const std::size_t room = global_size(work_) > 100000 ? 2 : 4;
    found = with_pole(0);
    if (found == kept_.end())
      found = kept_.size() < room ? kept_.insert(found, {0, false, LinearSystem(owner_)}) : std::prev(found);
    found->pole = 0;
    found->regular = found->system.set_matrix(matrix_for(pole));
    found->pole = pole, ++factorizations_;
  }
  kept_.splice(kept_.begin(), kept_, found);
  return found->regular;
}

void ShiftedSystems::solve(Vec x, bool refines, Vec result) {
  const Shifted &shifted = kept_.front();
  Mat mass = generator_->entries() ? generator_->mass() : nullptr;
  if (mass) check(MatMult(mass, x, right_side_));
  shifted.system.solve(mass ? right_side_.get() : x, result);
  ++solves_;
  if (!refines || !generator_->entries()) return;
  check(VecWAXPY(mass ? work_ : right_side_, -1, result, x));
  if (mass) check(MatMult(mass, work_, right_side_));
  check(MatMult(generator_->entries(), result, work_));
  check(VecAXPY(right_side_, shifted.pole, work_));
  shifted.system.solve(right_side_, work_);
  check(VecAXPY(result, 1, work_));
  ++solves_;
}

void ShiftedSystems::view(PetscViewer viewer) const {
  print_line(viewer, format("shift-and-invert: %ld solves with %ld matrices", solves_, factorizations_));
  if (kept_.empty()) return;
  check(PetscViewerASCIIPushTab(viewer));
  kept_.front().system.view(viewer);
  check(PetscViewerASCIIPopTab(viewer));
}

} // namespace exparareal
