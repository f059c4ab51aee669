"""--html on `solve` and `auction`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pkdsl
from pkdsl.clearing.pipeline import Clearing
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.cli import main
from tests.report.pages import AUCTION, NO_EQUILIBRIUM, ROOT, Page


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    shutil.copy(AUCTION, "market.pkd")

    def run(line):
        with pytest.raises(SystemExit) as end:
            main(line.split())
        return end.value.code, *capsys.readouterr()

    return run


def written(name="page.html"):
    return Page(Path(name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("line", ["solve market.pkd", "solve market.pkd --json", "auction market.pkd"])
def test_the_page_comes_besides_the_answer(run, line):
    assert run(f"{line} --html page.html") == (0, run(line)[1], "Wrote page.html.\n")
    assert written().table("Winners")[0]["Package"] == "A + B"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--html market.pkd", "it is an input"),
        ("--html link.html", "it is an input"),
        ("--html nowhere/page.html", "there is no folder"),
        ("--html page.html --json --output ./page.html", "--output names the same file"),
        ("--html bids.csv", "end the name in .html"),
        ("--html -", "--html needs a file"),
        ("--output page.html", "--html in place of --output"),
    ],
)
@pytest.mark.parametrize("command", ["solve", "auction"])
def test_a_bad_place_is_refused_before_the_market_is_read(run, command, flags, message):
    Path("market.pkd").write_text("not a market")
    os.link("market.pkd", "link.html")
    status, out, err = run(f"{command} market.pkd {flags}")
    assert (status, out) == (2, "") and message in err
    assert {path.name: path.read_text() for path in Path().iterdir()} == dict.fromkeys(
        ["market.pkd", "link.html"], "not a market"
    )


@pytest.mark.parametrize(("stop", "status"), [(pkdsl.TimeLimitReached, 3), (KeyboardInterrupt, 130)])
def test_a_stop_still_writes_the_page(run, monkeypatch, stop, status):
    def search(_):
        raise stop

    shutil.copy(NO_EQUILIBRIUM, "market.pkd")
    monkeypatch.setattr(WinnerDetermination, "search", search)
    assert run("solve market.pkd --payments vcg --html page.html")[0] == status
    assert written().says("verdict").startswith("Unproven") and "left undone: vcg payments" in written().says("verdict")


@pytest.mark.parametrize(("lost", "kept"), [("one", "two/page.html"), ("two", "one/result.json")])
def test_losing_one_file_does_not_cost_the_other(run, monkeypatch, lost, kept):
    for folder in ("one", "two"):
        Path(folder).mkdir()
    decide = Clearing._decide
    monkeypatch.setattr(Clearing, "_decide", lambda clearing: (Path(lost).rmdir(), decide(clearing)))
    status, _, err = run("solve market.pkd --output one/result.json --html two/page.html")
    assert status == 2 and f"cannot write {lost}" in err and Path(kept).exists()


def test_the_page_does_not_depend_on_the_hash_seed(tmp_path):
    market, pages = ROOT / "examples/spectrum_soft_caps.pkd", [tmp_path / "1.html", tmp_path / "2.html"]
    for page in pages:
        command = [sys.executable, "-m", "pkdsl", "solve", market, "--html", page]
        subprocess.run(command, env={**os.environ, "PYTHONHASHSEED": page.stem}, check=True, timeout=120)
    assert pages[0].read_bytes() == pages[1].read_bytes()
