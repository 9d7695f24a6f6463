#include "library/parareal/inner_equation.hpp"

#include "base/petsc/attached.hpp"
#include "base/petsc/mat.hpp"
#include "base/petsc/vec.hpp"
#include "base/support/format.hpp"
#include "library/semilinear/declaration.hpp"

#include <petscdmshell.h>

#include <algorithm>
#include <petsc/private/dmimpl.h>
#include <petscdmda.h>
#include <tuple>

namespace exparareal {
namespace {

/// For the length of a callback, the user's TS stands where the inner one does. The callback gets the TS that it was
/// written for, with all that hangs on it, and may ask that for the time, the step and the last solution. On the
/// coarse levels of a multigrid solver, it also has that level's DM.
class StandIn {
public:
  StandIn(TS source, TS inner) : source_(source), own_(place_of(source)) {
    const Place place = place_of(inner);
    PetscInt level = 0;
    check(DMGetCoarsenLevel(inner->dm, &level));
    move_to({level > 0 && place.dm != attached<DM>(inner, finest_key) ? place.dm : own_.dm, place.y, place.t, place.h,
             place.steps});
  }
  StandIn(const StandIn &) = delete;
  StandIn &operator=(const StandIn &) = delete;
  ~StandIn() { move_to(own_); }

  static constexpr const char *finest_key = "exparareal_finest_dm";

private:
  struct Place {
    DM dm;
    Vec y;
    PetscReal t, h;
    PetscInt steps;
  };
  static Place place_of(TS ts) { return {ts->dm, ts->vec_sol, ts->ptime, ts->time_step, ts->steps}; }
  void move_to(const Place &to) const {
    source_->dm = to.dm, source_->vec_sol = to.y, source_->ptime = to.t, source_->time_step = to.h,
    source_->steps = to.steps;
  }

  TS source_;
  Place own_;
};

/// An explicit type gets all of y' from the user's TS, however that holds it.
PetscErrorCode whole_right_side(TS inner, PetscReal t, Vec y, Vec result, void *context) {
  return guard([&] {
    const auto source = static_cast<TS>(context);
    const StandIn stand_in(source, inner);
    check(TSComputeRHSFunction(source, t, y, result));
    if (!declaration_of(source).has_linear_part()) return;
    Vec linear = nullptr;
    check(DMGetGlobalVector(dm_of(inner), &linear));
    declaration_of(source).apply_linear(y, linear);
    check(VecAXPY(result, 1, linear));
    check(DMRestoreGlobalVector(dm_of(inner), &linear));
  });
}

using IJacobian = PetscErrorCode (*)(TS, PetscReal, Vec, Vec, PetscReal, Mat, Mat, void *);

/// A program that gave one matrix may write to either argument. So an operator of differences that only the inner
/// solver has gives way to P, and is returned.
Mat hide_differences(TS source, Mat &A, Mat P) {
  const bool is_foreign = has_type(A, MATMFFD) && !(source->snes && source->snes->jacobian == A);
  return is_foreign && !has_type(P, MATMFFD) ? std::exchange(A, P) : nullptr;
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
      const StandIn stand_in(static_cast<TS>(owner), inner);
      Mat hidden = nullptr;
      if constexpr (std::is_same_v<Function, IJacobian>)
        hidden = hide_differences(static_cast<TS>(owner), std::get<2>(values), std::get<3>(values));
      check(std::apply([&](Arguments... own) { return users(static_cast<TS>(owner), t, y, own...); }, values));
      if (hidden) assemble(hidden);
    });
  };
  check(set(dm, wrapper, source));
}

void forward_callbacks(TS source, DM dm) {
  forward<DMTSGetRHSFunction>(source, dm, DMTSSetRHSFunction, {});
  forward<DMTSGetRHSJacobian>(source, dm, DMTSSetRHSJacobian, {TSComputeRHSJacobianConstant});
  forward<DMTSGetIFunction>(source, dm, DMTSSetIFunction, {TSComputeIFunctionLinear});
  forward<DMTSGetIJacobian>(source, dm, DMTSSetIJacobian, {TSComputeIJacobianConstant, TSComputeIJacobianDefaultColor});
}

/// Stage hooks have no context.
TS &source_of(TS inner) { return attached<TS>(inner, "exparareal_source"); }

DM original_of(DM shell) {
  DM original = nullptr;
  check(DMShellGetContext(shell, reinterpret_cast<void **>(&original)));
  return original;
}

/// Callbacks see the user's DM, so the inner one only makes Vecs, matrices and colourings. Few types can be cloned.
Handle<DM> shell_for(DM original) {
  Handle<DM> shell;
  check(DMShellCreate(comm_of(original), shell.out()));
  check(DMShellSetContext(shell, original));
  check(PetscObjectCompose(as_object(shell.get()), "exparareal_original", as_object(original)));
  auto &ops = *shell.get()->ops;
  if (original->ops->creatematrix && original->ops->creatematrix != ops.creatematrix)
    ops.creatematrix = [](DM dm, Mat *matrix) { return DMCreateMatrix(original_of(dm), matrix); };
  if (original->ops->getcoloring)
    ops.getcoloring = [](DM dm, ISColoringType type, ISColoring *colors) {
      return DMCreateColoring(original_of(dm), type, colors);
    };
  if (original->ops->createfielddecomposition)
    ops.createfielddecomposition = [](DM dm, PetscInt *count, char ***names, IS **fields, DM **parts) {
      return DMCreateFieldDecomposition(original_of(dm), count, names, fields, parts);
    };
  return shell;
}

/// A DMDA colours such a grid rightly only at some sizes. Without its colouring, PETSc takes one from the matrix.
bool is_periodic(DM grid) {
  std::array<DMBoundaryType, 3> kinds{};
  check(DMDAGetInfo(grid, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, &kinds[0],
                    &kinds[1], &kinds[2], nullptr));
  return std::count(kinds.begin(), kinds.end(), DM_BOUNDARY_PERIODIC) > 0;
}

/// These are cloned, so that multigrid can coarsen them.
Handle<DM> clone(DM original) {
  if (!has_type(original, DMDA) && !has_type(original, DMPLEX) && !has_type(original, DMSTAG))
    return shell_for(original);
  Handle<DM> copy;
  check(DMClone(original, copy.out()));
  if (has_type(original, DMDA) && is_periodic(original)) copy.get()->ops->getcoloring = nullptr;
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

/// Each TS shifts and scales its Jacobian in place and remembers having done so, so two cannot share one.
std::pair<Handle<Mat>, Handle<Mat>> duplicate_pair(Mat A, Mat P) {
  const auto duplicate_one = [](Mat original) {
    if (!original || !has_entries(original)) return Handle<Mat>::share(original);
    Handle<Mat> copy;
    check(MatDuplicate(original, MAT_COPY_VALUES, copy.out()));
    check(MatSetOption(copy, MAT_NEW_NONZERO_LOCATION_ERR, PETSC_FALSE));
    check(MatSetOption(copy, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    MatNullSpace space = nullptr;
    check(MatGetNullSpace(original, &space));
    check(MatSetNullSpace(copy, space));
    check(MatGetNearNullSpace(original, &space));
    check(MatSetNearNullSpace(copy, space));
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

void require_copyable(TS source) {
  const auto refuse = [&](const char *cause) {
    fail(comm_of(source), PETSC_ERR_SUP, std::string("-ts_type parareal ") + cause);
  };
  if (source->event || source->trajectory || source->forward_solve || source->vec_dot ||
      callbacks_of(source).i2function)
    refuse("handles no events, trajectories, sensitivities or second-order equations");
  if (source->prestep || source->poststep || source->postevaluate || has_variable_bounds(source))
    refuse("takes no steps of its own, so it cannot apply step hooks or variable bounds. Hooks can go on the solvers "
           "of TSPararealGetPropagators()");
  if (may_resize(source)) refuse("keeps many states of one size, so it cannot apply TSSetResize()");
  declaration_of(source).require_in_force();
}

void require_same_equation(TS source, TS inner, const char *name) {
  Vec y = source->vec_sol;
  const Handle<Vec> rate = white_noise(y), expected = duplicate(y), found = duplicate(y);
  check(TSComputeIFunction(source, source->ptime, y, rate, expected, PETSC_FALSE));
  inner->time_step = source->time_step;
  check(TSComputeIFunction(inner, source->ptime, y, rate, found, PETSC_FALSE));
  const PetscReal size = norm_of(expected) + norm_of(rate);
  check(VecAXPY(found, -1, expected));
  // What is not finite at the start is the solve's to report.
  if (norm_of(found) > 1e-8 * size)
    fail(comm_of(source), PETSC_ERR_SUP,
         format("-ts_type parareal cannot give %s this equation: at the start their residuals differ by %.2g of their "
                "size. The callbacks must depend on their arguments and their context alone",
                name, norm_of(found) / size));
}

void copy_equation(TS source, TS inner) {
  const auto absolute = Handle<Vec>::share(inner->vatol), relative = Handle<Vec>::share(inner->vrtol);
  check(TSReset(inner));
  check(TSSetTolerances(inner, inner->atol, absolute, inner->rtol, relative));
  const Handle<DM> dm = clone(dm_of(source));
  if (is_explicit_type(inner))
    check(DMTSSetRHSFunction(dm, whole_right_side, source));
  else
    forward_callbacks(source, dm);
  replace_dm(inner, dm);
  attached<DM>(inner, StandIn::finest_key) = dm;
  source_of(inner) = source;
  check(TSSetSolution(inner, copy_of(source->vec_sol)));
  check(TSSetTime(inner, source->ptime));
  share_declaration(source, inner);
  const bool exponential = has_type(inner, TSERK) || has_type(inner, TSEADAMS) || has_type(inner, TSSTRANG);
  if (is_explicit_type(inner)) return;
  if (!exponential || !declaration_of(source).has_linear_part() || source->Arhs) copy_jacobians(source, inner);
}

void copy_hooks(TS source, TS inner) {
  void *context = nullptr;
  check(TSGetApplicationContext(source, &context));
  check(TSSetApplicationContext(inner, context));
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
