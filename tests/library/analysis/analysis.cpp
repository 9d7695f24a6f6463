#include "library/analysis/dahlquist.hpp"
#include "library/forced.hpp"
#include "library/parareal/cost_model.hpp"

using namespace exparareal;
using namespace exparareal::testing;

namespace {

constexpr double rho = PETSC_PI / 128;
using Number = std::complex<double>;

/// Parareal on y' = lambda y, by the definition.
std::vector<Number> iterate(const SliceFactors &f, int slices, int iterations) {
  std::vector<Number> y(slices + 1, 1.0);
  for (int n = 0; n < slices; ++n) y[n + 1] = f.coarse * y[n];
  for (int k = 0; k < iterations; ++k) {
    const std::vector<Number> old = y;
    for (int n = 0; n < slices; ++n) y[n + 1] = f.coarse * y[n] + (f.fine - f.coarse) * old[n];
  }
  return y;
}

} // namespace

TEST_CASE("r1_max has the nine values of the paper") {
  struct Setup {
    PetscInt slices, fine_steps;
    double r2;
    std::array<double, 3> limits;
  };
  for (const Setup &setup : {Setup{2048, 32, 2 * 14.0 / 65536, {.0727, .1328, .1876}},
                             Setup{8192, 32, 0, {.0642, .1117, .1548}}, Setup{2048, 64, 0, {.0427, .0740, .1022}}})
    for (PetscInt steps = 1; steps <= 3; ++steps) {
      const PararealMethod method{setup.slices, setup.fine_steps, steps, 4, 3, rho, rho};
      PetscReal limit = 0;
      check(PararealLinearLimit(&method, setup.r2, &limit));
      CHECK(limit == Approx(setup.limits[steps - 1]).margin(1e-4));
    }
}

TEST_CASE("the stability function and the error norm equal the iteration that they describe") {
  const double r1 = GENERATE(0.0, 0.03, 0.2, 1.5), r2 = GENERATE(0.0, 0.01, -0.02);
  const SliceFactors f = slice_factors({200, 8, 1, 4, 2, rho, rho}, r1, r2);
  for (const int k : {0, 1, 5, 40, 199, 200}) {
    const Number expected = iterate(f, 200, k).back();
    CAPTURE(r1, r2, k);
    CHECK(std::abs(parareal_factor(f, 200, k) - expected) < 1e-11 * std::max(1.0, std::abs(expected)));
  }
  // The last row of E holds (R_F - R_G) R_G^j.
  double row_sum = 0;
  for (int j = 0; j < 200; ++j) row_sum += std::abs((f.fine - f.coarse) * std::pow(f.coarse, j));
  CHECK(error_norm(f, 200) == Approx(row_sum).epsilon(1e-12));
}

TEST_CASE("the analysis holds where |R_G| is 1, for a million slices") {
  const int slices = 1000000;
  const SliceFactors f{std::polar(1.0, 2e-6) * Number(0, 1), Number(0, 1)};
  CHECK(error_norm(f, slices) == Approx(2).epsilon(1e-9));
  CHECK(error_norm({f.fine, f.coarse * (1 - 1e-16)}, slices) == Approx(2).epsilon(1e-9));
  for (const int k : {0, 1, 3, 12})
    CHECK(std::abs(parareal_factor(f, slices, k) - iterate(f, slices, k).back()) < 1e-9);
  CHECK(std::abs(parareal_factor(f, slices, 500000) - std::polar(1.0, 2.0)) < 1e-9);
}

TEST_CASE("with L = 0 a step is the Taylor polynomial, and with N = 0 it is exact") {
  Number taylor = 1, term = 1;
  for (int order = 1; order <= 4; ++order) {
    taylor += term *= Number(0, 0.7) / static_cast<double>(order);
    CHECK(std::abs(step_factor(order, rho, 0, 0.7) - taylor) < 1e-15);
    CHECK(std::abs(step_factor(order, 0, 30, 0) - std::polar(1.0, 30.0)) < 1e-15);
  }
}

TEST_CASE("the speed-up formula gives the paper's figures, and the pipeline model agrees with it") {
  for (const auto &[iterations, expected] : {std::pair(5, 38.56), std::pair(150, 10.16)}) {
    PetscReal speedup = 0;
    check(PararealIdealSpeedup(2048, iterations, 3.0 / 128, &speedup));
    CHECK(speedup == Approx(expected).margin(0.005));
    CHECK(2048 * 128 / projected_seconds({{2048, iterations}}, {128, 3}, 2048) == Approx(speedup).epsilon(1e-12));
  }
  // One rank does all the work there is: G on 4 slices, F on 4 + 3 and G on 3 + 2.
  CHECK(projected_seconds({{4, 2}}, {100, 1, 0, 0, 7}, 1) == 709);
  // Two ranks, one slice each: G, a message and G; then F beside F, a message and G; then the broadcast.
  CHECK(projected_seconds({{2, 1}}, {100, 1, 0, 0, 7}, 2) == 9 + 100 + 1 + 7);
}

TEST_CASE("radii come from differences of the user's N, and a solve that fails gives none", "[mpi]") {
  Forced problem("", PETSC_COMM_WORLD);
  const Handle<Vec> y = problem.exact(0);
  check(TSSetSolution(problem.ts, y));
  PetscReal c1 = 0, c2 = 0;
  check(TSSemilinearComputeRadii(problem.ts, 0, y, &c1, &c2));
  CHECK(c1 == Approx(std::abs(Forced::eigenvalue(12))));
  CHECK(c2 == Approx(0.5).epsilon(1e-5));

  const Options starved("-radius_eps_max_it 1 -radius_eps_ncv 3");
  check(TSSemilinearComputeRadii(problem.ts, 0, y, nullptr, &c2));
  CHECK(c2 == -1);
}

TEST_CASE("auto raises N_g when the iteration fails, even for a G that the analysis does not cover", "[mpi]") {
  const Layout layout(1);
  const std::string options = "-ts_type parareal -ts_max_time 24 -ts_parareal_slices 24 -ts_parareal_rtol 1e-10 "
                              "-parareal_coarse_ts_type rk -ts_parareal_coarse_steps ";
  Forced fixed(options + "1", layout.space, layout.time);
  fixed.solve(0.005);
  CHECK(parareal_reason(fixed.ts) < 0);
  Forced automatic(options + "auto", layout.space, layout.time);
  CHECK(automatic.solve(0.005) < 1e-7);
  PetscInt steps = 0;
  check(TSPararealGetLayout(automatic.ts, nullptr, nullptr, &steps, nullptr));
  CHECK(steps > 1);
}

TEST_CASE("the tuner keeps what is given, and chooses the rest", "[mpi]") {
  const Layout layout(1);
  Forced problem("-ts_type parareal -ts_parareal_tune -ts_parareal_tune_ranks 64 -ts_parareal_windows 2 "
                 "-parareal_coarse_ts_erk_type 1 -ts_parareal_rtol 1e-9",
                 layout.space, layout.time);
  CHECK(problem.solve(1.0 / 4096) < 3e-9);
  PetscInt slices = 0, windows = 0, order = 0;
  TS coarse = nullptr;
  check(TSPararealGetLayout(problem.ts, &slices, nullptr, nullptr, &windows));
  check(TSPararealGetPropagators(problem.ts, nullptr, &coarse));
  check(TSERKGetOrder(coarse, &order));
  CHECK((windows == 2 && order == 1 && slices >= 2 && slices <= 128));
}
