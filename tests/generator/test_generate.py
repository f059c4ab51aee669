from hashlib import sha256
from pathlib import Path

import pytest

import pkdsl

# Studies cite seeds, so these must never change.
DIGESTS = {"land": "b9c3a7091121827a", "spectrum": "118b5a63a9f19b97", "procurement": "4d27de798dbca122"}


@pytest.mark.parametrize("kind", DIGESTS)
def test_a_seed_gives_the_same_market_for_ever(kind):
    assert sha256(pkdsl.generate(kind, seed=1).encode()).hexdigest()[:16] == DIGESTS[kind]
    assert pkdsl.parse(pkdsl.generate(kind, seed=1)) != pkdsl.parse(pkdsl.generate(kind, seed=2))


@pytest.mark.parametrize("kind", DIGESTS)
@pytest.mark.parametrize(("items", "buyers", "supply"), [(1, 1, 1), (2, 3, 2), (3, 9, 3), (11, 12, 10), (40, 9, 5000)])
def test_markets_have_their_size_and_no_warnings(kind, items, buyers, supply):
    supply = 1 if kind == "land" else supply
    for seed in range(4):
        market = pkdsl.parse(pkdsl.generate(kind, seed=seed, items=items, buyers=buyers, supply=supply))
        assert not market.warnings
        assert ([item.supply for item in market.items], len(market.buyers)) == ([supply] * items, buyers)


@pytest.mark.parametrize("kind", DIGESTS)
def test_the_first_line_makes_the_market_again(study, kind):
    text = pkdsl.generate(kind, seed=5, buyers=7)
    assert study.run(*text.splitlines()[0].split()[2:]) == 0
    assert study.out == text == pkdsl.format_text(text)
    assert pkdsl.solve(text, allocation_only=True, workers=1).welfare > 0


def test_a_folder_of_markets_replaces_nothing(study):
    command = ("generate", "land", "--seed", "8", "--count", "2", "--output", "a/b")
    assert (study.run(*command), study.run(*command), study.run(*command, "--items", "4")) == (0, 0, 2)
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
def test_bad_arguments(study, arguments, cause):
    assert study.run("generate", *arguments.split()) == 2
    assert cause in study.err
