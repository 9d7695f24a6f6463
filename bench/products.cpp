// One step of erk with a general L, set-up included, against the exact solution.
#include "bench.hpp"

#include "base/petsc/mat.hpp"
#include "base/support/format.hpp"

#include <exparareal/exparareal.h>

#include <functional>

namespace exparareal::bench {
namespace {

struct LinearCase {
  const char *name;
  PetscInt size, band;
  std::vector<const char *> phi_types;
  double step;
  std::function<PetscScalar(PetscInt, PetscInt)> entry;
  std::function<PetscScalar(PetscInt, double)> solution;
};

/// Between cold walls, from the constant 1.
LinearCase heat() {
  constexpr PetscInt n = 10000;
  constexpr double dx = 1.0 / (n + 1);
  const auto solution = [](PetscInt i, double t) {
    double sum = 0;
    for (int m = 1; m < 20; m += 2) {
      const double angle = PETSC_PI * m * dx / 2, rate = std::pow(2 * std::sin(angle) / dx, 2);
      sum += 2 * dx / std::tan(angle) * std::exp(-t * rate) * std::sin(2 * angle * (i + 1));
    }
    return t == 0 ? 1 : sum;
  };
  const auto entry = [](PetscInt i, PetscInt j) { return (i == j ? -2.0 : 1.0) * (n + 1) * (n + 1); };
  return {"heat, 10000 points, h ||L|| = 4e7", n, 1, {"auto"}, 0.1, entry, solution};
}

/// A full matrix with the Fourier modes for eigenvectors.
LinearCase waves() {
  constexpr PetscInt n = 60;
  const auto over_modes = [](PetscInt shift, auto of_frequency) {
    PetscScalar sum = 0;
    for (int m = 0; m < n; ++m)
      sum += of_frequency(600 * std::cos(m * m)) * std::polar(1.0 / n, 2 * PETSC_PI * m * shift / n);
    return sum;
  };
  return {"skew-Hermitian, 60 x 60, ||h L|| = 600",
          n,
          n,
          {"auto"},
          1,
          [=](PetscInt i, PetscInt j) { return over_modes(i - j, [](double w) { return PETSC_i * w; }); },
          [=](PetscInt i, double t) { return over_modes(i, [t](double w) { return std::polar(1.0, w * t); }); }};
}

/// The same in a cube.
LinearCase cube() {
  constexpr PetscInt n = 28;
  constexpr double dx = 1.0 / (n + 1);
  const auto along_axis = [](PetscInt i, double t) {
    double sum = 0;
    for (int m = 1; m <= n; m += 2) {
      const double angle = PETSC_PI * m * dx / 2, rate = std::pow(2 * std::sin(angle) / dx, 2);
      sum += 2 * dx / std::tan(angle) * std::exp(-t * rate) * std::sin(2 * angle * (i % n + 1));
    }
    return sum;
  };
  const auto entry = [](PetscInt i, PetscInt j) {
    const auto distance = std::abs(i % n - j % n) + std::abs(i / n % n - j / n % n) + std::abs(i / n / n - j / n / n);
    return (distance == 0 ? -6 : distance == 1) / (dx * dx);
  };
  const auto solution = [=](PetscInt i, double t) {
    return along_axis(i, t) * along_axis(i / n, t) * along_axis(i / n / n, t);
  };
  return {"heat, 28^3 points, h ||L|| = 1e3", n * n * n, n * n, {"auto", "rational"}, 0.1, entry, solution};
}

void time_step(const LinearCase &problem, const char *phi_type) {
  check(PetscOptionsSetValue(nullptr, "-erk_phi_type", phi_type));
  Handle<Mat> L;
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, problem.size, problem.size, std::min<PetscInt>(problem.size, 64), nullptr,
                        L.out()));
  for (PetscInt i = 0; i < problem.size; ++i)
    for (PetscInt j = std::max<PetscInt>(0, i - problem.band); j < std::min(problem.size, i + problem.band + 1); ++j)
      if (const PetscScalar entry = problem.entry(i, j); entry != 0.0)
        check(MatSetValue(L, i, j, entry, INSERT_VALUES));
  assemble(L);
  const auto state_at = [&](double t) {
    Handle<Vec> state = create_vec(PETSC_COMM_SELF, problem.size);
    for (PetscInt i = 0; i < problem.size; ++i) check(VecSetValue(state, i, problem.solution(i, t), INSERT_VALUES));
    return state;
  };
  const Handle<Vec> exact = state_at(problem.step);
  for (const PetscInt order : {4, 1}) {
    const Handle<Vec> y = state_at(0);
    const Stopwatch watch;
    Handle<TS> ts;
    check(TSCreate(PETSC_COMM_SELF, ts.out()));
    check(TSSemilinearSetMatrix(ts, L));
    check(TSSetRHSFunction(
        ts, nullptr, [](TS, PetscReal, Vec, Vec f, void *) { return VecZeroEntries(f); }, nullptr));
    check(TSSetType(ts, TSERK));
    check(TSERKSetOrder(ts, order));
    check(TSSetTimeStep(ts, problem.step));
    check(TSSetMaxSteps(ts, 1));
    check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
    check(TSSetFromOptions(ts));
    check(TSSolve(ts, y));
    const double seconds = watch.seconds();
    check(VecAXPY(y, -1, exact));
    print(format("%-40s %-8s ERK%d %6.1f ms, error %.1e", problem.name, phi_type, static_cast<int>(order),
                 1e3 * seconds, largest_entry(y) / largest_entry(exact)));
  }
}

} // namespace

void products(const Planner &) {
  for (const LinearCase &problem : {heat(), waves(), cube()})
    for (const char *phi_type : problem.phi_types) time_step(problem, phi_type);
}

} // namespace exparareal::bench
