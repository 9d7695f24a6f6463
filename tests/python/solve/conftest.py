import os
import tempfile
import warnings

import pytest

import exparareal


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test must leave no temporary file, give no warning that it does not expect, and need no MPI settings."""
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", None)
    for name in [name for name in os.environ if name.startswith(("OMPI_ALLOW", "OMPI_MCA_rmaps", "MPIEXEC"))]:
        monkeypatch.delenv(name)
    with warnings.catch_warnings():
        warnings.simplefilter("error", exparareal.RunWarning)
        yield
    assert list(temporary.iterdir()) == []
