#!/usr/bin/python3
"""Times four of PETSc's tutorials to an error of 1e-8, under our types and under stock types, each at its best.

Each method runs with ever smaller steps or tolerances until it meets the error. The fastest few then run in turn. A
time is that of -log_view, less that of a run without steps. Run it with nothing else running.
"""

import argparse
import re
from pathlib import Path
from typing import Iterator, List, NamedTuple, Optional, Tuple

from tutorials import State, Tutorials

ERROR = 1e-8
LU = "-ksp_type preonly -pc_type lu"
ONCE = f"-snes_type ksponly -snes_lag_jacobian -2 -snes_lag_jacobian_persists {LU}"  # one factorisation in all
LAGGED = f"-snes_lag_jacobian -2 -snes_lag_jacobian_persists -snes_rtol 1e-10 {LU}"
IMPLICIT_RK = "-ts_type arkimex -ts_arkimex_fully_implicit -ts_arkimex_type"
FIXED, ADAPTIVE = "fixed", "adaptive"
Method = Tuple[str, str]

OURS = [
    (FIXED, "-ts_type erk -ts_erk_type 1"),
    (FIXED, "-ts_type erk"),
    (ADAPTIVE, "-ts_type erk"),
    (ADAPTIVE, "-ts_type eadams"),
]
EXPLICIT = [
    (kind, f"-ts_type rk -ts_rk_type {name}") for name in ("5dp", "5bs", "6vr", "8vr") for kind in (FIXED, ADAPTIVE)
]
LINEAR = [
    *[(FIXED, f"{IMPLICIT_RK} {order} {ONCE}") for order in (3, 4, 5)],
    (FIXED, f"-ts_type rosw -ts_rosw_type 4l {ONCE}"),
    (FIXED, f"-ts_type cn {ONCE}"),
    (ADAPTIVE, f"{IMPLICIT_RK} 5 -snes_type ksponly {LU}"),
    (ADAPTIVE, f"-ts_type bdf -ts_bdf_order 5 -snes_type ksponly {LU}"),
]
IMEX = [
    *[(FIXED, f"-ts_type arkimex -ts_arkimex_type {order} {ONCE}") for order in (3, 4, 5)],
    *[(ADAPTIVE, f"-ts_type arkimex -ts_arkimex_type {order} -snes_type ksponly {LU}") for order in (3, 4, 5)],
    (FIXED, f"{IMPLICIT_RK} 5 {LAGGED}"),
]


class Problem(NamedTuple):
    program: str
    options: str
    end: float
    reference: str
    stock: List[Method]


PROBLEMS = [
    Problem("ex3", "-m 1000 -dttol 0", 0.014, f"{IMPLICIT_RK} 5 {ONCE} -ts_adapt_type none -ts_dt 2e-5", LINEAR),
    Problem(
        "ex13", "-da_grid_x 200 -da_grid_y 200", 0.2, f"{IMPLICIT_RK} 5 {ONCE} -ts_adapt_type none -ts_dt 5e-4", LINEAR
    ),
    Problem("ex22", "-da_grid_x 200", 0.1, f"-ts_arkimex_type 5 {ONCE} -ts_adapt_type none -ts_dt 2e-6", IMEX),
    Problem(
        "advection-diffusion-reaction/ex5",
        "",
        20,
        "-ts_type rk -ts_rk_type 8vr -ts_adapt_type none -ts_dt 0.1",
        EXPLICIT,
    ),
]


class Timing(NamedTuple):
    seconds: float
    error: float
    options: str


def settings(kind: str, end: float) -> Iterator[str]:
    if kind == FIXED:
        return (
            f"-ts_adapt_type none -ts_dt {end / steps!r}" for steps in sorted({round(1.25**k) for k in range(45)})
        )
    tolerances = (f"{10 ** (-k / 2):.0e}" for k in range(8, 27))
    return (f"-ts_adapt_type basic -ts_dt {end / 100!r} -ts_rtol {value} -ts_atol {value}" for value in tolerances)


class Stopwatch:
    def __init__(self, tutorials: Tutorials, problem: Problem) -> None:
        self.tutorials, self.problem = tutorials, problem
        self.common = (
            f"{problem.options} -ts_max_time {problem.end} -ts_max_steps 100000000 -ts_exact_final_time matchstep"
        )
        reference = tutorials.run(problem.program, f"{self.common} {problem.reference}", 300).solution
        assert reference is not None
        self.reference: State = reference

    def time(self, options: str, limit: float = 20) -> Optional[Timing]:
        run = self.tutorials.run(self.problem.program, f"{self.common} {options} -log_view", limit)
        if run.solution is None:
            return None
        return Timing(
            float(re.findall(r"^Time \(sec\): +(\S+)", run.output, re.M)[0]), run.error(self.reference), options
        )

    def fastest(self, methods: List[Method]) -> List[Timing]:
        """The first good setting of each method that may be the fastest. An error far off skips some."""
        found: List[Timing] = []
        for kind, method in methods:
            best, skip = min([3.0, *(timing.seconds for timing in found)]), 0
            for setting in settings(kind, self.problem.end):
                if (skip := skip - 1) >= 0:
                    continue
                timing = self.time(f"{method} {setting}", 2 + 3 * best)
                if timing and timing.error <= ERROR:
                    found.append(timing)
                if timing and (timing.error <= ERROR or timing.seconds > 2 * best):
                    break
                skip = 3 if not timing or timing.error > 1e4 * ERROR else 1 if timing.error > 100 * ERROR else 0
        return sorted(found)[:3]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build with real scalars and tests")
    parser.add_argument("--only", default="", help="a regular expression for the programs")
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    tutorials = Tutorials(arguments.build)
    for problem in PROBLEMS:
        if not re.search(arguments.only, problem.program):
            continue
        watch = Stopwatch(tutorials, problem)
        sides = [[Timing(0, 0, "-ts_type beuler -ts_max_steps 0")], watch.fastest(OURS), watch.fastest(problem.stock)]
        rounds = [[[watch.time(each.options) for each in side] for side in sides] for _ in range(arguments.rounds)]
        idle, ours, stock = (min(each for turn in rounds for each in turn[side] if each) for side in range(3))
        ratio = (stock.seconds - idle.seconds) / (ours.seconds - idle.seconds)
        print(f"{problem.program} {problem.options}: ratio {ratio:.2f}")
        for best in (ours, stock):
            print(
                f"  {1e3 * (best.seconds - idle.seconds):7.1f} ms, error {best.error:.1e}: {best.options}", flush=True
            )


if __name__ == "__main__":
    main()
