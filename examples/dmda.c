/* Finite differences on a DMDA, parallel in space and in time, with L as a Mat: u_t = u_xx / 50 - u^3 + f(x, t) on a
   periodic unit interval. The forcing makes sin(2 pi x - t) solve the discrete equations.

     cc dmda.c $(pkg-config --cflags --libs exparareal) -lm -o dmda
     mpiexec -n 4 ./dmda -space_ranks 2 -ts_parareal_monitor

   It exits with an error unless it meets that solution. */
#include <exparareal/exparareal.h>

#include <petscdmda.h>

static const PetscInt points = 40;
static const PetscReal viscosity = 0.02, end = 1;

static PetscErrorCode SetExact(DM da, PetscReal t, Vec y) {
  DMDALocalInfo grid;
  PetscScalar *u;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(da, &grid));
  PetscCall(DMDAVecGetArray(da, y, &u));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) u[i] = PetscSinReal(2 * PETSC_PI * i / points - t);
  PetscCall(DMDAVecRestoreArray(da, y, &u));
  PetscFunctionReturn(0);
}

static PetscErrorCode Reaction(TS ts, PetscReal t, Vec y, Vec result, void *ctx) {
  const PetscReal decay = viscosity * PetscSqr(2 * points * PetscSinReal(PETSC_PI / points));
  DM da;
  DMDALocalInfo grid;
  const PetscScalar *u;
  PetscScalar *n;

  PetscFunctionBeginUser;
  (void)ctx;
  PetscCall(TSGetDM(ts, &da));
  PetscCall(DMDAGetLocalInfo(da, &grid));
  PetscCall(DMDAVecGetArrayRead(da, y, (void *)&u));
  PetscCall(DMDAVecGetArray(da, result, &n));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) {
    const PetscReal phase = 2 * PETSC_PI * i / points - t, wave = PetscSinReal(phase);
    n[i] = -u[i] * u[i] * u[i] + wave * wave * wave + decay * wave - PetscCosReal(phase);
  }
  PetscCall(DMDAVecRestoreArrayRead(da, y, (void *)&u));
  PetscCall(DMDAVecRestoreArray(da, result, &n));
  PetscFunctionReturn(0);
}

static PetscErrorCode CreateDiffusion(DM da, Mat *L) {
  const PetscScalar weight = viscosity * points * points, stencil[] = {weight, -2 * weight, weight};
  DMDALocalInfo grid;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(da, &grid));
  PetscCall(DMCreateMatrix(da, L));
  for (PetscInt i = grid.xs; i < grid.xs + grid.xm; i++) {
    const MatStencil row = {.i = i}, columns[] = {{.i = i - 1}, {.i = i}, {.i = i + 1}};
    PetscCall(MatSetValuesStencil(*L, 1, &row, 3, columns, stencil, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*L, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*L, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  PetscInt space_ranks = 1;
  MPI_Comm space, time;
  DM da;
  Mat L;
  Vec y, exact;
  TS ts;
  PetscReal error;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(ExpararealInitializePackage());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-space_ranks", &space_ranks, NULL));
  PetscCall(PararealSplitCommunicator(PETSC_COMM_WORLD, space_ranks, &space, &time));

  PetscCall(DMDACreate1d(space, DM_BOUNDARY_PERIODIC, points, 1, 1, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(CreateDiffusion(da, &L));
  PetscCall(DMCreateGlobalVector(da, &y));
  PetscCall(SetExact(da, 0, y));

  PetscCall(TSCreate(space, &ts));
  PetscCall(TSSetDM(ts, da));
  PetscCall(TSSemilinearSetMatrix(ts, L));
  PetscCall(TSSetRHSFunction(ts, NULL, Reaction, NULL));
  PetscCall(TSSetType(ts, TSPARAREAL));
  PetscCall(TSPararealSetTimeCommunicator(ts, time));
  PetscCall(TSPararealSetSlices(ts, 8));
  PetscCall(TSSetTimeStep(ts, end / 48));
  PetscCall(TSSetMaxTime(ts, end));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, y));

  PetscCall(VecDuplicate(y, &exact));
  PetscCall(SetExact(da, end, exact));
  PetscCall(VecAXPY(y, -1, exact));
  PetscCall(VecNorm(y, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error %.2e\n", (double)error));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&exact));
  PetscCall(MatDestroy(&L));
  PetscCall(DMDestroy(&da));
  PetscCallMPI(MPI_Comm_free(&space));
  PetscCallMPI(MPI_Comm_free(&time));
  PetscCall(PetscFinalize());
  return error < 1e-6 ? 0 : 1;
}
