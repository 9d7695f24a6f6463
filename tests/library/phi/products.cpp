// Products with the phi-functions of a general L, by each method.
#include "base/support/format.hpp"
#include "library/linear_problems.hpp"
#include "library/rod.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

namespace {

/// The heat equation between cold walls, from the constant 1 and with a constant source.
struct Heat {
  explicit Heat(PetscInt points) : n(points), y(vec_of_size(n)) {
    L = matrix_of(y, 3, [&](PetscInt i, auto set) {
      for (const int side : {-1, 0, 1}) set(i + side, (side ? 1.0 : -2.0) * (n + 1) * (n + 1));
    });
    check(VecSet(y, 1));
  }

  /// Against its sine series.
  double error(double t, double source = 0) const {
    const Handle<Vec> exact = duplicate(y);
    const double dx = 1.0 / (n + 1);
    fill(exact, [&](PetscInt i) {
      const double x = (i + 1) * dx;
      double sum = source * x * (1 - x) / 2;
      for (PetscInt m = 1; m <= std::min<PetscInt>(n, 199); m += 2) {
        const double angle = PETSC_PI * m * dx / 2, rate = std::pow(2 * std::sin(angle) / dx, 2);
        sum += 2 * dx / std::tan(angle) * (1 - source / rate) * std::exp(-t * rate) * std::sin(2 * angle * (i + 1));
      }
      return sum;
    });
    return distance(y, exact);
  }

  PetscInt n;
  Handle<Vec> y;
  Handle<Mat> L;
};

} // namespace

TEST_CASE("a heat step takes as many solves however stiff it is") {
  const PetscInt n = GENERATE(100, 1000, 10000, 100000);
  Heat heat(n);
  const Handle<TS> ts = step_once(heat.L, heat.y, 0.1, "-ts_erk_type 1");
  CAPTURE(n);
  CHECK(heat.error(0.1) < 1e-9);
  // The stiffer ones solve twice for each vector.
  CHECK(count_in_view(ts, "solves with 1 matrices") <= (n <= 100 ? 25 : 50));
}

TEST_CASE("each method gives a forced heat step, under erk and eadams", "[mpi]") {
  const std::string method = GENERATE("auto", "taylor", "chebyshev", "krylov", "rational"),
                    type = GENERATE("erk", "eadams");
  const bool matrix_free = GENERATE(false, true);
  if (size_of(PETSC_COMM_WORLD) > 1 && (matrix_free || type == "eadams")) return;
  if (matrix_free && method == "chebyshev") return;
  Heat heat(30);
  const Handle<Mat> shell = without_entries(heat.L);
  const Handle<TS> ts = step_once(matrix_free ? shell : heat.L, heat.y, 0.02,
                                  format("-ts_type %s -%s_phi_type %s", type.c_str(), type.c_str(), method.c_str()), 3);
  CAPTURE(method, type, matrix_free);
  CHECK(heat.error(0.02, 3) < 1e-10);
  CHECK_THAT(view_of(ts), Contains("phi-products: " + (method != "auto" ? method
                                                       : matrix_free    ? "krylov"
                                                                        : "rational")));
}

TEST_CASE("a linear program without a Jacobian is solved in one step") {
  // The larger one is beyond the search for its entries.
  const auto [n, h] = GENERATE(table<PetscInt, double>({{500, 0.1}, {20001, 2e-8}}));
  Heat heat(n), declared(n);
  const Handle<TS> ts = step_once(heat.L, heat.y, h, GENERATE("", "-ts_type eadams"), 3, false);
  step_once(declared.L, declared.y, h, "", 3);
  CHECK(ts.get()->steps == 1);
  CHECK((n == 500 ? heat.error(h, 3) : distance(heat.y, declared.y)) < 1e-9);
  CHECK_THAT(view_of(ts), Contains(n == 500 ? "from colouring" : "from differences"));
}

TEST_CASE("the Chebyshev series keeps the order of a method with many phi-functions", "[mpi]") {
  const std::string type = GENERATE("erk", "eadams");
  const auto error_with = [&](const char *method) {
    return Rod({Rod::Mass::identity, Rod::Form::imex, Rod::Jacobian::right, 30, 1, 0, 1},
               format("-ts_type %s -ts_adapt_type none -ts_eadams_order 8 -%s_phi_type %s", type.c_str(), type.c_str(),
                      method))
        .solve(0.02);
  };
  const double error = error_with("chebyshev");
  CHECK(error < (type == "erk" ? 1e-7 : 1e-10));
  CHECK(error == Approx(error_with("rational")).margin(1e-11));
}

TEST_CASE("a cube is spared its factorisation, unless it is very stiff") {
  constexpr PetscInt n = 18;
  const auto [h, speed, method] =
      GENERATE(table<double, double, std::string>({{0.05, 0, "chebyshev"}, {0.05, 3, "krylov"}, {1e4, 0, "rational"}}));
  const Handle<Vec> y = vec_of_size(n * n * n), exact = duplicate(y);
  constexpr double diffusion = (n + 1) * (n + 1);
  const double drift = speed * (n + 1) / 2, angle = PETSC_PI / (n + 1);
  const double slowest = 6 * (std::sqrt(diffusion * diffusion - drift * drift) * std::cos(angle) - diffusion);
  const Handle<Mat> L = matrix_of(y, 7, [&](PetscInt i, auto set) {
    set(i, -6 * diffusion);
    for (const PetscInt stride : {PetscInt{1}, n, n * n}) {
      if (i / stride % n > 0) set(i - stride, diffusion + drift);
      if (i / stride % n < n - 1) set(i + stride, diffusion - drift);
    }
  });
  const auto mode = [&](PetscInt i) {
    double value = 1;
    for (const PetscInt stride : {PetscInt{1}, n, n * n})
      value *= std::pow((diffusion + drift) / (diffusion - drift), (i / stride % n) / 2.0) *
               std::sin(angle * (i / stride % n + 1));
    return value;
  };
  fill(y, mode), fill(exact, [&, h = h](PetscInt i) { return mode(i) * std::exp(h * slowest); });
  CHECK_THAT(view_of(step_once(L, y, h, "-ts_erk_type 1")), Contains("phi-products: " + method));
  CHECK(distance(y, exact) < 1e-10);
}

TEST_CASE("a state that decays far within a step is right to its own size") {
  const std::string method = GENERATE("chebyshev", "krylov", "rational");
  Heat heat(30);
  step_once(heat.L, heat.y, 5, "-ts_erk_type 1 -erk_phi_type " + method);
  const double angle = PETSC_PI / 62, rate = std::pow(62 * std::sin(angle), 2);
  CAPTURE(method);
  CHECK(PetscRealPart(entries_of(heat.y)[0]) * std::exp(5 * rate) ==
        Approx(2 / (31 * std::tan(angle)) * std::sin(2 * angle)).epsilon(1e-6));
}

TEST_CASE("a boundary value of round-off size costs no solves, and keeps its own rate") {
  constexpr PetscInt n = 200;
  const Handle<Vec> y = vec_of_size(n + 1);
  const Handle<Mat> L = matrix_of(y, 3, [](PetscInt i, auto set) {
    if (i % n == 0) return set(i, 5);
    for (const int side : {-1, 0, 1}) set(i + side, (side ? 1.0 : -2.0) * n * n);
  });
  fill(y, [](PetscInt i) { return i == n ? 1e-17 : std::sin(PETSC_PI * i / n); });
  CHECK(count_in_view(step_once(L, y, 0.1, "-ts_erk_type 1"), "solves with") <= 6);
  CHECK(std::abs(entries_of(y)[n] * 1e17 - std::exp(0.5)) < 1e-14);
}

TEST_CASE("the options of SLEPc's MFN and of the KSP choose them, and reach them") {
  const auto [options, shown] =
      GENERATE(table<std::string, std::string>({{"-erk_mfn_type expokit", "type: expokit"},
                                                {"-erk_ksp_type cg -erk_pc_type icc", "type: icc"},
                                                {"-erk_pc_type gamg", "type: gamg"}}));
  Heat heat(100);
  CHECK_THAT(view_of(step_once(heat.L, heat.y, 0.01, options)), Contains(shown));
  CHECK(heat.error(0.01) < 1e-9);
}

TEST_CASE("a product that cannot be had is an error", "[mpi]") {
  Heat heat(2000);
  const auto refusal = [&](Mat L, double h, const char *options) {
    return error_of([&] { step_once(L, heat.y, h, options); });
  };
  CHECK_THAT(refusal(without_entries(heat.L), 1e3, ""), Contains("give L as a Mat with entries"));
  CHECK_THAT(refusal(heat.L, 0.1, "-erk_pc_type none -erk_ksp_max_it 3"),
             Contains("could not be computed") && Contains("the solver of -erk_pc_type"));
  CHECK_THAT(refusal(heat.L, 0.1, "-erk_phi_type blocks"), Contains("at most 128 rows"));
  CHECK_THAT(refusal(without_entries(heat.L), 0.1, "-erk_phi_type chebyshev"), Contains("Hermitian L with entries"));
  CHECK_THAT(refusal(heat.L, 0.1, "-erk_phi_type pade"), Contains("-erk_phi_type must be"));
  CHECK_THAT(refusal(heat.L, 0.1, "-erk_phi_rtol 0"), Contains("-erk_phi_rtol must lie"));
}

// Q diag(rotations) Q, with the reflection Q = 1 - 2 v v^T / v^T v.
TEST_CASE("a full skew matrix with h L of norm 600 is right by each method that may be chosen") {
  constexpr PetscInt n = 60;
  const auto [options, matrix_free] = GENERATE(table<std::string, bool>(
      {{"", false}, {"", true}, {"-erk_phi_type taylor", false}, {"-erk_phi_type rational", false}}));
  std::array<double, n> v{};
  double square = 0;
  for (int i = 0; i < n; ++i) v[i] = std::cos(i * i), square += v[i] * v[i];
  const auto Q = [&](int i, int j) { return (i == j) - 2 * v[i] * v[j] / square; };
  const auto frequency = [](int k) { return 600 * std::cos(k - k % 2); };
  const Handle<Vec> y = vec_of_size(n), exact = duplicate(y);
  const Handle<Mat> L = matrix_of(y, n, [&](PetscInt i, auto set) {
    for (int j = 0; j < n; ++j)
      for (int k = 0; k < n; ++k) set(j, Q(i, k) * (k % 2 ? 1 : -1) * frequency(k) * Q(k ^ 1, j));
  });
  const auto at = [&](double t) {
    return [&, t](PetscInt i) {
      double sum = 0;
      for (int k = 0; k < n; ++k) sum += Q(i, k) * (k % 2 ? std::sin(frequency(k) * t) : std::cos(frequency(k) * t));
      return sum;
    };
  };
  fill(y, at(0)), fill(exact, at(1));
  step_once(matrix_free ? without_entries(L) : Handle<Mat>::share(L), y, 1, "-ts_erk_type 1 " + options);
  CAPTURE(options, matrix_free);
  CHECK(distance(y, exact) < 1e-9);
}

TEST_CASE("fast waves are not taken for decayed modes, also under a far stiffer diffusion", "[mpi]") {
  // A ring of advection in the even unknowns, and of diffusion in the odd ones.
  constexpr PetscInt points = 100;
  const auto [speed, diffusion, rough] =
      GENERATE(table<double, double, double>({{60, 1e8, 1e-6}, {700, 0, 0}, {700, 0, 1e-7}}));
  const Handle<Vec> y = vec_of_size(2 * points, 2), exact = duplicate(y);
  const Handle<Mat> L = matrix_of(y, 3, [speed = speed, diffusion = diffusion](PetscInt i, auto set) {
    for (const int side : {-1, 0, 1})
      set((i + 2 * side + 2 * points) % (2 * points), i % 2 ? diffusion * (side ? 1 : -2) : speed * side / 2);
  });
  const auto at = [speed = speed, rough = rough](double t) {
    return [=](PetscInt i) {
      const auto wave = [&](int m) {
        return std::cos(PETSC_PI * m * i / points + speed * std::sin(2 * PETSC_PI * m / points) * t);
      };
      return i % 2 ? 1 : wave(1) + rough * (wave(17) + wave(24) + wave(31));
    };
  };
  fill(y, at(0)), fill(exact, at(1));
  step_once(L, y, 1, "-ts_erk_type 1");
  CAPTURE(speed, diffusion, rough);
  CHECK(distance(y, exact) < 1e-9);
}

TEST_CASE("blocks are found wherever their rows lie, and keep a slow mode beside a stiff one") {
  // a' = k (b - a), b' = k (a - b) - b, with all a before all b.
  constexpr PetscInt pairs = 50;
  const Handle<Vec> y = vec_of_size(2 * pairs), exact = duplicate(y);
  const auto rate = [](PetscInt i) { return std::pow(1.4, i % pairs); };
  const Handle<Mat> L = matrix_of(
      y, 2, [&](PetscInt i, auto set) { set(i, -rate(i) - (i >= pairs)), set((i + pairs) % (2 * pairs), rate(i)); });
  const auto slow = [&](PetscInt i) { return -rate(i) / (rate(i) + 0.5 + std::hypot(rate(i), 0.5)); };
  const auto mode = [&](PetscInt i) { return i < pairs ? 1 : 1 + slow(i) / rate(i); };
  fill(y, mode), fill(exact, [&](PetscInt i) { return mode(i) * std::exp(slow(i)); });
  CHECK_THAT(view_of(step_once(L, y, 1, "")), Contains("dense blocks of up to 2 rows"));
  CHECK(distance(y, exact) < 1e-8);
}

TEST_CASE("a field far below another is right to its own size", "[mpi]") {
  // The even unknowns diffuse in their slowest mode. The odd ones do so too, in two modes, and grow.
  constexpr PetscInt points = 40;
  constexpr double h = 0.02, growth = 30;
  const auto [method, diffusion, small] = GENERATE(table<std::string, double, double>({{"rational", 1, 1e-13},
                                                                                       {"rational", 1, 1e-30},
                                                                                       {"rational", 1e4, 1e-20},
                                                                                       {"rational", 0, 1e-20},
                                                                                       {"taylor", 0, 1e-20},
                                                                                       {"chebyshev", 1, 1e-20},
                                                                                       {"krylov", 1, 1e-20}}));
  const Handle<Vec> y = vec_of_size(2 * points, 2);
  const Handle<Mat> L = matrix_of(y, 3, [diffusion = diffusion](PetscInt i, auto set) {
    const double scale = (i % 2 ? 2 : diffusion) * std::pow(points + 1, 2);
    set(i - 2, scale), set(i, -2 * scale + (i % 2 ? growth : 0)), set(i + 2, scale);
  });
  const auto mode = [](int m, PetscInt i, double t) {
    const double angle = PETSC_PI * m / (points + 1), rate = 2 * std::pow(2 * (points + 1) * std::sin(angle / 2), 2);
    return std::sin(angle * (i - i % 2 + 2) / 2) * std::exp((growth - rate) * t);
  };
  const auto trace = [&, small = small](PetscInt i, double t) { return small * (mode(1, i, t) + mode(3, i, t) / 4); };
  fill(y, [&](PetscInt i) { return i % 2 ? trace(i, 0) : mode(1, i, 0); });
  step_once(L, y, h, "-ts_erk_type 1 -erk_phi_type " + method);
  const std::vector<PetscScalar> found = entries_of(y);
  double error = 0;
  for (PetscInt i = 1; i < 2 * points; i += 2) error = std::max(error, std::abs(found[i] - trace(i, h)) / small);
  CAPTURE(method, diffusion, small);
  CHECK(error < 1e-6);
}
