// eadams as a TS type: the final time, dense output, events, adaptors, reuse, and its history.
#include "base/support/format.hpp"
#include "library/eadams/scalar_problem.hpp"

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

namespace {

const std::string adaptive = "-ts_type eadams -ts_rtol 1e-11 -ts_atol 1e-11 ";
const std::string fixed = "-ts_type eadams -ts_adapt_type none ";

/// Notes the size of each step.
struct StepLog {
  explicit StepLog(TS ts) {
    const auto note = [](TS self, PetscInt step, PetscReal t, Vec, void *log) {
      if (step > 0) static_cast<StepLog *>(log)->sizes.push_back(t - self->ptime_prev);
      return success;
    };
    check(TSMonitorSet(ts, note, this, nullptr));
  }
  std::vector<double> sizes;
};

} // namespace

TEST_CASE("eadams is right in each final-time mode, from any start time, with any adaptor", "[mpi]") {
  const std::string mode = GENERATE("stepover", "interpolate", "matchstep");
  const std::string method =
      GENERATE(as<std::string>(), adaptive, fixed, adaptive + "-ts_adapt_type dsp ", adaptive + "-ts_eadams_order 5 ",
               adaptive + "-ts_adapt_wnormtype infinity -ts_eadams_repartition pi/16 ");
  Forced problem(method + "-ts_init_time -3.7 -ts_max_time -2.7 -ts_exact_final_time " + mode, PETSC_COMM_WORLD);
  CAPTURE(mode, method);
  CHECK(problem.solve(0.007) < 1e-9);
  CHECK((mode == "stepover" ? problem.end_time() >= -2.7 : problem.end_time() == -2.7));
}

TEST_CASE("a fixed step of 1/n takes n steps, and N is never evaluated beyond them") {
  for (int n = 1; n <= 40; ++n) {
    Forced problem(fixed + "-ts_eadams_order 8");
    problem.poisoned = [](double t) { return t > 1 + 1e-14; };
    CAPTURE(n);
    CHECK(problem.solve(1.0 / n) < 1e-4);
    CHECK(problem.steps() == n);
    CHECK(problem.end_time() == 1);
  }
}

TEST_CASE("dense output is as good as the steps, and does not change them", "[mpi]") {
  const std::string method = GENERATE(as<std::string>(), adaptive, fixed);
  struct Watch {
    Forced problem;
    double worst = 0;
  } watch{Forced(method, PETSC_COMM_WORLD)};
  const auto look = [](TS ts, PetscInt step, PetscReal t, Vec y, void *context) {
    auto &[problem, worst] = *static_cast<Watch *>(context);
    const Handle<Vec> between = duplicate(y);
    for (const double part : {0.0, 0.01, 0.6, 1.0}) {
      if (step == 0) break;
      const double time = std::lerp(ts->ptime_prev, t, part);
      PetscCall(TSInterpolate(ts, time, between));
      worst = std::max(worst, distance(between, problem.exact(time)));
    }
    return success;
  };
  watch.problem.solve(0.01);
  const Handle<Vec> unwatched = copy_of(watch.problem.y);
  check(TSMonitorSet(watch.problem.ts, look, &watch, nullptr));
  watch.problem.solve(0.01);
  CHECK((watch.worst > 0 && watch.worst < 1e-9));
  CHECK(distance(watch.problem.y, unwatched) == 0);
}

TEST_CASE("eadams fills a time span, even one with times close together", "[mpi]") {
  const std::string method = GENERATE(as<std::string>(), adaptive, fixed + "-ts_eadams_order 8 ");
  Forced problem(method + "-ts_time_span 0,0.013,0.2345,0.23451,0.5,1", PETSC_COMM_WORLD);
  problem.solve(0.01);
  PetscInt count = 0;
  Vec *solutions = nullptr;
  check(get_span_solutions(problem.ts, &count, &solutions));
  REQUIRE(count == 6);
  for (const double t : {0.0, 0.013, 0.2345, 0.23451, 0.5, 1.0}) CHECK(distance(*solutions++, problem.exact(t)) < 1e-9);
}

TEST_CASE("eadams locates events, and goes on rightly from the state that they leave", "[mpi]") {
  // y' = -y + y^2 / 4 is set back to 1 whenever it has fallen to 1/2, which takes log(7/3).
  const std::string method = GENERATE(as<std::string>(), adaptive, fixed);
  Entrywise problem(
      method + "-ts_max_time 3 -ts_event_tol 1e-12", [](PetscInt) { return -1.0; },
      [](double, PetscScalar y, PetscInt) { return y * y / 4.0; });
  PetscInt direction = -1;
  PetscBool terminate = PETSC_FALSE;
  const auto indicator = [](TS, PetscReal, Vec y, auto *value, void *) {
    *value = PetscRealPart(ReadEntries(y)[0]) - 0.5;
    return success;
  };
  const auto set_back = [](TS, PetscInt, PetscInt *, PetscReal, Vec y, PetscBool, void *) { return VecSet(y, 1); };
  check(TSSetTimeStep(problem.base.ts, 0.01)); // which the handler returns to
  check(TSSetEventHandler(problem.base.ts, 1, &direction, &terminate, indicator, set_back, nullptr));
  const auto exact = [](double t, PetscInt) { return 4 / (1 + 3 * std::exp(std::fmod(t, std::log(7.0 / 3)))); };
  CAPTURE(method);
  CHECK(problem.solve(exact, 0.01) < 1e-9);
  CHECK(problem.base.end_time() == 3);
}

TEST_CASE("an event that changes N alone begins a new history") {
  // y' = -y + force falls from 1 to 1/2, where the force becomes 2.
  const std::string method = GENERATE(as<std::string>(), adaptive, fixed);
  double force = 0;
  Entrywise problem(
      method + "-ts_event_tol 1e-12 -ts_dt 0.01", [](PetscInt) { return -1.0; },
      [&](double, PetscScalar, PetscInt) { return force; });
  PetscInt direction = -1;
  PetscBool terminate = PETSC_FALSE;
  const auto indicator = [](TS, PetscReal, Vec y, auto *value, void *) {
    *value = PetscRealPart(ReadEntries(y)[0]) - 0.5;
    return success;
  };
  const auto push = [](TS, PetscInt, PetscInt *, PetscReal, Vec, PetscBool, void *context) {
    *static_cast<double *>(context) = 2;
    return success;
  };
  check(TSSetEventHandler(problem.base.ts, 1, &direction, &terminate, indicator, push, &force));
  CHECK(problem.solve([](double t, PetscInt) { return t == 0 ? 1 : 2 - 3 * std::exp(-t); }, 0.01) < 1e-10);
}

TEST_CASE("the adaptor's options bound the steps") {
  Forced limited(adaptive + "-ts_adapt_dt_max 0.0123");
  const StepLog log(limited.ts);
  CHECK(limited.solve(0.1) < 1e-10);
  CHECK(*std::max_element(log.sizes.begin(), log.sizes.end()) == Approx(0.0123));

  Forced clipped(adaptive + "-ts_adapt_clip 0.1,1.05");
  const StepLog slow(clipped.ts);
  CHECK(clipped.solve(1e-5) < 1e-9);
  CHECK(*std::max_element(slow.sizes.begin(), slow.sizes.end()) > 1e-3);
  for (std::size_t n = 1; n + 1 < slow.sizes.size(); ++n) REQUIRE(slow.sizes[n] < 1.0501 * slow.sizes[n - 1]);

  // A free choice of the order would also change the steps.
  const std::string one_order = adaptive + "-ts_max_time 10 -ts_eadams_order 6 -ts_eadams_evaluations 2 ";
  Forced usual(one_order), careful(one_order + "-ts_adapt_safety 0.5");
  usual.solve(0.1), careful.solve(0.1);
  // A step is kept until it is 1 / sqrt(safety) times the adaptor's proposal, which is proportional to the safety.
  CHECK(careful.steps() > std::sqrt(0.9 / 0.5) * usual.steps());

  // A least step that cannot meet the tolerance is a failure, unless any step is to be accepted.
  Forced bound(adaptive + "-ts_adapt_dt_min 0.01"), forced(adaptive + "-ts_adapt_dt_min 0.01 -ts_adapt_always_accept");
  bound.solve(0.1), forced.solve(0.1);
  CHECK(bound.ts.get()->reason == TS_DIVERGED_STEP_REJECTED);
  CHECK(forced.ts.get()->reason == TS_CONVERGED_TIME);
}

TEST_CASE("tolerances for each entry may be Vecs", "[mpi]") {
  Forced scalar(adaptive, PETSC_COMM_WORLD), vector("-ts_type eadams -ts_rtol 1e-2 -ts_atol 1e-2", PETSC_COMM_WORLD);
  const Handle<Vec> tolerance = duplicate(vector.y);
  check(VecSet(tolerance, 1e-11));
  check(TSSetTolerances(vector.ts, PETSC_DEFAULT, tolerance, PETSC_DEFAULT, tolerance));
  scalar.solve(0.1), vector.solve(0.1);
  CHECK(distance(scalar.y, vector.y) == 0);
}

TEST_CASE("a reused eadams solver equals a fresh one after any change") {
  const std::string method = GENERATE(as<std::string>(), adaptive, fixed);
  const std::string change = GENERATE("nothing", "entries of L", "rho", "order", "tolerance", "adaptor", "type");
  const auto apply = [&](Forced &problem) {
    if (change == "entries of L") check(VecShift(problem.linear, PetscScalar(-1)));
    if (change == "rho") check(TSEAdamsSetRepartition(problem.ts, 0.3));
    if (change == "order") check(TSEAdamsSetOrder(problem.ts, 4));
    if (change == "tolerance") check(TSSetTolerances(problem.ts, 1e-9, nullptr, 1e-9, nullptr));
    if (change == "adaptor")
      check(TSAdaptSetType(problem.ts.get()->adapt, method == fixed ? TSADAPTBASIC : TSADAPTNONE));
    if (change == "type") check(TSSetType(problem.ts, TSARKIMEX)), check(TSSetType(problem.ts, TSEADAMS));
    return problem.solve(0.01);
  };
  Forced reused(method), fresh(method);
  reused.solve(0.02);
  CAPTURE(method, change);
  CHECK(apply(reused) < 1e-3);
  apply(fresh);
  CHECK(distance(reused.y, fresh.y) == 0);
}

TEST_CASE("a solve that goes on notices a new N, solution or time", "[mpi]") {
  const std::string method = GENERATE(as<std::string>(), adaptive, fixed), change = GENERATE("N", "solution", "time");
  double force = 1, start = 1, from = 0;
  const auto exact = [&](double t, PetscInt) {
    return force * t - force + (start + force - force * from) * std::exp(from - t);
  };
  Entrywise problem(
      method, [](PetscInt) { return -1.0; }, [&](double t, PetscScalar, PetscInt) { return force * t; });
  REQUIRE(problem.solve(exact, 0.01) < 1e-10);
  start = exact(1, 0), from = 1;
  if (change == "N") force = 3;
  if (change == "solution") check(VecSet(problem.base.y, start = 5));
  if (change == "time") check(TSSetTime(problem.base.ts, from = 1.5));
  check(TSSetMaxTime(problem.base.ts, 2));
  check(TSSolve(problem.base.ts, problem.base.y));
  CAPTURE(method, change);
  CHECK(max_norm(problem.base.y) == Approx(exact(2, 0)).epsilon(1e-10));
}

TEST_CASE("a solve that is stopped goes on with the same bits, by itself or in another solver", "[mpi]") {
  const std::string method =
      GENERATE(as<std::string>(), adaptive, adaptive + "-ts_eadams_whole_norm -ts_eadams_evaluations 1 ", fixed);
  const std::string options =
      method + "-ts_init_time 0.3 -ts_max_time 3 -ts_exact_final_time " + GENERATE("matchstep", "interpolate");
  const int stop = GENERATE(1, 3, 20, 47);
  Forced whole(options, PETSC_COMM_WORLD), first(options, PETSC_COMM_WORLD), second(options, PETSC_COMM_WORLD);
  whole.solve(0.013);
  check(TSSetMaxSteps(first.ts, stop));
  first.solve(0.013);

  PetscInt number_count = 0, vec_count = 0;
  const PetscReal *numbers = nullptr;
  const Vec *vecs = nullptr;
  check(TSEAdamsGetHistory(first.ts, &number_count, &numbers, &vec_count, &vecs));
  check(VecCopy(first.y, second.y));
  check(TSSetSolution(second.ts, second.y));
  check(TSSetTime(second.ts, first.end_time()));
  check(TSSetTimeStep(second.ts, first.ts.get()->time_step));
  check(TSSetStepNumber(second.ts, stop));
  CHECK_THAT(error_of([&] { check(TSEAdamsSetHistory(second.ts, number_count - 1, numbers, vec_count, vecs)); }),
             Contains("does not fit"));
  check(TSEAdamsSetHistory(second.ts, number_count, numbers, vec_count, vecs));
  check(TSSolve(second.ts, second.y));
  CAPTURE(options, stop);
  CHECK(distance(second.y, whole.y) == 0);

  check(TSSetMaxSteps(first.ts, 100000));
  check(TSSolve(first.ts, first.y));
  CHECK((options.ends_with("matchstep") ? distance(first.y, whole.y) == 0 : distance(first.y, whole.y) < 1e-9));
}

TEST_CASE("eadams retries a stage outside the domain, and fails at the last finite state", "[mpi]") {
  const std::string method = GENERATE(as<std::string>(), adaptive, fixed);
  Forced problem(method, PETSC_COMM_WORLD);
  const auto domain = [](TS ts, PetscReal, Vec, PetscBool *accept) {
    *accept = ts->time_step < 0.01 ? PETSC_TRUE : PETSC_FALSE;
    return success;
  };
  check(TSSetFunctionDomainError(problem.ts, domain));
  CHECK(problem.solve(0.1) < 1e-9);
  CHECK(problem.end_time() == 1);

  const double edge = GENERATE(0.022, 0.502);
  problem.poisoned = [&](double t) { return t > edge; };
  CHECK(problem.solve(0.005) < 1e-9);
  CHECK(problem.ts.get()->reason == TS_DIVERGED_STEP_REJECTED);
  CHECK(problem.end_time() == Approx(edge).margin(0.0021));
}

TEST_CASE("bad eadams settings are refused by name") {
  const auto refusal = [](const std::string &options) {
    return error_of([&] { Forced("-ts_type eadams " + options).solve(0.1); });
  };
  CHECK_THAT(refusal("-ts_eadams_order 13"), Contains("-ts_eadams_order must be 1 to 12"));
  CHECK_THAT(refusal("-ts_eadams_order 1"), Contains("no error estimate"));
  CHECK_THAT(refusal("-ts_eadams_evaluations 3"), Contains("must be 1 to 2"));
  CHECK_THAT(refusal("-ts_eadams_repartition pi/2"), Contains("[0, pi/2)"));
  CHECK_THAT(refusal("-ts_rtol 0 -ts_atol 0"), Contains("positive -ts_rtol"));
  CHECK_THAT(refusal("-ts_adapt_type cfl"), Contains("basic, dsp or none"));
}

TEST_CASE("eadams as F or G gives the same result for the same start, on any ranks", "[mpi]") {
  const std::string propagators =
      GENERATE("-parareal_fine_ts_type eadams", "-parareal_fine_ts_type eadams -ts_rtol 1e-11 -ts_atol 1e-11",
               "-parareal_coarse_ts_type eadams -parareal_coarse_ts_eadams_order 3",
               "-parareal_fine_ts_type eadams -parareal_fine_ts_rtol 1e-11 -parareal_fine_ts_atol 1e-11 "
               "-parareal_coarse_ts_type eadams -parareal_coarse_ts_rtol 1e-4");
  const std::string options = "-ts_type parareal -ts_max_time 2 -ts_parareal_slices 7 -ts_parareal_coarse_steps 4 "
                              "-ts_parareal_rtol 1e-11 " +
                              propagators;
  const Layout layout(1);
  Forced alone(options), shared(options, layout.space, layout.time);
  CAPTURE(propagators);
  CHECK(alone.solve(0.004) < 1e-9);
  shared.solve(0.004);
  CHECK(distance(alone.y, shared.y) == 0);
  TS fine = nullptr;
  check(TSPararealGetPropagators(alone.ts, &fine, nullptr));
  CHECK(has_type(fine->adapt, TSADAPTBASIC) == (propagators.find("rtol") != std::string::npos));
}
