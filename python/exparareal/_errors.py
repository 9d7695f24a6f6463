"""What `solve` and `load` raise."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class Error(RuntimeError):
    """A run has failed. The message is the program's."""

    __module__ = "exparareal"

    status: int = 1
    """The program's exit status, or minus the signal that ended it."""
    report: str = ""
    """What the program had printed."""


class InputError(Error, ValueError):
    """An equation, an option, an array or a file is refused."""

    __module__ = "exparareal"

    status = 2


class ConvergenceError(Error):
    """The solve diverged, or missed its tolerance or its accuracy."""

    __module__ = "exparareal"

    status = 3
    result: "Result"
    """Its history and its last finite state, which is no answer."""


class RunWarning(UserWarning):
    """A sign that a result is not what was wanted, such as a grid that is too coarse."""

    __module__ = "exparareal"
