// F and G as the choice of parameters sees them.
#pragma once

#include "library/analysis/dahlquist.hpp"
#include "library/parareal/context.hpp"
#include "library/parareal/progress.hpp"
#include "library/tune/forecast.hpp"

namespace exparareal {

/// The propagators as they are prepared, for one window of `timeline`; nothing if the analysis does not cover G.
/// Another type of F counts as exact.
std::optional<PararealMethod> describe(const Context &context, const Timeline &timeline, PetscInt coarse_steps);

/// "ERK3", "strang"
std::string name_of(TS ts);

/// |F - G| / |y| per unit of time, for any coarse step: measured at one step on the pilot's states, and scaled by the
/// order of G. Collective over space and time.
class Defect {
public:
  /// Runs F, once for all coarse methods.
  Defect(Context &context, const Timeline &timeline, const Pilot &pilot);

  struct Rate {
    PetscReal value, step, order;
    PetscReal at(PetscReal other_step) const { return value * std::pow(other_step / step, order); }
  };
  /// For G as it is prepared. What G's space lacks is left out.
  Rate measure(Context &context) const;

private:
  struct Probe {
    Vec start;
    Steps steps;
    Handle<Vec> fine;
  };
  std::vector<Probe> probes_;
};

/// `space` is null for the full one.
Reach reach_of(const Context &context, const CoarseSpace *space, const Pilot &pilot);

} // namespace exparareal
