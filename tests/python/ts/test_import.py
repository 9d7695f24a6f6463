"""What the package needs, and what it says when that is missing."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import exparareal

PACKAGE = Path(exparareal.__file__).parent
FACTS = json.loads((PACKAGE / "installation.json").read_text())


def python(code, *folders):
    path = os.pathsep.join([*map(str, folders), os.environ["PYTHONPATH"]])
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env={**os.environ, "PYTHONPATH": path}, capture_output=True, text=True, timeout=300)


def last_words(code, folder, **facts):
    """Of a failure in a copy of the package that has these facts about its build."""
    copy = shutil.copytree(PACKAGE, folder / "exparareal")
    (copy / "installation.json").write_text(json.dumps({**FACTS, "library": str(PACKAGE / FACTS["library"]), **facts}))
    result = python(code, folder)
    assert result.returncode == 1, result.stderr
    return result.stderr.splitlines()[-1]


def test_the_import_registers_the_types_and_needs_petsc4py_alone():
    result = python(
        "import sys; sys.modules.update(h5py=None, matplotlib=None, mpi4py=None)\n"
        "from exparareal import ts; from petsc4py import PETSc\n"
        "for kind in ('erk', 'eadams', 'strang', 'parareal'): PETSc.TS().create().setType(kind)"
    )
    assert (result.returncode, result.stderr) == (0, "")


def test_the_other_scalar_type_is_refused(tmp_path):
    other = "real" if FACTS["scalars"] == "complex" else "complex"
    message = last_words("from exparareal import ts", tmp_path, scalars=other)
    assert message.startswith(f"ImportError: exparareal was built for {other} scalars") and "PETSC_DIR" in message


def test_another_libpetsc_is_refused(tmp_path):
    if not shutil.which("cc"):
        pytest.skip("there is no cc")
    source, library = "int PetscInitialize(void) { return 0; }", tmp_path / "other.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", library], input=source, text=True, check=True)
    assert "runs on another libpetsc" in last_words("from exparareal import ts", tmp_path, library=str(library))


def test_solve_says_that_a_real_build_has_no_program(tmp_path):
    facts = {} if FACTS["scalars"] == "real" else dict(scalars="real", program="")
    message = last_words("import exparareal; exparareal.solve('u_t = u')", tmp_path, **facts)
    assert "the library only" in message and "complex scalars" in message
