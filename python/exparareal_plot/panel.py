"""What the kinds of plot share."""

from dataclasses import dataclass
from typing import Callable

from matplotlib.axes import Axes

from .result import Result

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]


@dataclass
class Panel:
    title: str
    draw: Callable[[Axes], None]


def overlay(title: str, results: list[Result], draw: Callable[[Axes, list[Result]], None]) -> list[Panel]:
    """One panel for all of the results, if there are any."""

    def with_legend(axes: Axes) -> None:
        draw(axes, results)
        axes.grid(alpha=0.25)
        if len(axes.get_lines()) <= 3:
            axes.legend(fontsize="small")
        else:  # it would hide the curves
            axes.legend(fontsize="x-small", ncol=2, loc="upper center", bbox_to_anchor=(0.5, -0.2), frameon=False)

    return [Panel(title, with_legend)] if results else []


def holding(results: list[Result], *keys: str) -> list[Result]:
    return [result for result in results if all(key in result for key in keys)]
