"""Python functions as the library's callbacks.

Each type of callback is one C function that lives for ever. Its context is a tuple of the user's functions.
"""

import ctypes
import threading
import traceback
from types import TracebackType
from typing import Any, Callable

from ._library import PETSc, call
from ._values import handle, refuse

PETSC_ERR_USER = 83
failed = threading.local()


def c_callback(*argument_types: Any) -> Callable[[Callable[..., None]], Any]:
    """Makes the C function. The types are those before the context."""

    def decorate(body: Callable[..., None]) -> Any:
        def guarded(*arguments: Any) -> int:
            try:
                body(*arguments)
            except BaseException as error:
                return hold(error)
            return 0

        return ctypes.PYFUNCTYPE(ctypes.c_int, *argument_types, ctypes.py_object)(guarded)

    return decorate


def hold(error: BaseException) -> int:
    """Keeps the exception, with the frames that called into C, while an error code goes up through those of C."""
    trace = error.__traceback__
    if trace and trace.tb_frame.f_back:
        for frame, line in traceback.walk_stack(trace.tb_frame.f_back):
            trace = TracebackType(trace, frame, frame.f_lasti, line)
    failed.error = error.with_traceback(trace)
    return PETSC_ERR_USER


def raise_held_exceptions() -> None:
    """A ctypes callback cannot leave an exception set, and TS.solve() cannot be wrapped. But petsc4py makes a
    PETSc.Error of the code, and if that raises, Python raises the new exception in its place.
    """
    initialize = PETSc.Error.__init__

    def initialize_or_raise(self: Any, ierr: int = 0) -> None:
        if ierr == PETSC_ERR_USER and hasattr(failed, "error"):
            raise vars(failed).pop("error")
        initialize(self, ierr)

    PETSc.Error.__init__ = initialize_or_raise


raise_held_exceptions()


def functions(**named: Any) -> tuple[Any, ...]:
    for name, function in named.items():
        if not callable(function):
            raise refuse(name, "callable", function)
    return tuple(named.values())


def set_callback(setter: str, ts: PETSc.TS, callback: Any, name: str, function: Any) -> None:
    """The PETSc object keeps the function, so it outlives any one Python object for that TS. None removes it."""
    context = None if function is None else functions(**{name: function})
    call(setter, handle("ts", ts), context and callback, context and ctypes.py_object(context))
    ts.setAttr(f"exparareal.{setter}", context)


def keep(ts: PETSc.TS, context: tuple[Any, ...]) -> None:
    """For callbacks that add to the earlier ones."""
    ts.setAttr("exparareal.kept", [*(ts.getAttr("exparareal.kept") or []), context])
