"""Runs a console block, and compares what it shows with what a terminal would."""

import io
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from difflib import unified_diff

import pytest

from pkdsl.cli import main

_NEEDS_A_SHELL = re.compile(r"[|<>&;*?$~`#]")


def check_transcript(text):
    before, *steps = re.split(r"^\$ ", text, flags=re.MULTILINE)
    if before or not steps:
        pytest.fail("a console block starts with `$ `")
    steps = [step.split("\n", 1) for step in steps]
    status = 0
    for index, (command, shown) in enumerate(steps):
        status, printed = _run(command, status)
        if not _fits(shown, printed):
            changes = unified_diff(shown.splitlines(), printed.splitlines(), "shown", "printed", lineterm="")
            pytest.fail("\n".join([f"$ {command}", *changes]))
        # An omitted line must not hide a failure.
        following = [step[0] for step in steps[index + 1 : index + 2]]
        if status and "..." in shown.split() and following != ["echo $?"]:
            pytest.fail(f"$ {command}\nexits with {status}: show all its output, or add `$ echo $?`\n{printed}")


def _fits(shown, printed):
    lines = shown.splitlines()
    pattern = "".join(r"(?:.*\n)*?" if line.strip() == "..." else re.escape(f"{line}\n") for line in lines)
    return re.fullmatch(pattern, "".join(f"{line}\n" for line in printed.splitlines())) is not None


def _run(command, last_status):
    """The exit status, and both streams in the order written. A plain call spares the start of a process."""
    if command.startswith("pkdsl ") and not _NEEDS_A_SHELL.search(command):
        screen = io.StringIO()
        with redirect_stdout(screen), redirect_stderr(screen), pytest.raises(SystemExit) as end:
            main(shlex.split(command)[1:])
        return end.value.code, screen.getvalue()
    python = shlex.quote(sys.executable)
    setup = f'python() {{ {python} "$@"; }}; pkdsl() {{ python -m pkdsl "$@"; }}; (exit {last_status})'
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", f"{setup}\n{command}"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=120,
    )
    return done.returncode, done.stdout
