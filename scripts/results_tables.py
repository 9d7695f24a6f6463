"""Fills the tables of docs/results.md from the result files of scripts/figures.sh.

Usage: results_tables.py RESULTS PAGE. A table stands between <!-- NAME --> and <!-- end -->.
"""

import re
import sys
from functools import cache
from pathlib import Path

import numpy as np

from exparareal._result_file import ResultFile

Row = tuple[str, ...]
NO_CLUSTER = "not run: needs a cluster"


@cache
def load(name: str) -> ResultFile:
    return ResultFile(Path(sys.argv[1]) / f"{name}.h5")


def errors(name: str) -> np.ndarray:
    return load(name)["/parareal/error"]


def speedup(name: str, iterations: int) -> float:
    """By the paper's formula."""
    return float(load(name).serial_seconds / load(name).formula_seconds(np.array(iterations)))


def number(value: float) -> str:
    if 0.01 <= abs(value) < 1e4 or value == 0:
        return f"{value:.3g}"
    return re.sub(r"e(-?)\+?0?", r"e\1", f"{value:.1e}")


def compared(what: str, paper: float, ours: float, within: float, why: str = "", verdict: str = "reproduced") -> Row:
    """`within` is the factor by which the two may differ."""
    agrees = paper / within <= ours <= paper * within
    return what, number(paper), number(ours), verdict if agrees else f"different: {why or 'cause not found'}"


def projected(what: str, paper: float, ours: float) -> Row:
    return compared(what, paper, ours, 1.25, "projected from other step costs", "projected")


def limit(name: str, steps: int) -> float:
    return float(load(name)["/analysis/limits/r1_max"][steps - 1])


def nls_rows() -> list[Row]:
    classical, fine = errors("nls_oscillatory_long_classical"), load("nls_oscillatory_fine")["/solution"]
    distances = abs(load("nls_oscillatory_long")["/parareal/solution"] - fine).max(axis=1) / abs(fine).max()
    converged_at = int(np.flatnonzero(distances > 3e-9)[-1]) + 1
    rows = [
        compared(
            "NLS smooth: serial fine error", 3e-9, load("nls_fine")["/@error"], 1.25, "round-off grows to this level"
        ),
        compared("NLS smooth: coarse error", 0.2, errors("nls_smooth")[0], 1.25),
        compared(
            "NLS smooth, classical: last iteration before the error grows",
            2,
            int(errors("nls_smooth_classical").argmin()),
            1,
        ),
        projected("NLS smooth: speed-up at K = 5", 38.5, speedup("nls_smooth", 5)),
        ("NLS smooth: speed-up achieved on 2048 cores", "10.4", "", NO_CLUSTER),
        compared("NLS oscillatory: plateau of the error", 3e-7, errors("nls_oscillatory")[6], 1.25),
        compared(
            "NLS oscillatory: iterations to stay within 3e-9 of the fine solution",
            150,
            converged_at,
            1.25,
            "the approach is gradual, and round-off decides where it ends",
        ),
        projected("NLS oscillatory: speed-up at K = 150", 10.16, speedup("nls_oscillatory_long", 150)),
        compared(
            "NLS oscillatory, classical: last finite iteration",
            9,
            len(classical) - 1,
            1.12,
            "the blow-up grows from round-off",
        ),
        projected("NLS full, N_g = 3: speed-up at K = 3", 14, speedup("nls_full_ng3", 3)),
        compared(
            "NLS smooth: c2",
            2,
            load("nls_radius")["/analysis@c2"],
            1.25,
            "the paper estimates it; ours is the measured mean",
        ),
    ]
    for steps, (r1_max, modes) in enumerate([(0.073, 73), (0.133, 99), (0.188, 118)], 1):
        analysis = load(f"convergence_ng{steps}")
        rows.append(compared(f"NLS, N_g = {steps}: r1_max", r1_max, analysis["/analysis@r1_max"], 1.01))
        rows.append(
            compared(
                f"NLS, N_g = {steps}: highest convergent mode", modes, analysis["/analysis@convergent_modes"] // 2, 1
            )
        )
    return rows


def planar_rows() -> list[Row]:
    kp, vp = load("kp_modes"), load("vp_modes")
    return [
        *(
            compared(f"KP, N_g = {n}: r1_max", value, limit("kp_modes", n), 1.01)
            for n, value in enumerate([0.0642, 0.112, 0.155], 1)
        ),
        # Over an hour's run, which figures.sh leaves out. The page gives its command.
        ("KP: serial fine error", "1.2e-9", "1.25e-9", "reproduced, in a run of its own"),
        ("KP, N_g = 1, 2, 3: error at K = 28", "2.7e-7, 1.3e-8, 1.8e-9", "", NO_CLUSTER),
        ("KP, N_g = 1, 2: gain over ERK4 at equal error", "9.09, 10.15", "", NO_CLUSTER),
        projected("KP, N_g = 3: gain over ERK4 at K = 28", 11.71, kp["/analysis@projected_speedup"]),
        *(
            compared(f"Vlasov-Poisson, N_g = {n}: r1_max", value, limit("vp_modes", n), 1.01)
            for n, value in enumerate([0.074, 0.102], 2)
        ),
        compared(
            "Vlasov-Poisson: largest h abs(L)",
            0.0693,
            vp["/@time_step"] * vp["/analysis@c1"],
            1.01,
            "h kx v is 50/2^17 x 34.1 x 8 at the top kept mode",
        ),
        ("Vlasov-Poisson, N_g = 2", "diverges", "", NO_CLUSTER + "; the small case diverges at N_g = 1"),
        ("Vlasov-Poisson, N_g = 3: error at K = 8", "6.6e-8", "", NO_CLUSTER),
        projected("Vlasov-Poisson, N_g = 3: gain over ERK4 at K = 8", 24, vp["/analysis@projected_speedup"]),
    ]


def history_rows() -> list[Row]:
    names = [
        "nls_smooth",
        "nls_smooth_classical",
        "nls_oscillatory",
        *(f"nls_full_ng{n}" for n in (1, 2, 3)),
        *(f"{equation}_small_ng{n}" for equation in ("kp", "vp") for n in (1, 2, 3)),
        *(f"kp_scaled_ng{n}" for n in (1, 2, 3)),
        *(f"vp_scaled_ng{n}" for n in (2, 3)),
    ]
    return [(f"`{name}`", *map(number, errors(name)[:7])) for name in names]


def fast_rows() -> list[Row]:
    rows: list[Row] = []
    for name, k in [
        ("nls_full_ng3", 4),
        ("nls_full_fast", 4),
        ("kp_resolved", 1),
        ("kp_resolved_fast", 1),
        ("vp_resolved", 1),
        ("vp_resolved_fast", 2),
    ]:
        result = load(name)
        alpha = result["/parareal@coarse_seconds"] / result["/parareal@fine_seconds"]
        speedups = result.serial_seconds / result.projected_seconds(np.array(k)), speedup(name, k)
        rows.append((f"`{name}`", str(k), number(errors(name)[k]), f"{alpha:.4f}", *(f"{s:.1f}" for s in speedups)))
    return rows


def drift_rows() -> list[Row]:
    return [
        (f"`{name}`", key.split("/")[-1], f"{values[0]:.8g}", number(abs(values[1] / values[0] - 1)))
        for name in ("kp_serial", "vp_serial")
        for key, values in load(name).items.items()
        if key.startswith("/invariants/")
    ]


def main() -> None:
    tables = {
        "paper": (("Quantity", "Paper", "Ours", "Status"), nls_rows() + planar_rows()),
        "history": (("Option file", "k = 0", *map(str, range(1, 7))), history_rows()),
        "fast": (("Option file", "K", "Error", "alpha", "With messages", "By the formula"), fast_rows()),
        "drift": (("Option file", "Invariant", "At the start", "Relative drift"), drift_rows()),
    }
    page = Path(sys.argv[2])
    text = page.read_text()
    for name, (heading, rows) in tables.items():
        table = "".join("| " + " | ".join(row) + " |\n" for row in [heading, ("---",) * len(heading), *rows])
        text, count = re.subn(f"(<!-- {name} -->\n).*?(<!-- end -->)", rf"\1\n{table}\n\2", text, flags=re.S)
        if count != 1:
            sys.exit(f"{page} has no place for the table '{name}'")
    page.write_text(text)


if __name__ == "__main__":
    main()
