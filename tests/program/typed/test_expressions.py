"""L y + N of random texts, against NumPy's evaluation of the same text."""

import random

import numpy as np
import pytest
from conftest import run, typed
from direct import Grid
from h5py import File

SMOOTH = "sin cos tanh sinh cosh sech atan exp tan".split()


def expression(pick, axes, leaves, depth):
    def part():
        return expression(pick, axes, leaves, depth - 1)

    def small():
        return f"sin({part()})/4"

    if depth == 0:
        return pick.choice(leaves)
    axis = pick.choice(axes)
    return pick.choice(
        [
            lambda: f"({part()} {pick.choice('+-')} {part()})",
            lambda: f"({part()} {pick.choice('+-')} {part()})",
            lambda: f"{part()}*{part()}",
            lambda: f"({pick.randint(1, 3)} {pick.choice('+-')} {part()})*{part()}",
            lambda: f"{part()}/(2 + {small()})",
            lambda: f"-({pick.randint(0, 2)} + {small()})^{pick.randint(2, 3)}",
            lambda: f"(2 + {small()})^{pick.choice(['-1', '0.5', '1.5', '(' + small() + ')'])}",
            lambda: f"{pick.choice(SMOOTH)}({part()}/4)",
            lambda: f"{pick.choice(['log', 'sqrt', 'abs', 'sign'])}(2 + {small()})",
            lambda: f"{pick.choice(['conj', 'real', 'imag'])}({part()})",
            lambda: f"abs({part()})^2",
            lambda: f"d{axis}({part()}, {pick.choice([1, 1, 2, -1])})/3",
            lambda: f"{pick.choice(['lap', 'invlap'])}({part()})/9",
            lambda: f"symbol({pick.choice(['i*kx', 'exp(-k' + axis + '^2/9)', 'abs(kx)'])}, {part()})",
        ]
    )()


@pytest.mark.parametrize("seed", range(48))
def test_the_rate_of_a_random_system(seed):
    """A central difference over four very short steps gives the rate."""
    pick = random.Random(seed)
    axes, fields = "xyz"[: 1 + seed % 3], "uvw"[: pick.randint(1, 3)]
    leaves = [
        *fields,
        *fields,
        *(f"d{a}({pick.choice(fields)})" for a in axes),
        f"cos({pick.choice(axes)})",
        "t",
        "0.5",
    ]
    leaves += ["i", f"i*{fields[0]}"] * (seed % 2)
    rates = [expression(pick, axes, leaves, 3) + " + " + expression(pick, axes, leaves, 2) for _ in fields]
    text = [f"{a} in [-1, 2*pi - 1]" for a in axes] + [f"{f}_t = {rate}" for f, rate in zip(fields, rates)]
    text += [f"{f}(0) = 0.3 + noise({n})/5" for n, f in enumerate(fields)]
    dealias, divisor = pick.choice([("2/3", 3), ("1/2", 4), ("none", 2)])
    options = " ".join(f"-n{a} {pick.randint(6, 13)}" for a in axes) + f" -dealias {dealias} -fft_planner estimate"
    h = 1e-5
    options += f" -ts_init_time 0.5 -ts_max_time {0.5 + 4 * h} -steps 4 -snapshots 5 -output a.h5"
    run(typed("\n".join(text), options), ranks=2 if seed % 6 > 3 else 1)

    result = File("a.h5")
    grid, stacks = Grid(result, divisor), [result["snapshots/fields"][f][()] for f in fields]
    middle = {f: stack[2] for f, stack in zip(fields, stacks)}
    for stack, rate in zip(stacks, rates):
        found = (stack[0] - 8 * stack[1] + 8 * stack[3] - stack[4]) / (12 * h)
        expected = grid(rate, t=0.5 + 2 * h, **middle)
        assert abs(found - expected).max() < 1e-9 * max(1, abs(expected).max()), rate
        assert np.ptp(abs(stack[2])) > 0.01
