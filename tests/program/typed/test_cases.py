"""The example equations, against exact solutions, NumPy and the built-in equations."""

import numpy as np
import pytest
from conftest import EXAMPLES, error, run, solve, typed
from direct import Grid
from scipy.integrate import solve_ivp

WITH_EXACT = {
    "kdv": "2*sech(x - 4*t)^2",
    "bbm": "sech((x - 4*t/3)/4)^2",
    "benjamin_ono": "sinh(1)/(cosh(1) - cos(x - t/tanh(1)))",
    "sine_gordon": "4*atan(4/3*sin(3*t/5)*sech(4*x/5))",
    "burgers": "exp(-t/10)*sin(x)/5/(2 + exp(-t/10)*cos(x))",
    "gross_pitaevskii": "exp(-(x^2 + y^2 + z^2)/2 - 3*i*t/2)",
    "zakharov": "sqrt(1.5)*sech(x - t/2)*exp(i*(x/4 + 15/16*t))",
}
# A small grid, a short time, and the rate of each field.
BY_NUMPY = {
    "navier_stokes": (
        "-nx 32 -ny 27 -ts_max_time 2",
        {"w": "dy(invlap(w))*dx(w) - dx(invlap(w))*dy(w) + 0.003*lap(w)"},
    ),
    "kuramoto_sivashinsky": ("-nx 128 -ts_max_time 10", {"u": "-u*dx(u) - dx(u, 2) - dx(u, 4)"}),
    "gray_scott": (
        "-nx 40 -ny 36 -ts_max_time 30",
        {"u": "2e-5*lap(u) - u*v^2 + 0.04*(1 - u)", "v": "1e-5*lap(v) + u*v^2 - 0.1*v"},
    ),
    "shallow_water": (
        "-nx 33 -ny 32 -ts_max_time 3",
        {
            "u": "-u*dx(u) - v*dy(u) + v - dx(h)",
            "v": "-u*dx(v) - v*dy(v) - u - dy(h)",
            "h": "-dx((1 + h)*u) - dy((1 + h)*v)",
        },
    ),
    "ginzburg_landau": ("-nx 32 -ny 30 -ts_max_time 5", {"u": "u + lap(u) - (1 + 1.3*i)*abs(u)^2*u"}),
    "lugiato_lefever": (
        "-nx 96 -ts_max_time 3",
        {"psi": "-(1 + 2*i)*psi + i*abs(psi)^2*psi + 0.02*i*dx(psi, 2) + 1.6"},
    ),
}


def example(name, options="", ranks=1):
    return solve(f"-options_file {EXAMPLES / name}.opts {options}", ranks)


def test_every_example_is_checked():
    assert {path.stem for path in EXAMPLES.glob("*.opts")} == {*WITH_EXACT, *BY_NUMPY, "nls", "kp"}


@pytest.mark.parametrize("name", WITH_EXACT)
def test_exact_solutions(name):
    result = example(name)
    exact = eval(WITH_EXACT[name].replace("^", "**"), Grid(result).names | {"t": result.attrs["time"]})
    assert error(result["solution"], exact) < 1e-9 and result.attrs["error"] < 1e-9
    assert result["solution"].dtype == exact.dtype


def test_taylor_green_vortices_only_decay():
    text = (
        "x in [0, 2*pi]; y in [0, 2*pi]; p = invlap(w); w_t + dx(p)*w_y - dy(p)*w_x = nu*lap(w); w(0) = sin(x)*sin(y)"
    )
    result = solve(typed(text, "-nx 16 -ny 16 -parameters nu=0.1"))
    assert error(result["fields/w"], Grid(result)("sin(x)*sin(y)*exp(-0.2)")) < 1e-12


@pytest.mark.parametrize("name", BY_NUMPY)
def test_numpy_solutions(name):
    options, rates = BY_NUMPY[name]
    result = example(name, f"{options} -snapshots 2 -ts_rtol 1e-13", ranks=2 if "-ny" in options else 1)
    grid, start = Grid(result), np.array([result["snapshots/fields"][field][0] for field in rates], complex)

    def rate(_, values):
        fields = dict(zip(rates, values.reshape(start.shape)))
        return np.ravel([grid(text, **fields) for text in rates.values()])

    end = solve_ivp(rate, (0, result.attrs["time"]), start.ravel(), "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]
    for field, values in zip(rates, end.reshape(start.shape)):
        assert error(result["fields"][field], values) < 1e-9


@pytest.mark.parametrize("name, options", [("nls", "-nx 1024"), ("nls", "-nx 75"), ("kp", "-nx 256 -ny 33")])
def test_typed_equations_equal_the_built_in_ones(name, options):
    options += " -ts_max_time 0.1 -steps 50 -ts_erk_repartition pi/128"
    built_in = solve(f"-problem {name} {options}", output="built_in.h5")
    result = example(name, f"{options} -reference built_in.h5")
    assert error(result["solution"], built_in["solution"]) < 1e-13 and result.attrs["error"] < 1e-13
    for quantity, values in result["invariants"].items():
        assert values[()] == pytest.approx(built_in["invariants"][quantity][()], rel=1e-12)


@pytest.mark.parametrize(
    "text, exact",
    [
        ("u_t = u_xx + cos(t)*sin(x) + sin(t)*sin(x); u(0) = 0", "sin(t)*sin(x)"),  # forced from zero data
        ("u_tt = u_xx; u(0) = 1 + sin(x); u_t(0) = 3", "1 + 3*t + sin(x)*cos(t)"),  # defective at k = 0
        ("u_tt = u_xx - 2*u_t; u(0) = sin(x); u_t(0) = 0", "(1 + t)*exp(-t)*sin(x)"),  # and at k = 1
        ("u_t = u_xx + v_xx; v_t = v_xx; u(0) = 0; v(0) = cos(2*x)", "-4*t*exp(-4*t)*cos(2*x)"),  # at every k
        ("u_tt = u_xx - 1e4*u; u(0) = 1; u_t(0) = 0", "cos(100*t) + 0*x"),
        ("u_t + v_t = u_x; u_t - v_t = u_x; u(0) = sin(x); v(0) = 0", "sin(x + t)"),
        ("u_ttt = -u_t; u(0) = 0; u_t(0) = cos(x); u_tt(0) = 0", "sin(t)*cos(x)"),
        ("u_t = symbol(tanh(kx)/kx, u); u(0) = 1 + cos(x)", "exp(t) + exp(tanh(1)*t)*cos(x)"),  # 0/0 at k = 0
        ("u_t = v; i*w_t = 0*w + v; v_t = -u; u(0) = cos(x); v(0) = 0; w(0) = 0", "cos(t)*cos(x)"),
        ("u_t = 60*u - 60*u^3 + 0*w; w_t = i*w; u(0) = 1; w(0) = noise(1)", "1 + 0*x"),  # no imaginary part grows
    ],
)
def test_linear_parts_of_every_kind(text, exact):
    result = solve(typed(f"x in [0, 2*pi]; {text}", "-nx 32 -ts_max_time 1.5 -ts_rtol 1e-13"))
    assert error(result["solution"], Grid(result)(exact, t=1.5)) < 1e-10 and result["solution"].dtype == float


def test_an_unstable_real_field_on_two_axes_stays_real():
    text = "x in [0, 2*pi]; y in [0, 2*pi]; u_t = 20*u - 20*u^3 + lap(u); u(0) = 1 + cos(y)/10 + sin(x + y)/10"
    assert abs(solve(typed(text, "-nx 16 -ny 15 -ts_max_time 6"))["solution"][()] - 1).max() < 1e-8


def test_the_run_prints_what_it_found():
    assert "  u_t - u_xxt = L + N\n    L = -u_x\n    N = -u*u_x\n" in run(f"-options_file {EXAMPLES}/bbm.opts").stdout
