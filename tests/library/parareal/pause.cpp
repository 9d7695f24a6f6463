#include "base/petsc/gather.hpp"
#include "base/support/format.hpp"
#include "library/forced.hpp"

#include <map>
#include <random>

using namespace exparareal;
using namespace exparareal::testing;

namespace {

using Records = std::map<std::string, std::vector<PetscReal>>;

PetscErrorCode write_record(const char *name, std::size_t count, const PetscReal *values, void *records) {
  (*static_cast<Records *>(records))[name].assign(values, values + count);
  return success;
}

PetscErrorCode read_record(const char *name, std::size_t *count, const PetscReal **values, void *records) {
  const std::vector<PetscReal> &record = (*static_cast<Records *>(records))[name];
  *count = record.size(), *values = record.data();
  return success;
}

PetscErrorCode write_vec(const char *name, Vec state, void *records) {
  return guard([&] { (*static_cast<Records *>(records))[name] = gather_reals(state); });
}

PetscErrorCode read_vec(const char *name, Vec state, void *records) {
  return guard([&] { scatter_reals(static_cast<Records *>(records)->at(name), state); });
}

/// Pauses once it has been asked a number of times.
PetscErrorCode count_down(TS, PetscBool, PetscBool *pause, void *calls) {
  *pause = (*static_cast<int *>(calls))-- == 0 ? PETSC_TRUE : PETSC_FALSE;
  return success;
}

} // namespace

TEST_CASE("a solve paused at random moments by random ranks, and moved to other layouts, ends the same", "[mpi]") {
  const std::string stop = GENERATE("-ts_parareal_rtol 0 -ts_parareal_max_it 4", "-ts_parareal_rtol 1e-12",
                                    "-ts_parareal_rtol 1e-12 -ts_parareal_coarse_steps auto");
  const std::string options = "-ts_type parareal -ts_parareal_slices 23 -ts_parareal_windows 2 -ts_max_time 4 " + stop;
  Forced whole(options);
  whole.solve(4.0 / 460);
  std::mt19937 random(6);
  const std::vector<int> layouts = space_rank_counts();
  int pauses = 0;
  for (int trial = 0; trial < 6; ++trial) {
    Records records;
    for (bool first = true;; first = false, ++pauses) {
      const Layout layout(layouts[random() % layouts.size()]);
      Forced problem(options, layout.space, layout.time);
      const auto pausing_rank = static_cast<int>(random() % size_of(PETSC_COMM_WORLD));
      auto calls = static_cast<int>(random() % 30);
      if (pausing_rank != rank_in(PETSC_COMM_WORLD)) calls = -1;
      check(TSPararealSetInterrupt(problem.ts, count_down, &calls));
      if (first) {
        problem.solve(4.0 / 460);
      } else {
        check(TSSetSolution(problem.ts, problem.y));
        check(TSPararealLoadState(problem.ts, read_record, &records));
        check(TSSolve(problem.ts, problem.y));
      }
      if (parareal_reason(problem.ts) == TS_PARAREAL_PAUSED && trial == 0) check(TSSolve(problem.ts, problem.y));
      if (parareal_reason(problem.ts) != TS_PARAREAL_PAUSED) {
        CHECK(parareal_reason(problem.ts) == parareal_reason(whole.ts));
        CHECK(parareal_iterations(problem.ts) == parareal_iterations(whole.ts));
        CHECK(largest_difference(entries_of(problem.y), entries_of(whole.y)) <= (layouts.size() == 1 ? 0 : 1e-13));
        break;
      }
      records.clear();
      check(TSPararealSaveState(problem.ts, write_record, &records));
    }
  }
  CHECK(pauses > 0);
}

TEST_CASE("a saved state that does not fit is refused on every rank", "[mpi]") {
  const Layout layout(1);
  Forced problem("-ts_type parareal -ts_parareal_slices 12", layout.space, layout.time);
  const auto after_a_sweep = [](TS, PetscBool between_iterations, PetscBool *pause, void *) {
    *pause = between_iterations && rank_in(PETSC_COMM_WORLD) == 0 ? PETSC_TRUE : PETSC_FALSE;
    return success;
  };
  check(TSPararealSetInterrupt(problem.ts, after_a_sweep, nullptr));
  problem.solve(1.0 / 120);
  Records records;
  check(TSPararealSaveState(problem.ts, write_record, &records));
  records[GENERATE("progress", "start", "iterate/11")].resize(7);
  CHECK_THAT(error_of([&] { check(TSPararealLoadState(problem.ts, read_record, &records)); }),
             Catch::Contains("Parareal state"));
}

TEST_CASE("a paused solver that is given another problem solves that one") {
  Forced problem("-ts_type parareal -ts_parareal_slices 5");
  int calls = 2;
  check(TSPararealSetInterrupt(problem.ts, count_down, &calls));
  problem.solve(0.01);
  REQUIRE(parareal_reason(problem.ts) == TS_PARAREAL_PAUSED);
  check(TSSetMaxTime(problem.ts, 0.2));
  CHECK(problem.solve(0.01) < 1e-7);
  CHECK(problem.end_time() == 0.2);
}

TEST_CASE("any rank pauses a coarse sweep within a slice, and owners save and load their own slices", "[mpi]") {
  const Layout layout(1);
  const std::string options =
      "-ts_type parareal -ts_parareal_slices 24 -ts_parareal_coarse_steps 5 -ts_parareal_rtol 0 -ts_parareal_max_it 2";
  const int ranks = size_of(layout.time), pausing_rank = GENERATE_COPY(range(0, ranks));
  Records records;
  {
    Forced problem(options, layout.space, layout.time);
    // From its second slice on.
    const auto once_at_work = [](TS, PetscBool, PetscBool *pause, void *context) {
      *pause = context && static_cast<Forced *>(context)->evaluations > 15 ? PETSC_TRUE : PETSC_FALSE;
      return success;
    };
    const bool pauses = rank_in(layout.time) == pausing_rank;
    check(TSPararealSetInterrupt(problem.ts, once_at_work, pauses ? &problem : nullptr));
    problem.solve(1.0 / 240);
    REQUIRE(parareal_reason(problem.ts) == TS_PARAREAL_PAUSED);
    if (pauses) CHECK(problem.evaluations <= 3 * 15);
    check(TSPararealSaveOwnState(problem.ts, write_record, write_vec, &records));
  }
  CHECK(std::count_if(records.begin(), records.end(), [](auto &r) { return r.first.starts_with("iterate/"); }) <=
        24 / ranks + 1);
  Forced resumed(options, layout.space, layout.time);
  check(TSSetSolution(resumed.ts, resumed.y));
  check(TSPararealLoadOwnState(resumed.ts, read_record, read_vec, &records));
  check(TSSolve(resumed.ts, resumed.y));
  Forced whole(options);
  whole.solve(1.0 / 240);
  CHECK(largest_difference(entries_of(resumed.y), entries_of(whole.y)) == 0);
}
