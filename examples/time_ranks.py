"""Parareal from petsc4py: y' = -k y + y^2, with k up to 10^4, and the slices shared among the ranks.

    mpiexec -n 2 python3 time_ranks.py
    mpiexec -n 4 python3 time_ranks.py -space_ranks 2 -ts_view

It exits with an error unless it meets the exact solution.
"""

import sys

import numpy as np
import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402  (PETSc reads its options on import)

from exparareal import ts  # noqa: E402

RATES = np.logspace(0, 4, 9)
END = 1.0


def exact(k: np.ndarray, t: float) -> np.ndarray:
    start, decay = 0.5 / k, np.exp(-k * t)
    return start * decay / (1 - start * (1 - decay) / k)


def square(solver: PETSc.TS, t: float, y: PETSc.Vec, result: PETSc.Vec) -> None:
    result.pointwiseMult(y, y)


def show(solver: PETSc.TS, iteration: int, update: float, t: float, y: PETSc.Vec) -> None:
    if iteration > 0:
        PETSc.Sys.Print(f"iteration {iteration}: update {update:.1e}", comm=solver.comm)


def main() -> int:
    space, time = ts.split_communicator(PETSc.COMM_WORLD, PETSc.Options().getInt("space_ranks", 1))
    y = PETSc.Vec().createMPI(len(RATES), comm=space)
    k = RATES[slice(*y.getOwnershipRange())]
    y.array[:] = exact(k, 0)
    diagonal = y.duplicate()
    diagonal.array[:] = -k

    solver = PETSc.TS().create(comm=space)
    solver.setType("parareal")
    ts.set_diagonal(solver, diagonal)
    solver.setRHSFunction(square)
    ts.set_time_communicator(solver, time)
    ts.set_slices(solver, 16)
    ts.set_tolerances(solver, rtol=1e-10)
    ts.set_monitor(solver, show)
    solver.setTimeStep(END / 256)
    solver.setMaxTime(END)
    solver.setFromOptions()
    solver.solve(y)

    y.array[:] -= exact(k, END)
    error = y.norm(PETSc.NormType.INFINITY)
    PETSc.Sys.Print(f"{ts.get_converged_reason(solver).name} on {time.size} time ranks: error {error:.1e}")
    for each in (solver, diagonal, y):
        each.destroy()
    return 0 if error < 1e-9 else 1


if __name__ == "__main__":
    sys.exit(main())
