// Checks the projected time against real pipelined solves. The right-hand side sleeps in place of working, so that
// many ranks can share a few cores and still behave as if each had its own.
#include "bench.hpp"

#include "base/petsc/comm.hpp"
#include "base/support/format.hpp"

#include <exparareal/exparareal.h>

#include <thread>

namespace exparareal::bench {
namespace {

struct Case {
  PetscInt slices_a_rank, fine_steps, coarse_steps, iterations, windows;
};

PetscErrorCode sleep_and_decay(TS, PetscReal, Vec y, Vec result, void *) {
  std::this_thread::sleep_for(std::chrono::milliseconds(4));
  return VecAXPBY(result, -1, 0, y);
}

void run(const Case &setup) {
  const PetscInt ranks = size_of(PETSC_COMM_WORLD), slices = setup.slices_a_rank * ranks * setup.windows;
  const Handle<Vec> y = create_vec(PETSC_COMM_SELF, 683), linear = duplicate(y);
  check(VecSet(y, 1));
  check(VecSet(linear, Complex(0, 1)));
  Handle<TS> ts;
  check(TSCreate(PETSC_COMM_SELF, ts.out()));
  check(TSSetRHSFunction(ts, nullptr, sleep_and_decay, nullptr));
  check(TSSemilinearSetDiagonal(ts, linear));
  check(TSSetType(ts, TSPARAREAL));
  check(TSPararealSetTimeCommunicator(ts, PETSC_COMM_WORLD));
  check(TSPararealSetSlices(ts, slices));
  check(TSPararealSetCoarseSteps(ts, setup.coarse_steps));
  check(TSPararealSetWindows(ts, setup.windows));
  check(TSPararealSetTolerances(ts, 0, setup.iterations));
  check(TSSetMaxSteps(ts, slices * setup.fine_steps));
  check(TSSetTimeStep(ts, 1e-3));
  check(TSSetFromOptions(ts));
  check(TSSetSolution(ts, y));
  check(TSSetUp(ts));

  check_mpi(MPI_Barrier(PETSC_COMM_WORLD));
  const Stopwatch watch;
  check(TSSolve(ts, y));
  const double measured = watch.seconds();
  PetscLogDouble fine = 0;
  PetscReal speedup = 0;
  check(TSPararealGetCosts(ts, &fine, nullptr, nullptr));
  check(TSPararealProjectSpeedup(ts, ranks, nullptr, &speedup));
  const double projected = slices * fine / speedup;
  print(format("%6d %7d %8d %4d %4d %3d %13.3f %14.3f %+9.1f%%", static_cast<int>(ranks), static_cast<int>(slices),
               static_cast<int>(setup.windows), static_cast<int>(setup.fine_steps),
               static_cast<int>(setup.coarse_steps), static_cast<int>(setup.iterations), measured, projected,
               100 * (projected / measured - 1)));
}

} // namespace

void projection(const Planner &) {
  print(" ranks  slices  windows  N_f  N_g   K  measured (s)  projected (s)  deviation");
  for (const Case &setup : {Case{1, 32, 1, 3, 1}, Case{1, 8, 2, 5, 1}, Case{3, 16, 1, 2, 1}, Case{1, 16, 1, 2, 2}})
    run(setup);
}

} // namespace exparareal::bench
