/* A new equation under Parareal, with N_g chosen by the solver: KdV, u_t + 6 u u_x + u_xxx = 0, by Fourier modes.
   So L = i k^3 and N = -3 i k FFT(u^2). It needs complex PETSc.

     cc kdv.c $(pkg-config --cflags --libs exparareal fftw3) -lm -o kdv
     mpiexec -n 2 ./kdv -ts_parareal_monitor

   It exits with an error unless a soliton arrives where it should. */
#include <exparareal/exparareal.h>

#include <fftw3.h>

enum { points = 384, modes = points / 3 }; /* 0 <= m < modes are kept */
static const PetscReal length = 40, end = 2;

typedef struct {
  double u[points];
  PetscScalar spectrum[points / 2 + 1];
  fftw_plan forward, backward;
} Transform;

static PetscReal Wavenumber(int m) { return 2 * PETSC_PI * m / length; }

/* Leaves the soliton at time t in `spectrum`, unnormalised. */
static void Soliton(Transform *fft, PetscReal t) {
  for (int j = 0; j < points; j++) fft->u[j] = 2 / PetscSqr(cosh(remainder(length * j / points - 4 * t, length)));
  fftw_execute(fft->forward);
}

static PetscErrorCode Advection(TS ts, PetscReal t, Vec y, Vec n, void *ctx) {
  Transform *fft = (Transform *)ctx;
  const PetscScalar *in;
  PetscScalar *out;

  PetscFunctionBeginUser;
  (void)ts, (void)t;
  PetscCall(VecGetArrayRead(y, &in));
  for (int m = 0; m <= points / 2; m++) fft->spectrum[m] = m < modes ? in[m] : 0;
  PetscCall(VecRestoreArrayRead(y, &in));
  fftw_execute(fft->backward);
  for (int j = 0; j < points; j++) fft->u[j] *= fft->u[j];
  fftw_execute(fft->forward);
  PetscCall(VecGetArrayWrite(n, &out));
  for (int m = 0; m < modes; m++) out[m] = -3 * PETSC_i * Wavenumber(m) * fft->spectrum[m] / points;
  PetscCall(VecRestoreArrayWrite(n, &out));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  static Transform fft;
  MPI_Comm space, time;
  TS ts;
  Vec y, diagonal;
  PetscReal error;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(ExpararealInitializePackage());
  PetscCall(PararealSplitCommunicator(PETSC_COMM_WORLD, 1, &space, &time));
  fft.forward = fftw_plan_dft_r2c_1d(points, fft.u, (fftw_complex *)fft.spectrum, FFTW_ESTIMATE);
  fft.backward = fftw_plan_dft_c2r_1d(points, (fftw_complex *)fft.spectrum, fft.u, FFTW_ESTIMATE);

  PetscCall(VecCreateSeq(space, modes, &y));
  PetscCall(VecDuplicate(y, &diagonal));
  Soliton(&fft, 0);
  for (int m = 0; m < modes; m++) {
    PetscCall(VecSetValue(y, m, fft.spectrum[m] / points, INSERT_VALUES));
    PetscCall(VecSetValue(diagonal, m, PETSC_i * PetscPowRealInt(Wavenumber(m), 3), INSERT_VALUES));
  }

  PetscCall(TSCreate(space, &ts));
  PetscCall(TSSemilinearSetDiagonal(ts, diagonal));
  PetscCall(TSSetRHSFunction(ts, NULL, Advection, &fft));
  PetscCall(TSSetType(ts, TSPARAREAL));
  PetscCall(TSPararealSetTimeCommunicator(ts, time));
  PetscCall(TSPararealSetSlices(ts, 512));
  PetscCall(TSPararealSetCoarseSteps(ts, PETSC_DETERMINE));
  PetscCall(TSPararealSetTolerances(ts, 1e-9, PETSC_DEFAULT));
  PetscCall(TSSetTimeStep(ts, end / 16384));
  PetscCall(TSSetMaxTime(ts, end));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, y));

  Soliton(&fft, end);
  for (int m = 0; m < modes; m++) PetscCall(VecSetValue(y, m, -fft.spectrum[m] / points, ADD_VALUES));
  PetscCall(VecNorm(y, NORM_1, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error %.2e\n", (double)error));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&diagonal));
  fftw_destroy_plan(fft.forward);
  fftw_destroy_plan(fft.backward);
  PetscCallMPI(MPI_Comm_free(&space));
  PetscCallMPI(MPI_Comm_free(&time));
  PetscCall(PetscFinalize());
  return error < 1e-8 ? 0 : 1;
}
