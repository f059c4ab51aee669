"""Saved certificates verify for ever. Add to the frozen files; never change or regenerate one."""

import json
from pathlib import Path

import pytest

import pkdsl
from pkdsl.api.verify import as_result
from tests.compatibility.test_format1 import holds

FROZEN = Path(__file__).parent / "format1_proofs"


@pytest.mark.parametrize("name", ["sale", "tender", "conflict"])
def test_a_result_opens_whole_and_its_certificates_verify(name):
    saved = as_result(path := FROZEN / f"{name}.json")
    assert holds(json.loads(saved.to_json()), json.loads(path.read_bytes()))
    verification = pkdsl.verify(FROZEN / f"{name}.pkd", path, proof=FROZEN / name)
    assert verification.holds is True
    certified = {claim.name for claim in verification.claims if claim.rests_on == "certificate"}
    assert saved.certificates[0].claim in certified
