#pragma once

#include "library/forced.hpp"

namespace exparareal::testing {

/// y_i' = L_i y_i + N(t, y_i, i), under eadams.
struct Entrywise {
  using Slope = std::function<PetscScalar(double, PetscScalar, PetscInt)>;

  template <class Eigenvalue>
  Entrywise(const std::string &text, Eigenvalue eigenvalue, Slope function)
      : base("-ts_type eadams " + text, PETSC_COMM_WORLD), slope(std::move(function)) {
    fill(base.linear, eigenvalue);
    check(TSSetRHSFunction(base.ts, nullptr, right_side, this));
  }

  /// The largest error at the end, from exact(t, i) at the start.
  template <class Exact>
  double solve(Exact &&exact, double dt = 0.1) {
    fill(base.y, [&](PetscInt i) { return exact(0.0, i); });
    check(TSSetTimeStep(base.ts, dt));
    check(TSSolve(base.ts, base.y));
    const Handle<Vec> expected = duplicate(base.y);
    fill(expected, [&](PetscInt i) { return exact(base.end_time(), i); });
    return distance(base.y, expected);
  }

  TSConvergedReason reason() const { return base.ts.get()->reason; }

  static PetscErrorCode right_side(TS, PetscReal t, Vec state, Vec result, void *context) {
    const ReadEntries u(state);
    PetscInt first = 0;
    PetscCall(VecGetOwnershipRange(state, &first, nullptr));
    fill(result, [&](PetscInt i) { return static_cast<Entrywise *>(context)->slope(t, u[i - first], i); });
    return success;
  }

  Forced base;
  Slope slope;
};

} // namespace exparareal::testing
