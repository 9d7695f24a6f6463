/* Exponential integration in plain C, with L given as its diagonal: y_i' = -k_i y_i + y_i^2, with k_i up to 10^6.

     cc diagonal.c $(pkg-config --cflags --libs exparareal) -lm -o diagonal
     ./diagonal
     mpiexec -n 2 ./diagonal -ts_view
     ./diagonal -ts_type arkimex -ts_rtol 1e-10 -ts_atol 1e-10

   It exits with an error unless it meets the exact solution. */
#include <exparareal/exparareal.h>

static const PetscInt size = 25;
static const PetscReal start = 0.5, end = 1;

static PetscReal Rate(PetscInt i) { return PetscPowReal(10, 6.0 * i / (size - 1)); }

/* The fast components start small, as in a smooth solution of a PDE. */
static PetscReal Exact(PetscInt i, PetscReal t) {
  const PetscReal k = Rate(i), y0 = start / k, decay = PetscExpReal(-k * t);
  return y0 * decay / (1 - y0 * (1 - decay) / k);
}

static PetscErrorCode Square(TS ts, PetscReal t, Vec y, Vec n, void *ctx) {
  (void)ts, (void)t, (void)ctx;
  return VecPointwiseMult(n, y, y);
}

int main(int argc, char **argv) {
  TS ts;
  Vec y, diagonal, exact;
  PetscScalar *y_entries, *diagonal_entries, *exact_entries;
  PetscInt first, last;
  PetscReal error;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(ExpararealInitializePackage());
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, size, &y));
  PetscCall(VecDuplicate(y, &diagonal));
  PetscCall(VecDuplicate(y, &exact));
  PetscCall(VecGetOwnershipRange(y, &first, &last));
  PetscCall(VecGetArray(y, &y_entries));
  PetscCall(VecGetArray(diagonal, &diagonal_entries));
  PetscCall(VecGetArray(exact, &exact_entries));
  for (PetscInt i = first; i < last; i++) {
    y_entries[i - first] = Exact(i, 0);
    diagonal_entries[i - first] = -Rate(i);
    exact_entries[i - first] = Exact(i, end);
  }
  PetscCall(VecRestoreArray(y, &y_entries));
  PetscCall(VecRestoreArray(diagonal, &diagonal_entries));
  PetscCall(VecRestoreArray(exact, &exact_entries));

  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSemilinearSetDiagonal(ts, diagonal));
  PetscCall(TSSetRHSFunction(ts, NULL, Square, NULL));
  PetscCall(TSSetType(ts, TSERK));
  PetscCall(TSSetTimeStep(ts, 0.01));
  PetscCall(TSSetMaxTime(ts, end));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, y));

  PetscCall(VecAXPY(y, -1, exact));
  PetscCall(VecNorm(y, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error %.2e\n", (double)error));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&diagonal));
  PetscCall(VecDestroy(&exact));
  PetscCall(PetscFinalize());
  return error < 1e-8 ? 0 : 1;
}
