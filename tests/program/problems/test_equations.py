"""The program against the equations, integrated by classical Runge-Kutta in NumPy."""

import numpy as np
import pytest
from conftest import error, run, solve
from numpy.fft import fft, fft2, fftfreq, ifft, ifft2


def wavenumbers(grid):
    """Zero where dealiasing drops a mode, and whether it is kept."""
    modes = fftfreq(len(grid), 1 / len(grid)).round()
    kept = 3 * abs(modes) < len(grid)
    return 2 * np.pi * modes / (len(grid) * (grid[1] - grid[0])) * kept, kept


def inverse(k):
    return np.divide(1, 1j * k, out=np.zeros(k.shape, complex), where=k != 0)


def nls(file, _):
    x = file["x"][()]
    k, kept = wavenumbers(x)
    start = 1 + sum(np.cos(m * x / 4) for m in range(1, 46)) / 100
    return ifft(kept * fft(start)), lambda u: 1j * ifft(kept * fft(2 * abs(u) ** 2 * u) - k**2 * fft(u))


def kp(file, sigma2):
    x, y = file["x"][()], file["y"][()][:, None]
    (kx, kept_x), (ky, kept_y) = wavenumbers(x), wavenumbers(y[:, 0])
    kept, ky = kept_x & kept_y[:, None], ky[:, None]
    start = 2 / np.cosh(x + 4 * np.pi + np.cos(y / 4) / 5) ** 2

    def rate(u):
        return ifft2(
            kept * (-3j * kx * fft2(u**2) + (1j * kx**3 + 3 * sigma2 * inverse(kx) * ky**2) * fft2(u))
        ).real

    return ifft2(kept * fft2(start)).real, rate


def vlasov(file, _):
    x, v = file["x"][()], file["v"][()][:, None]
    (kx, kept), (kv, _) = wavenumbers(x), wavenumbers(v[:, 0])
    start = (
        (0.9 * np.exp(-(v**2) / 2) + 0.2 * np.exp(-2 * (v - 4.5) ** 2))
        * (1 + 0.04 * np.cos(0.3 * x))
        / np.sqrt(2 * np.pi)
    )

    def rate(f):
        field = ifft(inverse(kx) * fft(f.sum(axis=0) * (v[1] - v[0]))).real
        slope = ifft(1j * kv[:, None] * fft(f, axis=0), axis=0).real
        return -ifft(1j * kx * v * fft(f) + kept * fft(field * slope)).real

    return start, rate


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
