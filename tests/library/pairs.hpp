#pragma once

#include "library/forced.hpp"

namespace exparareal::testing {

/// Pairs of unknowns (a, b) with L = [[p, q], [q, p]] and N = cos(t) - (a^2 + b^2, 2 a b). The sums a + b and the
/// differences a - b decouple, with the diagonal p + q, p - q and N = (2 cos(t), 0) - y^2.
struct Pairs {
  static constexpr PetscInt size = 12;
  static PetscScalar p(PetscInt i) { return Forced::eigenvalue(i / 2) - 2.0; }
  static PetscScalar q(PetscInt i) { return 0.25 * (i / 2 + 1); } // NOLINT(bugprone-integer-division)

  Pairs(bool rotate, const std::string &text) : rotated(rotate), options(text) {
    PetscInt pairs = PETSC_DECIDE, all = size / 2;
    check(PetscSplitOwnership(PETSC_COMM_WORLD, &pairs, &all));
    y = create_vec(PETSC_COMM_WORLD, 2 * pairs);
    linear = matrix([&](PetscInt i) { return rotated ? p(i) + (i % 2 ? -q(i) : q(i)) : p(i); },
                    [&](PetscInt i) { return rotated ? 0 : q(i); });
    check(ExpararealInitializePackage());
    check(TSCreate(PETSC_COMM_WORLD, ts.out()));
    check(TSSetType(ts, TSERK));
    check(TSSetRHSFunction(ts, nullptr, right_side, this));
    check(TSSetMaxTime(ts, 1));
    check(TSSetFromOptions(ts));
  }

  template <class Diagonal, class Coupling>
  Handle<Mat> matrix(Diagonal diagonal, Coupling coupling) const {
    Handle<Mat> result;
    PetscInt begin = 0, end = 0;
    check(VecGetOwnershipRange(y, &begin, &end));
    check(MatCreateAIJ(PETSC_COMM_WORLD, end - begin, end - begin, size, size, 2, nullptr, 0, nullptr, result.out()));
    for (PetscInt i = begin; i < end; ++i) {
      check(MatSetValue(result, i, i, diagonal(i), INSERT_VALUES));
      check(MatSetValue(result, i, i ^ 1, coupling(i), INSERT_VALUES));
    }
    check(MatAssemblyBegin(result, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(result, MAT_FINAL_ASSEMBLY));
    return result;
  }

  /// The solution as sums and differences.
  std::vector<PetscScalar> solve(double dt) {
    fill(y, [&](PetscInt i) { return rotated ? (i % 2 ? 0.2 : 0.8) : (i % 2 ? 0.3 : 0.5); });
    check(TSSetTime(ts, 0));
    check(TSSetStepNumber(ts, 0));
    check(TSSetTimeStep(ts, dt));
    check(TSSolve(ts, y));
    std::vector<PetscScalar> u = entries_of(y);
    for (PetscInt i = 0; i < size && !rotated; i += 2)
      std::tie(u[i], u[i + 1]) = std::pair(u[i] + u[i + 1], u[i] - u[i + 1]);
    return u;
  }

  static PetscErrorCode right_side(TS, PetscReal t, Vec state, Vec result, void *context) {
    const bool rotated = static_cast<Pairs *>(context)->rotated;
    const ReadEntries u(state);
    const WriteEntries n(result);
    for (std::size_t i = 0; i < local_size(state); i += 2) {
      n[i] = rotated ? 2 * std::cos(t) - u[i] * u[i] : std::cos(t) - u[i] * u[i] - u[i + 1] * u[i + 1];
      n[i + 1] = rotated ? -u[i + 1] * u[i + 1] : std::cos(t) - 2.0 * u[i] * u[i + 1];
    }
    return success;
  }

  /// States the equation as a stock program would: mass y' - (1 + drift t) L y + cubic y^3 = N.
  void use_implicit_form() {
    const auto function = [](TS, PetscReal t, Vec u, Vec rate, Vec f, void *context) {
      const auto &self = *static_cast<Pairs *>(context);
      check(MatMult(self.linear, u, f));
      check(VecAXPBY(f, self.mass, -1 - self.drift * t, rate));
      const ReadEntries x(u);
      const UpdateEntries result(f);
      for (std::size_t i = 0; i < local_size(u); ++i) result[i] += self.cubic * x[i] * x[i] * x[i];
      return success;
    };
    const auto derivative = [](TS, PetscReal t, Vec u, Vec, PetscReal shift, Mat, Mat J, void *context) {
      const auto &self = *static_cast<Pairs *>(context);
      const Handle<Vec> extra = duplicate(u);
      check(VecPointwiseMult(extra, u, u));
      check(VecScale(extra, 3 * self.cubic));
      check(MatCopy(self.linear, J, SAME_NONZERO_PATTERN));
      check(MatScale(J, -1 - self.drift * t));
      check(MatDiagonalSet(J, extra, ADD_VALUES));
      return MatShift(J, self.mass * shift);
    };
    Handle<Mat> jacobian;
    check(MatDuplicate(linear, MAT_COPY_VALUES, jacobian.out()));
    check(TSSetIFunction(ts, nullptr, function, this));
    check(TSSetIJacobian(ts, jacobian, jacobian, derivative, this));
  }

  bool rotated;
  double mass = 1, drift = 0, cubic = 0;
  Options options;
  Handle<Vec> y;
  Handle<Mat> linear;
  Handle<TS> ts;
};

inline std::vector<PetscScalar> solve_declared(bool rotated, const std::string &options, double dt,
                                               bool damped = false) {
  Pairs problem(rotated, options);
  check(TSSemilinearSetMatrix(problem.ts, problem.linear));
  const Handle<Mat> damping = problem.matrix([&](PetscInt i) { return !rotated ? 2.0
                                                                      : i % 2  ? 1.0
                                                                               : 3.0; },
                                             [&](PetscInt) { return rotated ? 0.0 : 1.0; });
  if (damped) check(TSSemilinearSetDamping(problem.ts, damping));
  return problem.solve(dt);
}

} // namespace exparareal::testing
