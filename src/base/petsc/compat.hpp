// The one file that knows how PETSc 3.18 to 3.26 differ.
#pragma once

#include "base/petsc/handle.hpp"

#include <petsc/private/snesimpl.h>
#include <petsc/private/tsimpl.h>

#include <span>

namespace exparareal {

#if PETSC_VERSION_GE(3, 23, 0)
using OptionItems = PetscOptionItems;
#else
using OptionItems = PetscOptionItems *;
#endif

#if PETSC_VERSION_GE(3, 25, 0)
inline constexpr const char *time_step_option = "-ts_time_step";
#else
inline constexpr const char *time_step_option = "-ts_dt";
#endif

/// Makes `container` delete its pointer, a `Value *`, when the last reference goes.
template <class Value>
void delete_with(PetscContainer container) {
#if PETSC_VERSION_GE(3, 23, 0)
  check(PetscContainerSetCtxDestroy(container, [](auto address) {
    delete *reinterpret_cast<Value **>(address);
    return success;
  }));
#else
  check(PetscContainerSetUserDestroy(container, [](void *pointer) {
    delete static_cast<Value *>(pointer);
    return success;
  }));
#endif
}

template <class... Arguments>
void set_operation(Mat shell, MatOperation operation, PetscErrorCode (*function)(Mat, Arguments...)) {
#if PETSC_VERSION_GE(3, 24, 0)
  check(MatShellSetOperation(shell, operation, (PetscErrorCodeFn *)(void (*)())function));
#else
  check(MatShellSetOperation(shell, operation, reinterpret_cast<void (*)()>(function)));
#endif
}

inline void set_product(Mat shell, PetscErrorCode (*product)(Mat, Vec, Vec)) {
  set_operation(shell, MATOP_MULT, product);
}

inline void set_coloring_function(MatFDColoring coloring, PetscErrorCode (*function)(void *, Vec, Vec, void *),
                                  void *context) {
#if PETSC_VERSION_GE(3, 24, 0)
  check(MatFDColoringSetFunction(coloring, function, context));
#else
  check(MatFDColoringSetFunction(coloring, (PetscErrorCode(*)())(void (*)())function, context));
#endif
}

template <class Context>
Context &shell_context(Mat shell) {
  Context *context = nullptr;
  check(MatShellGetContext(shell, &context));
  return *context;
}

inline bool has_variable_bounds(TS ts) {
  return ts->snes && (ts->snes->usersetbounds || ts->snes->ops->computevariablebounds);
}

/// TSSetMaxTime() takes -1 and -2 for its defaults from 3.22 on.
inline void set_final_time(TS ts, PetscReal t) { ts->max_time = t; }

/// Whether TSSetResize() may change the size of the solution.
inline bool may_resize([[maybe_unused]] TS ts) {
#if PETSC_VERSION_GE(3, 20, 0)
  return ts->resizesetup != nullptr;
#else
  return false;
#endif
}

/// The most steps that the next TSSolve() may take.
inline PetscReal steps_allowed(TS ts) {
  const PetscReal left = static_cast<PetscReal>(ts->max_steps) - ts->steps;
#if PETSC_VERSION_GE(3, 24, 0)
  if (ts->run_steps >= 0 && ts->run_steps < left) return ts->run_steps;
#endif
  return left;
}

/// The times of TSSetTimeSpan(), or none.
inline std::span<const PetscReal> span_times(TS ts) {
#if PETSC_VERSION_GE(3, 23, 0)
  if (ts->eval_times) return {ts->eval_times->time_points, static_cast<std::size_t>(ts->eval_times->num_time_points)};
#else
  if (ts->tspan) return {ts->tspan->span_times, static_cast<std::size_t>(ts->tspan->num_span_times)};
#endif
  return {};
}

inline PetscErrorCode get_span_solutions(TS ts, PetscInt *count, Vec **solutions) {
#if PETSC_VERSION_GE(3, 23, 0)
  return TSGetEvaluationSolutions(ts, count, nullptr, solutions);
#else
  return TSGetTimeSpanSolutions(ts, count, solutions);
#endif
}

/// Counts the solutions up to span_times()[index] as reached, and returns the Vec that holds that one.
inline Vec reach_span_time(TS ts, PetscInt index) {
#if PETSC_VERSION_GE(3, 23, 0)
#if PETSC_VERSION_GE(3, 24, 0)
  ts->eval_times->sol_idx = index + 1;
#else
  ts->eval_times->sol_ctr = index + 1;
#endif
  ts->eval_times->time_point_idx = index + 1;
  ts->eval_times->sol_times[index] = ts->eval_times->time_points[index];
  return ts->eval_times->sol_vecs[index];
#else
  ts->tspan->spanctr = index + 1;
  return ts->tspan->vecs_sol[index];
#endif
}

} // namespace exparareal
