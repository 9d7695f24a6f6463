#include "base/support/format.hpp"
#include "library/forced.hpp"
#include "library/parareal/ownership.hpp"

#include <random>

using namespace exparareal;
using namespace exparareal::testing;
using Catch::Contains;

namespace {

const std::string parareal = "-ts_type parareal ";

std::vector<PetscScalar> solution_on_one_rank(const std::string &options, double dt) {
  Forced problem(options);
  problem.solve(dt);
  return entries_of(problem.y);
}

/// y' = i (r1 + r2) y in steps of 1, where scalars are complex.
[[maybe_unused]] void make_dahlquist(Forced &problem, PetscScalar linear, PetscScalar *nonlinear) {
  check(VecSet(problem.linear, linear));
  const auto scale = [](TS, PetscReal, Vec y, Vec result, void *factor) {
    return VecAXPBY(result, *static_cast<PetscScalar *>(factor), 0, y);
  };
  check(TSSetRHSFunction(problem.ts, nullptr, scale, nonlinear));
  check(TSSetTimeStep(problem.ts, 1));
  check(VecSet(problem.y, 1));
}

} // namespace

TEST_CASE("every slice has one owner, and the loads differ by at most one") {
  std::mt19937 random(2048);
  for (int trial = 0; trial < 500; ++trial) {
    const auto slices = static_cast<PetscInt>(1 + random() % (trial % 2 ? 40 : 5000));
    const auto ranks = static_cast<int>(1 + random() % 64);
    const Ownership ownership(slices, ranks);
    PetscInt next = 0;
    bool consistent = true;
    for (int rank = ranks - 1; rank >= 0; --rank) {
      const PetscInt count = ownership.count(rank);
      consistent &= count == slices / ranks || count == slices / ranks + 1;
      consistent &= count == 0 || ownership.first(rank) == next;
      for (PetscInt i = 0; i < count; ++i) consistent &= ownership.owner(next++) == rank;
    }
    CAPTURE(slices, ranks);
    CHECK((consistent && next == slices && ownership.owner(slices - 1) == 0));
  }
}

TEST_CASE("the result does not depend on the ranks, to the last bit", "[mpi]") {
  const int space_ranks = GENERATE(from_range(space_rank_counts()));
  const int slices = GENERATE(1, 2, 7, 32);
  const std::string stop = GENERATE("-ts_parareal_rtol 0 -ts_parareal_max_it 2", "-ts_parareal_rtol 1e-9");
  const std::string options =
      parareal + stop + format(" -ts_parareal_slices %d -ts_parareal_windows %d", slices, slices == 32 ? 3 : 1);
  const Layout layout(space_ranks);
  Forced problem(options, layout.space, layout.time);
  problem.solve(1.0 / 130);
  CAPTURE(space_ranks, options);
  CHECK(parareal_reason(problem.ts) > 0);
  CHECK(problem.steps() == 130);
  PetscMPIInt tag = 0; // differs if the space ranks have not created the same objects
  check(PetscObjectGetNewTag(as_object(problem.ts.get()), &tag));
  CHECK(reduce_all(layout.space, tag, MPI_MIN) == reduce_all(layout.space, tag, MPI_MAX));
  // Other space ranks put other entries in the partial pack at the end, which may round differently.
  CHECK(largest_difference(entries_of(problem.y), solution_on_one_rank(options, 1.0 / 130)) <=
        (space_ranks == 1 ? 0 : 1e-14));
}

TEST_CASE("as many iterations as slices give the serial fine solution, and exact slices are skipped", "[mpi]") {
  const Layout layout(1);
  Forced problem(parareal + "-ts_parareal_slices 8 -ts_parareal_rtol 0", layout.space, layout.time);
  problem.solve(1.0 / 32);
  CHECK(parareal_reason(problem.ts) == TS_PARAREAL_CONVERGED_EXACT);
  CHECK(parareal_iterations(problem.ts) == 8);
  CHECK(entries_of(problem.y) == solution_on_one_rank("-ts_erk_repartition pi/128", 1.0 / 32));
  // F on 8 + 7 + ... + 1 slices, of 4 steps of 4 stages; G on 8, then 7 + ... + 1 slices, of 3 stages.
  CHECK(reduce_all(layout.time, problem.evaluations, MPI_SUM) == 36 * 16 + 36 * 3);
}

TEST_CASE("the order of F holds across slices and windows, from any start time", "[mpi]") {
  const int order = GENERATE(1, 2, 3, 4);
  const Layout layout(1);
  Forced problem(parareal + format("-parareal_fine_ts_erk_type %d -ts_parareal_slices 16 -ts_parareal_windows 2 "
                                   "-ts_parareal_rtol 1e-13 -ts_init_time 2.5 -ts_max_time 3.5",
                                   order),
                 layout.space, layout.time);
  CHECK(std::log2(problem.solve(1.0 / 64) / problem.solve(1.0 / 128)) == Approx(order).margin(0.06));
}

TEST_CASE("Parareal ends at T when the step divides neither T nor the slices", "[mpi]") {
  const std::string mode = GENERATE("stepover", "interpolate", "matchstep");
  const Layout layout(1);
  Forced problem(parareal + "-ts_parareal_slices 9 -ts_parareal_rtol 1e-12 -ts_exact_final_time " + mode, layout.space,
                 layout.time);
  CHECK(problem.solve(0.003) < 1e-10);
  CHECK(problem.steps() == 334);
  CHECK(problem.end_time() == Approx(mode == "stepover" ? 1.002 : 1).epsilon(1e-15));
}

TEST_CASE("F and G may be of any one-step type", "[mpi]") {
  const std::string fine = GENERATE("rk", "arkimex", "cn", "rk -parareal_fine_ts_adapt_type basic");
  const std::string coarse = GENERATE("beuler", "erk");
  const Layout layout(1);
  Forced problem(parareal + "-ts_parareal_slices 10 -parareal_fine_ts_type " + fine + " -parareal_coarse_ts_type " +
                     coarse,
                 layout.space, layout.time);
  CAPTURE(fine, coarse);
  CHECK(problem.solve(0.002) < (fine.ends_with("basic") ? 1e-3 : 1e-5));
  CHECK(parareal_reason(problem.ts) > 0);
}

TEST_CASE("a reused Parareal solver equals a fresh one after dt, L and rho change") {
  const auto change_and_solve = [](Forced &problem) {
    check(VecScale(problem.linear, 2));
    check(TSPararealSetRepartition(problem.ts, 0.2));
    problem.solve(0.02);
  };
  Forced reused(parareal + "-ts_parareal_slices 5"), fresh(parareal + "-ts_parareal_slices 5");
  reused.solve(0.01);
  change_and_solve(reused);
  change_and_solve(fresh);
  CHECK(distance(reused.y, fresh.y) == 0);
}

TEST_CASE("a NaN in the first or the last slice ends every rank with the same reason", "[mpi]") {
  const int space_ranks = GENERATE(from_range(space_rank_counts()));
  const double slice_start = GENERATE(0.0, 0.875);
  const bool seen_by_coarse = GENERATE(true, false);
  const std::string rtol = GENERATE("0", "1e-9");
  const Layout layout(space_ranks);
  Forced problem(parareal + "-ts_parareal_slices 8 -ts_parareal_rtol " + rtol, layout.space, layout.time);
  problem.poisoned = [&](double t) { return t == slice_start + (seen_by_coarse ? 0.0625 : 0.03125); };
  const double error = problem.solve(1.0 / 32);
  CHECK(parareal_reason(problem.ts) == TS_PARAREAL_DIVERGED_NONFINITE);
  CHECK(problem.ts.get()->reason < 0);
  // What is left is the last finite state: the start, or the end of the coarse sweep.
  CHECK(problem.end_time() == (seen_by_coarse ? 0 : 1));
  CHECK(error < 1e-2);
}

TEST_CASE("the iteration limit and a stall have their own reasons, and are errors by default", "[mpi]") {
  const Layout layout(1);
  Forced limited(parareal + "-ts_parareal_slices 32 -ts_parareal_max_it 1", layout.space, layout.time);
  limited.solve(1.0 / 64);
  CHECK(parareal_reason(limited.ts) == TS_PARAREAL_DIVERGED_ITS);
  check(TSSetErrorIfStepFails(limited.ts, PETSC_TRUE));
  CHECK_THAT(error_of([&] { limited.solve(1.0 / 64); }), Contains("DIVERGED_ITS"));

  Forced stalled(parareal + "-ts_parareal_slices 32", layout.space, layout.time);
  const auto constant = [](TS, Vec, PetscReal *norm, void *) { return *norm = 1, success; };
  check(TSPararealSetNorm(stalled.ts, constant, nullptr));
  stalled.solve(1.0 / 64);
  CHECK(parareal_reason(stalled.ts) == TS_PARAREAL_DIVERGED_STALL);
  CHECK(parareal_iterations(stalled.ts) == 4);
}

TEST_CASE("TS monitors see each slice in order, on time rank 0", "[mpi]") {
  const Layout layout(1);
  Forced problem(parareal + "-ts_parareal_slices 10 -ts_parareal_windows 2 -ts_parareal_rtol 1e-11", layout.space,
                 layout.time);
  std::pair<Forced *, std::vector<PetscInt>> seen{&problem, {}};
  const auto monitor = [](TS, PetscInt step, PetscReal t, Vec y, void *context) {
    auto &[forced, steps] = *static_cast<decltype(seen) *>(context);
    if (distance(y, forced->exact(t)) < 1e-7) steps.push_back(step);
    return success;
  };
  check(TSMonitorSet(problem.ts, monitor, &seen, nullptr));
  problem.solve(0.01);
  const std::vector<PetscInt> all{0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100};
  CHECK(seen.second == (rank_in(layout.time) == 0 ? all : std::vector<PetscInt>()));
}

TEST_CASE("the slice monitor sees the end of each slice once, on some time rank", "[mpi]") {
  const Layout layout(1);
  Forced problem("-ts_type parareal -ts_parareal_slices 10 -ts_parareal_windows 2 -ts_parareal_rtol 1e-12",
                 layout.space, layout.time);
  std::pair<Forced &, std::array<int, 10>> seen(problem, {});
  const auto note = [](TS, PetscInt slice, PetscReal t, Vec y, void *context) {
    auto &[solved, counts] = *static_cast<decltype(seen) *>(context);
    counts[slice] += std::abs(t - 0.1 * (slice + 1)) < 1e-15 && distance(y, solved.exact(t)) < 1e-10;
    return success;
  };
  check(TSPararealSetSliceMonitor(problem.ts, note, &seen));
  problem.solve(0.002);
  for (const int count : seen.second) CHECK(reduce_all(layout.time, count, MPI_SUM) == 1);
}

TEST_CASE("bad Parareal settings are refused by name") {
  const auto refusal = [](const std::string &options) {
    return error_of([&] { Forced(parareal + options).solve(0.01); });
  };
  CHECK_THAT(refusal("-ts_parareal_slices 0"), Contains("-ts_parareal_slices must be at least 1"));
  CHECK_THAT(refusal("-ts_parareal_slices 101"), Contains("more than the 100 steps"));
  CHECK_THAT(refusal("-ts_parareal_slices 10 -ts_parareal_fine_steps 11"), Contains("make 110 steps"));
  CHECK_THAT(refusal("-ts_parareal_slices 4 -ts_parareal_windows 5"), Contains("more than the 4 slices"));
  CHECK_THAT(refusal("-ts_parareal_coarse_steps some"), Contains("-ts_parareal_coarse_steps"));
  CHECK_THAT(refusal("-ts_parareal_rtol -1"), Contains("-ts_parareal_rtol"));
  CHECK_THAT(refusal("-ts_parareal_repartition 2"), Contains("[0, pi/2)"));
  CHECK_THAT(refusal("-parareal_fine_ts_type bdf"), Contains("one-step"));
  CHECK_THAT(error_of([] { Layout{7}; }), Contains("does not divide"));
}

#if defined(PETSC_USE_COMPLEX)

TEST_CASE("the stability function equals a run on the Dahlquist equation", "[mpi]") {
  const auto [r1, r2] = GENERATE(std::pair(0.0, 0.01), std::pair(0.05, -0.004), std::pair(0.3, 0.002));
  const int iterations = GENERATE(0, 1, 4, 30), coarse_order = GENERATE(1, 3);
  const double angle = GENERATE(0.0, PETSC_PI / 128);
  const PararealMethod method{40, 16, 2, 4, coarse_order, angle, angle};
  const Layout layout(1);
  Forced problem(parareal + format("-ts_max_time 640 -ts_parareal_slices 40 -ts_parareal_coarse_steps 2 "
                                   "-ts_parareal_rtol 0 -ts_parareal_max_it %d -parareal_coarse_ts_erk_type %d",
                                   iterations, coarse_order),
                 layout.space, layout.time);
  PetscScalar nonlinear(0, r2);
  make_dahlquist(problem, {0, r1}, &nonlinear);
  check(TSPararealSetRepartition(problem.ts, angle));
  check(TSSolve(problem.ts, problem.y));
  PetscReal real = 0, imaginary = 0;
  check(PararealLinearStability(&method, iterations, r1, r2, &real, &imaginary));
  CAPTURE(r1, r2, iterations, coarse_order, angle);
  CHECK(std::abs(entries_of(problem.y)[0] - PetscScalar(real, imaginary)) < 1e-10);
}

TEST_CASE("an unstable iteration is reported as growth", "[mpi]") {
  const Layout layout(1);
  Forced problem(parareal + "-ts_max_time 16384 -ts_parareal_slices 512 -ts_parareal_repartition 0", layout.space,
                 layout.time);
  PetscScalar nonlinear(0, 0.002);
  make_dahlquist(problem, {0, 0.2}, &nonlinear);
  // The mode that grows is small, as it is in a real problem.
  fill(problem.linear, [](PetscInt i) { return PetscScalar(0, i ? 0 : 0.2); });
  fill(problem.y, [](PetscInt i) { return i ? 1 : 1e-7; });
  check(TSSolve(problem.ts, problem.y));
  CHECK(parareal_reason(problem.ts) == TS_PARAREAL_DIVERGED_GROWTH);
}

#endif

TEST_CASE("callbacks get the user's own TS, and step hooks are refused") {
  Forced problem(parareal + "-parareal_fine_ts_type " + GENERATE("erk", "arkimex", "rk"));
  const auto right_side = [](TS ts, PetscReal t, Vec y, Vec result, void *context) {
    return ts == static_cast<Forced *>(context)->ts ? Forced::right_side(ts, t, y, result, context) : PETSC_ERR_USER;
  };
  check(TSSetRHSFunction(problem.ts, nullptr, right_side, &problem));
  CHECK(problem.solve(0.01) < 1e-5);

  Forced hooked(parareal);
  check(TSSetPostStep(hooked.ts, [](TS) { return success; }));
  CHECK_THAT(error_of([&] { hooked.solve(0.01); }), Contains("step hooks"));
}

TEST_CASE("options that are read again reach the propagators") {
  Forced problem(parareal + "-ts_parareal_rtol 1e-12");
  problem.solve(0.01);
  const Options later("-parareal_fine_ts_erk_type 1");
  check(TSSetFromOptions(problem.ts));
  problem.solve(0.01);
  CHECK(largest_difference(entries_of(problem.y),
                           solution_on_one_rank("-ts_erk_type 1 -ts_erk_repartition pi/128", 0.01)) < 1e-11);
}
