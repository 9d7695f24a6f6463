// What SLEPc's MFN returns is verified.
#include "base/petsc/compat.hpp"
#include "testing.hpp"

using namespace exparareal;
using namespace exparareal::testing;

namespace {

struct OneStep {
  double error;
  TSConvergedReason reason;
};

/// A step of the heat equation between cold walls from the constant 1, against its sine series.
OneStep heat_step(PetscInt n, double h, const std::string &text, bool matrix_free = false) {
  const Options options(text);
  const double dx = 1.0 / (n + 1);
  Handle<Mat> laplacian, shell;
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, n, n, 3, nullptr, laplacian.out()));
  for (PetscInt i = 0; i < n; ++i)
    for (PetscInt j = std::max<PetscInt>(0, i - 1); j < std::min(n, i + 2); ++j)
      check(MatSetValue(laplacian, i, j, (i == j ? -2 : 1) / dx / dx, INSERT_VALUES));
  check(MatAssemblyBegin(laplacian, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(laplacian, MAT_FINAL_ASSEMBLY));
  check(MatCreateShell(PETSC_COMM_SELF, n, n, n, n, laplacian.get(), shell.out()));
  set_product(shell, [](Mat self, Vec x, Vec result) { return MatMult(&shell_context<_p_Mat>(self), x, result); });

  const Handle<Vec> y = create_vec(PETSC_COMM_SELF, n), exact = duplicate(y);
  check(VecSet(y, 1));
  Handle<TS> ts;
  check(TSCreate(PETSC_COMM_SELF, ts.out()));
  check(TSSemilinearSetMatrix(ts, matrix_free ? shell : laplacian));
  check(TSSetRHSFunction(
      ts, nullptr, [](TS, PetscReal, Vec, Vec f, void *) { return VecZeroEntries(f); }, nullptr));
  check(TSSetType(ts, TSERK));
  check(TSERKSetOrder(ts, 1));
  check(TSSetTimeStep(ts, h));
  check(TSSetMaxTime(ts, h));
  check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  check(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  check(TSSetFromOptions(ts));
  check(TSSolve(ts, y));
  fill(exact, [&](PetscInt i) {
    double sum = 0;
    for (PetscInt m = 1; m <= std::min<PetscInt>(n, 999); m += 2) {
      const double angle = PETSC_PI * m * dx / 2;
      sum += 2 * dx / std::tan(angle) * std::exp(-h * std::pow(2 * std::sin(angle) / dx, 2)) *
             std::sin(2 * angle * (i + 1));
    }
    return sum;
  });
  return {distance(y, exact), ts.get()->reason};
}

} // namespace

TEST_CASE("a Krylov product is right, or the step fails, however stiff L is") {
  const auto [n, h] = GENERATE(table<PetscInt, double>({{30, 0.01}, {100, 0.1}, {10000, 0.1}}));
  const OneStep step = heat_step(n, h, "");
  CAPTURE(n, h, step.error);
  CHECK((step.reason < 0 || step.error < 1e-8));
  if (n <= 100) CHECK(step.reason == TS_CONVERGED_TIME);
}

TEST_CASE("a matrix-free L works, under each of SLEPc's solvers") {
  const OneStep step =
      heat_step(30, 0.01, std::string("-erk_mfn_type ") + GENERATE("krylov", "expokit"), GENERATE(false, true));
  CHECK(step.reason == TS_CONVERGED_TIME);
  CHECK(step.error < 1e-9);
}
