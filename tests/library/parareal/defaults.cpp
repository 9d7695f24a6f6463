// What a program that declares no L gets as F and G.
#include "base/support/format.hpp"
#include "library/linear_problems.hpp"
#include "library/rod.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

namespace {

std::string types_of(TS ts) {
  TS fine = nullptr, coarse = nullptr;
  check(TSPararealGetPropagators(ts, &fine, &coarse));
  return format("%s %s", as_object(fine)->type_name, as_object(coarse)->type_name);
}

} // namespace

TEST_CASE("a stiff program gets exponential propagators, unless its options or its equation speak against them") {
  const auto [options, diffusion, mass_by_state, types] = GENERATE(table<std::string, double, double, std::string>({
      {"", 1, 0, "erk erk"},
      {"-ksp_type gmres", 1, 0, "beuler beuler"},
      {"-ts_parareal_repartition 0.1", 1, 0, "beuler beuler"},
      {"-parareal_fine_ts_type cn", 1, 0, "cn beuler"},
      {"-parareal_fine_ts_type eadams", 1, 0, "eadams erk"},
      {"", 1, 1e-6, "beuler beuler"},
  }));
  Rod rod({Rod::Mass::walls, Rod::Form::ifunction, Rod::Jacobian::right, 20, diffusion, 0, 1},
          "-ts_type parareal " + options, TSBEULER);
  rod.mass_by_state = mass_by_state;
  const double error = rod.solve(1.0 / 64);
  CAPTURE(options);
  CHECK(types_of(rod.ts) == types);
  CHECK(error < (types[0] == 'e' ? 1e-6 : 1e-2));
}

TEST_CASE("a fully implicit default gives the IJacobian a matrix with entries in both places") {
  Rod rod({Rod::Mass::identity, Rod::Form::imex, Rod::Jacobian::right, 12, 0.1, 0, 3000},
          "-ts_type parareal -pc_type lu -ts_max_time 0.1", TSARKIMEX);
  rod.fills_operator = true;
  CHECK(rod.solve(0.005) < 1e-4);
  TS fine = nullptr;
  PetscBool implicit = PETSC_FALSE;
  check(TSPararealGetPropagators(rod.ts, &fine, nullptr));
  check(TSARKIMEXGetFullyImplicit(fine, &implicit));
  CHECK(implicit);
}

TEST_CASE("an adaptive program keeps its tolerances, and reaches its final time", "[mpi]") {
  const auto [own, options, types] = GENERATE(table<const char *, std::string, std::string>({
      {TSARKIMEX, "", "eadams eadams"},
      {TSBEULER, "-ts_adapt_type basic -ts_parareal_coarse_steps auto", "eadams eadams"},
      {TSARKIMEX, "-parareal_coarse_ts_type cn", "eadams cn"},
      {TSROSW, "-pc_type lu", "rosw rosw"},
  }));
  const Layout layout(1);
  std::array<double, 2> errors{};
  for (const int strict : {0, 1}) {
    const double tolerance = strict ? 1e-7 : 1e-4;
    Rod rod({Rod::Mass::identity, Rod::Form::ifunction, Rod::Jacobian::right, 12, 0.1, 0, 2},
            format("-ts_type parareal -ts_max_steps 1000 -ts_rtol %g -ts_atol %g ", tolerance, tolerance) + options,
            own, layout.space);
    check(TSPararealSetTimeCommunicator(rod.ts, layout.time));
    // As a fixed step, this would end at 1e-3.
    errors[strict] = rod.solve(1e-6);
    CAPTURE(own, tolerance);
    CHECK(rod.ts.get()->reason == TS_CONVERGED_TIME);
    CHECK(types_of(rod.ts) == types);
    CHECK(errors[strict] < 30 * tolerance);
  }
  CHECK(errors[1] < errors[0] / 30);
}

TEST_CASE("counts of steps, or no adaptor, keep the steps of an adaptive program fixed") {
  Rod rod({},
          std::string("-ts_type parareal ") +
              GENERATE("-ts_parareal_fine_steps 4", "-ts_parareal_coarse_steps 2", "-ts_adapt_type none"),
          TSARKIMEX);
  CHECK(rod.solve(1.0 / 32) < 1e-6);
  CHECK(rod.ts.get()->steps == 32);
}

TEST_CASE("an adaptive program that never means to reach its final time is told so") {
  Rod rod({Rod::Mass::identity, Rod::Form::rhs, Rod::Jacobian::right, 8, 0.1},
          "-ts_type parareal -ts_max_time 1e9 -ts_max_steps 10 -ts_adapt_dt_max 1", TSRK);
  CHECK_THAT(error_of([&] { rod.solve(0.1); }), Contains("needs far more steps than -ts_max_steps"));
}

// i u_t = -u_xx / 2 + x^2 u / 2 by differences, in real and imaginary parts. The reference takes small steps of RK.
TEST_CASE("Schroedinger's equation with a potential converges on time ranks by space ranks", "[mpi][square]") {
  constexpr PetscInt points = 160;
  constexpr double dx = 16.0 / points;
  const bool declares = GENERATE(false, true);
  const Layout layout(size_of(PETSC_COMM_WORLD) % 2 ? 1 : 2);
  const Handle<Vec> y = vec_of_size(2 * points, 2, layout.space), reference = duplicate(y);
  const auto x = [](PetscInt i) { return -8 + dx * (i - i % 2) / 2; };
  const auto hamiltonian = [&](double kinetic, double potential) {
    return matrix_of(y, 3, [&](PetscInt i, auto set) {
      for (const int side : {-1, 0, 1})
        set((i ^ 1) + 2 * side,
            (i % 2 ? -1 : 1) * (side ? -kinetic / (2 * dx * dx) : kinetic / (dx * dx) + potential * x(i) * x(i) / 2));
    });
  };
  const Handle<Mat> whole = hamiltonian(1, 1), kinetic = hamiltonian(1, 0), potential = hamiltonian(0, 1);
  const auto solve = [&](const std::string &text, Vec state) {
    const Options options("-ts_max_time 1 -ts_exact_final_time matchstep " + text);
    const bool splits = declares && state == y;
    fill(state, [&](PetscInt i) { return i % 2 ? 0 : std::exp(-std::pow(x(i) - 1, 2) / 2); });
    Handle<TS> ts;
    check(TSCreate(layout.space, ts.out()));
    check(TSPararealSetTimeCommunicator(ts, layout.time));
    if (splits) check(TSSemilinearSetMatrix(ts, kinetic));
    const auto rhs = [](TS, PetscReal, Vec u, Vec result, void *matrix) {
      return MatMult(static_cast<Mat>(matrix), u, result);
    };
    check(TSSetRHSFunction(ts, nullptr, rhs, splits ? potential.get() : whole.get()));
    check(TSSetFromOptions(ts));
    check(TSSolve(ts, state));
    return ts;
  };
  check(ExpararealInitializePackage());
  solve("-ts_type rk -ts_rk_type 8vr -ts_adapt_type none -ts_dt 0.01", reference);
  const Handle<TS> ts =
      solve(declares ? "-ts_type parareal -ts_dt 0.0078125 -ts_parareal_slices 16 -ts_parareal_coarse_steps 2"
                     : "-ts_type parareal -ts_dt 0.03125 -ts_parareal_slices 8",
            y);
  CAPTURE(declares);
  CHECK(parareal_reason(ts) == TS_PARAREAL_CONVERGED_RTOL);
  CHECK(parareal_iterations(ts) <= (declares ? 5 : 1));
  CHECK(distance(y, reference) < 1e-7);
}
