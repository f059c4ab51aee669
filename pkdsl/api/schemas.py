"""The JSON Schemas of all documents. schemas/ holds a copy of each."""

import json
from importlib import import_module

from pkdsl.base.choices import require_choice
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
    require_choice(name, NAMES, "schema called")
    if name == "market":
        schema = market_schema()
    else:
        module, model = _MODELS[name]
        schema = getattr(import_module(f"pkdsl.results.{module}"), model).model_json_schema(mode="serialization")
    return json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}, indent=2)
