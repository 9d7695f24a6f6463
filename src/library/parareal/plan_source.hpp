// Where Parareal gets a plan that its settings do not spell out.
#pragma once

#include "library/parareal/context.hpp"
#include "library/parareal/progress.hpp"

namespace exparareal {

struct Choice {
  Plan plan;
  std::string explanation;
  PetscReal speedup = 0; ///< projected
  double seconds = 0;    ///< spent on choosing
};

struct Retreat {
  std::optional<Plan> plan; ///< none if no better G is worth running
  std::string explanation;
};

/// Calls are collective over space and time, with the same result on every rank.
class PlanSource {
public:
  virtual ~PlanSource() = default;

  /// `given` is the plan of the settings, which F and G are prepared for. They may be left prepared for another.
  virtual Choice choose(Context &context, const Plan &given) = 0;
  /// What to try after the current attempt has failed.
  virtual Retreat retreat(const Context &context, const Progress &progress) = 0;
  /// The last choice is used up or out of date, so whatever it rested on can go.
  virtual void forget() = 0;
};

} // namespace exparareal
