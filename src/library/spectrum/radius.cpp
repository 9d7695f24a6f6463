#include "library/spectrum/radius.hpp"

#include "base/petsc/vec.hpp"
#include "library/runtime/runtime.hpp"

#include <exparareal/analysis.h>
#include <slepceps.h>

#include <memory>

namespace exparareal {
namespace {

/// An action on states, as a MatShell on their real coordinates.
///
/// dN/dy is often not complex-linear: it holds conj(v), or acts on half the spectrum of a real field. An eigensolver
/// that assumed otherwise would report a wrong value as converged. So with complex scalars the shell has twice the
/// size, and acts on the real and the imaginary part of its argument in turn.
class RealOperator {
public:
  RealOperator(Vec model, Action action)
      : action_(std::move(action)), reals_(local_reals(model)), in_(duplicate(model)), out_(duplicate(model)) {
    const auto rows = static_cast<PetscInt>(reals_);
    check(MatCreateShell(comm_of(model), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this, shell.out()));
    set_product(shell,
                [](Mat self, Vec x, Vec y) { return guard([&] { shell_context<RealOperator>(self).apply(x, y); }); });
  }

  Handle<Mat> shell;

private:
  void apply(Vec x, Vec y) {
    const ReadEntries x_entries(x);
    const WriteEntries y_entries(y);
    for (std::size_t part = 0; part < reals_per_scalar; ++part) {
      copy(x_entries.data(), part, reals_per_scalar, WriteEntries(in_).data(), 0, 1);
      action_(in_, out_);
      copy(ReadEntries(out_).data(), 0, 1, y_entries.data(), part, reals_per_scalar);
    }
  }

  void copy(const PetscScalar *from, std::size_t first, std::size_t stride, PetscScalar *to, std::size_t to_first,
            std::size_t to_stride) const {
    for (std::size_t i = 0; i < reals_; ++i)
      reinterpret_cast<PetscReal *>(to)[to_first + i * to_stride] =
          reinterpret_cast<const PetscReal *>(from)[first + i * stride];
  }

  Action action_;
  std::size_t reals_;
  Handle<Vec> in_, out_;
};

} // namespace

std::optional<PetscReal> spectral_radius(TS ts, const Action &action, PetscReal tolerance) {
  const RealOperator matrix(ts->vec_sol, action);
  Handle<Vec> start, image;
  check(MatCreateVecs(matrix.shell, start.out(), image.out()));
  check(VecSetRandom(start, nullptr));
  check(VecShift(start, -0.5));
  check(MatMult(matrix.shell, start, image));
  if (!std::isfinite(norm_of(image))) return std::nullopt;
  if (norm_of(image) == 0) return 0;

  Handle<EPS> solver;
  initialize_slepc();
  check(EPSCreate(comm_of(ts), solver.out()));
  check(PetscObjectSetOptions(as_object(solver.get()), as_object(ts)->options));
  check(EPSSetOptionsPrefix(solver, as_object(ts)->prefix));
  check(EPSAppendOptionsPrefix(solver, "radius_"));
  check(EPSSetOperators(solver, matrix.shell, nullptr));
  check(EPSSetProblemType(solver, EPS_NHEP));
  check(EPSSetWhichEigenpairs(solver, EPS_LARGEST_MAGNITUDE));
  check(EPSSetTolerances(solver, tolerance, 300));
  Vec initial = image;
  check(EPSSetInitialSpace(solver, 1, &initial));
  check(EPSSetFromOptions(solver));
  check(EPSSolve(solver));

  PetscInt converged = 0;
  PetscScalar real = 0, imaginary = 0;
  PetscReal residual = 0;
  check(EPSGetConverged(solver, &converged));
  if (converged == 0) return std::nullopt;
  check(EPSGetEigenvalue(solver, 0, &real, &imaginary));
  check(EPSComputeError(solver, 0, EPS_ERROR_RELATIVE, &residual));
  check(EPSGetTolerances(solver, &tolerance, nullptr));
  if (!(residual <= 10 * tolerance)) return std::nullopt;
  return std::hypot(PetscAbsScalar(real), PetscAbsScalar(imaginary));
}

std::optional<PetscReal> linear_radius(TS ts, const Splitting &equation) {
  if (!equation.diagonal())
    return spectral_radius(
        ts, [&](Vec x, Vec y) { equation.apply_linear(x, y); }, fine_radius_tolerance);
  PetscReal largest = 0;
  check(VecNorm(equation.diagonal(), NORM_INFINITY, &largest));
  return largest;
}

Action jacobian_action(TS ts, const Splitting &equation, PetscReal t, Vec y) {
  if (const auto &exact = equation.declared().jacobian)
    return [=](Vec direction, Vec result) { exact(ts, t, y, direction, result); };
  return difference_quotients([=, &equation](Vec state, Vec result) { equation.nonlinear(t, state, result); }, y);
}

Action difference_quotients(const Action &function, Vec y) {
  const auto work = std::make_shared<std::pair<Handle<Vec>, Handle<Vec>>>(duplicate(y), duplicate(y));
  const PetscReal size = norm_of(y) > 0 ? norm_of(y) : 1;
  function(y, work->first);
  return [=](Vec direction, Vec result) {
    const auto &[base, shifted] = *work;
    const PetscReal length = norm_of(direction), step = PETSC_SQRT_MACHINE_EPSILON * size / (length > 0 ? length : 1);
    check(VecWAXPY(shifted, step, direction, y));
    function(shifted, result);
    check(VecAXPY(result, -1, base));
    check(VecScale(result, 1 / step));
  };
}

std::optional<PetscReal> nonlinear_radius(TS ts, const Splitting &equation, PetscReal t, Vec y, PetscReal tolerance) {
  return spectral_radius(ts, jacobian_action(ts, equation, t, y), tolerance);
}

} // namespace exparareal

using namespace exparareal;

PetscErrorCode TSSemilinearComputeRadii(TS ts, PetscReal t, Vec y, PetscReal *c1, PetscReal *c2) {
  return guard([&] {
    require_object(ts, "The TS");
    require_object(ts->vec_sol, "The solution Vec of the TS");
    const Splitting equation(ts);
    if (c1) *c1 = linear_radius(ts, equation).value_or(-1);
    if (c2) *c2 = nonlinear_radius(ts, equation, t, y ? y : ts->vec_sol, fine_radius_tolerance).value_or(-1);
  });
}
