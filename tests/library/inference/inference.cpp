// erk and eadams on programs that declare no L.
#include "base/support/format.hpp"
#include "library/rod.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

namespace {

using Mass = Rod::Mass;
using RodForm = Rod::Form;
using Jacobian = Rod::Jacobian;

const std::string tight = " -ts_adapt_type basic -ts_rtol 1e-8 -ts_atol 1e-8";

} // namespace

TEST_CASE("a stiff nonlinear program is solved in every form, with any mass matrix and any Jacobian") {
  const auto mass = static_cast<Mass>(GENERATE(range(0, static_cast<int>(Mass::count))));
  const auto form = static_cast<RodForm>(GENERATE(range(0, static_cast<int>(RodForm::count))));
  const auto jacobian = static_cast<Jacobian>(GENERATE(range(0, static_cast<int>(Jacobian::count))));
  if (form == RodForm::rhs && mass != Mass::identity) return;
  const bool adams = (static_cast<int>(mass) + static_cast<int>(form) + static_cast<int>(jacobian)) % 2;
  Rod rod({mass, form, jacobian, 20, 0.2, 0.1, 2}, adams ? "-ts_type eadams" + tight : "-ts_type erk");
  CAPTURE(mass, form, jacobian, adams);
  CHECK(rod.solve(1.0 / 128) < 1e-6);
}

TEST_CASE("each kind of mass matrix is solved on any ranks", "[mpi]") {
  const auto mass = static_cast<Mass>(GENERATE(range(0, static_cast<int>(Mass::count))));
  const bool adams = mass == Mass::diagonal || mass == Mass::walls;
  Rod rod({mass, RodForm::ifunction, adams ? Jacobian::none : Jacobian::none_with_dm, 24, 1, 0, 2},
          (adams ? "-ts_type eadams" + tight : "-ts_type erk") + " -ts_max_time 0.1");
  CAPTURE(mass);
  CHECK(rod.solve(1.0 / 80) < 2e-6);
}

TEST_CASE("a frozen Jacobian keeps the order of each method") {
  const int order = GENERATE(1, 2, 3, 4);
  const auto mass = GENERATE(Mass::identity, Mass::consistent_walls);
  const std::string method =
      GENERATE("-ts_type erk -ts_erk_type", "-ts_type eadams -ts_adapt_type none -ts_eadams_order");
  Rod rod({mass, RodForm::imex, Jacobian::right, 20, 0.002, 0, 1}, format("%s %d", method.c_str(), order));
  CAPTURE(order, mass, method);
  const double coarse = rod.solve(1.0 / 64), fine = rod.solve(1.0 / 128);
  CHECK(std::log2(coarse / fine) == Approx(order).margin(0.35));
}

TEST_CASE("a Jacobian is taken anew as it drifts, and a constant one is not") {
  const std::string type = GENERATE("erk", "eadams");
  const double d = GENERATE(0.0, 20.0);
  Rod rod({Mass::identity, RodForm::rhs, Jacobian::right, 200, 1, d, 0},
          "-ts_type " + type + " -ts_adapt_type basic -ts_rtol 1e-6 -ts_atol 1e-6");
  CAPTURE(type, d);
  CHECK(rod.solve(1e-3) < 2e-5);
  // An explicit method would take 1e5 steps.
  CHECK(rod.ts.get()->steps < 1000);
  if (d > 0)
    CHECK(count_in_view(rod.ts, "times\n") > 3);
  else
    CHECK_THAT(view_of(rod.ts), Contains("L: a general matrix, from the RHSJacobian\n"));
}

TEST_CASE("an equation that is not stiff is spared its Jacobian under error control") {
  Rod rod({Mass::identity, RodForm::rhs, Jacobian::right, 20, 0.001, 0, 1}, "-ts_type eadams" + tight);
  CHECK(rod.solve(0.01) < 1e-6);
  CHECK(rod.ts.get()->rhsjacs == 0);
}

TEST_CASE("an explicit part that is stiff joins L") {
  const std::string method = GENERATE("-ts_type erk", "-ts_type eadams -ts_rtol 1e-7 -ts_atol 1e-7");
  Rod rod({Mass::identity, RodForm::imex, Jacobian::right, 20, 0.01, 0, 3000}, method + " -ts_max_time 0.6");
  CHECK(rod.solve(0.002) < 1e-5);
  CHECK_THAT(view_of(rod.ts), Contains("colouring"));
}

TEST_CASE("algebraic rows hold between steps, and mend a start that breaks them") {
  const std::string type = GENERATE("erk", "eadams");
  Rod rod({Mass::walls, RodForm::ifunction, Jacobian::right, 20, 0.1, 0, 1},
          "-ts_exact_final_time interpolate -ts_max_time 0.503 -ts_type " + type + tight);
  fill(rod.y, [&](PetscInt i) { return rod.is_wall(i) ? 0 : rod.exact(i, 0); });
  check(TSSetTimeStep(rod.ts, 0.01));
  check(TSSolve(rod.ts, rod.y));
  CHECK(rod.error_at(0.503, rod.y) < 1e-6);
  CHECK(std::abs(entries_of(rod.y)[0] - rod.exact(0, 0.503)) < 1e-12);
}

TEST_CASE("a second solve takes the equation as it then stands", "[mpi]") {
  const std::string method = GENERATE("-ts_type erk", "-ts_type eadams -ts_rtol 1e-8 -ts_atol 1e-8");
  Rod rod({Mass::identity, RodForm::ifunction, Jacobian::right, 20, 0.1, 0, 0}, method + " -ts_max_time 0.1");
  CHECK(rod.solve(0.01) < 1e-6);
  check(MatScale(rod.K, 30));
  check(MatScale(rod.M, 2));
  CHECK(rod.solve(0.01) < 1e-6);
}

TEST_CASE("what is not a constant mass matrix is refused with the cause", "[mpi]") {
  Rod rod({Mass::diagonal, RodForm::ifunction, Jacobian::none, 12}, GENERATE("-ts_type erk", "-ts_type eadams"));
  std::string cause;
  SECTION("by the state") { rod.mass_by_state = 1e-6, cause = "the mass matrix depends on the solution"; }
  SECTION("later than any probe") { rod.later_mass = 1.001, cause = "the mass matrix has changed by t = "; }
  SECTION("none at all") { check(MatZeroEntries(rod.M)), cause = "does not depend on y'"; }
  SECTION("singular") {
    for (const PetscInt i : {0, 1})
      for (const PetscInt j : {0, 1}) check(MatSetValue(rod.M, i, j, 1, INSERT_VALUES));
    assemble(rod.M), cause = "the mass matrix is singular";
  }
  SECTION("index 2") {
    // The first row holds the second unknown alone.
    for (const PetscInt j : {0, 1}) check(MatSetValue(rod.M, 0, j, 0, INSERT_VALUES));
    check(MatSetValue(rod.K, 0, 0, 0, INSERT_VALUES));
    assemble(rod.M), assemble(rod.K), cause = "the index is above 1";
  }
  CHECK_THAT(error_of([&] { rod.solve(0.1); }), Contains(cause));
}

TEST_CASE("a fixed step that is no solution at all is refused") {
  const std::string method = GENERATE("erk", "erk -ts_erk_type 1", "eadams -ts_adapt_type none",
                                      "eadams -ts_adapt_type none -ts_eadams_order 1");
  // The Jacobian changes a hundredfold within a step.
  Rod rod({Mass::identity, RodForm::rhs, Jacobian::right, 20, 0.01, 0, 3000}, "-ts_max_time 2 -ts_type " + method);
  const std::string message = error_of([&] { rod.solve(0.25); });
  CAPTURE(method);
  CHECK_THAT(message, Contains("Lower -ts_dt") || Contains("DIVERGED_STEP_REJECTED"));
}

TEST_CASE("a saved history resumes with the same bits under a constant Jacobian, and rightly under another") {
  const double d = GENERATE(0.0, 5.0);
  const Rod::Kind kind{Mass::identity, RodForm::rhs, Jacobian::right, 100, 1, d, 0};
  Rod whole(kind, "-ts_type eadams" + tight), first(kind, "-ts_type eadams -ts_max_steps 12" + tight),
      rest(kind, "-ts_type eadams" + tight);
  whole.solve(1e-3), first.solve(1e-3);
  REQUIRE(first.ts.get()->reason == TS_CONVERGED_ITS);
  PetscInt number_count = 0, vec_count = 0;
  const PetscReal *numbers = nullptr;
  const Vec *vecs = nullptr;
  check(TSEAdamsGetHistory(first.ts, &number_count, &numbers, &vec_count, &vecs));
  check(VecCopy(first.y, rest.y));
  check(TSSetSolution(rest.ts, rest.y));
  check(TSSetTime(rest.ts, first.ts.get()->ptime));
  check(TSSetTimeStep(rest.ts, first.ts.get()->time_step));
  check(TSSetStepNumber(rest.ts, 12));
  check(TSEAdamsSetHistory(rest.ts, number_count, numbers, vec_count, vecs));
  check(TSSolve(rest.ts, rest.y));
  CHECK(rest.error_at(1, rest.y) < 1e-6);
  if (d == 0) CHECK(distance(rest.y, whole.y) == 0);
}

TEST_CASE("steps can be taken one by one, from any time") {
  Rod rod({Mass::identity, RodForm::imex, Jacobian::right, 20, 1, 0, 1},
          std::string("-ts_type ") + GENERATE("erk", "eadams") + tight);
  fill(rod.y, [&](PetscInt i) { return rod.exact(i, 0.5); });
  check(TSSetSolution(rod.ts, rod.y));
  check(TSSetTime(rod.ts, 0.5));
  while (rod.ts.get()->ptime < 1) check(TSStep(rod.ts));
  CHECK(rod.error_at(1, rod.y) < 1e-6);
}
