"""A result file, read into memory."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

NEWEST_FORMAT = 1


class UnreadableResult(Exception):
    """The message says why, in one line."""


class Result:
    """Datasets are result["/path"], and attributes are result["/group@name"]."""

    def __init__(self, path: Path, label: str | None = None) -> None:
        self.label = label or path.stem
        self.items: dict[str, Any] = {}
        try:
            with h5py.File(path, "r") as file:
                self._check(path, file)
                self._take("", file)
                file.visititems(self._take)
        except OSError as error:
            raise UnreadableResult(
                f"{path} is {'not an HDF5 file, or is damaged' if path.exists() else 'missing'}"
            ) from error

    @staticmethod
    def _check(path: Path, file: h5py.File) -> None:
        if "format_version" not in file.attrs or file.attrs.get("content") == b"checkpoint":
            raise UnreadableResult(f"{path} is no result file of exparareal")
        if file.attrs["format_version"] > NEWEST_FORMAT:
            raise UnreadableResult(f"{path} has a newer format than this release reads")

    def _take(self, name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset):
            self.items[f"/{name}"] = item[()]
        self.items.update({f"/{name}@{key}": value for key, value in item.attrs.items()})

    def __contains__(self, key: str) -> bool:
        return key in self.items

    def __getitem__(self, key: str) -> Any:
        return self.items[key]

    @property
    def second_axis(self) -> str | None:
        return next((name for name in "yv" if f"/{name}" in self), None)

    @property
    def serial_seconds(self) -> float:
        return float(self["/parareal@slices"] * self["/parareal@fine_seconds"])

    def projected_seconds(self, iterations: np.ndarray) -> np.ndarray:
        """formula_seconds(), with the messages and corrections of the run. Most of them are in the first sweep."""
        ideal, full = self["/parareal@projected_speedup"], self["/parareal@projected_speedup_with_overheads"]
        return self.formula_seconds(iterations) + (self.serial_seconds * (1 / full - 1 / ideal) if full > 0 else 0)

    def formula_seconds(self, iterations: np.ndarray) -> np.ndarray:
        """The paper's formula, on one rank a slice, from the measured F and G, with as many iterations a window."""
        fine, coarse = self["/parareal@fine_seconds"], self["/parareal@coarse_seconds"]
        return self["/parareal@slices"] * coarse + self["/parareal@windows"] * iterations * (fine + coarse)
