#include "library/semilinear/inference.hpp"

#include "base/petsc/compat.hpp"
#include "base/petsc/vec.hpp"
#include "base/support/format.hpp"
#include "library/semilinear/declaration.hpp"

#include <algorithm>

namespace exparareal {
namespace {

/// Evaluates the implicit part, and applies its Jacobian to one random vector.
class Probe {
public:
  explicit Probe(TS ts) : ts_(ts), direction(duplicate(ts->vec_sol)), zero(duplicate(ts->vec_sol)) {
    check(TSGetIJacobian(ts, &jacobian, &preconditioner_, nullptr, nullptr));
    check(VecSetRandom(direction, nullptr));
    check(VecZeroEntries(zero));
  }

  Handle<Vec> product(PetscReal t, Vec y, PetscReal shift) const {
    check(TSComputeIJacobian(ts_, t, y, zero, shift, jacobian, preconditioner_, PETSC_TRUE));
    Handle<Vec> result = duplicate(y);
    check(MatMult(jacobian, direction, result));
    return result;
  }

  Handle<Vec> residual(PetscReal t, Vec y, Vec rate) const {
    Handle<Vec> result = duplicate(y);
    check(TSComputeIFunction(ts_, t, y, rate, result, PETSC_TRUE));
    return result;
  }

  /// Refuses the equation unless after - before = factor * expected, to round-off.
  void require(Vec after, Vec before, PetscReal factor, Vec expected, const char *otherwise) const {
    const Handle<Vec> defect = duplicate(after);
    check(VecWAXPY(defect, -1, before, after));
    check(VecAXPY(defect, -factor, expected));
    if (!(norm_of(defect) <= 1e-10 * (norm_of(after) + norm_of(before)))) refuse(ts_, otherwise);
  }

  [[noreturn]] static void refuse(TS ts, const char *cause) {
    fail(comm_of(ts), PETSC_ERR_SUP,
         format("-ts_type %s cannot take L from the IFunction: %s. Use an implicit type such as bdf, or declare L with "
                "TSSemilinearSetMatrix() and move the rest to the right-hand side",
                as_object(ts)->type_name, cause));
  }

private:
  TS ts_;
  Mat preconditioner_ = nullptr;

public:
  Mat jacobian = nullptr;
  Handle<Vec> direction, zero;
};

} // namespace

Handle<Mat> infer_linear_part(TS ts) {
  if (!callbacks_of(ts).ifunction) return {};
  if (!callbacks_of(ts).ijacobian) Probe::refuse(ts, "there is no IJacobian");

  const Probe probe(ts);
  if (!has_entries(probe.jacobian)) Probe::refuse(ts, "the IJacobian is matrix-free");
  Vec y = ts->vec_sol;
  const PetscReal t = ts->ptime;
  const Handle<Vec> base = probe.product(t, y, 0);
  Handle<Mat> linear;
  check(MatDuplicate(probe.jacobian, MAT_COPY_VALUES, linear.out()));
  check(MatScale(linear, -1));

  // The shift is as large as L, so that a stiff L cannot hide the mass matrix in round-off.
  const PetscReal shift = std::max(1.0, norm_of(base) / norm_of(probe.direction));
  const char *const mass = "the mass matrix is not the identity";
  probe.require(probe.product(t, y, shift), base, shift, probe.direction, mass);

  const PetscReal distance = norm_of(y) > 0 ? 0.1 * norm_of(y) / norm_of(probe.direction) : 0.1;
  const Handle<Vec> nearby = duplicate(y), rate = copy_of(probe.direction);
  check(VecWAXPY(nearby, distance, probe.direction, y));
  probe.require(probe.product(t, nearby, 0), base, 0, base, "the implicit part is not linear in the solution");

  const PetscReal later = t + 0.618 * (ts->max_time < PETSC_MAX_REAL ? ts->max_time - t : ts->time_step);
  probe.require(probe.product(later, y, 0), base, 0, base, "the implicit part is not constant in time");

  const Handle<Vec> at_rest = probe.residual(t, y, probe.zero);
  check(VecScale(rate, shift));
  probe.require(probe.residual(t, y, rate), at_rest, 1, rate, mass);
  probe.require(probe.residual(t, nearby, probe.zero), at_rest, distance, base,
                "the implicit part is not linear, or the IJacobian is not its derivative");
  return linear;
}

} // namespace exparareal
