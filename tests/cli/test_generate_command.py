from pathlib import Path

import pytest

import pkdsl


@pytest.mark.parametrize("kind", ["land", "spectrum", "procurement"])
def test_the_first_line_makes_the_market_again(run, kind):
    text = pkdsl.generate(kind, seed=5, buyers=7)
    done = run(*text.splitlines()[0].split()[2:])
    assert done.status == 0
    assert done.out == text == pkdsl.format_text(text)
    assert pkdsl.solve(text, allocation_only=True, workers=1).welfare > 0


def test_a_folder_of_markets_replaces_nothing(run):
    command = ("generate", "land", "--seed", "8", "--count", "2", "--output", "a/b")
    assert [run(*command, *more).status for more in ((), (), ("--items", "4"))] == [0, 0, 2]
    written = {path.name: path.read_text() for path in Path("a/b").iterdir()}
    assert written == {f"land-000{seed}.pkd": pkdsl.generate("land", seed=seed) for seed in (8, 9)}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("lnad", "did you mean land?"),
        ("land --items 0", "items must be from 1"),
        ("land --supply 2", "unique"),
        ("spectrum --buyers 1000000 --bids 9", "at most"),
        ("land --count 2", "needs a folder"),
    ],
)
def test_bad_arguments(run, arguments, cause):
    done = run("generate", *arguments.split())
    assert done.status == 2
    assert cause in done.err
