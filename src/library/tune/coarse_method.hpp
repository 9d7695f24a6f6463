// F and G as the choice of parameters sees them.
#pragma once

#include "library/analysis/dahlquist.hpp"
#include "library/parareal/context.hpp"
#include "library/parareal/progress.hpp"
#include "library/tune/forecast.hpp"

#include <map>

namespace exparareal {

/// The propagators as they are prepared, for one window of `timeline`; nothing if the analysis does not cover G.
/// Another type of F counts as exact.
std::optional<PararealMethod> describe(const Context &context, const Timeline &timeline, PetscInt coarse_steps);

/// "ERK3", "eadams of order 4", "strang"
std::string name_of(TS ts);

/// |F - G| / |y| per unit of time, for any coarse step: measured at one step on the pilot's states, and scaled by the
/// order of G. Collective over space and time.
class Defect {
public:
  Defect(const Timeline &timeline, const Pilot &pilot) : all_(timeline.all), pilot_(pilot) {}

  struct Rate {
    PetscReal value, step, order;
    PetscReal at(PetscReal other_step) const { return value * std::pow(other_step / step, order); }
  };
  /// For G as it is prepared. What G's space lacks is left out. F runs once for all coarse methods.
  Rate measure(Context &context);

private:
  struct Probe {
    Vec start;
    Steps steps;
    Handle<Vec> fine;
  };
  const std::vector<Probe> &probes(Context &context, PetscInt fine_steps);

  Steps all_;
  const Pilot &pilot_;
  std::map<PetscInt, std::vector<Probe>> probes_;
};

/// `space` is null for the full one.
Reach reach_of(const Context &context, const CoarseSpace *space, const Pilot &pilot);

} // namespace exparareal
