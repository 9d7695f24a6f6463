#include "library/parareal/pipeline.hpp"

#include "library/parareal/messages.hpp"

namespace exparareal {

Pipeline::Pipeline(const Context &context, const Ownership &ownership, bool lockstep)
    : context_(context), time_(context.time), rank_(rank_in(time_)), head_(ownership.head()), lockstep_(lockstep),
      has_upstream_(rank_ < head_) {
  requests_.fill(MPI_REQUEST_NULL);
  if (has_upstream_) {
    incoming_ = duplicate(context.ts->vec_sol);
    expect_state();
  }
  if (!judges() && rank_ <= head_) expect_verdict();
}

// Receives are still open only after an error.
Pipeline::~Pipeline() {
  for (const int open : {state_in, verdict_in})
    if (requests_[open] != MPI_REQUEST_NULL) {
      (void)MPI_Cancel(&requests_[open]);
      (void)MPI_Wait(&requests_[open], MPI_STATUS_IGNORE);
    }
}

void Pipeline::expect_state() {
  arrived_tag_ = -1;
  check(VecGetArrayWrite(incoming_, &incoming_entries_));
  check_mpi(MPI_Irecv(incoming_entries_, message_length(incoming_), MPIU_SCALAR, rank_ + 1, MPI_ANY_TAG, time_,
                      &requests_[state_in]));
}

void Pipeline::expect_verdict() {
  check_mpi(MPI_Irecv(&verdict_, 1, MPI_INT, 0, verdict_tag, time_, &requests_[verdict_in]));
}

void Pipeline::take_state(bool wait) {
  if (requests_[state_in] == MPI_REQUEST_NULL) return;
  int done = 1;
  MPI_Status status;
  check_mpi(wait ? MPI_Wait(&requests_[state_in], &status) : MPI_Test(&requests_[state_in], &done, &status));
  if (!done) return;
  arrived_tag_ = status.MPI_TAG;
  check(VecRestoreArrayWrite(incoming_, &incoming_entries_));
}

void Pipeline::take_verdict(bool wait) {
  if (requests_[verdict_in] == MPI_REQUEST_NULL) return;
  int done = 1;
  MPI_Request *request = &requests_[verdict_in];
  check_mpi(wait ? MPI_Wait(request, MPI_STATUS_IGNORE) : MPI_Test(request, &done, MPI_STATUS_IGNORE));
  if (!done) return;
  ++verdicts_taken_;
  stopped_ = verdict_ == stop;
  if (!stopped_) expect_verdict();
}

PetscReal Pipeline::take_update() {
  PetscReal update = 0;
  check_mpi(MPI_Recv(&update, 1, MPIU_REAL, rank_ + 1, update_tag, time_, MPI_STATUS_IGNORE));
  expect_state();
  return update;
}

// Only the first rank can pause the line, so the others ask it to.
bool Pipeline::pause_wanted(bool between_iterations) {
  if (!context_.settings.interrupt) return false;
  PetscBool wanted = PETSC_FALSE;
  context_.settings.interrupt(context_.ts, between_iterations && !has_upstream_ ? PETSC_TRUE : PETSC_FALSE, &wanted);
  if (has_upstream_) {
    if (wanted && !std::exchange(asked_for_pause_, true))
      check_mpi(MPI_Isend(nullptr, 0, MPI_INT, head_, pause_tag, time_, &requests_[pause_out]));
    return false;
  }
  int requested = 0;
  if (head_ > 0) check_mpi(MPI_Iprobe(MPI_ANY_SOURCE, pause_tag, time_, &requested, MPI_STATUS_IGNORE));
  return wanted || requested;
}

bool Pipeline::interrupted(bool between_iterations) {
  take_verdict(false);
  take_state(false);
  return on_any_rank(context_.space(), pause_wanted(between_iterations) || stopped_ || arrived_tag_ == end_tag);
}

Pipeline::Arrival Pipeline::receive(Handle<Vec> &state) {
  const Logged event(log_events.wait);
  if (lockstep_ && !judges()) {
    while (!stopped_ && verdicts_taken_ < iterations_passed_) take_verdict(true);
    if (on_any_rank(context_.space(), stopped_)) return Arrival::end;
  }
  if (!has_upstream_) return Arrival::state;
  take_state(true);
  if (arrived_tag_ != state_tag) return arrived_tag_ == end_tag ? Arrival::end : Arrival::failed;
  std::swap(state, incoming_);
  return Arrival::state;
}

void Pipeline::send(Vec state) {
  if (judges()) return;
  outgoing_ = state;
  if (state) check(VecGetArrayRead(state, &outgoing_entries_));
  check_mpi(MPI_Isend(outgoing_entries_, state ? message_length(state) : 0, MPIU_SCALAR, rank_ - 1,
                      state ? state_tag : failed_tag, time_, &requests_[state_out]));
}

PetscReal Pipeline::pass_update(PetscReal own) {
  const Logged event(log_events.wait);
  ++iterations_passed_;
  const PetscReal largest = has_upstream_ ? std::max(own, take_update()) : own;
  if (judges()) return largest;
  check_mpi(MPI_Isend(&largest, 1, MPIU_REAL, rank_ - 1, update_tag, time_, &requests_[update_out]));
  // Many MPIs move a long message only while its sender is inside MPI, and the fine sweep that follows is long.
  check_mpi(MPI_Waitall(2, &requests_[state_out], MPI_STATUSES_IGNORE));
  if (outgoing_) check(VecRestoreArrayRead(outgoing_, &outgoing_entries_));
  return largest;
}

void Pipeline::announce(bool go_on) {
  if (stopped_ || (go_on && !lockstep_)) return;
  stopped_ = !go_on;
  const Verdict verdict = go_on ? go : stop;
  for (int rank = 1; rank <= head_; ++rank) check_mpi(MPI_Send(&verdict, 1, MPI_INT, rank, verdict_tag, time_));
}

void Pipeline::close() {
  const Logged event(log_events.wait);
  if (rank_ <= head_) {
    if (judges()) announce(false);
    for (take_state(true); has_upstream_ && arrived_tag_ != end_tag; take_state(true)) take_update();
    if (!judges()) check_mpi(MPI_Send(nullptr, 0, MPIU_SCALAR, rank_ - 1, end_tag, time_));
    while (!stopped_) take_verdict(true);
  }
  settle_pause_requests();
}

void Pipeline::settle_pause_requests() {
  const auto requests = static_cast<int>(reduce_all(time_, asked_for_pause_, MPI_SUM));
  for (int i = 0; rank_ == head_ && i < requests; ++i)
    check_mpi(MPI_Recv(nullptr, 0, MPI_INT, MPI_ANY_SOURCE, pause_tag, time_, MPI_STATUS_IGNORE));
  check_mpi(MPI_Wait(&requests_[pause_out], MPI_STATUS_IGNORE));
}

} // namespace exparareal
