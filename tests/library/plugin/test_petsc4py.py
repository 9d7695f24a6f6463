"""The library in a petsc4py program."""

import ctypes
import os

import numpy as np
import petsc4py
import pytest

petsc4py.init(["test", "-dll_append", os.environ["LIBRARY"]])
from petsc4py import PETSc  # noqa: E402


def solver(kind):
    ts = PETSc.TS().create()
    ts.setType(kind)
    ts.setMaxTime(1)
    ts.setExactFinalTime(PETSc.TS.ExactFinalTime.MATCHSTEP)
    ts.setTolerances(1e-10, 1e-10)
    ts.setRHSFunction(lambda ts, t, y, f: f.set(1))
    return ts


@pytest.mark.parametrize("kind", ["erk", "eadams"])
def test_an_inferred_operator_follows_a_parameter_though_the_step_number_goes_on(kind):
    jacobian = PETSc.Mat().createAIJ(1, nnz=1)
    y, residual = jacobian.createVecs()

    def shifted(ts, t, y, rate, shift, A, P):
        P[0, 0] = shift + k
        P.assemble()

    ts = solver(kind)
    ts.setIFunction(lambda ts, t, y, rate, f: f.waxpy(k, y, rate), residual)
    ts.setIJacobian(shifted, jacobian)
    for k in (1, 1000, 2):
        y.set(2)
        ts.setTime(0)
        ts.setTimeStep(0.1)
        ts.solve(y)
        assert y[0] == pytest.approx(1 / k + (2 - 1 / k) * np.exp(-k), rel=1e-8)


@pytest.mark.parametrize("kind", ["erk", "eadams", "parareal"])
def test_a_python_matrix_may_be_declared(kind):
    class Rotation:
        def mult(self, matrix, x, result):
            result.array[:] = 5 * x.array_r[1], -5 * x.array_r[0]

    matrix = PETSc.Mat().createPython(2, Rotation())
    matrix.setUp()
    ts, y = solver(kind), matrix.createVecLeft()
    declare = ctypes.CDLL(os.environ["LIBRARY"]).TSSemilinearSetMatrix
    assert declare(ctypes.c_void_p(ts.handle), ctypes.c_void_p(matrix.handle)) == 0
    y.set(0)
    ts.setTimeStep(0.1)
    ts.solve(y)
    assert y.array == pytest.approx(np.array([np.sin(5) + 1 - np.cos(5), np.sin(5) - 1 + np.cos(5)]) / 5, abs=1e-9)
