import io
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from pkdsl.cli import main

MARKETS = {
    "one.pkd": "item A\nbuyer high: A = 3\nbuyer low: A = 2\n",
    "none.pkd": (Path(__file__).parents[2] / "examples/paper/table2.pkd").read_text(encoding="utf-8"),
    "names.pkd": "item Süd\nbuyer 東京: Süd = 3\n",
    "bad.pkd": "item North\nbuyer x: Nroth = 3\n",
}


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A working folder that holds MARKETS, and an environment that asks for nothing special."""
    for name, text in MARKETS.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TERM", "xterm")
    for name in ("NO_COLOR", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.fixture
def run(capsys, monkeypatch):
    """Runs the command in this process."""

    def run(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with pytest.raises(SystemExit) as end:
            main(list(arguments))
        return Run(end.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def spawn():
    """Runs the command as a process of its own."""

    def spawn(*arguments, python=(), **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        done = subprocess.run([sys.executable, *python, "-m", "pkdsl", *arguments], text=True, timeout=120, **options)
        return Run(done.returncode, done.stdout, done.stderr)

    return spawn
