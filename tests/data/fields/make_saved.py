"""Writes saved.h5: one small field in the layouts of h5py, MATLAB and PETSc, and some that must be refused."""
from pathlib import Path

import h5py
import numpy as np

real = np.array([[1, 2, 3], [4, 5, 6]])
full = real - 0.5j * real

# MATLAB keeps the first 512 bytes for itself.
with h5py.File(Path(__file__).with_name("saved.h5"), "w", userblock_size=512) as file:
    for name in ["float32", "float64", "int16", "complex64", "complex128"]:
        file[name] = (full if "complex" in name else real).astype(name)
    file["big_endian"] = real.astype(">f8")
    file["matlab"] = full.view([("real", "f8"), ("imag", "f8")])
    file["petsc"] = np.stack([full.real, full.imag], axis=-1)
    file["row"] = full.reshape(1, 6)
    file["zero_imaginary"] = real.astype(complex)
    file["bad/nan"] = np.where(real == 4, np.nan, real)
    file["bad/text"] = "1 2 3"
