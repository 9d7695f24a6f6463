"""Forcing, fields and times that are far smaller, faster or shorter than the rest."""

import h5py
import numpy as np
import pytest
from conftest import error, run, solve, typed

LINE = "x in [0, 2*pi]; "
FAST = "varies too fast"


@pytest.mark.parametrize(
    "width, start, options",
    [
        (0.05, 1, ""),
        (0.05, 0, ""),
        (0.015, 1, "-accuracy 1e-8"),
        (0.05, 0, "-steps 8 -ts_parareal_slices 2 -parareal_fine_ts_type eadams -ts_rtol 1e-10"),
    ],
)
def test_a_late_pulse_is_found_in_few_steps(width, start, options):
    text = f"{LINE}u_t = exp(-((t - 61.3)/{width})^2)*sin(x); u(0) = {start}"
    result = solve(typed(text, f"-nx 16 -ts_max_time 100 {options}"))
    assert error(result["solution"], start + width * np.sqrt(np.pi) * np.sin(result["x"])) < 1e-8
    assert result.attrs["rhs_evaluations"] < (20000 if options else 2000)


@pytest.mark.parametrize("unit", [1e-24, 1e30])
def test_the_unit_of_time_does_not_matter(unit):
    text = f"{LINE}{unit}*u_t = -u^2; exact u = 1/(2 + sin(x) + t/{unit})"
    result = solve(typed(text, f"-nx 64 -ts_max_time {unit}"))
    assert result.attrs["error"] < 1e-8 and result.attrs["steps"] < 200


def test_a_small_field_has_its_own_error_and_a_warning():
    text = f"{LINE}u_t = 0; v_t = -1e8*v^2; w_t = 0; exact u = 1; exact v = 1e-8/(1 + t); exact w = 0"
    assert "v ends at 5e-09 of the size of u" in run(typed(text, "-nx 8 -output a.h5")).stderr
    with h5py.File("a.h5") as result:
        assert result.attrs["error"] == pytest.approx(abs(result["fields/v"][()] / 5e-9 - 1).max(), rel=1e-3)
    assert error(solve(typed(text, "-nx 8 -accuracy 1e-4"))["fields/v"], np.full(8, 5e-9)) < 1e-4


@pytest.mark.parametrize(
    "text, remedy",
    [
        ("u_t = u_xx + cos(20*x); u(0) = 0", "raise -nx\n"),
        ("u_t = u_xx + 1 + cos(30*x)*u; u(0) = 0", "raise -nx\n"),
        ("u_t = dx(sin(t)*cos(12*x)*u); u(0) = 1", "raise -nx\n"),
        ("y in [0, 2*pi]; i*u_t = cos(x)*u/9 + cos(31*y)/9*u; u(0) = 1", "raise -ny\n"),
        ("u_t = u_xx + cos(9*x); u(0) = 0", None),
    ],
)
def test_an_unresolved_coefficient_gets_a_warning(text, remedy):
    plane = text.startswith("y")
    report = run(typed(LINE + text, "-nx 32" + " -ny 32" * plane), 1 + plane).stderr
    assert FAST in report and remedy in report if remedy else FAST not in report


def test_accuracy_sees_a_forcing_that_both_of_its_grids_would_drop():
    text = LINE + "u_t = u_xx + cos(20*x); u(0) = sin(x); exact u = exp(-t)*sin(x) + (1 - exp(-400*t))*cos(20*x)/400"
    advice = run(typed(text, "-nx 32 -accuracy 1e-6"), status=3).stderr.split("try ")[-1]
    assert solve(typed(text, f"{advice} -accuracy 1e-6")).attrs["error"] < 1e-6
