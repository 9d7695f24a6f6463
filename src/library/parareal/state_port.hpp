#pragma once

#include "library/parareal/context.hpp"

namespace exparareal {

/// Moves named arrays between the solver and the user's callbacks. Those for reals run on rank 0 of space and time.
/// States go there too, unless there is a callback for their owners. A callback's error waits for finish(), so that no
/// rank is left in a send. All calls are collective over space and time.
class StatePort {
public:
  using Reals = std::vector<PetscReal>;
  using Sink = Callback<TSPararealWriteFn>;
  using Source = Callback<TSPararealReadFn>;

  using OnOwner = Callback<TSPararealVecFn>;

  StatePort(const Context &context, const OnOwner &on_owner);

  void write(const Sink &sink, const std::string &name, const Reals &values);
  /// `state` is null on other time ranks than the owner.
  void write(const Sink &sink, const std::string &name, Vec state, int owner);
  /// On every rank.
  Reals read(const Source &source, const std::string &name);
  void read(const Source &source, const std::string &name, Vec state, int owner);

  /// Raises the first error on every rank. `what` is "saved" or "loaded".
  void finish(const char *what);

private:
  void call_owner(const std::string &name, Vec state, int owner);
  void call(const Sink &sink, const std::string &name, const Reals &values);
  /// `expected` is the length, or 0 for any.
  Reals call(const Source &source, const std::string &name, std::size_t expected);

  const Context &context_;
  OnOwner on_owner_;
  int time_rank_;
  Handle<Vec> state_;
  PetscErrorCode error_ = success;
};

} // namespace exparareal
