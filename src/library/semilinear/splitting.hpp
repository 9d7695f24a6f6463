#pragma once

#include "library/semilinear/declaration.hpp"

#include <array>
#include <string>

namespace exparareal {

/// L and N of a TS that has its solution Vec, however the user gave them: declared, inferred from the IJacobian, or
/// L = 0 where there is only a right-hand side. All calls are collective.
class Splitting {
public:
  explicit Splitting(TS ts);

  /// Before each step: catches up with a change of L or the damping. Returns whether there was one.
  bool refresh();
  /// Whether the step of the last refresh() is the first of a TSSolve(), before which anything may have changed.
  bool starts_solve() const { return starts_solve_; }

  /// The diagonal of L; null unless L and the damping, if any, are both diagonal.
  Vec diagonal() const { return diagonal_; }
  /// The diagonal of a declared damping, where diagonal() is not null.
  Vec damping_diagonal() const { return damping_diagonal_; }
  Mat damping() const { return declared_.damping; }
  bool can_repartition() const { return diagonal_ || declared_.damping; }
  const Declaration &declared() const { return declared_; }
  bool has_linear_part() const { return inferred_ || declared_.has_linear_part(); }
  void require_linear_part() const;
  /// Whether part of N comes from the IFunction.
  bool inferred() const { return inferred_ != nullptr; }

  /// The infinity norm of L; infinite for a Mat that cannot tell.
  PetscReal linear_norm() const;
  void apply_linear(Vec y, Vec result) const;
  void nonlinear(PetscReal t, Vec y, Vec result) const {
    check(TSComputeRHSFunction(ts_, t, y, result));
    if (inferred_) add_implicit_remainder(t, y, result);
  }

  std::string description() const;

private:
  using Stamp = std::array<std::pair<PetscObjectId, PetscObjectState>, 3>;
  Stamp stamp() const;
  void require_first_order_equation() const;
  void classify();
  bool inference_holds() const;
  void add_implicit_remainder(PetscReal t, Vec y, Vec result) const;

  TS ts_;
  const Declaration &declared_;
  Handle<Mat> inferred_;
  Handle<Vec> diagonal_, damping_diagonal_, zero_, work_;
  Stamp stamp_;
  PetscReal solve_time_ = 0;
  PetscReal time_ = PETSC_MIN_REAL, next_time_ = PETSC_MIN_REAL; ///< of the last step that was begun
  bool starts_solve_ = false;
};

} // namespace exparareal
