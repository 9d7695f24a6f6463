#include "library/semilinear/splitting.hpp"

#include "base/petsc/comm.hpp"
#include "base/petsc/vec.hpp"
#include "base/support/format.hpp"
#include "library/semilinear/fixed_step.hpp"
#include "library/semilinear/inference.hpp"

namespace exparareal {
namespace {

/// The diagonal of a matrix that has no other entries, or null.
Handle<Vec> diagonal_if_all(Mat matrix, Vec model) {
  PetscBool has_diagonal = PETSC_FALSE;
  if (!has_type(matrix, MATPYTHON)) check(MatHasOperation(matrix, MATOP_GET_DIAGONAL, &has_diagonal));
  if (!has_diagonal) return {};
  // A random product, as not every type gives its rows. Entry by entry, so that a stiff row hides no other.
  Handle<Vec> diagonal = duplicate(model);
  const Handle<Vec> random = duplicate(model), product = duplicate(model);
  check(MatGetDiagonal(matrix, diagonal));
  check(VecSetRandom(random, nullptr));
  check(MatMult(matrix, random, product));
  bool coupled = false;
  {
    const ReadEntries d(diagonal), x(random), y(product);
    for (std::size_t i = 0, n = local_size(model); i < n; ++i)
      coupled |= PetscAbsScalar(y[i] - d[i] * x[i]) > 8 * PETSC_MACHINE_EPSILON * PetscAbsScalar(y[i]);
  }
  return on_any_rank(comm_of(matrix), coupled) ? Handle<Vec>() : std::move(diagonal);
}

void require_layout(TS ts, const char *what, PetscInt rows, PetscInt columns) {
  const auto size = static_cast<PetscInt>(local_size(ts->vec_sol));
  if (on_any_rank(comm_of(ts), rows != size || columns != size))
    fail(comm_of(ts), PETSC_ERR_ARG_SIZ,
         format("%s must have the size (%" PetscInt_FMT ") and the layout of the solution", what,
                global_size(ts->vec_sol)));
}

void require_layout(TS ts, const char *what, Mat matrix) {
  PetscInt rows = 0, columns = 0;
  check(MatGetLocalSize(matrix, &rows, &columns));
  require_layout(ts, what, rows, columns);
}

} // namespace

Splitting::Splitting(TS ts) : ts_(ts), declared_(declaration_of(ts)) {
  require_first_order_equation();
  classify();
}

void Splitting::require_first_order_equation() const {
  if (ts_->vec_dot || callbacks_of(ts_).i2function)
    fail(comm_of(ts_), PETSC_ERR_SUP,
         format(
             "-ts_type %s cannot solve an equation of second order: use alpha2, or pose it as a system of first order",
             as_object(ts_)->type_name));
  if (has_variable_bounds(ts_))
    fail(comm_of(ts_), PETSC_ERR_SUP, format("-ts_type %s cannot apply variable bounds", as_object(ts_)->type_name));
  declared_.require_in_force();
}

Splitting::Stamp Splitting::stamp() const {
  const auto of = [](auto object) {
    return object ? std::pair(as_object(object)->id, as_object(object)->state) : Stamp::value_type();
  };
  return {of(declared_.diagonal.get()), of(declared_.matrix.get()), of(declared_.damping.get())};
}

bool Splitting::refresh() {
  // TS tells a type of no new solve unless the step number is 0, but each solve leaves its final time behind.
  // If that is the same as before, the time has come back from it.
  const PetscReal t = ts_->ptime, end = ts_->solvetime;
  const bool came_back = t < time_ || (t < end && time_ < end && next_time_ >= end - step_slack(end, ts_->time_step));
  starts_solve_ = ts_->steprestart || end == t || end != solve_time_ || came_back;
  solve_time_ = end, time_ = t, next_time_ = t + ts_->time_step;
  if (starts_solve_) require_first_order_equation();
  if (stamp() == stamp_ && !(inferred_ && starts_solve_ && !inference_holds())) return false;
  classify();
  return true;
}

// A program may change its parameters between solves, and nothing says so. F(t, v, w) - F(t, 0, 0) must be w - L v.
bool Splitting::inference_holds() const {
  const Handle<Vec> random = duplicate(zero_), defect = duplicate(zero_);
  check(VecSetRandom(random, nullptr));
  // A rate as large as L v, so that neither hides the other.
  const Handle<Vec> rate = white_noise(zero_);
  check(VecShift(rate, 0.25));
  check(VecScale(rate, std::max(1.0, linear_norm())));
  check(TSComputeIFunction(ts_, ts_->ptime, random, rate, defect, PETSC_TRUE));
  check(TSComputeIFunction(ts_, ts_->ptime, zero_, zero_, work_, PETSC_TRUE));
  const PetscReal size = norm_of(defect) + norm_of(work_);
  check(VecAXPY(defect, -1, work_));
  check(VecAXPY(defect, -1, rate));
  check(MatMultAdd(inferred_, random, defect, defect));
  return norm_of(defect) <= 1e-10 * size;
}

void Splitting::classify() {
  Vec model = ts_->vec_sol;
  inferred_ = declared_.has_linear_part() ? Handle<Mat>() : infer_linear_part(ts_);
  if (inferred_) {
    zero_ = duplicate(model);
    work_ = duplicate(model);
    check(VecZeroEntries(zero_));
  }
  if (declared_.diagonal) {
    const auto size = static_cast<PetscInt>(local_size(declared_.diagonal));
    require_layout(ts_, "The diagonal of L", size, size);
    diagonal_ = Handle<Vec>::share(declared_.diagonal);
  } else if (Mat matrix = inferred_ ? inferred_ : declared_.matrix) {
    require_layout(ts_, "L", matrix);
    diagonal_ = diagonal_if_all(matrix, model);
  } else {
    diagonal_ = duplicate(model);
    check(VecZeroEntries(diagonal_));
  }
  if (diagonal_ && on_any_rank(comm_of(ts_), !locally_finite(diagonal_)))
    fail(comm_of(ts_), PETSC_ERR_FP, "L has entries that are not finite");
  damping_diagonal_.reset();
  if (declared_.damping) {
    require_layout(ts_, "The damping", declared_.damping);
    damping_diagonal_ = diagonal_if_all(declared_.damping, model);
    if (!damping_diagonal_) diagonal_.reset();
  }
  stamp_ = stamp();
}

void Splitting::require_linear_part() const {
  if (!has_linear_part())
    fail(comm_of(ts_), PETSC_ERR_SUP,
         format("-ts_type %s has no L: the program has no IFunction, and declares none with "
                "TSSemilinearSetDiagonal() or TSSemilinearSetMatrix()",
                as_object(ts_)->type_name));
}

PetscReal Splitting::linear_norm() const {
  PetscReal norm = HUGE_VAL;
  PetscBool known = PETSC_FALSE;
  if (Mat matrix = inferred_ ? inferred_ : declared_.matrix) {
    if (!has_type(matrix, MATPYTHON)) check(MatHasOperation(matrix, MATOP_NORM, &known));
    if (known) check(MatNorm(matrix, NORM_INFINITY, &norm));
  } else {
    check(VecNorm(declared_.diagonal ? declared_.diagonal : diagonal_, NORM_INFINITY, &norm));
  }
  return norm;
}

void Splitting::apply_linear(Vec y, Vec result) const {
  if (declared_.has_linear_part())
    declared_.apply_linear(y, result);
  else
    check(inferred_ ? MatMult(inferred_, y, result) : VecZeroEntries(result));
}

// N takes all of -F(t, y, 0) that L y does not, so the equation stays right even if L changes within a solve.
void Splitting::add_implicit_remainder(PetscReal t, Vec y, Vec result) const {
  check(TSComputeIFunction(ts_, t, y, zero_, work_, PETSC_TRUE));
  check(MatMultAdd(inferred_, y, work_, work_));
  check(VecAXPY(result, -1, work_));
}

std::string Splitting::description() const {
  return std::string(diagonal_ ? "diagonal" : "a general matrix") + (inferred_ ? ", from the IJacobian" : "");
}

} // namespace exparareal
