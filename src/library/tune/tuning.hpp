#pragma once

#include "library/parareal/plan_source.hpp"
#include "library/tune/measurement.hpp"
#include "library/tune/pilot.hpp"

namespace exparareal {

/// "auto" and the tuner, as Parareal sees them.
class Tuning final : public PlanSource {
public:
  Choice choose(Context &context, const Plan &given) override;
  Retreat retreat(const Context &context, const Progress &progress) override;
  void forget() override { pilot_ = {}; }

  /// The pilot run of the last choice.
  const Pilot &pilot() const { return pilot_; }

  /// What the last TSPararealAnalyze() measured.
  std::optional<StepCost> analyzed_fine_cost;
  StepCost analyzed_coarse_cost{};

private:
  Pilot pilot_;
};

} // namespace exparareal
