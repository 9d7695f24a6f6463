// ERK steps of a given size, and their errors. It decides nothing.
#pragma once

#include "library/erk/stages.hpp"
#include "library/semilinear/fixed_step.hpp"

namespace exparareal {

/// It lives from TSSetUp() to TSReset(). All calls are collective.
class ErkStepper {
public:
  /// It refers to the settings.
  ErkStepper(const Owner &owner, const PhiSettings &phi, bool repartitions);

  /// Builds the coefficients, unless they are those of this method, step and L.
  void prepare(int order, PetscReal angle, PetscReal t, PetscReal h);
  /// Moves the solution on, if the outcome is `done`, but not the time.
  StepOutcome step(PetscReal t, PetscReal h);
  /// The solution before the last step.
  Vec previous() const { return stage_; }
  void undo() const { check(VecCopy(stage_, owner_.ts->vec_sol)); }
  void interpolate(PetscReal t, Vec result);

  // A step solves u' = L u + p(s) exactly, for a polynomial p through its slopes, so its error is the integral of the
  // defect N(s, u) - p(s). Each call gives a Vec that is valid until the next.

  /// The defect at a fraction of the last step, which began at t.
  Vec defect(PetscReal t, PetscReal fraction);
  /// The error that such a defect makes over the step, in its place.
  Vec error_of(Vec defect) const;
  Vec change();
  /// How far N at the new solution differs between the step's end and a fraction of it. After defect(t, 1).
  Vec forcing_change(PetscReal t, PetscReal fraction);

  void view(PetscViewer viewer) const;

  Splitting equation;
  PetscReal shortfall = 1; ///< the factor by which error_of() may fall short for the last step

private:
  StepVectors vectors() const { return {owner_.ts->vec_sol, stage_, {slopes_[0], slopes_[1], slopes_[2], slopes_[3]}}; }

  Owner owner_;
  const PhiSettings &phi_;
  Handle<Vec> stage_, probe_, defect_, last_slope_;
  std::array<Handle<Vec>, max_stages> slopes_;
  std::unique_ptr<Stages> stages_;
  bool diagonal_ = false; ///< with the next four, what the stages were prepared for
  int order_ = 0;
  PetscReal h_ = 0, angle_ = 0;
  long version_ = 0, builds_ = 0;
};

} // namespace exparareal
