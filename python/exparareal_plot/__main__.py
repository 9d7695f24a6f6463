"""The command exparareal-plot."""

import argparse
import math
import sys
from pathlib import Path
from typing import Callable

from matplotlib.figure import Figure

from . import curves, fields, regions
from .panel import COLOURS, Panel
from .result import Result, UnreadableResult

KINDS: dict[str, Callable[[list[Result]], list[Panel]]] = {
    "solution": fields.solution,
    "energy": fields.electric_energy,
    "error": curves.error,
    "speedup": curves.speedup,
    "steps": curves.steps,
    "runtime": curves.runtime,
    "modes": fields.modes,
    "spectrum": fields.spectrum,
    "stability": regions.stability,
    "convergence": regions.convergence,
}


def arrange(panels: list[Panel], columns: int | None) -> Figure:
    columns = min(len(panels), columns or (len(panels) if len(panels) <= 3 else 4 if len(panels) % 4 == 0 else 3))
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(4.6 * columns, 3.6 * rows), constrained_layout=True)
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        axes.set_prop_cycle(color=COLOURS)
        axes.set_title(panel.title, fontsize="medium")
        panel.draw(axes)
    return figure


def main() -> int:
    parser = argparse.ArgumentParser(prog="exparareal-plot", description="Draws what result files hold, overlaid.")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.h5")
    parser.add_argument("-o", "--output", type=Path, help="a PNG, PDF or SVG file (default: the first file, as .png)")
    parser.add_argument(
        "--only", nargs="+", choices=KINDS, default=list(KINDS), metavar="KIND", help="of " + ", ".join(KINDS)
    )
    parser.add_argument("--labels", nargs="+", help="one for each file (default: their names)")
    parser.add_argument("--columns", type=int, choices=range(1, 9), metavar="N", help="panels in a row")
    arguments = parser.parse_args()
    if arguments.labels and len(arguments.labels) != len(arguments.files):
        parser.error(f"--labels has {len(arguments.labels)} labels for {len(arguments.files)} files")
    output = arguments.output or arguments.files[0].with_suffix(".png")

    try:
        results = list(map(Result, arguments.files, arguments.labels or [None] * len(arguments.files)))
        panels = [panel for kind in arguments.only for panel in KINDS[kind](results)]
        if not panels:
            raise UnreadableResult("these files hold nothing for " + ", ".join(arguments.only))
        arrange(panels, arguments.columns).savefig(output, dpi=100)
    except (UnreadableResult, OSError, ValueError) as error:
        print(f"exparareal-plot: {error}", file=sys.stderr)
        return 2
    print(f"Wrote {output}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
