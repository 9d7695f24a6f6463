#pragma once

#include "library/inference/coloring.hpp"
#include "library/inference/mass.hpp"
#include "library/inference/program_jacobian.hpp"

namespace exparareal {

/// The derivative J of a part of R at one state, and how far that of a later state has moved from it. Collective.
class Linearization {
public:
  /// Takes the program's Jacobian if that is the derivative, and else the better of it and differences.
  Linearization(const Residual &residual, Coloring &coloring, const Mass &mass, Part part, PetscReal t, Vec y);

  /// The largest change of a row of h J, as one direction shows it. Round-off is left out.
  struct Drift {
    PetscReal relative = 0; ///< to that row of M - h J
    PetscReal absolute = 0; ///< to that of M
    PetscReal excess = 1;   ///< the most times that a row of M - h J is too large
    /// The largest row of M - h J, over that of M, among those of a nonlinear R that have shrunk to half. They may go
    /// on shrinking, so that nothing is known of how they damp an error. 0 if there is none.
    PetscReal outgrown = 0;
  };
  Drift drift(PetscReal t, Vec y, PetscReal h) const;
  /// Whether a row of h J is large enough beside M to have much of an excess.
  bool is_stiff(PetscReal h) const { return h * fastest_row_ > 2; }

  Derivative derivative;

private:
  void directional_derivative(PetscReal t, Vec y, PetscReal step, Vec result) const;
  void measure_rows();
  PetscReal mismatch(Mat matrix) const;
  Handle<Mat> matrix_free_differences(PetscReal t) const;

  const Residual &residual_;
  const Mass &mass_;
  Part part_;
  PetscReal size_;
  Handle<Vec> state_, direction_, product_, diagonal_;
  std::array<Handle<Vec>, 2> work_;
  Handle<Vec> inertia_, rows_; ///< the diagonal of M, and the size of each row of J, times the direction
  PetscReal fastest_row_ = 0;
  bool affine_;
};

} // namespace exparareal
