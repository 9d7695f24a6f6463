"""Which folder of src/ may include which."""

import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MAY_INCLUDE = {"base": {"base"}, "library": {"base", "library", "public"}, "program": {"base", "program", "public"}}


def includes(source):
    """Each file with each of the project's headers that it includes, however the path is written."""
    for file in sorted(source.rglob("*.[ch]pp")):
        for name in re.findall(r'^\s*#\s*include\s*["<](.*?)[">]', file.read_text(), re.M):
            if name.startswith("exparareal/"):
                yield file.relative_to(source), Path("public", name)
            elif header := next((path for path in (file.parent / name, source / name) if path.exists()), None):
                yield file.relative_to(source), header.resolve().relative_to(source)


def faults(source):
    found, graph = [], {}
    for file, header in includes(source):
        if header.parts[0] not in MAY_INCLUDE[file.parts[0]]:
            found.append(f"{file} includes {header}")
        if file.parent != header.parent:
            graph.setdefault(str(file.parent), set()).add(str(header.parent))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as cycle:
        found.append("a cycle of " + ", ".join(sorted(set(cycle.args[1]))))
    return found


def test_the_source_is_base_library_and_program():
    assert {path.name for path in (ROOT / "src").iterdir()} == set(MAY_INCLUDE)


def test_folders_include_only_those_below_them():
    assert (Path("library/package.cpp"), Path("library/erk/erk.hpp")) in includes(ROOT / "src")
    assert faults(ROOT / "src") == []


@pytest.mark.parametrize(
    "files, fault",
    [
        ({"library/a/x": '"library/b/x', "library/b/x": '"library/a/x'}, "a cycle of library/a, library/b"),
        ({"base/x": '"base/b/x', "base/b/x": '"../c/x', "base/c/x": "<base/x"}, "a cycle of base, base/b, base/c"),
        ({"program/x": '"library/a/x', "library/a/x": '"x'}, "program/x.hpp includes library/a/x.hpp"),
        ({"program/x": '"../library/x', "library/x": '"x'}, "program/x.hpp includes library/x.hpp"),
        ({"base/x": "<exparareal/erk"}, "base/x.hpp includes public/exparareal/erk.hpp"),
    ],
)
def test_each_kind_of_fault_is_found(tmp_path, files, fault):
    for name, header in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{name}.hpp").write_text(f"#include {header}.hpp" + (">" if header[0] == "<" else '"'))
    assert faults(tmp_path.resolve()) == [fault]
