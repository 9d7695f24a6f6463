#pragma once

#include "library/inference/linearization.hpp"
#include "library/inference/reduction.hpp"

#include <memory>

namespace exparareal {

/// L and N of a program that declares no L. L is a frozen derivative, and N takes all that L y does not, so the
/// equation is the program's own however poor L is. All calls are collective, and may throw Unsuitable.
class Inference {
public:
  struct Wishes {
    bool keeps_split = false; ///< L is to come from the IFunction alone, if there is one
    bool adapts = false;      ///< the step is under error control
    bool operator==(const Wishes &) const = default;
  };

  /// At the time, the step and the solution of the TS, as are restart() and review().
  Inference(const Owner &owner, Wishes wishes);

  /// Whether the callbacks are of the same kinds, and M is the same, at the start of a solve.
  bool holds() const;
  /// Makes L what a new Inference would have. Returns whether that changed it.
  bool restart(Wishes wishes);
  /// Before a step, or another try at one that `suffers`: takes a new L if that is worth it, and returns whether it
  /// did.
  bool review(bool suffers);

  /// L, or J if there is a mass(). Null while L = 0.
  Mat matrix() const { return matrix_; }
  /// M, unless it is diagonal and so part of L.
  Mat mass() const { return mass_.matrix; }
  bool has_algebraic_rows() const { return mass_.algebraic != nullptr; }
  void apply_linear(Vec y, Vec result) const;
  void nonlinear(PetscReal t, Vec y, Vec result);
  /// The part of y that is not determined by algebraic rows.
  void free_part(Vec y, Vec result) const;
  /// Makes y meet the algebraic rows. Returns false if it cannot.
  bool project(PetscReal t, Vec y);
  /// After a step of h from the time of the TS, from `start` to `end`. Throws Unsuitable if M has changed. Returns the
  /// factor, at least 1, by which an estimate of the step's error may fall short.
  PetscReal inspect_step(PetscReal h, Vec start, Vec end);
  /// In the 2-norm, how much L may have held that step back, if it is a fixed one.
  PetscReal held_back() const { return held_back_; }

  std::string description() const;

private:
  bool catch_up();
  bool mend_start();
  Part first_part();
  bool rest_is_stiff(Part part, int iterations);
  bool linearize(Part part);
  PetscReal lag_behind_slope(PetscReal t, PetscReal h, Vec start, Vec end);
  Handle<Mat> divided_by_mass(Mat jacobian) const;

  TS ts_;
  Wishes wishes_;
  Residual residual_;
  Mass mass_;
  std::array<Coloring, 2> colorings_; ///< of the implicit part, and of the whole
  std::optional<Reduction> reduction_;
  Part part_ = Part::nothing; ///< that L is the derivative of
  std::unique_ptr<Linearization> frozen_;
  Handle<Mat> matrix_;
  Handle<Vec> work_, iterate_;
  bool can_take_whole_ = true, started_ = false;
  long linearizations_ = 0;
  PetscInt age_ = 0, next_review_ = 0; ///< in steps since L was taken
  PetscReal reviewed_step_ = 0, held_back_ = 0;
};

} // namespace exparareal
