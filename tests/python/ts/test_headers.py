"""The module against include/."""

import ctypes
import dataclasses
import re
from pathlib import Path

import pytest

from exparareal import ts
from exparareal.ts._library import library

INCLUDE = Path(__file__).resolve().parents[3] / "include"
HEADERS = re.sub(r"/\*.*?\*/", "", "".join(path.read_text() for path in INCLUDE.rglob("*.h")), flags=re.S)


def python_name(name):
    name = re.sub("^TS|Semilinear|Parareal", "", name).replace("ERK", "Erk").replace("EAdams", "Eadams")
    return re.sub("(?<!^)(?=[A-Z])", "_", name).lower()


def test_the_module_has_each_function_of_the_headers_and_no_other():
    declared = set(re.findall(r"^EXPARAREAL_EXTERN\s[^;(]*?(\w+)\s*\(", HEADERS, re.M))
    assert {"TSSemilinearSetDiagonal", "ERKLinearStability", "ExpararealInitializePackage"} < declared
    names = {python_name(name) for name in declared - {"ExpararealInitializePackage"}}
    assert set(ts.__all__) == names | {"Analysis", "ConvergedReason", "Method"}
    assert all(getattr(ts, name).__doc__ for name in ts.__all__)


@pytest.mark.parametrize("name, record", [("PararealMethod", ts.Method), ("TSPararealAnalysis", ts.Analysis)])
def test_records_have_the_members_of_the_structs(name, record):
    kinds = {"PetscInt": int, "PetscReal": float, "PararealMethod": ts.Method}
    body = re.search(r"typedef struct {([^}]*)} " + name + ";", HEADERS)[1]
    members = [
        (member.strip(), kinds[kind])
        for kind, line in re.findall(r"(\w+) ([^;]*);", body)
        for member in line.split(",")
    ]
    assert [(field.name, field.type) for field in dataclasses.fields(record)] == members


def test_the_reasons_are_the_librarys():
    declared = {name: int(value) for name, value in re.findall(r"TS_PARAREAL_(\w+) = (-?\d+)", HEADERS)}
    assert {reason.name: reason.value for reason in ts.ConvergedReason} == declared
    names = ctypes.POINTER(ctypes.c_char_p).in_dll(library, "TSPararealConvergedReasons")
    assert {names[value].decode(): value for value in declared.values()} == declared
