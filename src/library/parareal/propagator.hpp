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
  /// Makes the next prepare() copy the equation again, and check the copy.
  void forget_equation() { has_equation_ = stays_implicit_ = false; }
  /// Makes the next prepare() read the options again.
  void reread_options() { configured_ = false; }

  /// The state after `steps` from `y`, valid until the next call; null if a step failed or is not finite.
  Vec advance(Vec y, const Steps &steps);

  /// Why the last advance() gave null: the reason of a step, or TS_CONVERGED_ITERATING for a result that is not finite.
  TSConvergedReason failure() const { return failure_; }

  /// Whether it has fixed steps and an explicit part, other than the N of our types.
  bool may_be_unstable() const;
  bool is_default_with_explicit_part() const { return is_default() && !implicit_ && may_be_unstable(); }
  bool depends_on_stiffness() const { return is_default() && (implicit_ || may_be_unstable()); }
  /// Makes a default method implicit or not, by its step times the spectral radius of the right-hand side.
  void suit_default_to(PetscReal stiffness);
  /// Makes it implicit until the equation is next copied.
  void keep_default_implicit() { stays_implicit_ = true; }

  Durations durations;

private:
  void configure(TS source, const Settings &settings);
  TS source() const { return space_ ? space_->equation.get() : outer_; }
  bool is_default() const;
  void require_repeatable();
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
  std::string default_type_; ///< that it was last given here
  TSConvergedReason failure_ = TS_CONVERGED_ITERATING;
  bool has_equation_ = false, implicit_ = false, stays_implicit_ = false;
  bool adapts_ = false, needs_solve_ = false, checks_itself_ = false;
};

} // namespace exparareal
