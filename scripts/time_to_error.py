"""Draws error against time on NLS full, from docs/figures/time_to_error.csv.

Usage: time_to_error.py [PROGRAM]. With the program, it first measures our methods again. Other codes' rows stay.
"""

import csv
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

import numpy as np
from matplotlib.figure import Figure

from exparareal._result_file import ResultFile
from exparareal.plot.panel import COLOURS

ROOT = Path(__file__).resolve().parents[1]
TABLE = ROOT / "docs" / "figures" / "time_to_error.csv"
PROBLEM = ["-nls_initial", "full", "-nx", "512", "-reference", str(ROOT / "options/reference/nls_full_512.txt")]
ROUNDS = 7
LEGENDS = {
    "libpfasst": "The paper's code: fixed steps, one core",
    "erk4": "Our Runge-Kutta: fixed steps, one core",
    "xmds2": "XMDS2: adaptive, one core",
    "eadams": "Our Adams: adaptive, one core",
    "eadams_fixed": "Our Adams: best fixed step, one core",
    "parareal": "Our Parareal: 64 cores, projected, with messages",
}

Point = tuple[float, float]  # seconds and error
Table = dict[tuple[str, str], Point]  # by method and setting


def solve(program: str, options: list[str]) -> ResultFile:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.h5")
        subprocess.run([program, *options, "-output", output], check=True, capture_output=True)
        return ResultFile(output)


def measure_once(program: str) -> Table:
    runs = {("erk4", str(2**n)): [*PROBLEM, "-steps", str(2**n)] for n in range(13, 18)}
    runs |= {("eadams", f"1e-{n}"): [*PROBLEM, "-ts_type", "eadams", "-ts_rtol", f"1e-{n}"] for n in range(7, 13)}
    runs["eadams_fixed", "12288"] = ["-options_file", str(ROOT / "options/nls_full_serial.opts")]
    results = {key: solve(program, options) for key, options in runs.items()}
    table = {key: (result["/@solve_seconds"], result["/@error"]) for key, result in results.items()}
    parallel = solve(program, ["-options_file", str(ROOT / "options/nls_full_parallel.opts")])
    for k, error in list(enumerate(parallel["/parareal/error"]))[2:]:
        table["parareal", str(k)] = float(parallel.projected_seconds(np.array(k))), error
    return table


def measure(program: str) -> Table:
    rounds = [measure_once(program) for _ in range(ROUNDS)]
    return {key: (median(r[key][0] for r in rounds), median(r[key][1] for r in rounds)) for key in rounds[0]}


def draw(table: Table) -> None:
    curves: dict[str, list[Point]] = defaultdict(list)
    for (method, _), point in table.items():
        curves[method].append(point)
    figure = Figure(figsize=(9.5, 4), layout="constrained")
    axes = figure.subplots()
    for (method, legend), colour in zip(LEGENDS.items(), [COLOURS[i] for i in (6, 4, 3, 0, 5, 1)]):
        style = "--o" if method == "parareal" else "D" if method == "eadams_fixed" else "-o"
        axes.loglog(*zip(*curves[method]), style, color=colour, markersize=5, label=legend)
    axes.set(xlabel="time to solve (seconds)", ylabel="relative error at the final time")
    axes.set_title("Nonlinear Schrödinger equation: 45 modes at the start, 512 points, to t = 14", fontsize="medium")
    axes.grid(alpha=0.25)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")
    figure.savefig(TABLE.with_suffix(".png"), dpi=110)


def main() -> None:
    with TABLE.open() as file:
        table = {(r["method"], r["setting"]): (float(r["seconds"]), float(r["error"])) for r in csv.DictReader(file)}
    if len(sys.argv) > 1:
        table |= measure(sys.argv[1])
        rows = (f"{method},{setting},{point[0]:.3g},{point[1]:.2e}\n" for (method, setting), point in table.items())
        TABLE.write_text("method,setting,seconds,error\n" + "".join(rows))
    draw(table)


if __name__ == "__main__":
    main()
