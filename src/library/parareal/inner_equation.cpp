#include "library/parareal/inner_equation.hpp"

#include "base/petsc/vec.hpp"
#include "library/semilinear/declaration.hpp"

#include <petscdmshell.h>

#include <algorithm>
#include <tuple>

namespace exparareal {
namespace {

DM dm_of(TS ts) {
  DM dm = nullptr;
  check(TSGetDM(ts, &dm));
  return dm;
}

const auto &callbacks_of(TS ts) {
  DMTS callbacks = nullptr;
  check(DMGetDMTS(dm_of(ts), &callbacks));
  return *callbacks->ops;
}

bool needs_whole_right_side(TS source, TS inner) {
  return is_explicit_type(inner) && declaration_of(source).has_linear_part();
}

PetscErrorCode whole_right_side(TS inner, PetscReal t, Vec y, Vec result, void *context) {
  return guard([&] {
    const auto source = static_cast<TS>(context);
    Vec linear = nullptr;
    check(DMGetGlobalVector(dm_of(inner), &linear));
    declaration_of(source).apply_linear(y, linear);
    check(TSComputeRHSFunction(source, t, y, result));
    check(VecAXPY(result, 1, linear));
    check(DMRestoreGlobalVector(dm_of(inner), &linear));
  });
}

/// The user's callbacks get the TS that they were written for, with its DM and all that hangs on the two. Only on the
/// coarse levels of a multigrid solver do they get the inner one, whose DM is then that level's.
TS caller(TS inner, void *source, Vec y) {
  return global_size(y) == global_size(inner->vec_sol) ? static_cast<TS>(source) : inner;
}

/// Gives `dm` the callback of `source` that `get` returns, through a function that passes `source` to it. PETSc's
/// `builtin` ones keep their state in the TS that calls them, and are recognised by address, so they go as they are.
template <auto get, class... Arguments>
void forward(TS source, DM dm, PetscErrorCode (*set)(DM, PetscErrorCode (*)(TS, PetscReal, Vec, Arguments...), void *),
             std::initializer_list<PetscErrorCode (*)(TS, PetscReal, Vec, Arguments...)> builtin) {
  using Function = PetscErrorCode (*)(TS, PetscReal, Vec, Arguments...);
  Function function = nullptr;
  void *context = nullptr;
  check(get(dm_of(source), &function, &context));
  if (!function) return;
  if (std::find(builtin.begin(), builtin.end(), function) != builtin.end()) return check(set(dm, function, context));
  const Function wrapper = [](TS inner, PetscReal t, Vec y, Arguments... arguments) {
    return guard([&] {
      std::tuple<Arguments...> values(arguments...);
      void *&last = std::get<sizeof...(Arguments) - 1>(values);
      void *owner = last;
      Function users = nullptr;
      check(get(dm_of(static_cast<TS>(owner)), &users, &last));
      check(std::apply([&](Arguments... own) { return users(caller(inner, owner, y), t, y, own...); }, values));
    });
  };
  check(set(dm, wrapper, source));
}

void forward_callbacks(TS source, DM dm) {
  forward<DMTSGetRHSFunction>(source, dm, DMTSSetRHSFunction, {TSComputeRHSFunctionLinear});
  forward<DMTSGetRHSJacobian>(source, dm, DMTSSetRHSJacobian, {TSComputeRHSJacobianConstant});
  forward<DMTSGetIFunction>(source, dm, DMTSSetIFunction, {TSComputeIFunctionLinear});
  forward<DMTSGetIJacobian>(source, dm, DMTSSetIJacobian, {TSComputeIJacobianConstant, TSComputeIJacobianDefaultColor});
}

/// Stage hooks have no context, so the inner TS has its source as its own.
TS source_of(TS inner) {
  TS source = nullptr;
  (void)TSGetApplicationContext(inner, &source);
  return source;
}

Handle<DM> clone(DM original) {
  Handle<DM> copy;
  check(has_type(original, DMSHELL) ? DMShellCreate(comm_of(original), copy.out()) : DMClone(original, copy.out()));
  PetscInt fields = 0;
  check(DMGetNumFields(original, &fields));
  // A DMDA may count fields that have no discretisation to copy.
  PetscObject discretization = nullptr;
  if (fields > 0) check(DMGetField(original, 0, nullptr, &discretization));
  if (discretization) check(DMCopyDisc(original, copy));
  return copy;
}

/// TSSetDM() leaves the new DM's SNES callbacks marked with the address of an earlier DM, which is freed. If the new
/// one has that address on some ranks only, the others alone copy the callbacks, and their collective calls go out of
/// step.
void replace_dm(TS ts, DM dm) {
  DMSNES callbacks = nullptr;
  check(TSSetDM(ts, dm));
  check(DMGetDMSNES(dm, &callbacks));
  callbacks->originaldm = dm;
}

bool is_assembled(Mat matrix) {
  PetscBool assembled = PETSC_TRUE;
  if (matrix) check(MatAssembled(matrix, &assembled));
  return assembled;
}

/// Each TS shifts and scales its Jacobian in place and remembers having done so, so two cannot share one.
std::pair<Handle<Mat>, Handle<Mat>> duplicate_pair(Mat A, Mat P) {
  const auto duplicate_one = [](Mat original) {
    PetscBool possible = PETSC_FALSE;
    if (original && !has_type(original, MATSHELL)) check(MatHasOperation(original, MATOP_DUPLICATE, &possible));
    if (!possible) return Handle<Mat>::share(original);
    Handle<Mat> copy;
    check(MatDuplicate(original, MAT_COPY_VALUES, copy.out()));
    check(MatSetOption(copy, MAT_NEW_NONZERO_LOCATION_ERR, PETSC_FALSE));
    check(MatSetOption(copy, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    return copy;
  };
  Handle<Mat> first = duplicate_one(A);
  Handle<Mat> second = P == A ? Handle<Mat>::share(first) : duplicate_one(P);
  return {std::move(first), std::move(second)};
}

/// A matrix can be duplicated only once it has been assembled, so one that is still empty is filled first.
void copy_jacobians(TS source, TS inner) {
  Vec y = source->vec_sol;
  if (callbacks_of(source).ijacobian) {
    Mat A = nullptr, P = nullptr;
    check(TSGetIJacobian(source, &A, &P, nullptr, nullptr));
    if (!is_assembled(A) || !is_assembled(P)) {
      const Handle<Vec> rate = duplicate(y);
      check(VecZeroEntries(rate));
      check(TSComputeIJacobian(source, source->ptime, y, rate, 1, A, P, PETSC_TRUE));
    }
    const auto copies = duplicate_pair(A, P);
    check(TSSetIJacobian(inner, copies.first, copies.second, nullptr, nullptr));
    inner->ijacobian = source->ijacobian;
  }
  if (source->Arhs) {
    if (!is_assembled(source->Arhs) || !is_assembled(source->Brhs))
      check(TSComputeRHSJacobian(source, source->ptime, y, source->Arhs, source->Brhs));
    const auto copies = duplicate_pair(source->Arhs, source->Brhs);
    check(TSSetRHSJacobian(inner, copies.first, copies.second, nullptr, nullptr));
    inner->rhsjacobian = source->rhsjacobian;
    inner->rhsjacobian.time = PETSC_MIN_REAL;
  }
}

} // namespace

const char *default_inner_type(TS source) {
  const auto &has = callbacks_of(source);
  if (declaration_of(source).has_linear_part()) return TSERK;
  if (has.ifunction && has.rhsfunction) return TSARKIMEX;
  return has.ifunction || has.rhsjacobian ? TSBEULER : TSRK;
}

void copy_equation(TS source, TS inner) {
  check(TSReset(inner));
  const Handle<DM> dm = clone(dm_of(source));
  const bool whole = needs_whole_right_side(source, inner);
  if (whole)
    check(DMTSSetRHSFunction(dm, whole_right_side, source));
  else
    forward_callbacks(source, dm);
  replace_dm(inner, dm);
  check(TSSetSolution(inner, copy_of(source->vec_sol)));
  check(TSSetTime(inner, source->ptime));
  share_declaration(source, inner);
  const bool takes_linear_part_as_declared =
      declaration_of(source).has_linear_part() &&
      (whole || has_type(inner, TSERK) || has_type(inner, TSEADAMS) || has_type(inner, TSSTRANG));
  if (!takes_linear_part_as_declared && !is_explicit_type(inner)) copy_jacobians(source, inner);
}

void copy_hooks(TS source, TS inner) {
  check(TSSetApplicationContext(inner, source));
  inner->equation_type = source->equation_type;
  inner->axpy_pattern = source->axpy_pattern;
  if (source->prestage) inner->prestage = [](TS ts, PetscReal t) { return TSPreStage(source_of(ts), t); };
  if (source->poststage)
    inner->poststage = [](TS ts, PetscReal t, PetscInt i, Vec *Y) { return TSPostStage(source_of(ts), t, i, Y); };
  if (source->functiondomainerror)
    inner->functiondomainerror = [](TS ts, PetscReal t, Vec y, PetscBool *accept) {
      return TSFunctionDomainError(source_of(ts), t, y, accept);
    };
}

} // namespace exparareal
