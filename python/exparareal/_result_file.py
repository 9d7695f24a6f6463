"""The reader of result files, which `load` and the plots share."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ._errors import InputError

NEWEST_FORMAT = 1
FIELD_PATHS = ("/solution", "/fields/", "/snapshots/solution", "/snapshots/fields/")


def text_of(attribute: bytes | str) -> str:
    return attribute.decode() if isinstance(attribute, bytes) else attribute


class ResultFile:
    """Datasets are result["/path"], and attributes are result["/group@name"].

    All is read at once, but for the fields of a typed equation: unless `whole`, those are read on demand.
    """

    def __init__(self, path: Path, label: str | None = None, whole: bool = False) -> None:
        self.path = path
        self.label = label or path.stem
        self.items: dict[str, Any] = {}
        self._unread: set[str] = set()
        try:
            with h5py.File(path, "r") as file:
                self._check(path, file)
                self.typed = text_of(file.attrs.get("problem", "")) == "equation"
                self._take("/", file, self.typed and not whole, {})
        except OSError as error:
            cause = "not an HDF5 file, or is damaged" if path.exists() else "missing"
            raise InputError(f"{path} is {cause}") from error

    @staticmethod
    def _check(path: Path, file: h5py.File) -> None:
        if "format_version" not in file.attrs:
            raise InputError(f"{path} is no result file of exparareal")
        if text_of(file.attrs.get("content", "")) == "checkpoint":
            raise InputError(f"{path} is no result file of exparareal, but a checkpoint: go on with -restart")
        if file.attrs["format_version"] > NEWEST_FORMAT:
            raise InputError(f"{path} has a newer format than this release reads")

    def _take(self, path: str, item: Any, defer: bool, read: dict[Any, np.ndarray]) -> None:
        """visititems() would give a hard-linked dataset under only one of its names."""
        if isinstance(item, h5py.Group):
            for name in item:
                if (path, name) != ("/", "view"):
                    self._take(f"{path.rstrip('/')}/{name}", item[name], defer, read)
        elif defer and path.startswith(FIELD_PATHS):
            self._unread.add(path)
        elif isinstance(item, h5py.Dataset):
            if item not in read:
                read[item] = item[()]
            self.items[path] = read[item]
        self.items.update({f"{path}@{key}": value for key, value in item.attrs.items()})

    def __contains__(self, key: str) -> bool:
        return key in self.items or key in self._unread

    def __getitem__(self, key: str) -> Any:
        return self.part(key, ()) if key in self._unread else self.items[key]

    def part(self, key: str, index: tuple[int | slice, ...]) -> np.ndarray:
        if key not in self._unread:
            return self.items[key][index]
        with h5py.File(self.path, "r") as file:
            return file[key][index]

    def field_paths(self, group: str = "") -> dict[str, str]:
        """By name, the final fields that the file holds, or with "/snapshots" their stacks."""
        if self.typed:
            paths = {name: f"{group}/fields/{name}" for name in text_of(self.items.get("/@fields", "")).split()}
        else:
            paths = {"f" if self.second_axis == "v" else "u": f"{group}/solution"}
        return {name: path for name, path in paths.items() if path in self}

    @property
    def snapshot_times(self) -> np.ndarray:
        return self["/snapshots/time"] if self.field_paths("/snapshots") else np.empty(0)

    @property
    def axis_names(self) -> list[str]:
        return [name for name in "xyvz" if f"/{name}" in self]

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
