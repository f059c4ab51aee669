"""Files with rules, tenders and scenarios open for ever. Add to the frozen files; never change or regenerate one."""

import json
from pathlib import Path

import pytest

import pkdsl
from pkdsl.api.verify import as_result
from pkdsl.market.fingerprint import fingerprint
from tests.compatibility.test_format1 import holds, validate

FROZEN = Path(__file__).parent / "format1_rules"
MARKETS = ("spectrum", "not_defined", "conflict", "purchase", "unmet", "highest", "shares")
# Each is MARKET.RUN.SCHEMA.json.
ANSWERS = sorted(FROZEN.glob("*.*.*.json"))


@pytest.mark.parametrize("name", MARKETS)
def test_a_market_keeps_its_meaning_and_its_fingerprint(name):
    market = pkdsl.load(FROZEN / f"{name}.pkd")
    assert pkdsl.load(FROZEN / f"{name}.json") == market
    validate(FROZEN / f"{name}.json", "market")
    assert {as_result(path).fingerprint for path in FROZEN.glob(f"{name}.*.*.json")} == {fingerprint(market)}


@pytest.mark.parametrize("path", ANSWERS, ids=lambda path: path.name)
def test_an_answer_opens_whole_and_verifies(path):
    name, _, kind, _ = path.name.split(".")
    saved = as_result(path)
    assert holds(json.loads(saved.to_json()), json.loads(path.read_bytes()))
    assert pkdsl.verify(FROZEN / f"{name}.json", path).holds is True
    validate(path, kind)
    now, total = (
        pkdsl.solve(FROZEN / f"{name}.pkd", scenario=saved.scenario),
        {"tender": "total_cost"}.get(kind, "welfare"),
    )
    assert (now.status, getattr(now, total)) == (saved.status, getattr(saved, total))
