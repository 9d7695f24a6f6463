"""A worthless answer gets a warning with the remedy, and a resolved one gets none."""

import numpy as np
import pytest
from conftest import OPTIONS, run, solve

PARAREAL = "-steps 8192 -ts_parareal_slices 8 -ts_parareal_rtol 0 -ts_parareal_max_it 8"


@pytest.mark.parametrize(
    "options, ranks, remedy",
    [
        ("-nls_initial full -nx 160", 1, "try -nx 320"),
        ("-nls_initial full -nx 256 -ts_type eadams", 1, "try -nx 512"),
        (f"-nls_initial full -nx 160 {PARAREAL} -ts_parareal_coarse_steps 256", 3, "try -nx 320"),
        ("-problem kp -nx 256 -ny 8 -ts_max_time 2 -ts_type eadams", 2, "try -ny 16"),
        ("-problem vp -nx 96 -nv 48 -ts_max_time 8 -steps 200", 1, "try -nv 96"),
        ("-problem vp -nx 16 -nv 256 -ts_max_time 12 -steps 200", 1, "try -nx 32"),  # every third mode only
        ("-steps 200", 1, "raise -steps"),
        ("-steps 800 -ts_type strang", 1, "raise -steps"),
        ("-ts_type eadams -ts_rtol 1e-3", 1, "lower -ts_rtol"),
        ("-nx 128 -nls_initial oscillatory -ts_max_time 1 -steps 256", 1, "raise -nx"),  # mode 45 is cut
        ("-nx 48 -nls_initial oscillatory -ts_max_time 0.1 -steps 256", 1, "raise -nx"),  # and here aliased
    ],
)
def test_a_worthless_answer_gets_a_warning(options, ranks, remedy):
    warnings = run(options, ranks).stderr
    assert "warning" in warnings and remedy in warnings


@pytest.mark.parametrize(
    "options",
    [
        "-nls_initial full -nx 512 -ts_type eadams",
        "-steps 8192",
        f"-options_file {OPTIONS}/nls_full_parallel.opts",
        "-problem kp -nx 256 -ny 64 -ts_max_time 2 -ts_type eadams",
        "-problem kp -nx 256 -ny 24 -ts_max_time 1 -steps 512",
        "-problem vp -nx 192 -nv 256 -ts_max_time 10 -steps 200",
    ],
)
def test_a_resolved_run_gets_none(options):
    report = run(options)
    assert report.stderr == "" and "top modes" in report.stdout


def test_the_top_modes_are_the_largest_share_over_time():
    result = solve("-nx 128 -ts_max_time 8 -steps 1280 -snapshots 65")
    squares = abs(np.fft.fft(result["snapshots/solution"])) ** 2
    top = abs(np.fft.fftfreq(128, 1 / 128)) > 42 - 42 // 8
    shares = np.sqrt(squares[:, top].sum(axis=1) / squares.sum(axis=1))
    assert result["top_modes"][0] == pytest.approx(shares.max(), rel=0.02, abs=0)
    assert shares[-1] < shares.max() / 10
