from hashlib import sha256

import pytest

import pkdsl

# Studies cite seeds, so these must never change.
DIGESTS = {
    "land": "b9c3a7091121827a",
    "spectrum": "118b5a63a9f19b97",
    "procurement": "4d27de798dbca122",
    "tender": "b6082c0e32d9e787",
}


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
        assert (len(market.items), len(market.buyers)) == (items, buyers)
        assert all(item.supply == supply or (kind == "tender" and item.supply < supply) for item in market.items)
