"""strang and its higher orders, on typed equations."""

import numpy as np
import pytest
from conftest import error, refusal, solve, typed

# A Gaussian that swings in a trap.
SWING = """x in [-12, 12]; i*u_t = -u_xx/2 + x^2/2*u
exact u = exp(-(x - cos(t))^2/2 - i*(t/2 + x*sin(t) - sin(2*t)/4))"""
SOLITON = "x in [-32, 32]; i*u_t + u_xx + 2*abs(u)^2*u = 0; exact u = sech(x - t)*exp(i*(x/2 + 3*t/4))"


@pytest.mark.parametrize("text, order, steps", [(SWING, 2, 64), (SWING, 4, 8), (SWING, 6, 4), (SOLITON, 4, 64)])
def test_each_order_against_an_exact_solution(text, order, steps):
    options = f"-nx 768 -fft_planner estimate -ts_max_time 2 -ts_strang_order {order}"
    errors = [solve(typed(text, f"{options} -steps {n}")).attrs["error"] for n in (steps, 2 * steps)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.2)


def test_the_nystrom_method_has_order_6_on_schroedinger_equations_and_is_more_accurate():
    options = "-nx 768 -fft_planner estimate -ts_max_time 2 -ts_strang_order 6"
    runs = ("-steps 20 -ts_strang_nystrom", "-steps 40 -ts_strang_nystrom", "-steps 48")
    long, short, general = (solve(typed(SOLITON, f"{options} {steps}")).attrs["error"] for steps in runs)
    assert np.log2(long / short) == pytest.approx(6, abs=0.5) and short < general
    assert "needs -ts_strang_order 6" in refusal(typed(SWING, "-ts_strang_order 4 -ts_strang_nystrom"))


def test_the_order_lasts_through_snapshots_restarts_and_continue():
    options = typed(SWING, "-ts_type strang -steps 16 -output_times 0.3")
    first = solve(
        [*options, *"-ts_strang_order 6 -ts_strang_nystrom -checkpoint saved.h5 -checkpoint_seconds 0".split()],
        output="a.h5",
    )
    x = first["x"][()]
    assert error(abs(first["snapshots/solution"][0]), np.exp(-((x - np.cos(0.3)) ** 2) / 2)) < 1e-10
    assert solve("-restart saved.h5 -checkpoint none").attrs["error"] == first.attrs["error"] < 1e-10
    assert "its -ts_strang_order is 6" in refusal([*options, "-restart", "saved.h5"])
    assert solve("-continue a.h5 -ts_max_time 2").attrs["error"] < 1e-10


def test_parareal_takes_the_higher_orders_but_does_not_analyze_them():
    options = "-steps 32 -ts_parareal_slices 8 -parareal_fine_ts_type strang -parareal_fine_ts_strang_order 6"
    options += " -parareal_coarse_ts_type strang -parareal_coarse_ts_strang_order 4"
    assert solve(typed(SWING, options)).attrs["error"] < 1e-10
    assert "at order 2 only" in refusal(typed(SWING, f"{options} -ts_parareal_coarse_steps auto"))


def test_what_would_be_wrong_is_refused_on_every_rank():
    plane = "x in [0, 2*pi]; y in [0, 2*pi]; u(0) = 1; "
    cause = refusal(typed(plane + "u_tt = lap(u); u_t(0) = 1", "-nx 8 -ny 8 -ts_type strang"), 2)
    assert "exact flow" in cause and "turns the phase" in cause and "no eigenbasis" in cause
    assert "L damps" in refusal(typed(plane + "u_t = u_xx + i*abs(u)^2*u", "-nx 8 -ny 8 -ts_strang_order 4"), 2)
