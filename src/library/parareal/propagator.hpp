#pragma once

#include "base/support/stopwatch.hpp"
#include "library/parareal/timeline.hpp"

namespace exparareal {

struct CoarseSpace {
  Handle<TS> equation;
  Callback<TSPararealTransferFn> restriction, prolongation;
};

/// F or G: an inner TS, run over an interval. Calls are collective over space.
class Propagator {
public:
  enum class Role { fine, coarse };
  Propagator(TS outer, Role role);

  TS ts() const { return ts_; }
  const CoarseSpace *space() const { return space_; }
  /// Whether the user has chosen the method, by a call or an option.
  bool method_is_given() const { return method_is_given_; }

  /// Makes the inner TS ready for the outer equation, or for that of `space`. It keeps what is still right.
  void prepare(const Settings &settings, const CoarseSpace *space = nullptr);
  void reset();
  /// Makes the next prepare() read the options again.
  void reread_options() { configured_ = false; }

  /// The state after `steps` from `y`, valid until the next call; null if a step failed or is not finite.
  Vec advance(Vec y, const Steps &steps);

  Durations durations;

private:
  void configure(TS source, const Settings &settings);
  void take_tolerances(const Settings &settings);
  bool step_directly(const Steps &steps);
  bool step_adaptively(const Steps &steps);
  bool solve(const Steps &steps);

  TS outer_;
  Role role_;
  Handle<TS> ts_;
  std::string prefix_;
  PetscInt default_order_; ///< where the inner type is erk
  PetscLogEvent event_;
  const CoarseSpace *space_ = nullptr;
  Handle<Vec> prolonged_;
  bool configured_ = false, has_been_configured_ = false, method_is_given_ = false, adaptor_is_given_ = false;
  bool adapts_ = false, needs_solve_ = false, checks_itself_ = false;
};

} // namespace exparareal
