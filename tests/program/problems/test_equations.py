"""The program against the equations, integrated by classical Runge-Kutta in NumPy."""

import numpy as np
import pytest
from conftest import error, run, solve
from equations import inverse, kp, nls, vlasov, wavenumbers
from numpy.fft import fft, ifft


@pytest.mark.parametrize(
    "equation, parameter, options",
    [
        (nls, None, "-nls_initial full -nx 160"),
        (nls, None, "-nls_initial full -nx 151"),
        (kp, -1, "-problem kp -nx 96 -ny 15"),
        (kp, 1, "-problem kp -kp_sigma2 1 -nx 81 -ny 20"),
        (vlasov, None, "-problem vp -nx 40 -nv 63"),
        (vlasov, None, "-problem vp -nx 33 -nv 48"),
    ],
)
def test_solution_and_snapshots(equation, parameter, options):
    result = solve(f"{options} -ts_max_time 0.06 -steps 400 -snapshots 4 -ts_erk_repartition pi/128")
    u, rate = equation(result, parameter)
    assert result["snapshots/time"][()] == pytest.approx([0, 0.02, 0.04, 0.06], abs=1e-16)
    h = 0.02 / 400
    for snapshot in result["snapshots/solution"][:-1]:
        assert error(snapshot, u) < 1e-11
        for _ in range(400):
            a = rate(u)
            b = rate(u + h / 2 * a)
            c = rate(u + h / 2 * b)
            u = u + h / 6 * (a + 2 * b + 2 * c + rate(u + h * c))
    assert error(result["solution"], u) < 1e-11
    assert np.array_equal(result["solution"], result["snapshots/solution"][-1])


@pytest.mark.parametrize("method", ["-ts_type erk", "-ts_type strang", "-ts_parareal_slices 10 -ts_parareal_windows 2"])
def test_electric_energy_is_recorded_over_time(method):
    result = solve(f"-problem vp -nx 32 -nv 64 -ts_max_time 1 -steps 100 -snapshots 11 {method}")
    times, energies = result["diagnostics/time"][()], result["diagnostics/electric_energy"][()]
    k, _ = wavenumbers(result["x"][()])
    fields = ifft(inverse(k) * fft(result["snapshots/solution"][()].sum(axis=1) / 4)).real
    assert np.interp(np.linspace(0, 1, 11), times, energies) == pytest.approx(
        10 * np.pi * (fields**2).mean(axis=1), rel=1e-12
    )


def test_another_petsc_type_solves_the_same_equation():
    common = "-nx 64 -ts_max_time 0.5 -steps 500"
    assert error(solve(f"{common} -ts_type arkimex -ts_adapt_type none")["solution"], solve(common)["solution"]) < 1e-8


def test_the_study_finds_the_orders():
    study = solve("-study -nx 64 -ts_max_time 1 -study_min_steps 128 -study_max_steps 256")["study"]
    slopes = np.log2(study["error"][::2] / study["error"][1::2])
    assert slopes == pytest.approx([1, 2, 3, 4], abs=0.1)


def test_the_progress_line_gives_the_time_remaining():
    for method in ("-ts_type erk", "-ts_parareal_max_it 1 -ts_parareal_rtol 0"):
        assert "remaining" in run(f"{method} -progress").stderr
