import csv
import json
import os
import signal
import subprocess
from pathlib import Path

import psutil
import pytest

import pkdsl
from pkdsl.batch import local, worker
from pkdsl.batch.worker import Settings, Task

OUT = ("--output", "r.jsonl")


@pytest.fixture
def here(monkeypatch):
    """No workers, for tests of the output alone. Gives the files that were solved."""
    solved = []

    def on_processes(tasks, jobs):
        for task in tasks:
            solved.append(task.file)
            yield worker.answer(task)

    monkeypatch.setattr(local, "on_processes", on_processes)
    return solved


def test_a_bad_file_or_a_dead_worker_fails_that_market_alone(study):
    files = study.markets("", "# dies", "itme", "", "")
    assert study.run("batch", *files, "missing.pkd", *OUT, "--jobs", "2", "--payments", "vcg") == 70
    assert study.welfares() == ["1", "worker", "input", "4", "5", "input"]
    assert "6 markets: 3 solved, 3 failed." in study.err
    first, died, bad, *_ = study.rows()
    assert json.loads(pkdsl.solve(Path("m1.pkd"), payments="vcg").to_json()).items() <= first.items()
    assert pkdsl.Result.from_json(json.dumps(first)).payments == {"x": 0.5}
    assert (died["status"], bad["status"]) == ("failed", "failed")
    assert "exit status 9" in died["error"] and "m3.pkd:1:1" in bad["error"]


def test_a_worker_that_dies_between_markets_fails_none(study):
    def tasks():
        yield Task("a", b"item A\nbuyer x: A = 1", Settings({}, {}, False))
        for child in psutil.Process().children():
            if child.pid not in earlier and "spawn_main" in " ".join(child.cmdline()):
                child.kill()
                killed.append(child)
        yield Task("b", b"item A\nbuyer x: A = 2", Settings({}, {}, False))

    earlier, killed = {child.pid for child in psutil.Process().children()}, []
    assert [row["welfare"] for row in local.on_processes(tasks(), 1)] == ["1", "2"]
    assert len(killed) == 1


@pytest.mark.parametrize("ctrl_c", [True, False])
def test_a_stopped_run_leaves_no_worker_and_resumes(study, here, ctrl_c):
    files = study.markets("", "# hangs", "")
    (hold := Path("hold")).touch()
    run = study.start("pkdsl", "batch", *files, *OUT, "--jobs", "1", stderr=subprocess.PIPE, text=True)
    study.until(hold.read_text)
    assert study.run("batch", *files, *OUT) == 2
    assert "another batch is writing it" in study.err
    if ctrl_c:
        os.killpg(run.pid, signal.SIGINT)
    else:
        run.kill()
    # Standard error ends only once the worker, which shares it, is gone too.
    assert "Traceback" not in run.communicate(timeout=60)[1]
    assert run.returncode == (130 if ctrl_c else -9)
    assert study.welfares() == ["1"]
    hold.unlink()
    assert study.run("batch", *files, *OUT) == 0
    assert (study.welfares(), here) == (["1", "2", "3"], files[1:])


@pytest.mark.parametrize("name", ["r.jsonl", "r.csv", "r.tsv"])
def test_a_file_cut_anywhere_resumes_with_each_market_once(study, here, name):
    files = study.markets("", "")
    study.run("batch", *files, "-o", name)
    whole = Path(name).read_bytes()
    head = 0 if name == "r.jsonl" else 1
    ends = [place + 1 for place, byte in enumerate(whole) if byte == 10]
    for cut in {0, 1, 5, *(min(end + step, len(whole)) for end in ends for step in (-20, -1, 0, 1))}:
        Path(name).write_bytes(whole[:cut])
        here.clear()
        assert study.run("batch", *files, "-o", name) == 0
        assert here == files[sum(end <= cut for end in ends[head:]) :]
        lines = Path(name).read_bytes().splitlines()[head:]
        assert [line[:20] for line in lines] == [line[:20] for line in whole.splitlines()[head:]]
        assert [line[-66:] for line in lines] == [line[-66:] for line in whole.splitlines()[head:]]


def test_other_flags_or_a_changed_file_are_not_mixed_in(study, here):
    files = study.markets("", "", "itme")
    assert study.run("batch", *files, *OUT) == 2
    before = Path("r.jsonl").read_bytes()
    assert study.run("batch", *files, *OUT, "--payments", "vcg") == 2
    assert "other flags" in study.err
    Path("m1.pkd").write_text("item A\nbuyer x: A = 7")
    assert study.run("batch", *files, *OUT) == 2
    assert "m1.pkd has changed" in study.err and Path("r.jsonl").read_bytes() == before
    assert study.run("batch", *files, *OUT, "--redo", "--prices", "dual", "--workers", "2") == 2
    Path("m3.pkd").write_text("item A\nbuyer x: A = 8")
    assert study.run("batch", *files, *OUT) == 0
    assert (study.welfares(), here[3:]) == (["7", "2", "8"], ["m1.pkd", "m3.pkd", "m3.pkd"])


def test_a_file_is_one_market_however_it_is_named(study, here):
    study.markets("")
    assert study.run("batch", "m1.pkd", "./m1.pkd", *OUT) == 0
    assert study.run("batch", str(Path.cwd()), *OUT) == 0
    Path("moved").mkdir()
    Path("m1.pkd").rename("moved/m1.pkd")
    assert study.run("batch", "moved", *OUT) == 0
    assert here == ["m1.pkd"]


def test_a_summary_keeps_names_as_text_and_resumes_by_them(study, here):
    names = ["=1+1.pkd", "two\nlines, 東京.pkd", "'quoted"]
    for old, new in zip(study.markets("", "", ""), names, strict=True):
        Path(old).rename(new)
    for _ in range(2):
        assert study.run("batch", *names, "-o", "r.csv") == 0
    with Path("r.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["file"], row["welfare"], row["equilibrium"]) for row in csv.DictReader(file)]
    assert rows == [("'=1+1.pkd", "1", "exists"), ("two\\nlines, 東京.pkd", "2", "exists"), ("''quoted", "3", "exists")]
    assert here == names


@pytest.mark.parametrize("name", ["r.jsonl", "r.csv", "r.txt"])
@pytest.mark.parametrize("content", [b"mine", b"a,b\n1,2\n", b'{"file":"m1.pkd"}\n', b"\xff\n"])
def test_a_foreign_file_is_left_alone(study, name, content):
    Path(name).write_bytes(content)
    assert study.run("batch", *study.markets(""), "-o", name) == 2
    assert Path(name).read_bytes() == content


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--payments", "vgc"], "no payment rule"),
        (["--price-order", "A"], "needs a direction"),
        (["--encoding", "nope"], "nope"),
        (["--combine", "and"], "and"),
        (["-"], "standard input"),
        (["in.csv", "-o", "in.csv"], "it is an input"),
    ],
)
def test_a_slip_is_one_error_and_writes_nothing(study, flags, cause):
    Path("in.csv").touch()
    assert study.run("batch", *study.markets(""), *OUT, *flags) == 2
    assert cause in study.err and not Path("r.jsonl").exists()


def test_the_status_covers_the_rows_of_earlier_runs(study, here):
    none = str(Path(__file__).parents[2] / "examples/paper/table2.pkd")
    assert study.run("batch", none, *OUT) == 0
    assert study.run("batch", none, *OUT, "--require-equilibrium") == 1
    for _ in range(2):
        assert study.run("batch", none, "-o", "r.csv", "--time-limit", "0") == 3
    assert len(here) == 2


def test_a_table_is_said_to_be_a_market_by_itself(study, here):
    Path("seller.pkd").write_text("item A\ncost A = 10")
    assert study.run("batch", "seller.pkd", *OUT) == 0
    assert "by itself" not in study.err
    Path("bids.csv").write_text("buyer,package,value\nx,A,7\n")
    assert study.run("batch", "seller.pkd", "bids.csv", *OUT) == 0
    assert "each table is a market by itself" in study.err
