"""Files of format 1 open for ever. Add to the frozen files; never change or regenerate one."""

import json
from pathlib import Path

import jsonschema
import pytest

import pkdsl
from pkdsl.api.verify import as_result

FROZEN = Path(__file__).parent / "format1"
MARKETS = ("terms", "completed", "no_equilibrium", "plots", "currencies", "one_good")
ANSWERS = sorted(FROZEN.glob("*.*.json"))


def holds(whole, part):
    """Whether all of `part` is in `whole`, which may have gained fields."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def validate(path, name):
    schema = json.loads((Path(__file__).parents[2] / "schemas" / f"{name}.schema.json").read_bytes())
    jsonschema.validate(json.loads(path.read_bytes()), schema)


@pytest.mark.parametrize("name", MARKETS)
def test_a_market_keeps_its_meaning(name):
    market = pkdsl.load(FROZEN / f"{name}.pkd")
    assert pkdsl.load(FROZEN / f"{name}.json") == market
    validate(FROZEN / f"{name}.json", "market")
    saved, now = as_result(FROZEN / f"{name}.result.json"), pkdsl.solve(market)
    assert (now.fingerprint, now.welfare, now.swlp) == (saved.fingerprint, saved.welfare, saved.swlp)


@pytest.mark.parametrize("path", ANSWERS, ids=lambda path: path.name)
def test_an_answer_opens_whole_and_verifies(path):
    name, kind, _ = path.name.split(".")
    assert holds(json.loads(as_result(path).to_json()), json.loads(path.read_bytes()))
    assert pkdsl.verify(FROZEN / f"{name}.json", path).holds is True
    validate(path, kind)
