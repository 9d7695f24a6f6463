#include "base/support/format.hpp"
#include "library/forced.hpp"
#include "library/phi/phi.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

TEST_CASE("phi_0 to phi_3 are right to a few ulp") {
  std::ifstream table(EXPARAREAL_TEST_DATA "/phi.txt");
  int inside = 0, outside = 0;
  for (double x = 0, y = 0; table >> x >> y;) {
    const std::complex z(x, y);
    if (std::abs(std::abs(z) - phi_series_radius) < 1e-12) ++(std::abs(z) < phi_series_radius ? inside : outside);
    for (const std::complex<double> &value : phi(z)) {
      table >> x >> y;
      CAPTURE(z, value, x, y);
      CHECK(std::abs(value - std::complex(x, y)) <= 4 * PETSC_MACHINE_EPSILON * std::hypot(x, y));
    }
  }
  CHECK(inside == 16);
  CHECK(outside == 16);
}

TEST_CASE("ERK1 to ERK4 have their orders under forcing, from any start time", "[mpi]") {
  const int order = GENERATE(1, 2, 3, 4);
  const char *angle = GENERATE("0", "pi/16");
  const double start = GENERATE(0.0, -3.7);
  Forced problem(
      format("-ts_erk_type %d -ts_erk_repartition %s -ts_init_time %g -ts_max_time %g", order, angle, start, start + 1),
      PETSC_COMM_WORLD);
  CAPTURE(order, angle, start);
  const double coarse = problem.solve(1.0 / 64), fine = problem.solve(1.0 / 128);
  CHECK(std::log2(coarse / fine) == Approx(order).margin(0.06));
}

TEST_CASE("dt = 1/n takes exactly n steps, with one set of coefficients") {
  const std::string mode = GENERATE("stepover", "interpolate", "matchstep");
  const std::string type = GENERATE("erk", "parareal -ts_parareal_max_it 1 -ts_parareal_rtol 0");
  for (int n = 1; n <= 200; ++n) {
    CAPTURE(mode, type, n);
    Forced problem(format("-ts_exact_final_time %s -ts_type %s", mode.c_str(), type.c_str()));
    problem.solve(1.0 / n);
    CHECK(problem.steps() == n);
    CHECK(problem.end_time() == 1);
    CHECK(problem.ts.get()->time_step == 1.0 / n);
    CHECK_THAT(view_of(problem.ts), Contains("built 1 times"));
  }
}

TEST_CASE("a step that does not divide T gives the right answer in each final-time mode", "[mpi]") {
  const std::string mode = GENERATE("stepover", "interpolate", "matchstep");
  Forced problem("-ts_exact_final_time " + mode, PETSC_COMM_WORLD);
  CHECK(problem.solve(0.003) < 1e-10);
  CHECK(problem.end_time() == Approx(mode == "stepover" ? 1.002 : 1).epsilon(1e-15));
}

TEST_CASE("interpolation keeps the order of the method") {
  const int order = GENERATE(1, 2, 3, 4);
  Forced problem(format("-ts_erk_type %d -ts_erk_repartition pi/32 -ts_exact_final_time interpolate", order));
  CHECK(std::log2(problem.solve(1 / 100.4) / problem.solve(1 / 200.4)) == Approx(order).margin(0.15));
}

TEST_CASE("a reused solver equals a fresh one, and rebuilds its coefficients only after a change") {
  Forced reused("");
  reused.solve(0.01);
  reused.solve(0.01);
  CHECK_THAT(view_of(reused.ts), Contains("built 1 times"));

  double dt = 0.01;
  const std::string change = GENERATE("dt", "entries of L", "another L", "rho", "order");
  const auto apply = [&](Forced &problem) {
    if (change == "dt") dt = 0.0125;
    if (change == "rho") check(TSERKSetRepartition(problem.ts, 0.3));
    if (change == "order") check(TSERKSetOrder(problem.ts, 2));
    if (change == "another L") problem.linear = copy_of(problem.linear);
    if (change.ends_with("L")) check(VecShift(problem.linear, PetscScalar(-1)));
    if (change == "another L") check(TSSemilinearSetDiagonal(problem.ts, problem.linear));
    problem.solve(dt);
  };
  const Handle<Vec> before = copy_of(reused.y);
  Forced fresh("");
  apply(reused);
  apply(fresh);
  CAPTURE(change);
  CHECK(distance(reused.y, fresh.y) == 0);
  if (complex_scalars || change != "rho") CHECK(distance(reused.y, before) > 0);
  CHECK_THAT(view_of(reused.ts), Contains("built 2 times"));
}

TEST_CASE("a time span is filled, by erk and by parareal", "[mpi]") {
  const std::string type = GENERATE("erk", "parareal -ts_parareal_slices 10 -ts_parareal_windows 2");
  const Layout layout(type == "erk" ? size_of(PETSC_COMM_WORLD) : 1);
  Forced problem("-ts_time_span 0,0.2345,0.5,0.7777,1 -ts_parareal_rtol 1e-12 -ts_type " + type, layout.space,
                 layout.time);
  problem.solve(0.002);
  PetscInt count = 0;
  Vec *solutions = nullptr;
  check(get_span_solutions(problem.ts, &count, &solutions));
  REQUIRE(count == 5);
  for (const double t : {0.0, 0.2345, 0.5, 0.7777, 1.0}) CHECK(distance(*solutions++, problem.exact(t)) < 1e-10);
}

TEST_CASE("an event is located, and monitors see every step") {
  Forced problem("-ts_max_time 3 -ts_event_tol 1e-11");
  PetscInt direction = -1, calls = 0;
  PetscBool terminate = PETSC_TRUE;
  const auto first_entry = [](TS, PetscReal, Vec y, auto *value, void *) {
    *value = PetscRealPart(ReadEntries(y)[0]);
    return success;
  };
  const auto count = [](TS, PetscInt, PetscReal, Vec, void *context) {
    ++*static_cast<PetscInt *>(context);
    return success;
  };
  check(TSSetEventHandler(problem.ts, 1, &direction, &terminate, first_entry, nullptr, nullptr));
  check(TSMonitorSet(problem.ts, count, &calls, nullptr));
  CHECK(problem.solve(0.01) < 1e-7);
  CHECK(problem.ts.get()->reason == TS_CONVERGED_EVENT);
  CHECK(problem.end_time() == Approx(PETSC_PI / 4).margin(1e-6));
  CHECK(calls >= 80);
}

TEST_CASE("a stage outside the domain is retried with a shorter step") {
  Forced problem("");
  const auto domain = [](TS ts, PetscReal, Vec, PetscBool *accept) {
    *accept = ts->time_step < 0.01 ? PETSC_TRUE : PETSC_FALSE;
    return success;
  };
  check(TSSetFunctionDomainError(problem.ts, domain));
  CHECK(problem.solve(0.1) < 1e-8);
  CHECK(problem.steps() == 160);
}

TEST_CASE("a step that is not finite ends the solve on every rank, at the last finite state", "[mpi]") {
  Forced problem("", PETSC_COMM_WORLD);
  problem.poisoned = [](double t) { return t > 0.502; };
  CHECK(problem.solve(0.01) < 1e-7);
  CHECK(problem.ts.get()->reason == TS_DIVERGED_STEP_REJECTED);
  CHECK(problem.end_time() == 0.5);
}

TEST_CASE("bad erk settings are refused by name") {
  const auto refusal = [](const std::string &options, double dt = 0.1) {
    return error_of([&] { Forced(options).solve(dt); });
  };
  CHECK_THAT(refusal("-ts_erk_type 5"), Contains("-ts_erk_type must be 1 to 4"));
  CHECK_THAT(refusal("-ts_erk_type 4294967300"), Contains("-ts_erk_type"));
  CHECK_THAT(refusal("-ts_erk_repartition pi/2"), Contains("[0, pi/2)"));
  CHECK_THAT(refusal("-ts_erk_repartition 0,5"), Contains("-ts_erk_repartition"));
  CHECK_THAT(refusal("-ts_erk_repartition"), Contains("missing"));
  CHECK_THAT(refusal("-ts_adapt_type glee"), Contains("basic, dsp or none"));
  CHECK_THAT(refusal("", 0), Contains("must be positive"));
}

TEST_CASE("another type solves the same equation or refuses it") {
  for (const char *type : {"arkimex", "beuler", "cn", "bdf", "rosw", "alpha", "theta"}) {
    CAPTURE(type);
    CHECK(Forced(format("-ts_type %s -ts_adapt_type none", type)).solve(0.002) < 0.02);
  }
  for (const char *type : {"rk", "euler", "ssp", "glee", "basicsymplectic"}) {
    CAPTURE(type);
    CHECK_THAT(error_of([&] { Forced(format("-ts_type %s", type)).solve(0.01); }),
               Contains("implicit function") || Contains("would ignore L"));
  }
}

TEST_CASE("Strang splitting has order 2, also between steps", "[mpi]") {
  // y' = -y + y^2, so y = 1 / (1 + 3 exp(t))
  const auto flow = [](TS, PetscReal, PetscReal h, Vec y, void *) {
    const UpdateEntries u(y);
    for (std::size_t i = 0; i < local_size(y); ++i) u[i] /= 1.0 - h * u[i];
    return success;
  };
  const auto error = [&](double dt) {
    Forced problem("-ts_type strang -ts_exact_final_time interpolate", PETSC_COMM_WORLD);
    check(VecSet(problem.linear, -1));
    check(VecSet(problem.y, 0.25));
    check(TSSemilinearSetFlow(problem.ts, flow, nullptr));
    check(TSSetTimeStep(problem.ts, dt));
    check(TSSolve(problem.ts, problem.y));
    return std::abs(max_norm(problem.y) - 1 / (1 + 3 * std::exp(1)));
  };
  CHECK(std::log2(error(1 / 100.5) / error(1 / 201.0)) == Approx(2).margin(0.03));
  CHECK_THAT(error_of([] { Forced("-ts_type strang").solve(0.1); }), Contains("exact flow"));
}
