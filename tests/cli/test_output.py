import errno
import json
import os
import stat

import pytest

from pkdsl.clearing.pipeline import Clearing


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("flags", ["--output out.json", "-o OUT.JSON", "--json --output out.txt"])
def test_json_by_extension_or_flag(run, folder, flags):
    status, out, err = run("solve", "one.pkd", *flags.split())
    assert (status, out) == (0, "") and "An equilibrium exists" in err
    assert json.loads((folder / flags.split()[-1]).read_text())["welfare"] == "3"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("one.pkd", "it is an input"),
        ("./link", "it is an input"),
        ("hard", "it is an input"),
        (".", "it is a folder"),
        ("new/", "it is a folder"),
        ("absent/out.txt", "there is no folder absent"),
        ("", "is empty"),
    ],
)
def test_a_bad_output_is_refused_before_solving(run, folder, monkeypatch, name, cause):
    (folder / "link").symlink_to("one.pkd")
    (folder / "hard").hardlink_to("one.pkd")
    monkeypatch.setattr(Clearing, "__init__", lambda *_: pytest.fail("solved"))
    before = contents(folder)
    status, _, err = run("solve", "one.pkd", "--output", name)
    assert status == 2 and cause in err
    assert contents(folder) == before


def test_redirected_input_is_not_overwritten(spawn, folder):
    with (folder / "one.pkd").open() as stdin:
        status, _, err = spawn("solve", "-", "--output", "one.pkd", stdin=stdin)
    assert status == 2 and "it is an input" in err


def test_a_failed_write_keeps_the_old_file_and_prints_the_answer(run, folder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (folder / "out.json").write_text("earlier")
    before = contents(folder)
    monkeypatch.setattr(os, "fsync", full)
    status, out, err = run("solve", "one.pkd", "--output", "out.json")
    assert status == 2 and "cannot write out.json: no space left" in err
    assert json.loads(out)["welfare"] == "3"
    assert contents(folder) == before


def test_replacing_a_file_keeps_its_links_and_permissions(run, folder):
    (folder / "private.txt").touch(0o600)
    (folder / "link").symlink_to("private.txt")
    run("solve", "one.pkd", "--output", "link")
    assert (folder / "private.txt").read_text().startswith("An equilibrium exists")
    assert stat.S_IMODE((folder / "private.txt").stat().st_mode) == 0o600


def test_a_named_pipe_is_written_not_replaced(run, folder):
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        run("solve", "one.pkd", "--output", "pipe")
        assert reader.read().startswith("An equilibrium exists")
    assert (folder / "pipe").is_fifo()
