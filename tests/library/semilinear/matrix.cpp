// L as a Mat: declared, or taken from the IJacobian.
#include "base/support/format.hpp"
#include "library/pairs.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

TEST_CASE("a general L gives what the diagonal path gives, between steps and with damping too", "[mpi]") {
  const int order = GENERATE(1, 2, 3, 4);
  const bool damped = GENERATE(false, true);
  const std::string options = format("-ts_erk_type %d -ts_erk_repartition %s", order, damped ? "0.3" : "0");
  CHECK(largest_difference(solve_declared(false, options, 0.15, damped), solve_declared(true, options, 0.15, damped)) <
        1e-13);
}

TEST_CASE("ERK4 with a general L has order 4") {
  const auto reference = solve_declared(true, "-ts_type arkimex -ts_arkimex_type 5 -ts_adapt_type none", 1.0 / 512);
  const double coarse = largest_difference(solve_declared(false, "", 1.0 / 32), reference);
  const double fine = largest_difference(solve_declared(false, "", 1.0 / 64), reference);
  CHECK(std::log2(coarse / fine) == Approx(4).margin(0.1));
}

TEST_CASE("a diagonal Mat takes the fast path, and only a general one has Krylov options") {
  const bool diagonal = GENERATE(true, false);
  Pairs problem(diagonal, "-erk_mfn_ncv 9");
  check(TSSemilinearSetMatrix(problem.ts, problem.linear));
  problem.solve(0.5);
  CHECK_THAT(view_of(problem.ts), Contains(diagonal ? "L: diagonal" : "(ncv): 9"));
}

TEST_CASE("a general L carries every wave of an advection matrix, at any size of h L", "[mpi]") {
  constexpr PetscInt points = 64;
  const double reach = GENERATE(0.01, 0.9, 4.0, 17.0, 60.0);
  const Options options("");
  PetscInt local = PETSC_DECIDE, all = points, begin = 0, end = 0;
  check(PetscSplitOwnership(PETSC_COMM_WORLD, &local, &all));
  const Handle<Vec> y = create_vec(PETSC_COMM_WORLD, local), exact = duplicate(y);
  Handle<Mat> linear;
  check(VecGetOwnershipRange(y, &begin, &end));
  check(MatCreateAIJ(PETSC_COMM_WORLD, local, local, points, points, 2, nullptr, 2, nullptr, linear.out()));
  for (PetscInt i = begin; i < end; ++i)
    for (const PetscInt side : {-1, 1})
      check(MatSetValue(linear, i, (i + side + points) % points, side * reach / 2, INSERT_VALUES));
  check(MatAssemblyBegin(linear, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(linear, MAT_FINAL_ASSEMBLY));
  const auto waves_at = [&](double t) {
    return [=](PetscInt i) {
      double sum = 0;
      for (int m = 0; m < points / 2; ++m) {
        const double k = 2 * PETSC_PI * m / points;
        sum += std::cos(k * i + m * m + reach * std::sin(k) * t) / points;
      }
      return sum;
    };
  };
  fill(y, waves_at(0));
  fill(exact, waves_at(1));

  Handle<TS> ts;
  check(TSCreate(PETSC_COMM_WORLD, ts.out()));
  check(TSSemilinearSetMatrix(ts, linear));
  check(TSSetRHSFunction(
      ts, nullptr, [](TS, PetscReal, Vec, Vec result, void *) { return VecZeroEntries(result); }, nullptr));
  check(TSSetType(ts, TSERK));
  check(TSERKSetOrder(ts, 1));
  check(TSSetTimeStep(ts, 1));
  check(TSSetMaxTime(ts, 1));
  check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  check(TSSolve(ts, y));
  CAPTURE(reach);
  CHECK(distance(y, exact) < 1e-12);
}

TEST_CASE("without a damping matrix, a general L is not repartitioned", "[mpi]") {
  CHECK_THAT(error_of([] { solve_declared(false, "-ts_erk_repartition 0.1", 0.5); }), Contains("damping matrix"));
  CHECK_THAT(error_of([] { solve_declared(false, "-ts_type parareal -ts_parareal_repartition 0.1", 0.25); }),
             Contains("damping matrix"));
  CHECK(largest_difference(solve_declared(false, "-ts_type parareal -ts_parareal_rtol 0", 0.25),
                           solve_declared(false, "", 0.25)) < 1e-14);
}

TEST_CASE("L is taken from an IJacobian that is linear and constant", "[mpi]") {
  Pairs problem(false, "");
  problem.use_implicit_form();
  SECTION("it is") { CHECK(largest_difference(problem.solve(0.1), solve_declared(true, "", 0.1)) < 1e-13); }
  SECTION("it changes between solves") {
    problem.solve(0.1);
    Pairs fresh(false, "");
    for (Pairs *changed : {&problem, &fresh}) check(MatShift(changed->linear, -500));
    fresh.use_implicit_form();
    CHECK(largest_difference(problem.solve(0.1), fresh.solve(0.1)) < 1e-13);
  }
}

TEST_CASE("a mass, a cubic term or a drift in the IFunction gives what bdf gives") {
  const auto [mass, cubic, drift] = GENERATE(table<double, double, double>({{1, 1, 0}, {1, 0, 1}, {2, 0, 0}}));
  std::array<std::vector<PetscScalar>, 2> solutions;
  for (const int ours : {0, 1}) {
    Pairs problem(false, ours ? "" : "-ts_type bdf -ts_bdf_order 5 -ts_rtol 1e-10 -ts_atol 1e-10 -ts_max_reject -1");
    problem.mass = mass, problem.cubic = cubic, problem.drift = drift;
    problem.use_implicit_form();
    solutions[ours] = problem.solve(1.0 / 128);
  }
  CHECK(largest_difference(solutions[0], solutions[1]) < 1e-6);
}

TEST_CASE("Parareal wraps a program in implicit form, which declares no L", "[mpi]") {
  Pairs serial(false, "-ts_type arkimex -ts_adapt_type none -snes_rtol 1e-12");
  serial.cubic = 1, serial.use_implicit_form();
  const auto expected = serial.solve(1.0 / 32);
  Pairs parallel(false, "-ts_type parareal -ts_parareal_rtol 1e-12 -parareal_fine_snes_rtol 1e-12");
  parallel.cubic = 1, parallel.use_implicit_form();
  CHECK(largest_difference(parallel.solve(1.0 / 32), expected) < 1e-10);
}

TEST_CASE("an L of the wrong size, or not finite, is refused", "[mpi]") {
  Forced problem("", PETSC_COMM_WORLD);
  SECTION("size") {
    check(TSSemilinearSetDiagonal(problem.ts, create_vec(PETSC_COMM_WORLD, 20)));
    CHECK_THAT(error_of([&] { problem.solve(0.1); }), Contains("must have the size (13)"));
  }
  SECTION("NaN on one rank") {
    fill(problem.linear, [](PetscInt i) { return i == 12 ? NAN : 1.0; });
    CHECK_THAT(error_of([&] { problem.solve(0.1); }), Contains("not finite"));
  }
}
