// L as a Mat: declared, or taken from the IJacobian.
#include "base/support/format.hpp"
#include "library/forced.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

namespace {

constexpr PetscInt size = 12;

/// Pairs of unknowns (a, b) with L = [[p, q], [q, p]] and N = cos(t) - (a^2 + b^2, 2 a b). The sums a + b and the
/// differences a - b decouple, with the diagonal p + q, p - q and N = (2 cos(t), 0) - y^2.
struct Pairs {
  static PetscScalar p(PetscInt i) { return Forced::eigenvalue(i / 2) - 2.0; }
  static PetscScalar q(PetscInt i) { return 0.25 * (i / 2 + 1); } // NOLINT(bugprone-integer-division)

  Pairs(bool rotate, const std::string &text) : rotated(rotate), options(text) {
    PetscInt pairs = PETSC_DECIDE, all = size / 2;
    check(PetscSplitOwnership(PETSC_COMM_WORLD, &pairs, &all));
    y = create_vec(PETSC_COMM_WORLD, 2 * pairs);
    linear = matrix([&](PetscInt i) { return rotated ? p(i) + (i % 2 ? -q(i) : q(i)) : p(i); },
                    [&](PetscInt i) { return rotated ? 0 : q(i); });
    check(ExpararealInitializePackage());
    check(TSCreate(PETSC_COMM_WORLD, ts.out()));
    check(TSSetType(ts, TSERK));
    check(TSSetRHSFunction(ts, nullptr, right_side, this));
    check(TSSetMaxTime(ts, 1));
    check(TSSetFromOptions(ts));
  }

  template <class Diagonal, class Coupling>
  Handle<Mat> matrix(Diagonal diagonal, Coupling coupling) const {
    Handle<Mat> result;
    PetscInt begin = 0, end = 0;
    check(VecGetOwnershipRange(y, &begin, &end));
    check(MatCreateAIJ(PETSC_COMM_WORLD, end - begin, end - begin, size, size, 2, nullptr, 0, nullptr, result.out()));
    for (PetscInt i = begin; i < end; ++i) {
      check(MatSetValue(result, i, i, diagonal(i), INSERT_VALUES));
      check(MatSetValue(result, i, i ^ 1, coupling(i), INSERT_VALUES));
    }
    check(MatAssemblyBegin(result, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(result, MAT_FINAL_ASSEMBLY));
    return result;
  }

  /// The solution as sums and differences.
  std::vector<PetscScalar> solve(double dt) {
    fill(y, [&](PetscInt i) { return rotated ? (i % 2 ? 0.2 : 0.8) : (i % 2 ? 0.3 : 0.5); });
    check(TSSetTime(ts, 0));
    check(TSSetStepNumber(ts, 0));
    check(TSSetTimeStep(ts, dt));
    check(TSSolve(ts, y));
    std::vector<PetscScalar> u = entries_of(y);
    for (PetscInt i = 0; i < size && !rotated; i += 2)
      std::tie(u[i], u[i + 1]) = std::pair(u[i] + u[i + 1], u[i] - u[i + 1]);
    return u;
  }

  static PetscErrorCode right_side(TS, PetscReal t, Vec state, Vec result, void *context) {
    const bool rotated = static_cast<Pairs *>(context)->rotated;
    const ReadEntries u(state);
    const WriteEntries n(result);
    for (std::size_t i = 0; i < local_size(state); i += 2) {
      n[i] = rotated ? 2 * std::cos(t) - u[i] * u[i] : std::cos(t) - u[i] * u[i] - u[i + 1] * u[i + 1];
      n[i + 1] = rotated ? -u[i + 1] * u[i + 1] : std::cos(t) - 2.0 * u[i] * u[i + 1];
    }
    return success;
  }

  /// States the equation as a stock program would: mass y' - (1 + drift t) L y + cubic y^3 = N.
  void use_implicit_form() {
    const auto function = [](TS, PetscReal t, Vec u, Vec rate, Vec f, void *context) {
      const auto &self = *static_cast<Pairs *>(context);
      check(MatMult(self.linear, u, f));
      check(VecAXPBY(f, self.mass, -1 - self.drift * t, rate));
      const ReadEntries x(u);
      const UpdateEntries result(f);
      for (std::size_t i = 0; i < local_size(u); ++i) result[i] += self.cubic * x[i] * x[i] * x[i];
      return success;
    };
    const auto derivative = [](TS, PetscReal t, Vec u, Vec, PetscReal shift, Mat, Mat J, void *context) {
      const auto &self = *static_cast<Pairs *>(context);
      const Handle<Vec> extra = duplicate(u);
      check(VecPointwiseMult(extra, u, u));
      check(VecScale(extra, 3 * self.cubic));
      check(MatCopy(self.linear, J, SAME_NONZERO_PATTERN));
      check(MatScale(J, -1 - self.drift * t));
      check(MatDiagonalSet(J, extra, ADD_VALUES));
      return MatShift(J, self.mass * shift);
    };
    Handle<Mat> jacobian;
    check(MatDuplicate(linear, MAT_COPY_VALUES, jacobian.out()));
    check(TSSetIFunction(ts, nullptr, function, this));
    check(TSSetIJacobian(ts, jacobian, jacobian, derivative, this));
  }

  bool rotated;
  double mass = 1, drift = 0, cubic = 0;
  Options options;
  Handle<Vec> y;
  Handle<Mat> linear;
  Handle<TS> ts;
};

std::vector<PetscScalar> solve_declared(bool rotated, const std::string &options, double dt, bool damped = false) {
  Pairs problem(rotated, options);
  check(TSSemilinearSetMatrix(problem.ts, problem.linear));
  const Handle<Mat> damping = problem.matrix([&](PetscInt i) { return !rotated ? 2.0
                                                                      : i % 2  ? 1.0
                                                                               : 3.0; },
                                             [&](PetscInt) { return rotated ? 0.0 : 1.0; });
  if (damped) check(TSSemilinearSetDamping(problem.ts, damping));
  return problem.solve(dt);
}

} // namespace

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

TEST_CASE("the Krylov path carries every wave of an advection matrix, at any size of h L", "[mpi]") {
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

TEST_CASE("L is taken from an IJacobian that is linear and constant, with an identity mass matrix", "[mpi]") {
  Pairs problem(false, "");
  problem.use_implicit_form();
  const auto refusal = [&] { return error_of([&] { problem.solve(0.1); }); };
  SECTION("it is") { CHECK(largest_difference(problem.solve(0.1), solve_declared(true, "", 0.1)) < 1e-13); }
  SECTION("it changes between solves") {
    problem.solve(0.1);
    Pairs fresh(false, "");
    for (Pairs *changed : {&problem, &fresh}) check(MatShift(changed->linear, -500));
    fresh.use_implicit_form();
    CHECK(largest_difference(problem.solve(0.1), fresh.solve(0.1)) < 1e-13);
  }
  SECTION("there is none") {
    CHECK_THAT(error_of([] { Pairs(false, "").solve(0.1); }), Contains("has no L"));
  }
  SECTION("a mass matrix") {
    problem.mass = 1.001;
    CHECK_THAT(refusal(), Contains("mass matrix is not the identity"));
  }
  SECTION("a cubic term") {
    problem.cubic = 1e-3;
    CHECK_THAT(refusal(), Contains("not linear"));
  }
  SECTION("time dependence") {
    problem.drift = 1e-3;
    CHECK_THAT(refusal(), Contains("not constant"));
  }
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
