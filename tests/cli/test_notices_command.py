"""`pkdsl solve --notices`, as a user runs it."""

import pytest


def listed(folder):
    return sorted(file.name for file in (folder / "out").glob("*"))


def test_each_bidder_gets_a_page_with_the_heading(run, folder):
    done = run("solve", "one.pkd", "--notices", "out", "--title", "Lot 7", "--currency", "EUR", "--date", "2027-03-01")
    assert (done.status, listed(folder)) == (0, ["high.html", "low.html"])
    assert "Wrote 2 notices in out." in done.err
    page = (folder / "out/low.html").read_text(encoding="utf-8")
    assert all(part in page for part in ("Lot 7", "EUR", "2027-03-01"))
    assert "any bid above" not in page
    run("solve", "one.pkd", "--notices", "out", "--notice-thresholds")
    assert "any bid above 3 would have won" in (folder / "out/low.html").read_text(encoding="utf-8")


def test_the_seller_can_tell_whose_file_is_whose(run, folder):
    done = run(
        "solve", "-", "--notices", "out", stdin='item A\nbuyer 東京: A = 3\nbuyer "a/b": A = 2\nbuyer "A b": A = 1'
    )
    first, second, third = listed(folder)
    assert third == "東京.html"
    assert f'{first} is for "A b"' in done.err and f'{second} is for "a/b"' in done.err


def test_earlier_notices_go_and_other_files_stay(run, folder):
    run("solve", "one.pkd", "--notices", "out")
    done = run("solve", "names.pkd", "--notices", "out", "--html", "out/record.html")
    assert "removed 2 of an earlier run" in done.err
    run("solve", "one.pkd", "--notices", "out")
    assert listed(folder) == ["high.html", "low.html", "record.html"]


@pytest.mark.parametrize(
    ("words", "status", "advice"),
    [
        ("none.pkd", 2, "--payments vcg, core or bid"),
        ("none.pkd --payments bid --require-equilibrium", 1, "drop --require-equilibrium"),
        ("none.pkd --payments bid --time-limit 0", 3, "--time-limit"),
        ("-", 1, "in conflict"),
    ],
)
def test_no_notices_without_a_final_award(run, folder, words, status, advice):
    run("solve", "names.pkd", "--notices", "out")
    done = run("solve", *words.split(), "--notices", "out", stdin="need A, B\nsupplier x: A = 1")
    assert (done.status, listed(folder)) == (status, ["東京.html"])
    assert done.out
    assert all(part in done.err for part in ("no notices are written", advice, "still holds 1 notice of an earlier"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("one.pkd --notices none.pkd", "it is a file"),
        ("one.pkd --notices -", "needs a folder"),
        ("one.pkd --notices . --html HIGH.html", "notice has the same name"),
        ("one.pkd --notices . --json -o low.html", "notice has the same name"),
        ("one.pkd --notices new -o new", "both as a file and as the folder"),
        ("one.pkd --notices out", "it exists, and is not a notice"),
        ("one.pkd --notices new --allocation-only", "notices need payments"),
        ("- --notices new", "no equilibrium prices under rule r"),
        ("one.pkd --notice-thresholds", "needs --notices"),
    ],
)
def test_what_would_prevent_them_is_found_before_the_solve(run, folder, words, message):
    (folder / "out").mkdir()
    (folder / "out/low.html").write_text("a letter")
    done = run("solve", *words.split(), stdin="item A\nbuyer x: A = 1\nrule r: winners >= 1")
    assert (done.status, done.out, (folder / "out/low.html").read_text()) == (2, "", "a letter")
    assert message in done.err
