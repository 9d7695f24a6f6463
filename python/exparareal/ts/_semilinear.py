"""semilinear.h: the equation y' = L y + N(t, y). These calls are collective, and work on a TS of any type."""

from ctypes import c_void_p
from typing import Any, Callable

from ._callbacks import c_callback, set_callback
from ._library import PETSc, call
from ._values import Real, as_ts, as_vec, handle


def set_diagonal(ts: PETSc.TS, vec: PETSc.Vec) -> None:
    """States a diagonal L. N is the function of `setRHSFunction`. The TS notices when the entries change."""
    call("TSSemilinearSetDiagonal", handle("ts", ts), handle("vec", vec, PETSc.Vec))


def set_matrix(ts: PETSc.TS, mat: PETSc.Mat) -> None:
    """States L. N is the function of `setRHSFunction`. The TS notices when the entries change."""
    call("TSSemilinearSetMatrix", handle("ts", ts), handle("mat", mat, PETSc.Mat))


def set_damping(ts: PETSc.TS, mat: PETSc.Mat | None) -> None:
    """States D for repartitioning: positive semidefinite, and close to |Im L|. None restores the default."""
    call("TSSemilinearSetDamping", handle("ts", ts), None if mat is None else handle("mat", mat, PETSc.Mat))


@c_callback(c_void_p, Real, c_void_p, c_void_p, c_void_p)
def call_action(ts: int, t: float, y: int, direction: int, result: int, context: Any) -> None:
    context[0](as_ts(ts), t, as_vec(y), as_vec(direction), as_vec(result))


def set_jacobian_action(
    ts: PETSc.TS, action: Callable[[PETSc.TS, float, PETSc.Vec, PETSc.Vec, PETSc.Vec], object] | None
) -> None:
    """`action(ts, t, y, direction, result)` fills `result` with dN/dy(t, y) direction, in place of differences."""
    set_callback("TSSemilinearSetJacobianAction", ts, call_action, "action", action)


@c_callback(c_void_p, Real, Real, c_void_p)
def call_flow(ts: int, t: float, h: float, y: int, context: Any) -> None:
    context[0](as_ts(ts), t, h, as_vec(y))


def set_flow(ts: PETSc.TS, flow: Callable[[PETSc.TS, float, float, PETSc.Vec], object] | None) -> None:
    """For `strang`: `flow(ts, t, h, y)` advances y' = N(t, y) exactly from t to t + h, in place."""
    set_callback("TSSemilinearSetFlow", ts, call_flow, "flow", flow)
