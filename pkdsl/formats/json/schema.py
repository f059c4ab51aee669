"""The JSON Schema of a market. It gives the form; the reader also applies the rules of the model."""

from typing import Any

from pkdsl.base.limits import MAX_QUANTITY
from pkdsl.formats.json.reader import SCHEMA_VERSION

Schema = dict[str, Any]

_DIGITS = "[0-9]+(_[0-9]+)*"
_UNSIGNED = rf"({_DIGITS}(\.({_DIGITS})?)?|\.{_DIGITS})([eE][+-]?[0-9]+)?"


def market_schema() -> Schema:
    name = {"type": "string"}
    return {
        "title": "Market",
        "description": "What is on sale, what it costs the seller, and who bids what. A bidder's file has only buyers.",
        **_object(
            ["schema"],
            {
                "$schema": {"description": "For editors; pkdsl ignores it."},
                "schema": {"const": SCHEMA_VERSION},
                "items": _list("Item"),
                "costs": _list("Cost"),
                "graph": {"enum": ["complete", None], "description": "Connects every package to all its subsets."},
                "edges": _list("Edge"),
                "reserves": _list("Bid") | {"description": "What keeping a package is worth to the seller: one XOR."},
                "values": {"enum": ["monotone", "superadditive", None], "description": "Completes every valuation."},
                "buyers": _list("Buyer"),
            },
        ),
        "$defs": {
            "Item": _object(["name"], {"name": name, "supply": _whole(0) | {"default": 1}}),
            "Package": {
                "description": "The units of each item.",
                "type": "object",
                "minProperties": 1,
                "additionalProperties": _whole(0),
            },
            "Cost": _object(["package", "steps"], {"package": _ref("Package"), "steps": _list("Steps", least=1)}),
            "Steps": _object(
                ["amount"],
                {
                    "first": _whole(1) | {"default": 1},
                    "last": _whole(1) | {"type": ["integer", "null"], "description": "Null or absent: no end."},
                    "amount": {
                        "description": 'The cost of each of these steps. "inf" forbids them.',
                        "type": ["string", "number"],
                        "pattern": f"^(inf|[+-]?{_UNSIGNED})$",
                    },
                },
            ),
            "Edge": _object(["from", "to"], {"from": _ref("Package"), "to": _ref("Package")}),
            "Buyer": _object(["name", "agents"], {"name": name, "agents": _list("Agent", least=1)}),
            "Agent": {"description": "`count` identical agents, each of whom wins at most one of the bids."}
            | _object(["bids"], {"count": _whole(1) | {"default": 1}, "bids": _list("Bid", least=1)}),
            "Bid": _object(
                ["package", "value"],
                {
                    "package": _ref("Package"),
                    "value": {"type": ["string", "number"], "pattern": rf"^\+?{_UNSIGNED}$", "minimum": 0},
                },
            ),
        },
    }


def _object(required: list[str], properties: Schema) -> Schema:
    return {"type": "object", "required": required, "additionalProperties": False, "properties": properties}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _list(name: str, least: int = 0) -> Schema:
    return {"type": "array", "items": _ref(name)} | ({"minItems": least} if least else {})


def _whole(least: int) -> Schema:
    return {"type": "integer", "minimum": least, "maximum": MAX_QUANTITY}
