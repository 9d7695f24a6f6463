#pragma once

#include "library/inference/residual.hpp"

namespace exparareal {

/// M of M y' = R(t, y), read off the IFunction. Unlike a Jacobian it must be exact. All calls are collective.
class Mass {
public:
  /// Throws Unsuitable unless the IFunction is a constant M times y', plus a function of t and y.
  Mass(const Residual &residual, PetscReal t, Vec y);

  /// Whether it is still the same at (t, y).
  bool holds(PetscReal t, Vec y) const;
  /// The same along a step.
  bool holds_on_the_way(PetscReal from, Vec start, PetscReal to, Vec end) const;
  std::string description() const;

  // With all three null, M is the identity.
  Handle<Vec> reciprocal; ///< of a diagonal M without zeros
  Handle<Mat> matrix;     ///< any other M
  Handle<Vec> algebraic;  ///< 1 in the rows where that is all 0, if it has some, and 0 elsewhere

private:
  PetscReal mismatch(Vec product) const;
  void require_linear(PetscReal t, Vec y, PetscReal factor) const;

  const Residual &residual_;
  Handle<Vec> rate_, product_, weights_, work_; ///< a rate that dwarfs all else in F, and M times it
  mutable Handle<Vec> between_;
  PetscReal first_time_;
  /// A wave goes through the same states again and again, so beyond these it gets one more sample a step.
  static constexpr int most_spare_samples = 256;
  mutable int spare_samples_ = most_spare_samples;
};

} // namespace exparareal
