"""PETSc's own tutorials, unchanged, with the library loaded by -dll_append."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest


def run(name, options, ranks=1):
    launch = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
    command = [*launch, f"{os.environ['TUTORIALS']}/{name}", "-dll_append", os.environ["LIBRARY"], *options.split()]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


@pytest.fixture
def solution(tmp_path):
    def solve(name, options, ranks=1):
        path = tmp_path / "solution.m"
        result = run(name, f"{options} -ts_view_solution ascii:{path}:ascii_matlab -malloc_dump", ranks)
        assert result.returncode == 0, result.stderr
        assert " bytes " not in result.stdout + result.stderr
        rows = path.read_text().split("[")[1].split("]")[0].strip().splitlines()
        return np.array([complex(row.replace(" ", "").replace("i", "j")) for row in rows])

    return solve


@pytest.mark.parametrize("ranks", [1, 2])
def test_ex22_under_erk_converges_to_arkimex(solution, ranks):
    common = "-ts_exact_final_time matchstep -k0 1e3"
    reference = solution("ex22", f"{common} -ts_arkimex_type 5 -ts_adapt_type none -ts_dt 1e-5")
    errors = [
        abs(solution("ex22", f"{common} -ts_type erk -ts_dt {dt}", ranks) - reference).max() for dt in (4e-4, 2e-4)
    ]
    assert errors[1] < 1e-9
    assert np.log2(errors[0] / errors[1]) > 3.5


def test_ex22_at_its_own_stiffness(solution):
    common = "-ts_exact_final_time matchstep"
    reference = solution("ex22", f"{common} -ts_arkimex_type 4 -ts_adapt_type none -ts_dt 1e-5")
    errors = [abs(solution("ex22", f"{common} -ts_type erk -ts_dt {dt}") - reference).max() for dt in (0.01, 0.001)]
    assert errors[1] < 1e-6 and errors[1] < errors[0] / 10


@pytest.mark.parametrize("ranks", [1, 2])
def test_ex25_with_its_mass_and_its_walls_converges_to_bdf(solution, ranks):
    common = "-ts_exact_final_time matchstep -ts_max_time 0.5"
    reference = solution(
        "ex25", f"{common} -ts_type bdf -ts_bdf_order 4 -ts_rtol 1e-10 -ts_atol 1e-10 -ts_dt 1e-6 -snes_fd"
    )
    assert abs(solution("ex25", f"{common} -ts_type erk -ts_dt 0.02", ranks) - reference).max() < 1e-6


@pytest.mark.parametrize("ranks", [1, 2])
def test_ex13_under_parareal_matches_its_serial_solution(solution, ranks):
    # Its solution decays by nine orders by the default final time, so an earlier one is the harder test.
    for end, tolerance in (("", 1e-12), ("-ts_max_time 0.1 -ts_dt 0.001", 1e-9)):
        serial = solution("ex13", f"{end} -ts_exact_final_time matchstep -ksp_rtol 1e-12")
        parallel = solution(
            "ex13", f"{end} -ts_type parareal -ts_parareal_rtol 1e-12 -parareal_fine_ksp_rtol 1e-12", ranks
        )
        assert abs(parallel - serial).max() < tolerance
        assert abs(parallel - serial).max() < 1e-3 * abs(serial).max()


@pytest.mark.parametrize(
    "name, cause",
    [
        ("ex6", "does not depend on y'"),
        ("ex36", "the mass matrix is singular"),
        ("ex43", "second order"),
    ],
)
def test_unsuitable_programs_are_refused_with_the_reason(name, cause):
    result = run(name, "-ts_type erk")
    assert result.returncode != 0
    assert cause in result.stderr


@pytest.mark.parametrize("options", ["", "-da_refine 2 -ts_parareal_coarse_steps auto"])
def test_a_stiff_program_gets_no_unstable_default(solution, options):
    common = f"-square_initial -ts_exact_final_time matchstep -ts_max_time 0.02 -ts_dt 0.002 {options}"
    reference = solution("heat", f"{common} -ts_dt 1e-5")
    assert abs(solution("heat", f"{common} -ts_type parareal") - reference).max() < 1e-3


def test_a_callback_that_reads_the_solution_of_its_solver(solution):
    common = "-ts_exact_final_time matchstep -ts_max_time 0.5"
    assert (
        abs(solution("ex6", f"{common} -ts_type parareal -ts_parareal_rtol 0") - solution("ex6", common)).max() < 1e-8
    )


def test_a_failed_newton_iteration_is_called_that():
    result = run(
        "ex8", "-problem_type orego -ts_type parareal -ts_adapt_type none -snes_max_it 2 -ts_parareal_coarse_steps 1"
    )
    assert result.returncode != 0 and "DIVERGED_NONFINITE" not in result.stderr
    assert "failed with DIVERGED_NONLINEAR_SOLVE" in result.stderr


@pytest.mark.parametrize("options", ["-ts_parareal_slices 1 -ts_parareal_coarse_steps auto", "-ts_parareal_tune"])
def test_the_choices_need_no_linear_part(solution, options):
    common = "-ts_exact_final_time matchstep -ts_max_time 0.1 -ts_dt 0.001 -ksp_rtol 1e-12"
    assert abs(solution("ex13", f"{common} -ts_type parareal {options}") - solution("ex13", common)).max() < 1e-6


def test_a_host_with_other_scalars_gets_a_message(tmp_path):
    own = Path(os.environ["PETSC"]).resolve()
    others = [path for path in Path("/usr/lib/petscdir").glob("petsc-*") if path.resolve() != own]
    if not others or "EXPARAREAL_SANITIZE" in os.environ:
        pytest.skip("this needs a second PETSc")
    source, host = tmp_path / "host.c", tmp_path / "host"
    source.write_text(
        "#include <petscts.h>\nint main(int n, char **words) { return PetscInitialize(&n, &words, 0, 0); }"
    )
    flags = subprocess.check_output(
        ["pkg-config", "--cflags", "--libs", others[0] / "lib/pkgconfig/PETSc.pc"], text=True
    )
    subprocess.run(["mpicc", source, "-o", host, *flags.split()], check=True)
    result = subprocess.run([host, "-dll_append", os.environ["LIBRARY"]], capture_output=True, text=True)
    assert result.returncode > 0 and "SEGV" not in result.stderr
    assert all(words in result.stderr for words in ("libexparareal was built for", "real scalars", "complex scalars"))
