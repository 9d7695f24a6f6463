// Equations that one state does not describe: kinks, roots, bands and growth.
#include "base/support/format.hpp"
#include "library/lambdas.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;
using State = Lambdas::State;

namespace {

const std::string erk = "-ts_type erk", tolerances = " -ts_rtol 1e-7 -ts_atol 1e-7",
                  adaptive_erk = erk + " -ts_adapt_type basic" + tolerances, eadams = "-ts_type eadams" + tolerances;

/// The second difference on [0, 1], with 0 beyond both ends.
State diffused(const State &y) {
  State result(y.size());
  for (std::size_t i = 0, n = y.size(); i < n; ++i)
    result[i] = ((i > 0 ? y[i - 1] : 0) - 2 * y[i] + (i + 1 < n ? y[i + 1] : 0)) * std::pow(n + 1, 2);
  return result;
}

} // namespace

TEST_CASE("a solution leaves a stiff branch when it should") {
  const double penalty = GENERATE(1e4, 1e6, 1e9);
  const auto [method, allowed] =
      GENERATE(table<std::string, double>({{erk, 1e-3}, {adaptive_erk, 1e-5}, {eadams, 1e-5}}));
  // It rests on y = 0 until t = 1/2, and is then (t - 1/2)^2.
  Lambdas problem{.rhs = [&](double t, const State &y) { return State{2 * t - 1 + penalty * std::max(0.0, -y[0])}; }};
  CAPTURE(penalty, method);
  CHECK(problem.solve({-1 / penalty}, 2, method)[0] == Approx(2.25).margin(allowed));
}

TEST_CASE("a stiffness that fades far below the tolerance does not hold the solution back") {
  // Uptake that saturates at y = K. The solution has y - K log(1 + y / 2K) = t.
  const double K = GENERATE(1e-4, 1e-6, 1e-10);
  Lambdas problem{.rhs = [&](double, const State &y) { return State{2 - y[0] / (K + y[0])}; }};
  double exact = 1;
  for (int k = 0; k < 5; ++k) exact = 1 + K * std::log1p(exact / (2 * K));
  const std::string type = GENERATE("-ts_type erk", "-ts_type eadams", "-ts_type parareal");
  CAPTURE(K, type);
  CHECK(problem.solve({0}, 1, type + " -ts_adapt_type basic -ts_dt 0.1")[0] == Approx(exact).margin(1e-3));
  CHECK(problem.solve({0}, 1, type + " -ts_adapt_type basic -ts_dt 1" + tolerances)[0] == Approx(exact).margin(1e-6));

  State result;
  const std::string message =
      error_of([&] { result = problem.solve({0}, 1, type + " -ts_adapt_type none -ts_dt 0.1"); });
  if (type != "-ts_type parareal") {
    CHECK_THAT(message, Contains("Lower -ts_dt"));
  } else {
    // Its default gives way to a stock type, which has an error of first order at such a start.
    const State stock =
        problem.solve({0}, 1, "-ts_type arkimex -ts_arkimex_fully_implicit -ts_adapt_type none -ts_dt 0.1");
    CHECK(result.at(0) == Approx(stock[0]).margin(1e-5));
    CHECK(result.at(0) > exact);
  }
}

TEST_CASE("an algebraic row keeps to its root") {
  const double start = GENERATE(0.1, 0.01, -0.01, 1e-3);
  const std::string method = GENERATE(erk, adaptive_erk, eadams);
  Lambdas problem{.implicit = [&](double, const State &y, const State &rate) {
    return State{rate[0] + y[0], y[0] * y[0] + y[1] * y[1] - 1 - start * start};
  }};
  CAPTURE(start, method);
  CHECK(problem.solve({1, start}, 1, method)[1] ==
        Approx(std::copysign(std::sqrt(1 + start * start - std::exp(-2)), start)).margin(1e-6));
}

TEST_CASE("a start far from a nonlinear algebraic row is mended, and one that cannot be is refused") {
  const std::string method = GENERATE(erk, adaptive_erk, eadams);
  Lambdas problem{.implicit = [](double, const State &y, const State &rate) {
    return State{rate[0] + y[1], std::exp(y[1]) - std::exp(5 * y[0])};
  }};
  CHECK(problem.solve({1, 0}, 1, method)[0] == Approx(std::exp(-5)).margin(1e-7));
  problem.implicit = [](double, const State &y, const State &rate) { return State{rate[0] + y[1], y[1] * y[1] + 1}; };
  CHECK_THAT(error_of([&] { problem.solve({1, 1}, 1, method); }), Contains("no solution of the algebraic rows"));
}

TEST_CASE("a radiating wall is met at any number of steps") {
  const auto flux = [](double wall, double next) {
    return 31 * (wall - next) + 5.67e-8 * (std::pow(wall, 4) - std::pow(1500, 4));
  };
  // The reference solves for the wall by itself, and takes explicit steps.
  const auto with_wall = [&](State y) {
    y[0] = 1500;
    for (int k = 0; k < 20; ++k) y[0] -= flux(y[0], y[1]) / (31 + 4 * 5.67e-8 * std::pow(y[0], 3));
    return y;
  };
  const State start(30, 300);
  Lambdas reduced{.rhs = [&](double, const State &y) { return diffused(with_wall(y)); }};
  const State reference = with_wall(reduced.solve(start, 0.1, "-ts_type rk -ts_rk_type 4 -ts_dt 2.5e-5"));
  Lambdas problem{.implicit = [&](double, const State &y, const State &rate) {
    State result = diffused(y);
    for (std::size_t i = 0; i < y.size(); ++i) result[i] = rate[i] - result[i];
    return result[0] = flux(y[0], y[1]), result;
  }};
  for (int steps = 46; steps < 54; ++steps) {
    CAPTURE(steps);
    CHECK(largest_difference(problem.solve(start, 0.1, erk + format(" -ts_dt %.17g", 0.1 / steps)), reference) < 1e-3);
  }
}

TEST_CASE("an algebraic row may lie in the right-hand side, under a far stiffer IFunction") {
  // Each unknown but the last, which is the first's, decays by diffusion in its slowest mode.
  constexpr int n = 200;
  Lambdas problem{.rhs = [](double, const State &y) {
    State result(n + 1);
    result[n] = std::pow(y[0], 3) + y[0] - std::pow(y[n], 3) - y[n];
    return result;
  }};
  problem.implicit = [](double, const State &y, const State &rate) {
    State result = diffused({y.begin(), y.end() - 1});
    for (int i = 0; i < n; ++i) result[i] = rate[i] - result[i];
    return result.push_back(0), result;
  };
  State start(n + 1);
  for (int i = 0; i <= n; ++i) start[i] = std::sin(PETSC_PI * (i % n + 1) / (n + 1));
  const double rate = std::pow(2 * (n + 1) * std::sin(PETSC_PI / (2 * n + 2)), 2);
  CHECK(problem.solve(start, 0.1, GENERATE(erk, eadams))[n] == Approx(start[0] * std::exp(-0.1 * rate)).epsilon(1e-6));
}

TEST_CASE("a mass that depends on the sign of y', or on y within a band, is refused") {
  const std::string method = GENERATE(erk, adaptive_erk, eadams);
  Lambdas problem{.implicit = [](double t, const State &, const State &rate) {
    return State{rate[0] * (rate[0] > 0 ? 1 : 3) - std::cos(t)};
  }};
  CHECK_THAT(error_of([&] { problem.solve({0}, 5, method); }), Contains("not linear in y'"));
  problem.implicit = [](double, const State &y, const State &rate) {
    return State{rate[0] * (std::abs(y[0] - 0.5) < 0.03 ? 10 : 1) + 1};
  };
  CHECK_THAT(error_of([&] { problem.solve({1}, 2, method); }), Contains("the mass matrix has changed"));
}

TEST_CASE("a fixed step is refused that a forcing outruns, or whose growth magnifies round-off") {
  Lambdas problem{.rhs = [](double t, const State &y) { return State{20 * std::sin(20 * t) - 10 * y[0]}; }};
  CHECK_THAT(error_of([&] { problem.solve({0}, 1, erk + " -ts_dt 0.5"); }), Contains("Lower -ts_dt"));
  CHECK(problem.solve({0}, 1, erk)[0] ==
        Approx((200 * std::sin(20) - 400 * std::cos(20) + 400 * std::exp(-10)) / 500).margin(1e-4));

  constexpr int n = 60;
  problem.rhs = [](double, const State &y) {
    State result = diffused(y);
    for (int i = 0; i < n; ++i) result[i] += 40 * y[i];
    return result;
  };
  State start(n);
  for (int i = 0; i < n; ++i) start[i] = std::sin(PETSC_PI * (i + 1) / (n + 1));
  const double rate = 40 - std::pow(2 * (n + 1) * std::sin(PETSC_PI / (2 * n + 2)), 2);
  CHECK_THAT(error_of([&] { problem.solve(start, 2, erk + " -ts_dt 2"); }), Contains("Lower -ts_dt"));
  CHECK(problem.solve(start, 2, erk)[0] == Approx(start[0] * std::exp(2 * rate)).epsilon(1e-8));
}

TEST_CASE("no probe takes an entry of 0 below it") {
  Lambdas problem{.rhs = [](double, const State &y) {
    if (y[1] < 0) throw std::domain_error("negative");
    return State{-y[0] * y[0], y[0] * y[0]};
  }};
  CHECK(problem.solve({1, 0}, 1, GENERATE(erk, adaptive_erk, eadams))[1] == Approx(0.5).margin(1e-5));
}
