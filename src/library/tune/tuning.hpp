#pragma once

#include "library/parareal/plan_source.hpp"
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

private:
  Pilot pilot_;
};

} // namespace exparareal
