"""Runs notebook cells in a process of their own, as IPython takes over the interpreter that it runs in."""

import subprocess
import sys

import pytest

_SESSION = """
import sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
sys.exit(not all(shell.run_cell(cell).success for cell in sys.argv[1:]))
"""


def check_cells(cells):
    done = subprocess.run([sys.executable, "-c", _SESSION, *cells], capture_output=True, text=True, timeout=120)
    if done.returncode:
        pytest.fail(f"a cell fails:\n{done.stdout}{done.stderr}")
