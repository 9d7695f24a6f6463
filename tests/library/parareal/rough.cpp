// Equations whose start does not show what F and G must be.
#include "library/lambdas.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;
using State = Lambdas::State;

namespace {

/// M y' = -1, where M is 1 but for a peak of area 0.2 around y = 0.5: from y = 1, it reaches 0 at t = 1.2.
State latent_heat(double, const State &y, const State &rate) {
  return {rate[0] * (1 + 2 * std::max(0.0, 1 - std::abs(y[0] - 0.5) / 0.1)) + 1};
}

} // namespace

TEST_CASE("a mass matrix that varies gets propagators that apply it", "[mpi]") {
  const std::string options =
      GENERATE("-ts_dt 1e-3", "-ts_dt 1e-3 -pc_type lu", "-ts_adapt_type basic -ts_rtol 1e-6 -ts_atol 1e-6",
               "-ts_adapt_type basic -ts_rtol 1e-6 -ts_atol 1e-6 -pc_type lu");
  CAPTURE(options);
  Lambdas problem{.implicit = latent_heat, .time = PETSC_COMM_WORLD};
  CHECK(problem.solve({1}, 1.2, "-ts_type parareal " + options)[0] == Approx(0).margin(3e-3));
  problem.implicit = [](double t, const State &y, const State &rate) { return State{(1 + t) * rate[0] + y[0]}; };
  CHECK(problem.solve({1}, 1, "-ts_type parareal " + options)[0] == Approx(0.5).margin(3e-3));
}

TEST_CASE("an error on one time rank is raised on all", "[mpi]") {
  Lambdas problem{.implicit = latent_heat, .time = PETSC_COMM_WORLD};
  const auto message = [&](const std::string &options) {
    return error_of([&] { problem.solve({1}, 0.55, "-ts_type parareal " + options); });
  };
  CHECK_THAT(message("-parareal_fine_ts_type erk"), Contains("-parareal_fine_ts_type erk cannot bring the equation"));
  CHECK_THAT(message("-parareal_fine_ts_type arkimex"), Contains("arkimex would ignore the mass matrix"));

  problem.implicit = nullptr, problem.own_type = TSRK;
  problem.rhs = [](double t, const State &y) { return t > 0.54 ? throw std::range_error("no data") : State{-y[0]}; };
  CHECK_THAT(message("-ts_adapt_type none"), Contains("no data") || Contains("see its own error"));
}

TEST_CASE("a program with an implicit type gets no explicit default, and one with an explicit type has it checked") {
  // It rests on y = 0 until t = 1/2, and is then (t - 1/2)^2.
  Lambdas problem{.rhs = [](double t, const State &y) { return State{2 * t - 1 + 1e4 * std::max(0.0, -y[0])}; }};
  CHECK(problem.solve({0}, 2, "-ts_type parareal -ts_dt 0.002")[0] == Approx(2.25).margin(1e-2));
  problem.own_type = TSEULER;
  State result;
  const std::string message = error_of([&] { result = problem.solve({0}, 2, "-ts_type parareal"); });
  CAPTURE(message);
  CHECK((result.empty() ? Contains("did not converge").match(message) : std::abs(result[0] - 2.25) < 0.1));
}

TEST_CASE("a monitor that steers the solve is refused on every time rank, and one that looks is not", "[mpi]") {
  double source = 1;
  Lambdas problem{.rhs = [&](double, const State &y) { return State{source - y[0]}; }, .time = PETSC_COMM_WORLD};
  const auto message = [&] { return error_of([&] { problem.solve({0}, 1, "-ts_type parareal"); }); };
  problem.monitor = [&](double t, Vec) { source = t > 0.3 && t < 0.6 ? 0 : 1; };
  CHECK_THAT(message(), Contains("A monitor has changed the equation"));
  // Some builds of PETSc lock the state against a monitor, and then refuse its writing themselves.
  PetscInt locks = 0;
  source = 1, problem.monitor = [&](double, Vec y) {
    check(VecLockGet(y, &locks));
    if (locks == 0) check(VecScale(y, 1));
  };
  CHECK(problem.solve({0}, 1, "-ts_type parareal")[0] == Approx(1 - std::exp(-1)).margin(1e-7));
  const bool locked = on_any_rank(PETSC_COMM_WORLD, locks > 0);
  const auto looking = std::exchange(problem.monitor, [](double, Vec y) { check(VecScale(y, 0.5)); });
  const char *refusal = locks > 0 ? "locked for read-only access" : "Time rank 0 has failed in a monitor";
  CHECK_THAT(message(), Contains(locked ? refusal : "A monitor has changed"));
  problem.monitor = looking;
  // A source that goes by the time of the TS is held over each step, and is no doing of the monitor.
  problem.rhs = [&](double, const State &) { return State{problem.ts.get()->ptime}; };
  CHECK(problem.solve({0}, 1, "-ts_type parareal")[0] == Approx(0.49).margin(1e-9));
  CHECK_THAT(error_of([&] { check(TSSetMaxTime(problem.ts, 2)), check(TSStep(problem.ts)); }),
             Contains("call TSSolve()"));
}
