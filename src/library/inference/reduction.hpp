// M y' = R(t, y) as an ordinary equation, where M is not diagonal or has algebraic rows: rows of zeros.
//
// K is M with those rows taken from J, the frozen dR/dy. It is regular if the equation has index 1. A state then has
// the free part K^-1 M y, which meets the homogeneous linearised constraints, and a rest that M does not see and that
// the constraints determine. With P y the state that has y's free part and meets them, and R_d the other rows of R,
//
//     y' = K^-1 R_d(t, P y),   L = K^-1 J_d K^-1 M.
//
// Neither depends on the rest, so a method may replace y by P y at any time.
#pragma once

#include "library/inference/mass.hpp"
#include "library/linear/system.hpp"

namespace exparareal {

/// All calls are collective. What cannot be computed comes out as not finite.
class Reduction {
public:
  /// `jacobian_at` gives dR/dy for Newton's method, where the frozen one will not do.
  using JacobianAt = std::function<Handle<Mat>(PetscReal, Vec)>;
  Reduction(const Owner &owner, const Residual &residual, const Mass &mass, JacobianAt jacobian_at);

  /// Takes J, which must outlive its use. Throws Unsuitable if K is singular.
  void set_jacobian(Mat jacobian);
  /// The constraints are next solved from the rest of this state.
  void guess_from(Vec y);

  void free_part(Vec y, Vec result) const;
  void apply_linear(Vec y, Vec result) const;
  void nonlinear(PetscReal t, Vec y, Vec result);
  /// y = P y
  void project(PetscReal t, Vec y);

private:
  Handle<Mat> constrained(Mat jacobian) const;
  void solve_for_rate(Vec right_side, Vec result) const;
  void meet_constraints(PetscReal t);

  const Residual &residual_;
  const Mass &mass_;
  JacobianAt jacobian_at_;
  Mat jacobian_ = nullptr;
  LinearSystem frozen_, newton_;
  Handle<Vec> differential_, free_, rest_, state_, value_, work_, change_, last_state_, last_change_;
};

} // namespace exparareal
