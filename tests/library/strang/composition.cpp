#include "library/forced.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

namespace {

/// y' = y + cos(3 t) y^2, so 1 / y = 4.1 exp(-t) - (cos(3 t) + 3 sin(3 t)) / 10. [N, [N, [N, L]]] does not vanish.
double bernoulli_error(PetscInt order, double dt, double linear = 1, PetscBool nystrom = PETSC_FALSE) {
  const auto flow = [](TS, PetscReal t, PetscReal h, Vec y, void *) {
    const UpdateEntries u(y);
    for (std::size_t i = 0; i < local_size(y); ++i) u[i] /= 1.0 - (std::sin(3 * (t + h)) - std::sin(3 * t)) / 3 * u[i];
    return success;
  };
  Forced problem("-ts_type strang -ts_exact_final_time interpolate", PETSC_COMM_WORLD);
  check(VecSet(problem.linear, linear));
  check(VecSet(problem.y, 0.25));
  check(TSSemilinearSetFlow(problem.ts, flow, nullptr));
  check(TSStrangSetOrder(problem.ts, order));
  check(TSStrangSetNystrom(problem.ts, nystrom));
  check(TSSetTimeStep(problem.ts, dt));
  check(TSSolve(problem.ts, problem.y));
  return std::abs(max_norm(problem.y) - 1 / (4.1 * std::exp(-1) - (std::cos(3) + 3 * std::sin(3)) / 10));
}

} // namespace

TEST_CASE("each splitting has its order, with t in the flow and between steps", "[mpi]") {
  const auto [order, steps] = GENERATE(table<PetscInt, double>({{2, 200.5}, {4, 30.9}, {6, 3.99}}));
  CHECK(std::log2(bernoulli_error(order, 1 / steps) / bernoulli_error(order, 0.5 / steps)) ==
        Approx(order).margin(0.15));
}

TEST_CASE("the Nystrom splitting has order 4 on a general equation", "[mpi]") {
  const double order =
      std::log2(bernoulli_error(6, 1 / 16.0, 1, PETSC_TRUE) / bernoulli_error(6, 1 / 32.0, 1, PETSC_TRUE));
  CHECK(order == Approx(4).margin(0.15));
}

TEST_CASE("a splitting with backward parts refuses an L that damps", "[mpi]") {
  CHECK_THAT(error_of([] { bernoulli_error(4, 0.1, -1); }), Contains("L damps"));
  CHECK_THAT(error_of([] { bernoulli_error(3, 0.1); }), Contains("2, 4 or 6"));
}
