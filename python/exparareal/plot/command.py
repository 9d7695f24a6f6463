"""The command exparareal-plot."""

import argparse
import sys
from pathlib import Path

from .._result_file import ResultFile
from .animation import animate
from .kinds import KINDS, columns_for, panels_of
from .panel import arrange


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
        results = list(map(ResultFile, arguments.files, arguments.labels or [None] * len(arguments.files)))
        columns = arguments.columns or columns_for(results, arguments.only)
        if arguments.animate:
            animate(results, columns, output)
        else:
            arrange(panels_of(results, arguments.only), columns).savefig(output, dpi=100)
    except (OSError, ValueError) as error:
        print(f"exparareal-plot: {error}", file=sys.stderr)
        return 2
    print(f"Wrote {output}")
    return 0
