"""The command exparareal-plot."""

import argparse
import sys
from pathlib import Path
from typing import Callable

from . import curves, fields, regions
from .animation import animate
from .panel import Panel, arrange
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


def main() -> int:
    parser = argparse.ArgumentParser(prog="exparareal-plot", description="Draws what result files hold, overlaid.")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.h5")
    parser.add_argument(
        "-o", "--output", type=Path, help="a PNG, PDF or SVG file, or a GIF to animate (default: beside the first file)"
    )
    parser.add_argument(
        "--only", nargs="+", choices=KINDS, default=list(KINDS), metavar="KIND", help="of " + ", ".join(KINDS)
    )
    parser.add_argument("--labels", nargs="+", help="one for each file (default: their names)")
    parser.add_argument("--columns", type=int, choices=range(1, 9), metavar="N", help="panels in a row")
    parser.add_argument("--animate", action="store_true", help="the snapshots of every field, as a GIF")
    arguments = parser.parse_args()
    if arguments.labels and len(arguments.labels) != len(arguments.files):
        parser.error(f"--labels has {len(arguments.labels)} labels for {len(arguments.files)} files")
    if arguments.animate and "solution" not in arguments.only:
        parser.error("--animate draws the kind solution, which --only leaves out")
    output = arguments.output or arguments.files[0].with_suffix(".gif" if arguments.animate else ".png")

    try:
        results = list(map(Result, arguments.files, arguments.labels or [None] * len(arguments.files)))
        in_threes = "solution" in arguments.only and any("/z" in r and "/solution" in r for r in results)
        columns = arguments.columns or (3 if in_threes else None)
        if arguments.animate:
            animate(results, columns, output)
        else:
            panels = [panel for kind in arguments.only for panel in KINDS[kind](results)]
            if not panels:
                raise UnreadableResult("these files hold nothing for " + ", ".join(arguments.only))
            arrange(panels, columns).savefig(output, dpi=100)
    except (UnreadableResult, OSError, ValueError) as error:
        print(f"exparareal-plot: {error}", file=sys.stderr)
        return 2
    print(f"Wrote {output}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
