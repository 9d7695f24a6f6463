#include "library/tune/serial.hpp"

#include "base/support/format.hpp"
#include "library/parareal/inner_equation.hpp"
#include "library/semilinear/declaration.hpp"

#include <cmath>

namespace exparareal {

std::optional<SerialRun> faster_serial_run(const Context &context, const Timeline &timeline, PetscReal rtol,
                                           double fine_seconds) {
  if (!declaration_of(context.ts).has_linear_part()) return std::nullopt;
  // The final error is some hundreds of times the tolerance, and the time depends little on either.
  const PetscReal tolerance = std::max(1e-14, std::pow(10, std::round(std::log10(rtol)) - 3));
  Handle<TS> solver;
  check(TSCreate(context.space(), solver.out()));
  check(TSSetType(solver, TSEADAMS));
  copy_equation(context.ts, solver);
  check(TSEAdamsSetWholeNorm(solver, PETSC_TRUE));
  check(TSSetTolerances(solver, 0, nullptr, tolerance, nullptr));
  check(TSSetErrorIfStepFails(solver, PETSC_FALSE));
  check(TSSetExactFinalTime(solver, TS_EXACTFINALTIME_MATCHSTEP));
  check(TSSetTimeStep(solver, std::min(timeline.all.size, timeline.all.length())));
  check(TSSetMaxTime(solver, timeline.end));

  const auto &state = *solver.get();
  const Stopwatch watch;
  do check(TSStep(solver));
  while (state.reason >= 0 && state.ptime < timeline.end &&
         (state.steps % 64 != 0 || !on_any_rank(context.space(), watch.seconds() > fine_seconds / 8)));
  double seconds =
      state.reason < 0 ? HUGE_VAL : watch.seconds() * timeline.all.length() / (state.ptime - timeline.all.start);
  context.agree(seconds);
  if (seconds >= fine_seconds) return std::nullopt;
  return SerialRun{seconds, format("-ts_type eadams -ts_rtol %g", tolerance)};
}

} // namespace exparareal
