#include "library/parareal/state_port.hpp"

#include "base/support/format.hpp"
#include "library/parareal/messages.hpp"

namespace exparareal {

StatePort::StatePort(const Context &context, const OnOwner &on_owner)
    : context_(context), on_owner_(on_owner), time_rank_(rank_in(context.time)),
      state_(duplicate(context.ts->vec_sol)) {}

void StatePort::call_owner(const std::string &name, Vec state, int owner) {
  if (time_rank_ != owner) return;
  const PetscErrorCode code = on_owner_.function(name.c_str(), state, on_owner_.context);
  if (!error_) error_ = code;
}

void StatePort::call(const Sink &sink, const std::string &name, const Reals &values) {
  if (rank_in(context_.space()) == 0 && !error_)
    error_ = sink.function(name.c_str(), values.size(), values.data(), sink.context);
}

StatePort::Reals StatePort::call(const Source &source, const std::string &name, std::size_t expected) {
  if (rank_in(context_.space()) != 0) return {};
  std::size_t count = 0;
  const PetscReal *values = nullptr;
  if (!error_) error_ = source.function(name.c_str(), &count, &values, source.context);
  if (!error_ && expected && count != expected) error_ = PETSC_ERR_FILE_UNEXPECTED;
  return error_ ? Reals(expected) : Reals(values, values + count);
}

void StatePort::write(const Sink &sink, const std::string &name, const Reals &values) {
  if (time_rank_ == 0) call(sink, name, values);
}

void StatePort::write(const Sink &sink, const std::string &name, Vec state, int owner) {
  if (on_owner_) return call_owner(name, state, owner);
  move_state(context_.time, state, owner, state_, 0);
  if (time_rank_ == 0) call(sink, name, gather_reals(state_));
}

StatePort::Reals StatePort::read(const Source &source, const std::string &name) {
  Reals values = time_rank_ == 0 ? call(source, name, 0) : Reals();
  context_.agree(values);
  return values;
}

void StatePort::read(const Source &source, const std::string &name, Vec state, int owner) {
  if (on_owner_) return call_owner(name, state, owner);
  if (time_rank_ == 0) scatter_reals(call(source, name, reals_per_scalar * global_size(state_)), state_);
  move_state(context_.time, state_, 0, state, owner);
}

void StatePort::finish(const char *what) {
  const double code =
      reduce_all(context_.time, reduce_all(context_.space(), static_cast<int>(error_), MPI_MAX), MPI_MAX);
  if (code != 0)
    fail(context_.space(), static_cast<PetscErrorCode>(static_cast<int>(code)),
         format("The Parareal state could not be %s", what));
}

} // namespace exparareal
