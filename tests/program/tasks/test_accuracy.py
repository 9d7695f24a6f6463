"""-accuracy, against solutions that the program has no part in."""

import re

import numpy as np
import pytest
from conftest import OPTIONS, error, refusal, run, solve
from equations import kp, vlasov
from scipy.integrate import solve_ivp


def check(options, accuracy, exact, ranks=1):
    result = solve(f"{options} -accuracy {accuracy}", ranks)
    true_error = error(result["solution"], exact(result))
    assert true_error < accuracy and result.attrs["converged"] == 1
    assert true_error / 10 < result.attrs["estimated_error"] < 10 * true_error
    return result


def stored(name, points):
    return (np.loadtxt(OPTIONS / "reference" / f"nls_{name}.txt") @ [1, 1j])[:: 1024 // points]


@pytest.mark.parametrize(
    "name, points, accuracy",
    [
        ("smooth", 512, 1e-3),
        ("smooth", 1024, 1e-6),
        ("oscillatory", 512, 1e-5),
        ("full", 512, 1e-2),
        ("full", 512, 1e-6),
    ],
)
def test_the_papers_nls(name, points, accuracy):
    check(f"-nls_initial {name} -nx {points}", accuracy, lambda _: stored(name, points))


def breather(x, t):
    """Akhmediev's, with the period 8 pi / 6."""
    k = 1.5
    a, rate = (1 - k**2 / 4) / 2, k * np.sqrt(4 - k**2)
    wave = np.sqrt(2 * a) * np.cos(k * x)
    top = (1 - 4 * a) * np.cosh(rate * t) + wave + 0.5j * rate * np.sinh(rate * t)
    return top / (wave - np.cosh(rate * t)) * np.exp(2j * t)


def soliton(x, t):
    return 3 / np.cosh(3 * (x - t)) * np.exp(1j * (x / 2 + 8.75 * t))


@pytest.mark.parametrize(
    "wave, points, start, accuracy",
    [(breather, 768, -1, 1e-4), (breather, 1024, -1, 1e-9), (soliton, 640, -1, 1e-7), (soliton, 1024, 0, 1e-11)],
)
def test_exact_nls_waves(wave, points, start, accuracy):
    x = 8 * np.pi * (np.arange(points) / points - 0.5)
    np.savetxt("start.txt", wave(x, start))
    options = f"-nx {points} -initial start.txt -ts_init_time {start} -ts_max_time 1"
    check(options, accuracy, lambda _: wave(x, 1))


@pytest.mark.parametrize("points, accuracy, ranks", [(192, 1e-3, 1), (512, 1e-8, 2)])
def test_a_kp_line_soliton(points, accuracy, ranks):
    x = 16 * np.pi * (np.arange(points) / points - 0.5)
    np.savetxt("start.txt", np.tile(2 / np.cosh(x + 4) ** 2, (4, 1)))
    options = f"-problem kp -nx {points} -ny 4 -initial start.txt -ts_max_time 2"
    check(options, accuracy, lambda _: np.tile(2 / np.cosh(x - 4) ** 2, (4, 1)), ranks)


@pytest.mark.parametrize(
    "equation, options, end, accuracy, finer",
    [(kp, "-problem kp -nx 256 -ny 16", 0.1, 1e-4, (1, 2)), (vlasov, "-problem vp -nx 48 -nv 96", 2, 1e-5, (2, 2))],
)
def test_two_dimensions_against_scipy_on_a_finer_grid(equation, options, end, accuracy, finer):
    def exact(result):
        names = ["y" if equation is kp else "v", "x"]
        grid = {}
        for name, factor in zip(names, finer):
            axis = result[name][()]
            grid[name] = axis[0] + (axis[1] - axis[0]) / factor * np.arange(factor * len(axis))
        start, rate = equation(grid, -1)
        solved = solve_ivp(
            lambda _, u: rate(u.reshape(start.shape)).ravel(),
            (0, end),
            start.ravel(),
            "DOP853",
            [end],
            rtol=1e-11,
            atol=1e-12,
        )
        return solved.y.reshape(start.shape)[:: finer[0], :: finer[1]]

    check(f"{options} -ts_max_time {end}", accuracy, exact)


@pytest.mark.parametrize(
    "options, accuracy",
    [
        ("-nls_initial full -nx 256", 1e-6),
        ("-nls_initial full -nx 160", 1e-2),
        ("-nls_initial oscillatory -nx 68 -ts_max_time 1", 1e-4),  # the finer grid cuts the same mode
        ("-problem kp -nx 128 -ny 8 -ts_max_time 1", 1e-5),
        ("-problem vp -nx 16 -nv 64 -ts_max_time 4", 1e-5),
    ],
)
def test_a_grid_that_is_too_coarse_is_status_3_with_a_grid_that_will_do(options, accuracy):
    result = solve(f"{options} -accuracy {accuracy}", status=3)
    assert result.attrs["converged"] == 0 and result.attrs["estimated_error"] > accuracy
    assert result["accuracy"].attrs["space_error"] > result["accuracy"].attrs["time_error"]
    grid = re.search("try (.*)", run(f"{options} -accuracy {accuracy}", status=3).stderr)[1]
    assert solve(f"{options} {grid} -accuracy {accuracy}").attrs["estimated_error"] < accuracy


@pytest.mark.parametrize("options, accuracy", [("-nx 16 -ts_max_time 2", 0.05), ("-nx 64 -ts_max_time 1", 0.017)])
def test_a_start_that_aliases_alike_on_two_grids_is_a_miss(options, accuracy):
    result = solve(f"-nls_initial oscillatory {options} -accuracy {accuracy}", status=3)
    resolved = solve(f"-nls_initial oscillatory {options} -nx 768 -steps 8192")["solution"][:: 768 // len(result["x"])]
    assert result.attrs["estimated_error"] == pytest.approx(error(result["solution"], resolved), rel=0.1)


def test_only_the_axis_that_needs_it_is_refined():
    assert "-nv 256\n" in run("-problem vp -nx 8 -nv 256 -ts_max_time 1 -accuracy 1e-4", status=3).stderr


def test_the_estimate_of_a_miss_is_right_too():
    result = solve("-nls_initial full -nx 256 -accuracy 1e-6", status=3)
    assert result.attrs["estimated_error"] == pytest.approx(error(result["solution"], stored("full", 256)), rel=0.1)


def test_an_accuracy_that_round_off_forbids_is_status_3():
    assert "round-off" in run("-nls_initial full -nx 768 -accuracy 1e-12", status=3).stderr


def test_zero_data_are_exact():
    np.savetxt("start.txt", np.zeros(32))
    result = solve("-nx 32 -initial start.txt -accuracy 1e-10")
    assert result.attrs["estimated_error"] == 0 and not result["solution"][()].any()


def test_the_stored_options_repeat_the_run_and_the_command_line_wins_over_a_files_steps():
    first = solve(f"-options_file {OPTIONS}/nls_full_fast.opts -accuracy 1e-4 -snapshots 3 -fft_planner estimate")
    assert (
        first.attrs["error"] < 1e-4 and first.attrs["rhs_evaluations"] > 3 * first["accuracy"].attrs["rhs_evaluations"]
    )
    with open("again.opts", "w") as file:
        file.write(first.attrs["options"])
    assert np.array_equal(solve("-options_file again.opts")["snapshots/solution"], first["snapshots/solution"])


@pytest.mark.parametrize(
    "options, cause",
    [
        ("-steps 100", "leave out -steps"),
        ("-ts_rtol 1e-3", "leave out -ts_rtol"),
        ("-ts_type erk", "leave out -ts_type"),
        ("-ts_parareal_slices 4", "leave out -ts_parareal_slices"),
        ("-checkpoint saved.h5", "several runs"),
        ("-study", "does not apply"),
        ("-accuracy 0", "from 1e-14"),
        ("-accuracy 1", "from 1e-14"),
    ],
)
def test_what_does_not_go_with_it_is_refused(options, cause):
    assert cause in refusal(f"-accuracy 1e-6 {options}", 2)
