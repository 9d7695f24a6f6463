// The choice of the order, the evaluations and the step. Pure arithmetic on error estimates, in tolerances.
#pragma once

#include "library/eadams/formula.hpp"

#include <cmath>
#include <optional>

namespace exparareal {

/// The largest step up to h that has three significant bits. Few sizes need few sets of coefficients, and their sums
/// are exact.
double rung_below(double h);

/// What the user has fixed.
struct AdamsChoices {
  std::optional<int> order, evaluations;
  bool operator==(const AdamsChoices &) const = default;
};

/// The estimates of one step, by order; negative where there is none.
using Survey = std::array<double, max_adams_order + 1>;

class Controller {
public:
  /// The order of the next step, and its evaluations of N.
  int order = 2, evaluations = 2;

  /// Notes an accepted step. Returns whether a survey is due, which is then to be passed to choose().
  bool accept(double error);
  /// Whether that survey wants the coupling of Stepper::evaluate_again() measured anew.
  bool wants_coupling(const AdamsChoices &given) const;
  void set_coupling(double coupling, double h) { coupling_rate_ = coupling / h, surveys_since_coupling_ = 0; }
  /// Whether it wants the estimate at an order other than the present one.
  bool wants_order(const AdamsChoices &given, double h, int other) const;
  /// Takes the order and the evaluations that go furthest for their cost.
  void choose(const AdamsChoices &given, double h, const Survey &survey);
  void reject(double error);

  /// The estimate that the adaptor is to go by, at `order`.
  double estimate() const { return estimate_; }
  /// Whether next_step() is sure to keep the size under the basic adaptor, which then need not be asked.
  bool keeps_step(double safety) const;
  /// The next step, from the adaptor's proposal. A size is kept until a change gains enough to pay for uneven steps.
  double next_step(double h, double proposal, double safety, bool at_limit);

  /// Calls visit(member) for what a checkpoint keeps.
  template <class Visit>
  void visit_state(Visit &&visit) {
    visit(order), visit(evaluations), visit(held_), visit(wait_), visit(surveys_since_coupling_);
    visit(worst_), visit(coupling_rate_);
  }

private:
  double stable_step(int at_order, int with_evaluations) const;

  int held_ = 0, wait_ = 1; ///< steps since the last survey or change, and how many make a survey due
  int surveys_since_coupling_ = 0, rejections_ = 0;
  double worst_ = 0;         ///< the largest estimate of those steps
  double coupling_rate_ = 0; ///< per unit of step
  double estimate_ = 0;
  bool surveyed_ = false, climbing_ = false, changed_ = false;
};

} // namespace exparareal
