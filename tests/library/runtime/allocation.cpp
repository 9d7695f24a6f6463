// Counts calls of the C allocator, through which both PETSc and operator new go.
#include "library/forced.hpp"

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)

namespace {
thread_local long allocations = 0;
}

extern "C" {
void *__libc_malloc(std::size_t);
void *__libc_memalign(std::size_t, std::size_t);

[[gnu::visibility("default")]] void *malloc(std::size_t size) {
  ++allocations;
  return __libc_malloc(size);
}
[[gnu::visibility("default")]] void *memalign(std::size_t alignment, std::size_t size) {
  ++allocations;
  return __libc_memalign(alignment, size);
}
[[gnu::visibility("default")]] void *aligned_alloc(std::size_t alignment, std::size_t size) {
  return memalign(alignment, size);
}
[[gnu::visibility("default")]] int posix_memalign(void **result, std::size_t alignment, std::size_t size) {
  return (*result = memalign(alignment, size)) ? 0 : ENOMEM;
}
}

using namespace exparareal;
using namespace exparareal::testing;

TEST_CASE("an erk step allocates nothing") {
  Forced problem("-ts_erk_repartition pi/128 -ts_max_time 10");
  check(TSSetSolution(problem.ts, problem.exact(0)));
  check(TSSetTimeStep(problem.ts, 0.01));
  const long at_start = allocations;
  check(TSStep(problem.ts));
  const long after_first = allocations;
  for (int step = 0; step < 100; ++step) check(TSStep(problem.ts));
  const long after_all = allocations;
  CHECK(after_first > at_start);
  CHECK(after_all == after_first);
}

TEST_CASE("an eadams step allocates nothing unless its size is new") {
  const std::string mode =
      GENERATE("-ts_adapt_type none", "-ts_rtol 1e-9 -ts_atol 1e-9", "-ts_atol 1e-9 -ts_eadams_whole_norm");
  Forced problem("-ts_type eadams -ts_eadams_repartition pi/128 -ts_max_time 1000 " + mode);
  check(TSSetSolution(problem.ts, problem.exact(0)));
  check(TSSetTimeStep(problem.ts, 0.01));
  const auto &ts = *problem.ts.get();
  int equal_steps = 0;
  for (PetscReal last = 0; ts.steps < 300;) {
    const long before = allocations, rejections = ts.reject;
    const bool equal = std::exchange(last, ts.time_step) == ts.time_step;
    check(TSStep(problem.ts));
    const long made = allocations - before;
    if (!equal || ts.reject > rejections) continue;
    ++equal_steps;
    REQUIRE(made == 0);
  }
  CHECK(equal_steps > 200);
}

#endif
