"""What the built-in equations have, on typed ones."""

import re
import subprocess
import sys
import xml.etree.ElementTree as xml
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import DATA, EXAMPLES, command, error, refusal, run, solve, typed

TRAP = """x in [-6, 6]; y in [-6, 6]; z in [-7, 7]
i*u_t = -lap(u)/2 + (x^2 + y^2 + z^2)/2*u + n*u
n_tt = lap(n) - n + abs(u)^2
u(0) = exp(-((x - 0.5)^2 + y^2 + 2*z^2)/2 + i*y); n(0) = 0; n_t(0) = 0
conserve mass = abs(u)^2"""
FLOW = """x in [0, 2*pi]; y in [0, 2*pi]; z in [0, 2*pi]
u_t + u*u_x + u*u_z = lap(u)/5 + sin(y + t)
u(0) = cos(x)*sin(z)/3"""
KDV = f"-options_file {EXAMPLES}/kdv.opts"


@pytest.mark.parametrize(
    "name, options",
    [
        ("kdv", "-nx 512 -steps 8192"),
        ("sine_gordon", "-nx 512 -ts_max_time 6 -steps 2048"),
        ("shallow_water", "-nx 64 -ny 64 -ts_max_time 3 -steps 512 -ts_parareal_fine_steps 16"),
    ],
)
def test_parareal_with_auto_converges(name, options):
    options = f"-options_file {EXAMPLES / name}.opts {options}"
    solve(f"{re.sub('-ts_parareal.*', '', options)} -ts_type eadams -ts_rtol 1e-12", output="serial.h5")
    result = solve(f"{options} -ts_parareal_coarse_steps auto -reference serial.h5", ranks=2)
    assert result.attrs["reason"] == "CONVERGED_RTOL" and result.attrs["error"] < 1e-6
    assert result["parareal"].attrs["iterations"] <= 8


def test_the_tuner_the_analysis_and_the_study():
    assert solve(f"{KDV} -steps 8192 -ts_parareal_tune -tune_ranks 64").attrs["error"] < 1e-6
    analysis = solve(f"{KDV} -nx 256 -steps 65536 -analyze")["analysis"].attrs
    assert analysis["c1"] == pytest.approx((85 * 2 * np.pi / 60) ** 3)
    study = solve(f"-options_file {EXAMPLES}/bbm.opts -study -ts_erk_type 4 -study_min_steps 64 -study_max_steps 128")
    assert np.log2(study["study/error"][0] / study["study/error"][1]) == pytest.approx(4, abs=0.2)


def test_accuracy_measures_the_true_error():
    for name, options in (("kdv", "-nx 640"), ("sine_gordon", "-nx 640")):
        result = solve(f"-options_file {EXAMPLES / name}.opts {options} -accuracy 1e-6")
        assert result.attrs["error"] < 1e-6 and 0.1 < result.attrs["estimated_error"] / result.attrs["error"] < 10
    assert "try -nx" in run(f"{KDV} -nx 128 -accuracy 1e-6", status=3).stderr
    one, two = (solve(typed(FLOW, "-nx 24 -ny 24 -nz 24 -accuracy 1e-3"), ranks) for ranks in (1, 2))
    assert one.attrs["estimated_error"] == pytest.approx(two.attrs["estimated_error"], rel=1e-3)


def test_strang_has_order_2_where_the_phase_turns_and_is_refused_elsewhere():
    text = "x in [-9, 9]; u(0) = exp(-x^2); v(0) = 0"
    text += "; i*u_t = -u_xx/2 + x^2/2*u + abs(u)^2*u + v; i*v_t = u + v*invlap(abs(u)^2)"
    solve(typed(text, "-ts_rtol 1e-12"), output="a.h5")
    errors = [solve(typed(text, f"-ts_type strang -steps {n} -reference a.h5")).attrs["error"] for n in (400, 800)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)
    assert "exact flow" in refusal(f"{KDV} -ts_type strang")


@pytest.mark.parametrize("text", [TRAP, FLOW])
@pytest.mark.parametrize(
    "method",
    [
        "-steps 24",
        "-ts_type eadams",
        "-steps 24 -ts_parareal_slices 4 -coarse_nx 12 -coarse_nz 9 -ts_parareal_rtol 0 -ts_parareal_max_it 2",
    ],
)
def test_space_ranks_and_restarts_give_the_same_fields(text, method):
    options = f"-nx 18 -ny 15 -nz 11 -ts_max_time 0.3 -snapshots 4 {method}"
    alone = solve(typed(text, options), output="alone.h5")
    shared = solve(typed(text, f"{options} -space_ranks 3 -checkpoint saved.h5 -checkpoint_seconds 0"), 3)
    resumed = solve("-restart saved.h5 -space_ranks 2 -checkpoint none", 4, output="resumed.h5")
    for name in alone["fields"]:
        assert alone["fields"][name].shape == (11, 15, 18)
        for result in (shared, resumed):
            for path in (f"fields/{name}", f"snapshots/fields/{name}"):
                assert error(result[path], alone[path]) < (1e-9 if "eadams" in method else 1e-13)
    assert "its -equation" in refusal(typed(text.replace("x in [", "x in [-1 + "), f"{options} -restart saved.h5"))


def test_no_rank_holds_a_whole_field():
    def peak(points, ranks):
        options = (
            f"-nx {points} -ny {points} -nz {points} -steps 4 -ts_max_time 0.01 -snapshots 2 -fft_planner estimate"
        )
        *launch, program = command([], ranks)
        arguments = typed(FLOW, f"{options} -checkpoint saved.h5 -checkpoint_seconds 0 -output a.h5")
        meter = [sys.executable, Path(__file__).with_name("private_peak.py")]
        printed = subprocess.check_output([*launch, *meter, program, *arguments], text=True)
        return [1024 * int(size) for size in re.findall(r"peak (\d+)", printed)]

    field = 8 * 160**3
    sizes = np.array(peak(160, 12)) - max(peak(48, 12))
    assert sizes.max() - sizes.min() < 0.5 * field and sizes.max() < 2 * field


def test_a_run_goes_on_on_another_grid_with_other_parameters_and_back():
    text = FLOW.replace("lap(u)/5", "nu*lap(u)").replace("sin(y + t)", "a*sin(y + t)")
    whole = solve(
        typed(text, "-parameters nu=0,a=1 -nx 30 -ny 12 -nz 32 -ts_max_time 0.4 -snapshots 3"), output="whole.h5"
    )
    solve(typed(text, "-parameters nu=0,a=1 -nx 32 -ny 15 -nz 30 -ts_max_time 0.2"), 2, output="a.h5")
    rest = solve("-continue a.h5 -ts_max_time 0.4 -nx 36 -reference whole.h5", 3)
    assert rest["solution"].shape == (30, 15, 36) and rest.attrs["error"] < 1e-4
    back = solve("-continue whole.h5 -ts_max_time 0", 2)
    assert error(back["solution"], whole["snapshots/solution"][0]) < 1e-8
    assert "damps" in refusal("-continue a.h5 -ts_max_time 0 -parameters nu=0.1")
    assert "its axis x" in refusal(typed(text.replace("[0, 2*pi]", "[1, 2*pi]"), "-parameters nu=0,a=1 -initial a.h5"))


def test_a_stored_checkpoint_of_a_typed_system_still_resumes():
    stored = DATA / "format1_typed_checkpoint.h5"
    Path("whole.opts").write_bytes(h5py.File(stored).attrs["options"])
    whole = solve("-options_file whole.opts -checkpoint none -ts_max_steps 99", output="whole.h5")
    resumed = solve(f"-restart {stored} -checkpoint none -ts_max_steps 99", ranks=2)
    for name in ("E", "n", "n_t"):
        assert error(resumed["snapshots/fields"][name], whole["snapshots/fields"][name]) < 1e-13


def test_a_second_order_run_goes_on_with_its_rate():
    solve(f"-options_file {EXAMPLES}/sine_gordon.opts -ts_max_time 5", output="a.h5")
    assert solve("-continue a.h5 -ts_max_time 13").attrs["error"] < 1e-9


def test_a_file_replaces_the_start():
    x = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    np.savetxt("u.txt", np.sin(x))
    with h5py.File("both.h5", "w") as file:
        file["fields/u"], file["fields/v"] = np.sin(x), np.cos(x)
    text = "x in [0, 2*pi]; u_t = v_x; v_t = u_x"
    assert "v has no start" in refusal(typed(text, "-nx 16 -initial u.txt"))
    for arguments in (typed(text + "; v(0) = cos(x)", "-nx 16 -initial u.txt"), typed(text, "-nx 16 -initial both.h5")):
        assert error(solve(arguments)["fields/u"], np.sin(x) * (np.cos(1) - np.sin(1))) < 1e-12


def test_a_field_of_a_result_is_used_once():
    solve(typed("x in [0, 1]; v_t = a*v; v(0) = 2", "-nx 8 -parameters a=0,a=1"), output="a.h5")
    text = "x in [0, 1]; u_t = 0; v_t = 0; u(0) = 1"
    assert "a.h5 does not have u, for which" in run(typed(text, "-initial a.h5 -output b.h5")).stdout
    with h5py.File("b.h5") as result:
        assert error(result["fields/u"], np.ones(8)) < 1e-14 and error(result["fields/v"], np.full(8, 2 * np.e)) < 1e-12
    assert error(solve(typed("x in [0, 1]; w_t = 0", "-initial a.h5"))["solution"], np.full(8, 2 * np.e)) < 1e-12
    for value, is_other in ((1, False), (0, True)):
        assert ("other -parameters" in run(f"-continue a.h5 -ts_max_time 2 -parameters a={value}").stdout) == is_other


def test_noise_is_the_same_on_any_ranks_and_has_unit_size():
    text = "x in [0, 1]; y in [0, 1]; u_t = 0*u; v_t = 0; u(0) = noise(1); v(0) = noise(2)"
    one, three = (solve(typed(text, "-nx 96 -ny 96"), ranks) for ranks in (1, 3))
    u, v = one["fields/u"][()], one["fields/v"][()]
    assert error(three["fields/u"], u) < 1e-14
    assert u.std() == pytest.approx(1, abs=0.05) and abs(u.mean()) < 1e-14 and abs((u * v).mean()) < 0.05


@pytest.mark.parametrize(
    "text, warning",
    [
        ("u_t = u_xx; u(0) = tanh(x)", "the start jumps"),
        ("i*u_t = -u_xx + x*u; u(0) = 1", "N jumps"),
        ("i*u_t = -u_xx + x*u; u(0) = exp(-x^2/4)", None),
        ("u_t = u_xx; u(0) = cos(256*pi*x/20)", "the grid changes the initial data"),
        ("u_t + u*u_x = 0; u(0) = 10*sin(pi*x/20)", "top modes"),
        ("u_t = u_xx; u(0) = noise(1)", None),
        ("u_tt = u_xx; u(0) = 0; u_t(0) = sin(pi*x/20)", None),
        ("u_tt = u_xx; u(0) = 0; u_t(0) = sin(82*pi*x/20)", "top modes"),
        ("u_t = -u; u(0) = 1; conserve mass = u", "mass has drifted"),
    ],
)
def test_warnings(text, warning):
    report = run(typed(f"x in [-20, 20]; {text}", "-ts_rtol 1e-6")).stderr
    assert warning in report if warning else report == ""


@pytest.mark.parametrize(
    "text, options, cause",
    [
        ("u_xt = sin(u); u(0) = 0", "", "constraint"),
        ("u_t = symbol(sqrt(kx - 5), u); u(0) = 0", "", "not finite"),
        ("u_t = u; u(0) = log(x - 1)", "", "start of u is not finite"),
        ("u_t = dx(exp(cos(x))*u_x); u(0) = sin(x)", "-ts_max_time -1 -nx 32 -ny 1 -space_ranks 1", "N damps"),
        ("u_t = u/x; u(0) = 1", "", "N is not finite at the start"),
        ("u_t = u; u(0) = 1", "-lx 3", "-lx does not apply"),
        ("u_t = u; u(0) = 1", "-nz 8", "-nz does not apply"),
        ("u_t = u; u(0) = 1", "-problem kp", "give one of them"),
    ],
)
def test_what_cannot_be_solved_is_refused(text, options, cause):
    assert cause in refusal(typed(f"x in [0, 2*pi]; y in [0, 1]; {text}", options), ranks=2)


def test_a_mistake_in_an_option_file_is_shown_once():
    Path("a.opts").write_text('-nx 8\n-equation "\n  x in [0, 1]  # it\'s short\n  -u_t = tanhh(u)\n"\n-steps 4\n')
    lines = run("-options_file a.opts", 3, status=2).stderr.splitlines()
    assert lines[1:] == ["    -u_t = tanhh(u)", "           ^"] and "line 3" in lines[0] and "tanh?" in lines[0]


def test_the_stored_options_repeat_the_run_and_xdmf_names_its_fields():
    result = solve(typed(TRAP + '  # a "mixed" system', "-nx 12 -ny 10 -nz 8 -steps 4 -ts_max_time 0.1"), output="a.h5")
    Path("again.opts").write_text(result.attrs["options"])
    assert error(solve("-options_file again.opts")["fields/n_t"], result["fields/n_t"]) < 1e-14
    grid = xml.parse("a.xdmf").find("Domain/Grid")
    assert grid.find("Topology").get("Dimensions") == "8 10 12"
    named = {a.get("Name"): result[a[0].text.removeprefix("a.h5:")][()] for a in grid.iter("Attribute")}
    assert np.array_equal(named["u_real"] + 1j * named["u_imag"], result["solution"]) and set(named) > {"n", "n_t"}
