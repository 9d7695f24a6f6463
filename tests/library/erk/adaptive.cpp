// erk under error control.
#include "base/support/format.hpp"
#include "library/rod.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

TEST_CASE("the error of erk follows the tolerance, at each order and with each adaptor") {
  const auto [order, tolerance] = GENERATE(table<int, double>({{1, 1e-4}, {2, 1e-5}, {3, 1e-5}, {4, 1e-6}}));
  const std::string adaptor = GENERATE("basic", "dsp");
  const auto error_at = [&, order = order](double wanted) {
    return Rod({Rod::Mass::identity, Rod::Form::imex, Rod::Jacobian::right, 12, 0.05, 0, 2},
               format("-ts_type erk -ts_erk_type %d -ts_adapt_type %s -ts_rtol %g -ts_atol %g", order, adaptor.c_str(),
                      wanted, wanted))
        .solve(0.5);
  };
  const double loose = error_at(tolerance), strict = error_at(tolerance / 100);
  CAPTURE(order, adaptor, loose, strict);
  // The local error is held, so the global one of order p goes as the tolerance to the power p / (p + 1).
  CHECK(loose < std::pow(tolerance, order / (order + 1.0)) * 3);
  CHECK(strict < loose / 8);
}

TEST_CASE("adaptive erk sees a forcing that jumps, and stops at a blow-up", "[mpi]") {
  const bool blows_up = GENERATE(false, true);
  const Options options(
      "-ts_type erk -ts_adapt_type basic -ts_rtol 1e-8 -ts_atol 1e-8 -ts_erk_repartition 0.1 -ts_max_reject 50");
  const Handle<Vec> y = create_vec(PETSC_COMM_WORLD, 1), linear = duplicate(y);
  check(VecSet(y, blows_up ? 2 : 0));
  check(VecSet(linear, -1));
  Handle<TS> ts;
  check(TSCreate(PETSC_COMM_WORLD, ts.out()));
  check(TSSemilinearSetDiagonal(ts, linear));
  const auto jump = [](TS, PetscReal t, Vec, Vec result, void *) { return VecSet(result, t > 0.3); };
  const auto square = [](TS, PetscReal, Vec u, Vec result, void *) { return VecPointwiseMult(result, u, u); };
  check(TSSetRHSFunction(ts, nullptr, blows_up ? +square : +jump, nullptr));
  check(TSSetMaxTime(ts, 1));
  check(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  check(TSSetFromOptions(ts));
  check(TSSolve(ts, y));
  if (blows_up) {
    CHECK(ts.get()->reason == TS_DIVERGED_STEP_REJECTED);
    CHECK(ts.get()->ptime == Approx(std::log(2.0)).margin(1e-6));
  } else {
    CHECK(std::abs(entries_of(y)[0] - (1 - std::exp(-0.7))) < 1e-6);
  }
}

TEST_CASE("erk keeps its step unless it is given an adaptor, and refuses one without error control") {
  Rod fixed({}, "-ts_type erk -ts_rtol 1e-12 -ts_atol 1e-12");
  fixed.solve(0.125);
  CHECK(fixed.ts.get()->steps == 8);
  CHECK_THAT(error_of([] { Rod({}, "-ts_type erk -ts_adapt_type cfl").solve(0.1); }), Contains("basic, dsp or none"));
  CHECK_THAT(error_of([] { Rod({}, "-ts_type erk -ts_adapt_type basic -ts_rtol 0 -ts_atol 0").solve(0.1); }),
             Contains("positive -ts_rtol"));
}
