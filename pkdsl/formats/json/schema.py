"""The JSON Schema of a market. It gives the form; the reader also applies the rules of the model."""

from typing import Any, get_args

from pkdsl.base.limits import MAX_QUANTITY
from pkdsl.formats.json.reader import SCHEMA_VERSION
from pkdsl.market.rules import Each, Measure, Relation

Schema = dict[str, Any]

_CLAUSES = "The `or` clauses, which can win together."
_DIGITS = "[0-9]+(_[0-9]+)*"
_UNSIGNED = rf"({_DIGITS}(\.({_DIGITS})?)?|\.{_DIGITS})([eE][+-]?[0-9]+)?"


def market_schema() -> Schema:
    return {
        "title": "Market",
        **_object(
            "A sale, with items and buyers, or a tender, with needs and suppliers. A bidder's file has only bidders "
            "and their own limits.",
            ["schema"],
            {
                "$schema": {"description": "For editors; pkdsl ignores it."},
                "schema": {"const": SCHEMA_VERSION, "description": "The version of this format."},
                "items": _list("Item", "What is on sale."),
                "needs": _list("Need", "What a tender buys."),
                "costs": _list("Cost", "The seller's cost steps, or in a tender the purchaser's own."),
                "graph": {"enum": ["complete", None], "description": "Connects every package to all its subsets."},
                "edges": _list("Edge", "Single connections between packages."),
                "reserves": _list("Bid", "What keeping a package is worth to the seller: one XOR."),
                "values": {"enum": ["monotone", "superadditive", None], "description": "Completes every valuation."},
                "buyers": _list("Buyer", "The bidders of a sale."),
                "suppliers": _list("Supplier", "The bidders of a tender."),
                "fees": _list("Fee", "The suppliers' fees."),
                "discounts": _list("Discount", "The suppliers' discounts."),
                "sets": _list("Set", "Named sets of items, for rules."),
                "groups": _list("Group", "Named groups of bidders, for rules."),
                "rules": _list("Rule", "Restrictions on the award."),
                "scenarios": _list("Scenario", "Named choices of rules."),
            },
        ),
        "$defs": _sale_parts() | _tender_parts() | _rule_parts(),
    }


def _sale_parts() -> Schema:
    return {
        "Item": _object(
            "A kind of good.",
            ["name"],
            {"name": _name("The item's name."), "supply": _whole(0, "The units on sale.") | {"default": 1}},
        ),
        "Package": {
            "description": "The units of each item.",
            "type": "object",
            "minProperties": 1,
            "additionalProperties": _whole(0, "The units of the item of this name."),
        },
        "Cost": _object(
            "The cost steps of an item or a package.",
            ["package", "steps"],
            {"package": _package("What has the cost."), "steps": _list("Steps", "The runs of equal steps.", least=1)},
        ),
        "Steps": _object(
            "A run of steps of equal cost.",
            ["amount"],
            {
                "first": _whole(1, "The first step, counted from 1.") | {"default": 1},
                "last": _whole(1, "The last step. Null or absent: no end.") | {"type": ["integer", "null"]},
                "amount": {
                    "description": 'The cost of each of these steps. "inf" forbids them.',
                    "type": ["string", "number"],
                    "pattern": f"^(inf|[+-]?{_UNSIGNED})$",
                },
            },
        ),
        "Edge": _object(
            "A connection, by which a package takes the cost steps of a subset too.",
            ["from", "to"],
            {"from": _package("The larger package."), "to": _package("A proper subset of it.")},
        ),
        "Buyer": _object(
            "A bidder in a sale.",
            ["name", "agents"],
            {"name": _name("The buyer's name."), "agents": _list("Agent", _CLAUSES, least=1)},
        ),
        "Agent": _object(
            "`count` identical agents, each of whom wins at most one of the bids.",
            ["bids"],
            {"count": _count(), "bids": _list("Bid", "The alternatives.", least=1)},
        ),
        "Bid": _object(
            "An offer for a package.",
            ["package", "value"],
            {"package": _package("What is wanted."), "value": _amount("What one copy is worth.")},
        ),
    }


def _tender_parts() -> Schema:
    return {
        "Need": _object(
            "An item that a tender buys.",
            ["name"],
            {
                "name": _name("The item's name."),
                "quantity": _whole(0, "The least number of units.") | {"default": 1},
                "exact": _flag("Whether no more than that may be bought."),
                "ceiling": _amount("The price of a unit that is bought outside. Without it, the need must be met."),
            },
        ),
        "Supplier": _object(
            "A bidder in a tender.",
            ["name", "agents"],
            {
                "name": _name("The supplier's name."),
                "agents": _list("SupplierAgent", _CLAUSES, least=1),
            },
        ),
        "SupplierAgent": _object(
            "`count` identical agents, each of whom wins at most one of the bids and ranges.",
            [],
            {
                "count": _count(),
                "bids": _list("SupplierBid", "The alternatives that are one package each.", least=1),
                "ranges": _list("QuantityRange", "The alternatives that are a range of quantities.", least=1),
            },
        )
        | {"anyOf": [{"required": ["bids"]}, {"required": ["ranges"]}]},
        "SupplierBid": _object(
            "An offer to supply a package.",
            ["package", "amount"],
            {"package": _package("What is offered."), "amount": _amount("The price asked for one copy.")},
        ),
        "QuantityRange": _object(
            "An offer of any whole quantity of one item in a range. It counts as one package.",
            ["item", "low", "high", "rate"],
            {
                "item": _name("The item's name."),
                "low": _whole(0, "The least quantity."),
                "high": _whole(1, "The greatest quantity."),
                "fixed": _amount("The part of the price that is the same for every quantity.") | {"default": 0},
                "rate": _amount("The price of each unit."),
            },
        ),
        "Fee": _object(
            "What is charged once if a supplier wins anything.",
            ["supplier", "amount"],
            {"supplier": _name("The supplier's name."), "amount": _amount("The fee. It is not discounted.")},
        ),
        "Discount": _object(
            "A discount off all of a supplier's winning amounts, at the highest tier that their total reaches.",
            ["supplier", "tiers"],
            {
                "supplier": _name("The supplier's name."),
                "by": {"enum": ["amount", "units"], "default": "amount", "description": "What the thresholds count."},
                "tiers": _list("Tier", "The tiers, whose rates rise with their thresholds.", least=1),
            },
        ),
        "Tier": _object(
            "A tier of a discount.",
            ["threshold", "rate"],
            {
                "threshold": _amount("The total from which the rate holds."),
                "rate": _name('A percentage, such as "3%".') | {"pattern": rf"^\+?{_UNSIGNED}%$"},
            },
        ),
    }


def _rule_parts() -> Schema:
    return {
        "Set": _named_list("set", "items", "The names of its items."),
        "Group": _named_list("group", "bidders", "The names of its members, who need not have bid."),
        "Rule": _object(
            "A restriction on the award.",
            ["name", "measure", "relation", "limit"],
            {
                "name": _name("The rule's name."),
                "measure": {"enum": list(get_args(Measure)), "description": "What is counted over the winning bids."},
                "items": _list("Term", "The items that count. Absent: every item, with weight 1.", least=1),
                "each_item": _flag("Whether there is one constraint for each of those items."),
                "bidders": _name("The name of a bidder or a group. Absent: all bidders."),
                "each": {
                    "enum": list(get_args(Each)),
                    "description": "One constraint for each of those bidders, or for each bidder who wins anything. "
                    "Absent: one for them together.",
                },
                "relation": {"enum": list(get_args(Relation)), "description": "How the count compares with the limit."},
                "limit": _amount('A number, or a share of the same count over all bidders, such as "40%".')
                | {"pattern": rf"^\+?{_UNSIGNED}%?$"},
            },
        ),
        "Term": _object(
            "An item or a set in a rule.",
            ["name"],
            {"name": _name("The name of an item or a set."), "weight": _amount("What a unit counts.") | {"default": 1}},
        ),
        "Scenario": _named_list("scenario", "rules", "Rules that are in force only in the scenarios that name them."),
    }


def _object(description: str, required: list[str], properties: Schema) -> Schema:
    shape = {"type": "object", "required": required, "additionalProperties": False, "properties": properties}
    return {"description": description, **shape}


def _named_list(kind: str, key: str, description: str) -> Schema:
    members = {"type": "array", "items": {"type": "string"}, "minItems": 1, "description": description}
    return _object(f"A named list of {key}.", ["name", key], {"name": _name(f"The {kind}'s name."), key: members})


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _package(description: str) -> Schema:
    return _ref("Package") | {"description": description}


def _list(name: str, description: str, least: int = 0) -> Schema:
    return {"type": "array", "items": _ref(name), "description": description} | ({"minItems": least} if least else {})


def _name(description: str) -> Schema:
    return {"type": "string", "description": description}


def _flag(description: str) -> Schema:
    return {"type": "boolean", "default": False, "description": description}


def _amount(description: str) -> Schema:
    return {"type": ["string", "number"], "pattern": rf"^\+?{_UNSIGNED}$", "minimum": 0, "description": description}


def _whole(least: int, description: str) -> Schema:
    return {"type": "integer", "minimum": least, "maximum": MAX_QUANTITY, "description": description}


def _count() -> Schema:
    return _whole(1, "The number of agents.") | {"default": 1}
