import os
import sysconfig

import pytest

from tests.cli.conftest import run  # noqa: F401


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """An empty home and working folder, and the `pkdsl` under test on the path."""
    for name in ("home", "work"):
        (tmp_path / name).mkdir()
    for name in [name for name in os.environ if name.startswith(("XDG_", "NVIM")) or name.endswith("APPDATA")]:
        monkeypatch.delenv(name)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"])
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "home"
