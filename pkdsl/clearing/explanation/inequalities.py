"""Weighted switches and deviations, as named inequalities on prices that a reader can add up."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from pkdsl.base.errors import EngineError
from pkdsl.base.money import integer_scale
from pkdsl.clearing.equilibrium.demand_constraints import NOTHING, DemandConstraints
from pkdsl.clearing.equilibrium.nonexistence import FarkasCertificate
from pkdsl.clearing.equilibrium.seller_separation import Cut
from pkdsl.formulation.decode import Decoder
from pkdsl.results import Lot
from pkdsl.results.explanation import Argument, Choice, Condition, Option


class _Row(NamedTuple):
    """`terms · prices <= limit`, in the model's units."""

    kind: Literal["agent", "holding", "seller", "not_negative"]
    weight: Fraction
    terms: Mapping[int, int]
    limit: int
    choice: Choice | None = None
    buyer: str | None = None


def contradiction(conflict: FarkasCertificate, switches: DemandConstraints, decoder: Decoder) -> Argument:
    """The conflict, with the smallest whole numbers for weights."""
    rows = _rows(conflict.switches, conflict.cuts, {}, switches, decoder)
    weights = [row.weight for row in rows]
    factor = integer_scale(weights)
    argument = _named([row._replace(weight=row.weight * factor) for row in rows], decoder)
    if argument.total >= 0:
        raise EngineError("a conflict does not add up to a contradiction")
    return argument


def bounding(
    objective: Mapping[int, int],
    flows: Mapping[int, Fraction],
    cuts: Sequence[tuple[Cut, Fraction]],
    switches: DemandConstraints,
    decoder: Decoder,
) -> Argument:
    """Conditions that add up to `objective · prices <= total`."""
    return _named(_rows(flows, cuts, objective, switches, decoder), decoder)


def _rows(
    flows: Mapping[int, Fraction],
    cuts: Sequence[tuple[Cut, Fraction]],
    objective: Mapping[int, int],
    switches: DemandConstraints,
    decoder: Decoder,
) -> list[_Row]:
    by_agent = sorted(flows, key=lambda switch: switches.holding_agents[switches.holdings[switch]])
    rows = [_switch_row(switch, flows[switch], switches, decoder) for switch in by_agent]
    rows += [_Row("holding", w, cut.change, cut.extra_cost, buyer=cut.holding.buyer) for cut, w in cuts if cut.holding]
    rows += [_Row("seller", weight, cut.change, cut.extra_cost) for cut, weight in cuts if not cut.holding]
    left_over = defaultdict(Fraction, {package: Fraction(-times) for package, times in objective.items()})
    for row in rows:
        for package, times in row.terms.items():
            left_over[package] += row.weight * times
    if any(weight < 0 for weight in left_over.values()):
        raise EngineError("the conditions on prices do not add up")
    rows += [_Row("not_negative", weight, {package: -1}, 0) for package, weight in sorted(left_over.items())]
    return [row for row in rows if row.weight]


def _switch_row(switch: int, weight: Fraction, switches: DemandConstraints, decoder: Decoder) -> _Row:
    def option(bid: int) -> Option | None:
        if bid == NOTHING:
            return None
        named = decoder.bid(bid)
        return Option(package=named["package"], value=named["value"])

    holding = switches.holdings[switch]
    buyer, number, _ = decoder.model.agents[switches.holding_agents[holding]]
    holds, other = option(int(switches.holding_bids[holding])), option(int(switches.to_bids[switch]))
    terms = {int(switches.source[switch]): 1, int(switches.target[switch]): -1}
    terms.pop(NOTHING, None)
    choice = Choice(buyer=buyer, agent=number, holds=holds, other=other)
    return _Row("agent", weight, terms, int(switches.loss[switch]), choice)


def _named(rows: list[_Row], decoder: Decoder) -> Argument:
    def side(row: _Row, sign: int) -> list[Lot]:
        return [Lot(package=decoder.units(p), quantity=n * sign) for p, n in sorted(row.terms.items()) if n * sign > 0]

    conditions = [
        Condition(
            kind=row.kind,
            weight=row.weight,
            left=side(row, 1),
            right=side(row, -1),
            constant=decoder.money(row.limit),
            choice=row.choice,
            buyer=row.buyer,
        )
        for row in rows
    ]
    return Argument(conditions=conditions, total=sum((c.weight * c.constant for c in conditions), Fraction()))
