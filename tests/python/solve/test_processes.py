"""solve() among other processes."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import exparareal

DECAY = "x in [0, 2*pi]; u_t = u_xx; u(0) = sin(x)"
MPIEXEC = os.environ.get("MPIEXEC", "mpiexec")


def test_the_import_is_light():
    code = "import sys, exparareal; print(*{'petsc4py', 'mpi4py', 'matplotlib', 'h5py'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).split() == []


@pytest.mark.parametrize("launcher", [[], [MPIEXEC, "-n", "1"]], ids=["alone", "launched"])
def test_a_process_that_runs_mpi_can_solve(launcher):
    code = f"""
from mpi4py import MPI
import exparareal, numpy as np
for ranks in (1, 2):
    result = exparareal.solve("{DECAY}", nx=16, steps=64, ts_parareal_slices=4, ranks=ranks)
    print(result.attributes["time_ranks"], abs(result.solution - np.sin(result.x) / np.e).max() < 1e-12)
MPI.COMM_WORLD.Barrier()
"""
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    environment = {**os.environ, **as_root, "TMPDIR": os.getcwd()}
    output = subprocess.check_output([*launcher, sys.executable, "-c", code], env=environment, timeout=300)
    assert output.split() == [b"1", b"True", b"2", b"True"]


def members(folder):
    """The live processes whose command line names the folder."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if os.fsencode(folder) in (process / "cmdline").read_bytes():
                found.append(int(process.name))
        except OSError:
            pass
    return found


@pytest.mark.parametrize("ranks, send", [(1, os.kill), (2, os.kill), (2, os.killpg)], ids=["one", "two", "terminal"])
def test_an_interrupt_leaves_no_process(ranks, send):
    code = f"""
import exparareal, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
exparareal.solve("{DECAY}", steps=2**30, ranks={ranks}, progress=True)
"""
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE, start_new_session=True) as python:
        try:
            assert any(b"% done" in chunk for chunk in iter(python.stderr.read1, b""))
            assert len(members(os.environ["TMPDIR"])) == ranks + (ranks > 1)
            start = time.monotonic()
            send(python.pid, signal.SIGINT)
            assert python.communicate(timeout=60)[1].endswith(b"KeyboardInterrupt\n")
            assert members(os.environ["TMPDIR"]) == [] and time.monotonic() - start < 9
        finally:
            for process in members(os.environ["TMPDIR"]):
                os.kill(process, signal.SIGKILL)


def test_a_missing_launcher_is_named(monkeypatch):
    monkeypatch.setenv("MPIEXEC", "./no-mpiexec")
    with pytest.raises(exparareal.Error, match="cannot start ./no-mpiexec"):
        exparareal.solve(DECAY, ranks=2)
