"""L y + N of random texts, against NumPy's evaluation of the same text."""

import random

import numpy as np
import pytest
from conftest import run, solve, typed
from direct import Grid
from h5py import File

SMOOTH = "sin cos tanh sinh cosh sech atan exp tan".split()


def expression(pick, axes, leaves, depth):
    def part():
        return expression(pick, axes, leaves, depth - 1)

    def small():
        return f"sin({part()})/4"

    def with_field():
        """Only such terms are differentiated through their modes, as NumPy's are here."""
        return f"({part()})*u"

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
            lambda: f"d{axis}({with_field()}, {pick.choice([1, 1, 2, -1])})/3",
            lambda: f"{pick.choice(['lap', 'invlap'])}({with_field()})/9",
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


def test_field_free_derivatives_are_those_of_calculus():
    """None of these is periodic. Cauchy's integral gives the derivatives of the analytic ones."""
    analytic = [f"{name}(x/3 + y/5)" for name in SMOOTH] + [
        "log(3 + x)/sqrt(4 + x*y)",
        "(3 + x)^(x*y/2)",
        "(3 + x)^1.5",
    ]
    starts = [f"dx({e}, 2) + dy({e})" for e in analytic]
    starts += ["V_xy + lap(V)", "dx(abs(x - 0.1)^3) + dy(abs(x + i*y)^2)", "imag(dx(conj(exp(i*x))))", "lap(exp(-r^2))"]
    text = "x in [-1, 1]; y in [-1, 1]; V = x^3*y^2; r = sqrt(x^2 + y^2)"
    text += "".join(f"; f{n}_t = 0; f{n}(0) = {start}" for n, start in enumerate(starts))
    run(typed(text, "-nx 9 -ny 7 -dealias none -steps 1 -output a.h5"))

    result = File("a.h5")
    names, circle = Grid(result).names, np.exp(2j * np.pi * np.arange(32) / 32)[:, None, None] / 2
    x, y = names["x"], names["y"]

    def coefficient(e, axis, order):
        return np.mean(eval(e.replace("^", "**"), names | {axis: names[axis] + circle}) / circle**order, axis=0)

    expected = [2 * coefficient(e, "x", 2) + coefficient(e, "y", 1) for e in analytic]
    expected += [6 * x**2 * y + 6 * x * y**2 + 2 * x**3, 3 * (x - 0.1) * abs(x - 0.1) + 2 * y, -np.cos(x)]
    expected += [4 * (x**2 + y**2 - 1) * np.exp(-(x**2) - y**2)]
    for n, values in enumerate(expected):
        assert abs(result[f"fields/f{n}"][()] - values).max() < 1e-13, starts[n]


def test_each_of_two_symbols_has_its_own_pole():
    text = "x in [0, 2*pi]; u_t = symbol(i*kx, symbol(1/(i*kx), u)); exact u = 1 + exp(t)*sin(x)"
    assert solve(typed(text, "-nx 8")).attrs["error"] < 1e-13
