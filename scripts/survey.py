#!/usr/bin/python3
"""Runs PETSc's TS tutorials, unchanged, under erk, eadams and parareal, and compares with tight runs of stock types.

The status is 1 if a run crashes or ends well with a wrong answer, or if fewer are right than --at-least asks.
"""

import argparse
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Dict, NamedTuple

from survey_cases import CASES, OWN, Case
from tutorials import CRASH, Run, State, Tutorials

TYPES = ("erk", "eadams", "parareal")


class Verdict(NamedTuple):
    word: str  # right, WRONG, refused, or skipped where there is nothing to compare with
    detail: str


def interval(end: float, step: float) -> str:
    return f"-ts_max_time {end!r} -ts_dt {step!r} -ts_max_steps 100000000 -ts_exact_final_time matchstep"


def judge(run: Run, reference: State, allowed: float) -> Verdict:
    if run.solution is None:
        return Verdict("WRONG" if run.message == CRASH else "refused", run.message)
    error = run.error(reference)
    return Verdict("right" if error <= allowed else "WRONG", f"{error:.1e}")


def judge_erk(tutorials: Tutorials, case: Case, reference: State) -> Verdict:
    """Right to what its step allows: to 1e-6, or to 1e-2 with an error that a quarter of the step halves."""
    run = tutorials.run(case.program, f"{case.options} {interval(case.end, case.step)} -ts_type erk")
    if run.solution is None or run.error(reference) <= 1e-6:
        return judge(run, reference, 1e-6)
    finer = tutorials.run(case.program, f"{case.options} {interval(case.end, case.step / 4)} -ts_type erk")
    converges = finer.solution is not None and finer.error(reference) <= run.error(reference) / 2
    return judge(run, reference, 1e-2 if converges else 1e-6)


def judge_eadams(tutorials: Tutorials, case: Case, reference: State) -> Verdict:
    method = "-ts_type eadams -ts_adapt_type basic -ts_rtol 1e-9 -ts_atol 1e-10"
    return judge(
        tutorials.run(case.program, f"{case.options} {interval(case.end, case.step)} {method}"), reference, 1e-5
    )


def judge_parareal(tutorials: Tutorials, case: Case) -> Verdict:
    """With only the type added, it must get as far as the program does alone, and be about as accurate."""
    own = tutorials.run(case.program, f"{case.options} -ts_monitor -ts_view")
    if own.solution is None:
        return Verdict("skipped", f"under its own type: {own.message}")
    run = tutorials.run(case.program, f"{case.options} -ts_monitor -ts_type parareal", 120)
    if run.solution is None or case.reference == OWN:
        return judge(run, own.solution, 1e-4)
    errors = []
    for each in (own, run):
        tight = tutorials.run(case.program, f"{case.options} {interval(each.time, case.step)} {case.reference}")
        if tight.solution is None:
            return judge(run, own.solution, 1e-2)
        # A solution that has decayed is measured against the absolute tolerance of PETSc's types.
        scale = min(1.0, abs(tight.solution).max() / 1e-2)
        errors.append(each.error(tight.solution) * scale)
    end = min([own.time, *map(float, re.findall(r"maximum time=(\S+)", own.output))])
    if run.time < 0.999 * end:
        return Verdict("WRONG", f"ends at {run.time:g}, not {end:g}")
    return Verdict(
        "right" if errors[1] <= max(1e-2, min(0.3, 3 * errors[0])) else "WRONG",
        f"{errors[1]:.1e} (own {errors[0]:.1e})",
    )


def survey(tutorials: Tutorials, case: Case, types: list[str]) -> Dict[str, Verdict]:
    verdicts = {}
    if {"erk", "eadams"} & set(types):
        tight = tutorials.run(case.program, f"{case.options} {interval(case.end, case.step)} {case.reference}")
        for name, judge_type in (("erk", judge_erk), ("eadams", judge_eadams)):
            if name in types:
                verdicts[name] = (
                    Verdict("skipped", f"no reference: {tight.message}")
                    if tight.solution is None
                    else judge_type(tutorials, case, tight.solution)
                )
    if "parareal" in types:
        verdicts["parareal"] = judge_parareal(tutorials, case)
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build with real scalars and tests")
    parser.add_argument("--only", default="", help="a regular expression for the start of the cases' names")
    parser.add_argument("--types", nargs="+", choices=TYPES, default=list(TYPES))
    parser.add_argument("--at-least", type=int, default=0, help="cases that each type must get right")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    tutorials = Tutorials(arguments.build)
    cases = [case for case in CASES if re.match(arguments.only, case.name)]
    words: Dict[str, list[str]] = {name: [] for name in arguments.types}
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for case, verdicts in zip(cases, pool.map(lambda each: survey(tutorials, each, arguments.types), cases)):
            print(case.name)
            for name, verdict in verdicts.items():
                print(f"  {name:9}{verdict.word:8}{verdict.detail}", flush=True)
                words[name].append(verdict.word)
    for name, found in words.items():
        right, refused, wrong = map(found.count, ("right", "refused", "WRONG"))
        print(f"{name}: {right} of {right + refused + wrong} right, {refused} refused, {wrong} wrong")
    return int(any("WRONG" in found or found.count("right") < arguments.at_least for found in words.values()))


if __name__ == "__main__":
    sys.exit(main())
