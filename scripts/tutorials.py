"""Builds PETSc's installed TS tutorials, and runs them with the library loaded by -dll_append."""

import os
import re
import shutil
import subprocess
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Dict, Optional

import numpy as np
from numpy.typing import NDArray

State = NDArray[np.float64]
COMPANIONS = {"advection-diffusion-reaction/ex5": ["advection-diffusion-reaction/reaction_diffusion"]}
CRASH = "a crash"
START = "InitialSolution.heat"  # which heat writes, and it and its neighbours read


@dataclass
class Run:
    solution: Optional[State]  # None unless the program got to its end
    message: str
    output: str

    @property
    def time(self) -> float:
        """The last time that -ts_monitor printed."""
        return float(re.findall(r"(?:TS dt \S+|Interpolated solution at) time (\S+)", self.output)[-1])

    def error(self, reference: State) -> float:
        assert self.solution is not None
        return float(np.nan_to_num(abs(self.solution - reference).max() / abs(reference).max(), nan=np.inf))


def message_in(errors: str) -> str:
    """The last line of PETSc's first error, before what it says of options and of itself."""
    head = re.split(r".*(?:WARNING! There are option|See https)", errors)[0]
    return head.strip().rpartition("PETSC ERROR: ")[2]


class Tutorials:
    def __init__(self, build: Path) -> None:
        cache = dict(re.findall(r"^(\w+):\w+=(.*)$", (build / "CMakeCache.txt").read_text(), re.M))
        if cache.get("EXPARAREAL_COMPLEX"):
            raise SystemExit(f"The tutorials are written for real scalars, and {build} has complex ones")
        self.source = Path(cache.get("PETSC_TUTORIALS", "PETSC_TUTORIALS-NOTFOUND"))
        if not self.source.is_dir():
            raise SystemExit(f"{build} knows no tutorials: install them, and configure with -DEXPARAREAL_TESTS=ON")
        self.flags = (cache["EXPARAREAL_PETSC_CFLAGS"] + ";" + cache["EXPARAREAL_PETSC_LDFLAGS"]).split(";")
        self.compiler = cache["MPI_C_COMPILER"]
        self.library, self.folder = (build / "libexparareal.so").resolve(), (build / "survey").resolve()
        self.locks: Dict[str, threading.Lock] = {}
        self.folder.mkdir(exist_ok=True)

    def executable(self, program: str) -> Path:
        target = self.folder / program.replace("/", "_")
        with self.locks.setdefault(program, threading.Lock()):
            if not target.exists():
                sources = [f"{self.source / name}.c" for name in (program, *COMPANIONS.get(program, []))]
                libraries = ["-lm", "-lblas"] if program == "ex50" else ["-lm"]
                subprocess.run(
                    [self.compiler, "-O2", "-w", *sources, *self.flags, *libraries, "-o", target], check=True
                )
        return target

    def run(self, program: str, options: str, limit: float = 20) -> Run:
        """In a folder of its own, since some write files."""
        command = [str(self.executable(program)), "-dll_append", str(self.library), "-nox", *options.split()]
        with tempfile.TemporaryDirectory() as folder:
            environment = {
                "OMPI_MCA_pml": "ob1",
                "OMPI_MCA_ess_singleton_isolated": "1",
                **os.environ,
                "TMPDIR": folder,
            }
            if program.startswith("phasefield") and "-square_initial" not in options:
                shutil.copy(self.start_of_phase_field(), folder)
            try:
                done = subprocess.run(
                    [*command, "-ts_view_solution", "binary:solution"],
                    cwd=folder,
                    env=environment,
                    capture_output=True,
                    text=True,
                    errors="replace",
                    timeout=limit,
                )
            except subprocess.TimeoutExpired:
                return Run(None, f"no end within {limit:g} s", "")
            if program == "phasefield/heat" and "-ts_max_steps 0" in options:
                shutil.copy(Path(folder, START), self.folder)
            stored = Path(folder, "solution")
            if done.returncode != 0 or not stored.exists():
                if done.returncode < 0 or "Caught signal" in done.stderr:
                    return Run(None, CRASH, done.stdout)
                return Run(None, message_in(done.stderr) or f"status {done.returncode}", done.stdout)
            size = int(np.fromfile(stored, ">i4", 2)[1])
            return Run(np.fromfile(stored, ">f8", size, offset=8).astype(np.float64), "", done.stdout)

    def start_of_phase_field(self) -> Path:
        with self.locks.setdefault(START, threading.Lock()):
            if not (self.folder / START).exists():
                self.run("phasefield/heat", "-da_refine 2 -square_initial -ts_max_steps 0")
        return self.folder / START
