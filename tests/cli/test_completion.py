"""Completion, installed as a user would install it, and tried with the Tab key of a real bash."""

import os
import select
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.docs.surface import COMMANDS, flags_of
from tests.tools import program

pty = pytest.importorskip("pty")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """The environment of a new user who has pkdsl on the path, and has installed its completion."""
    folder = tmp_path_factory.mktemp("home")
    launcher = folder / "bin/pkdsl"
    launcher.parent.mkdir()
    launcher.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m pkdsl "$@"\n')
    launcher.chmod(0o755)
    environment = {"HOME": str(folder), "PATH": f"{launcher.parent}:{os.environ['PATH']}", "TERM": "dumb"}
    # With a command after it, bash stays the parent, which is how the shell is recognised.
    install = [program("bash"), "-c", "pkdsl --install-completion; exit $?"]
    subprocess.run(install, env=environment, check=True, capture_output=True, timeout=60)
    return environment


def after_tab(home, typed):
    """The words that the command would get, had Tab and Enter been pressed."""
    keyboard, terminal = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    command = [program("bash"), "--rcfile", f"{home['HOME']}/.bashrc", "-i"]
    with subprocess.Popen(command, env=home, start_new_session=True, **streams) as shell:
        os.close(terminal)
        try:
            screen = b""
            while not screen.endswith((b"$ ", b"# ")):
                assert select.select([keyboard], [], [], 60)[0], screen
                screen += os.read(keyboard, 4096)
            # Ctrl-A goes to the start of the line, to print it rather than run it.
            os.write(keyboard, f"{typed}\t\x01printf '%s\\n' >line.txt \nexit\n".encode())
            shell.wait(60)
        finally:
            shell.kill()
            os.close(keyboard)
    return Path("line.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize(
    ("typed", "completed"),
    [
        ("pkdsl so", "solve"),
        ("pkdsl solve one.pkd --allo", "--allocation-only"),
        ("pkdsl convert one.pkd --to m", "mps"),
        ("pkdsl solve one.pkd --tie-break lottery,most-w", "lottery,most-winners"),
        ("pkdsl generate sp", "spectrum"),
        ("pkdsl schema ver", "verification"),
        ("pkdsl solve on", "one.pkd"),
        ("pkdsl solve one.pkd my", "my bids.csv"),
        ("pkdsl verify one.pkd --result sa", "saved.json"),
    ],
)
def test_tab_completes_in_bash(home, folder, typed, completed):
    for name in ("my bids.csv", "saved.json"):
        (folder / name).touch()
    assert after_tab(home, typed) == [*typed.split()[:-1], completed]


@pytest.fixture
def offered(run, monkeypatch):
    """What the program answers when bash asks it about the last of these words."""

    def offered(*words):
        monkeypatch.setenv("_PKDSL_COMPLETE", "complete_bash")
        monkeypatch.setenv("COMP_WORDS", "\n".join(["pkdsl", *words]))
        monkeypatch.setenv("COMP_CWORD", str(len(words)))
        return run().out.split()

    return offered


def test_every_command_is_offered(offered):
    assert offered("") == list(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_is_offered(offered, name):
    assert set(offered(name, "-")) == flags_of(COMMANDS[name]) | {"-h"}


def test_every_choice_in_the_help_is_offered(offered):
    flags = [(name, each) for name in COMMANDS for each in COMMANDS[name].params if "|" in (each.metavar or "")]
    shown = {(name, flag.opts[0]): flag.metavar.split("|") for name, flag in flags if flag.opts[0].startswith("-")}
    assert ("solve", "--payments") in shown
    assert {words: offered(*words, "") for words in shown} == shown
