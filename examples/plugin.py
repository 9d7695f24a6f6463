"""A petsc4py program that knows nothing of exparareal: y' = -k y + y^2, with -k y as its implicit part.

    python3 plugin.py -dll_append /path/to/libexparareal.so -ts_type erk
    python3 plugin.py -dll_append /path/to/libexparareal.so -ts_type parareal -parareal_fine_ts_type erk

It exits with an error unless it meets the exact solution.
"""

import sys

import numpy as np
import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402  (PETSc reads its options on import)

RATES = np.logspace(0, 4, 9)
START = 0.5 / RATES


def implicit_part(ts: PETSc.TS, t: float, y: PETSc.Vec, rate: PETSc.Vec, result: PETSc.Vec) -> None:
    result.array[:] = rate.array_r + RATES * y.array_r


def implicit_jacobian(
    ts: PETSc.TS, t: float, y: PETSc.Vec, rate: PETSc.Vec, shift: float, operator: PETSc.Mat, matrix: PETSc.Mat
) -> None:
    for i, k in enumerate(RATES):
        matrix[i, i] = shift + k
    matrix.assemble()


def explicit_part(ts: PETSc.TS, t: float, y: PETSc.Vec, result: PETSc.Vec) -> None:
    result.array[:] = y.array_r**2


def main() -> int:
    jacobian = PETSc.Mat().createAIJ(len(RATES), nnz=1, comm=PETSc.COMM_SELF)
    y, residual = jacobian.createVecs()
    y.array[:] = START
    ts = PETSc.TS().create(comm=PETSc.COMM_SELF)
    ts.setIFunction(implicit_part, residual)
    ts.setIJacobian(implicit_jacobian, jacobian)
    ts.setRHSFunction(explicit_part)
    ts.setTimeStep(0.01)
    ts.setMaxTime(1)
    ts.setFromOptions()
    ts.solve(y)

    decay = np.exp(-RATES)
    error = abs(y.array_r - START * decay / (1 - START * (1 - decay) / RATES)).max()
    print(f"{ts.getType()}: error {error:.2e}")
    return 0 if error < 1e-7 else 1


if __name__ == "__main__":
    sys.exit(main())
