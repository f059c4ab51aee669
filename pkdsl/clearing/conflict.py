"""A minimal set of rules and needs that cannot hold together, by a deletion filter that drops blocks of them."""

from dataclasses import replace

import numpy as np

from pkdsl.engine.program import Program
from pkdsl.engine.search import search
from pkdsl.formulation.tender import TenderModel
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market import Item, Market, Rule


class Conflict:
    """`rules` and `needs` cannot hold together at any moment, so a stop still leaves a conflict."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._members: list[Rule | Item] = [*market.rules_in_force, *(market.items if market.tender else ())]

    @property
    def rules(self) -> list[str]:
        return [member.name for member in self._members if isinstance(member, Rule)]

    @property
    def needs(self) -> list[str]:
        return [member.name for member in self._members if isinstance(member, Item)]

    def minimise(self) -> None:
        """Rules are dropped before needs, and later ones first."""
        rules = len(self.rules)
        for block in self._members[:rules], self._members[rules:]:
            self._drop(block)

    def _drop(self, block: list[Rule | Item]) -> None:
        dropped = set(block)
        rest = [member for member in self._members if member not in dropped]
        if block and not self._can_hold(rest):
            self._members = rest
        elif len(block) > 1:
            self._drop(block[len(block) // 2 :])
            self._drop(block[: len(block) // 2])

    def _can_hold(self, members: list[Rule | Item]) -> bool:
        rules = tuple(member for member in members if isinstance(member, Rule))
        market = replace(self._market, rules=rules, scenarios=(), scenario=None)
        if market.tender is None:
            program = WelfareModel(market).program
        else:
            needs = {member.name: member.supply for member in members if isinstance(member, Item)}
            items = tuple(Item(name, needs.get(name, 0)) for name in market.supply)
            terms = replace(market.tender, exact=market.tender.exact.intersection(needs))
            program = TenderModel(replace(market, items=items, tender=terms)).program
        feasibility = Program(
            np.zeros(program.matrix.width, dtype=np.int64), program.upper, program.matrix, program.rhs
        )
        return search(feasibility).x is not None
