// Orders and tolerances, against exact solutions.
#include "base/support/format.hpp"
#include "library/eadams/coefficients.hpp"
#include "library/eadams/formula.hpp"
#include "library/eadams/scalar_problem.hpp"
#include "library/pairs.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

namespace {

std::string tolerances(double value, bool whole = false) {
  return format("-ts_rtol %g -ts_atol %g -ts_eadams_whole_norm %d ", value, whole ? 0 : value, whole);
}

/// The errors at the tolerances 1e-4, 1e-6, ..., 1e-12 must fall, and stay within `factor` of them.
template <class Solve>
void check_errors_fall(double factor, Solve &&error_with) {
  const bool whole = GENERATE(false, true);
  double last = HUGE_VAL;
  for (const double tolerance : {1e-4, 1e-6, 1e-8, 1e-10, 1e-12}) {
    const double error = error_with(tolerances(tolerance, whole));
    INFO(format("whole norm %d, tolerance %g: error %g after %g", whole, tolerance, error, last));
    CHECK(error < factor * tolerance);
    CHECK(error < last / 3);
    last = error;
  }
}

} // namespace

TEST_CASE("the gamma_j equal their integrals, on both sides of the switch between recurrences") {
  const Handle<Vec> linear = create_vec(PETSC_COMM_SELF, 41);
  const auto eigenvalue = [](PetscInt i) {
    const double size = i == 0 ? 0 : std::array{1e-9, 1e-3, 0.5, 1.0, 1.999, 2.001, 3.0, 9.0, 40.0, 0.1}[i % 10];
    return to_scalar(std::polar(size, std::array{PETSC_PI, PETSC_PI / 2, -2.0, -PETSC_PI / 2, 0.0}[i / 10]));
  };
  fill(linear, eigenvalue);
  CoefficientCache cache;
  cache.prepare(linear, {}, max_adams_order);
  for (int i = 0; i < 41; ++i) {
    // Boole's rule in extended precision.
    constexpr int parts = 1 << 14;
    const std::complex<long double> z = std::complex<double>(eigenvalue(i));
    std::array<std::complex<long double>, max_adams_order> integrals{};
    for (int n = 0; n <= parts; ++n) {
      const long double s = 1.0L * n / parts, weight = n % parts == 0 ? 7 : std::array{14, 32, 12, 32}[n % 4];
      std::complex<long double> value = std::exp((1 - s) * z) * (2 * weight / 45 / parts);
      for (int j = 0; j < max_adams_order; ++j) integrals[j] += value, value *= (s + j) / (j + 1);
    }
    for (int j = 0; j < max_adams_order; ++j) {
      CAPTURE(z, j);
      CHECK(std::abs(std::complex<double>(integrals[j]) - cache.at(1).gamma(j)[i]) < 2e-15);
    }
  }
}

TEST_CASE("each fixed order is the order of the error, with one evaluation or two", "[mpi]") {
  const int order = GENERATE(range(1, 13)), evaluations = GENERATE(1, 2);
  // A weak coupling keeps the high orders stable at steps whose error is above round-off.
  const auto exact = [](double t, PetscInt i) { return std::cos(2 * t + i); };
  const double coupling = order > 6 ? 1e-3 : 0.1, dt = order <= 4   ? 1.0 / 128
                                                       : order <= 6 ? 1.0 / 32
                                                       : order <= 9 ? 1.0 / 12
                                                                    : 1.0 / 7;
  const auto error = [&](double step) {
    const auto slope = [&](double t, PetscScalar y, PetscInt i) {
      const double g = exact(t, i);
      return coupling * (y * y - g * g) - 2 * std::sin(2 * t + i) - (Forced::eigenvalue(i) - 1.0) * g;
    };
    const auto eigenvalue = [](PetscInt i) { return Forced::eigenvalue(i) - 1.0; };
    const std::string options =
        format("-ts_adapt_type none -ts_max_time 8 -ts_eadams_order %d -ts_eadams_evaluations %d", order, evaluations);
    return Entrywise(options, eigenvalue, slope).solve(exact, step);
  };
  CAPTURE(order, evaluations);
  CHECK(std::log2(error(dt) / error(dt / 2)) == Approx(order).margin(0.2));
}

TEST_CASE("the start has the order too, however few the steps") {
  const int order = GENERATE(3, 5, 7);
  const int steps = GENERATE(1, 2, 9);
  const auto error = [&](double dt) {
    return Forced(
               format("-ts_type eadams -ts_adapt_type none -ts_eadams_order %d -ts_max_time %.17g", order, steps * dt))
        .solve(dt);
  };
  // The start spreads its nodes over the steps that there are.
  const double dt = 0.05 * (order - 1) / std::min(steps, order - 1);
  CAPTURE(order, steps);
  CHECK(std::log2(error(dt) / error(dt / 2)) > order - 0.2);
}

TEST_CASE("one step of a high order does not magnify round-off") {
  const int order = GENERATE(8, 10, 12);
  CHECK(Forced(format("-ts_type eadams -ts_adapt_type none -ts_eadams_order %d -ts_max_time 0.05", order)).solve(0.05) <
        1e-12);
}

TEST_CASE("the error falls with the tolerance under forcing", "[mpi]") {
  check_errors_fall(30, [](const std::string &options) {
    return Forced("-ts_type eadams -ts_max_time 3 " + options, PETSC_COMM_WORLD).solve(0.1);
  });
}

TEST_CASE("the error falls with the tolerance on a stiff diffusive problem, in few steps", "[mpi]") {
  // y' = -k y + k g + g' + (y^2 - g^2) / 4, with k up to 5e8
  const auto eigenvalue = [](PetscInt i) { return -2 * std::pow(5.0, i); };
  const auto exact = [](double t, PetscInt i) { return 1 + std::sin(3 * t + i); };
  check_errors_fall(30, [&](const std::string &options) {
    // Diffusion forgets all but the last steps, whose error may be small by chance.
    double error = 0;
    for (const char *end : {"3 ", "4 ", "5 "}) {
      Entrywise problem("-ts_max_time " + (end + options), eigenvalue, [&](double t, PetscScalar y, PetscInt i) {
        const double g = exact(t, i);
        return -eigenvalue(i) * g + 3 * std::cos(3 * t + i) + (y * y - g * g) / 4.0;
      });
      error = std::max(error, problem.solve(exact));
      CHECK(problem.base.steps() < 500);
    }
    return error;
  });
}

#if defined(PETSC_USE_COMPLEX)
TEST_CASE("the error falls with the tolerance on a wave", "[mpi]") {
  // Plane waves of NLS: y' = -i k^2 y + 2i |y|^2 y
  const auto eigenvalue = [](PetscInt i) { return PetscScalar(0, -0.25 * i * i); };
  const auto exact = [](double t, PetscInt i) {
    return std::polar(1.0 / (1 + i), (2.0 / (1 + i) / (1 + i) - 0.25 * i * i) * t);
  };
  check_errors_fall(1000, [&](const std::string &options) {
    const auto slope = [](double, PetscScalar y, PetscInt) { return PetscScalar(0, 2 * std::norm(y)) * y; };
    return Entrywise("-ts_max_time 5 " + options, eigenvalue, slope).solve(exact);
  });
}

TEST_CASE("a fitted corrector keeps fast waves from growing, and keeps its order") {
  const auto eigenvalue = [](PetscInt i) { return PetscScalar(0, -25.0 * i); };
  const auto slope = [](double, PetscScalar y, PetscInt) { return PetscScalar(0, 0.5) * y; };
  const auto exact = [](double t, PetscInt i) { return std::polar(1.0, (0.5 - 25 * i) * t); };
  const std::string fixed = "-ts_adapt_type none -ts_max_time 10 -ts_eadams_order 5 -ts_eadams_fit_waves ";
  CHECK(Entrywise(fixed + "0", eigenvalue, slope).solve(exact, 0.005) > 0.1);
  CHECK(Entrywise(fixed + "1", eigenvalue, slope).solve(exact, 0.005) < 0.01);

  const auto forced = [&](double dt) { return Forced("-ts_type eadams " + fixed + "1 -ts_max_time 2").solve(dt); };
  CHECK(std::log2(forced(1.0 / 16) / forced(1.0 / 32)) == Approx(5).margin(0.4));
}
#endif

TEST_CASE("a forcing that jumps is crossed to the tolerance, wherever it lies", "[mpi]") {
  const double jump = GENERATE(0.5, 0.3141, 0.9999), start = GENERATE(0.0, 1.0);
  const double tolerance = GENERATE(1e-4, 1e-8, 1e-12);
  const bool whole = GENERATE(false, true);
  const auto exact = [&](double t, PetscInt) { return start * std::exp(-t) - (t > jump ? std::expm1(jump - t) : 0); };
  Entrywise problem(
      tolerances(tolerance, whole), [](PetscInt) { return -1.0; },
      [&](double t, PetscScalar, PetscInt) { return t > jump ? 1.0 : 0.0; });
  CAPTURE(jump, start, tolerance, whole);
  // The relative error of a state that starts so late is beyond what the time can resolve.
  const bool resolvable = !(whole && start == 0 && jump > 0.99 && tolerance < 1e-10);
  CHECK(problem.solve(exact) < 30 * tolerance);
  if (resolvable) CHECK(problem.reason() == TS_CONVERGED_TIME);
}

TEST_CASE("a jump that the time can hardly resolve is crossed, and a pole is not", "[mpi]") {
  const auto decay = [](PetscInt) { return -1.0; };
  const auto exact = [](double t, PetscInt) { return std::exp(-t) - (t > 0.999 ? 3e6 * std::expm1(0.999 - t) : 0); };
  {
    Entrywise jump(tolerances(1e-9), decay, [](double t, PetscScalar, PetscInt) { return t > 0.999 ? 3e6 : 0; });
    CHECK(jump.solve(exact) < 1e-9 * 3e3);
    CHECK(jump.reason() == TS_CONVERGED_TIME);
  }
  Entrywise pole(tolerances(1e-9), decay, [](double t, PetscScalar, PetscInt) { return 1 / (0.7 - t); });
  pole.solve(exact);
  CHECK(pole.reason() == TS_DIVERGED_STEP_REJECTED);
}

TEST_CASE("an entry without a tolerance is not left unchecked", "[mpi]") {
  Entrywise problem(
      "-ts_rtol 1e-9 -ts_atol 0", [](PetscInt) { return -1.0; },
      [](double t, PetscScalar, PetscInt) { return t > 0.3 ? 1.0 : 0.0; });
  CHECK(problem.solve([](double t, PetscInt) { return t > 0.3 ? -std::expm1(0.3 - t) : 0; }) < 1e-8);
}

TEST_CASE("a first step over whole periods of the forcing is not taken for exact", "[mpi]") {
  Entrywise problem(
      tolerances(1e-9) + "-ts_max_time 6.283185307179586", [](PetscInt) { return -1.0; },
      [](double t, PetscScalar, PetscInt) { return std::cos(t); });
  CHECK(problem.solve([](double t, PetscInt) { return (std::cos(t) + std::sin(t)) / 2; }, 100) < 3e-8);
  CHECK(problem.reason() == TS_CONVERGED_TIME);
}

TEST_CASE("a blow-up in finite time is a failure, at that time", "[mpi]") {
  // y' = -y + y^2 from 2 blows up at log 2.
  const double tolerance = GENERATE(1e-4, 1e-10);
  const bool whole = GENERATE(false, true);
  Entrywise problem(
      tolerances(tolerance, whole), [](PetscInt) { return -1.0; },
      [](double, PetscScalar y, PetscInt) { return y * y; });
  problem.solve([](double, PetscInt) { return 2; });
  CHECK(problem.reason() == TS_DIVERGED_STEP_REJECTED);
  CHECK(problem.base.end_time() == Approx(std::log(2)).margin(30 * tolerance));
  CHECK(max_norm(problem.base.y) > 1e10);
  CHECK(!on_any_rank(PETSC_COMM_WORLD, !locally_finite(problem.base.y)));
}

TEST_CASE("zero data stay zero, or follow a forcing, with no absolute tolerance", "[mpi]") {
  const std::string mode = GENERATE(tolerances(1e-10, true), tolerances(1e-10), std::string("-ts_adapt_type none"));
  CAPTURE(mode);
  {
    Entrywise unforced(mode, Forced::eigenvalue, [](double, PetscScalar y, PetscInt) { return y * y; });
    CHECK(unforced.solve([](double, PetscInt) { return 0; }) == 0);
    CHECK(unforced.reason() == TS_CONVERGED_TIME);
    CHECK(unforced.base.steps() <= 10);
  }
  Entrywise forced(mode, Forced::eigenvalue, [](double t, PetscScalar, PetscInt i) {
    return 5 * std::pow(t, 4) - Forced::eigenvalue(i) * std::pow(t, 5);
  });
  CHECK(forced.solve([](double t, PetscInt) { return std::pow(t, 5); }) < 3e-9);
  CHECK(forced.reason() == TS_CONVERGED_TIME);
}

TEST_CASE("with L = 0 it is the classical Adams method", "[mpi]") {
  const auto zero = [](PetscInt) { return 0.0; };
  const auto slope = [](double, PetscScalar y, PetscInt) { return -y * y; };
  const auto exact = [](double t, PetscInt i) { return 1 / (1 + i + t); };
  check_errors_fall(30, [&](const std::string &options) {
    return Entrywise("-ts_max_time 10 " + options, zero, slope).solve(exact);
  });

  // Order 2 on y' = cos t is the trapezoidal rule.
  double sum = 0;
  for (int n = 0; n < 10; ++n) sum += 0.05 * (std::cos(0.1 * n) + std::cos(0.1 * n + 0.1));
  Entrywise quadrature("-ts_adapt_type none -ts_eadams_order 2", zero,
                       [](double t, PetscScalar, PetscInt) { return std::cos(t); });
  CHECK(quadrature.solve([&](double t, PetscInt) { return t > 0 ? sum : 0; }) < 1e-15);
}

TEST_CASE("a general L gives what the diagonal path gives", "[mpi]") {
  const int order = GENERATE(1, 3, 8);
  const bool damped = GENERATE(false, true);
  const std::string options = format(
      "-ts_type eadams -ts_adapt_type none -ts_eadams_order %d -ts_eadams_repartition %s", order, damped ? "0.1" : "0");
  CHECK(largest_difference(solve_declared(false, options, 0.07, damped), solve_declared(true, options, 0.07, damped)) <
        1e-12);
}

TEST_CASE("a general L meets its tolerance, declared or taken from the IJacobian", "[mpi]") {
  const auto reference = solve_declared(true, "-ts_type erk", 1.0 / 2048);
  CHECK(largest_difference(solve_declared(false, "-ts_type eadams " + tolerances(1e-10), 0.1), reference) < 3e-9);
  Pairs implicit(false, "-ts_type eadams " + tolerances(1e-7));
  implicit.use_implicit_form();
  CHECK(largest_difference(implicit.solve(0.1), reference) < 3e-6);
}
