"""The JSON Schemas of all documents. schemas/ holds a copy of each."""

import json
from importlib import import_module

from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import clip, closest
from pkdsl.formats.json.schema import market_schema

# The module of pkdsl.results and the model of each answer.
_MODELS = {
    "result": ("result", "Result"),
    "prices": ("prices", "PriceRanges"),
    "quote": ("prices", "Quote"),
    "explanation": ("explanation", "Explanation"),
    "auction": ("auction", "AuctionResult"),
    "verification": ("verification", "Verification"),
}
NAMES = ("market", *_MODELS)


def schema_text(name: str) -> str:
    if name not in NAMES:
        meant = closest(name, NAMES)
        hint = f"did you mean {meant}?" if meant else f"choose from {', '.join(NAMES)}"
        raise InputError.about(f"there is no schema called `{clip(name)}`", hint)
    if name == "market":
        schema = market_schema()
    else:
        module, model = _MODELS[name]
        schema = getattr(import_module(f"pkdsl.results.{module}"), model).model_json_schema(mode="serialization")
    return json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}, indent=2)
