"""The demand of capped buyers, each of whom chooses a best admissible holding as a whole."""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import floor, lcm

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.clearing.equilibrium.seller_separation import Cut, Holding
from pkdsl.engine.arrays import Indices, Integers, Mask, Rationals, integers
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.packing import Packing
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search.cutoff_search import maximise
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market import Bid, Market
from pkdsl.market.rules import Rule, item_weights

# Most demands are settled by a plain search in less time than a solver takes to start.
_MOST_NODES, _MOST_DEPTH = 3_000, 200


class CappedBuyer:
    """A knapsack over the buyer's bids. Its first rows are the agents, and the rest are the caps."""

    def __init__(self, model: WelfareModel, name: str, agents: range, rules: list[Rule], won: Integers) -> None:
        self.name, self._model = name, model
        self.bids = range(model.agent_starts[agents.start], model.agent_starts[agents.stop])
        self.held = {bid: int(won[bid]) for bid in self.bids if won[bid]}
        self._limits: list[int] = model.copies[agents.start : agents.stop].tolist()
        self._agents = {bid: int(model.bid_agents[bid]) - agents.start for bid in self.bids}
        self._uses = {bid: {agent: 1} for bid, agent in self._agents.items()}
        stated = [bid for agent in agents for bid in model.agents[agent][2].bids]
        for rule in rules:
            for counts, limit in _constraints(rule, model.market, dict(zip(self.bids, stated, strict=True))):
                for bid, count in counts.items():
                    self._uses[bid][len(self._limits)] = count
                self._limits.append(limit)
        self._room = self._limits.copy()
        for bid, copies in self.held.items():
            _take(self._room, self._uses[bid], copies)
        self.admissible = [bid for bid in self.bids if _fitting(self._limits, self._uses[bid])]

    @property
    def is_separable(self) -> bool:
        """Whether the caps only forbid some bids outright, so that the agents still choose one by one."""
        most: dict[tuple[int, int], int] = {}
        for bid in self.admissible:
            for row, count in self._uses[bid].items():
                most[row, self._agents[bid]] = max(count, most.get((row, self._agents[bid]), 0))
        totals: Counter[int] = Counter()
        for (row, agent), count in most.items():
            totals[row] += count * self._limits[agent]
        return all(total <= self._limits[row] for row, total in totals.items())

    def may_switch(self, source: int, target: int) -> bool:
        """Whether the holding stays admissible if one copy of a bid, or of none, gives way to another."""
        freed = self._uses.get(source, {})
        return all(count <= self._room[row] + freed.get(row, 0) for row, count in self._uses.get(target, {}).items())

    def admits(self, holding: Mapping[int, int]) -> bool:
        room = self._limits.copy()
        for bid, copies in holding.items():
            _take(room, self._uses[bid], copies)
        return min([*room, *holding.values()]) >= 0

    def better_holding(self, surplus: list[int]) -> dict[int, int] | None:
        """A best holding at these surpluses of all bids, or None if the present one is as good."""
        present = sum(surplus[bid] * copies for bid, copies in self.held.items())
        bids = sorted((bid for bid in self.admissible if surplus[bid] > 0), key=lambda bid: -surplus[bid])
        try:
            return self._enumerated(bids, surplus, present)
        except _TooManyError:
            gains, rows = integers([surplus[bid] for bid in bids]), [self._uses[bid] for bid in bids]
            upper = integers([_fitting(self._limits, uses) for uses in rows])
            matrix = Matrix.from_columns(len(self._limits), rows)
            program = Packing(gains, upper, matrix, integers(self._limits), upper)
            x = maximise(Relaxation(program), np.zeros_like(upper))
            best = {bid: copies for bid, copies in zip(bids, x.tolist(), strict=True) if copies}
            return best if program.value(x) > present else None

    def cut(self, holding: dict[int, int]) -> Cut:
        change: Counter[int] = Counter()
        loss = 0
        for sign, bids in ((1, self.held), (-1, holding)):
            for bid, copies in bids.items():
                change[int(self._model.bid_packages[bid])] += sign * copies
                loss += sign * copies * int(self._model.values[bid])
        return Cut({package: n for package, n in change.items() if n}, loss, Holding(self.name, holding))

    def _enumerated(self, bids: list[int], surplus: list[int], present: int) -> dict[int, int] | None:
        """Branch and bound, over bids in order of falling surplus."""
        if len(bids) > _MOST_DEPTH:
            raise _TooManyError
        room, path = self._limits.copy(), dict[int, int]()
        best, most, nodes = None, present, 0

        def extend(rest: list[int], gain: int) -> None:
            nonlocal best, most, nodes
            if gain > most:
                best, most = path.copy(), gain
            fitting = [bid for bid in rest if _fitting(room, self._uses[bid])]
            for place, bid in enumerate(fitting):
                # Each agent adds no more than its best bid would on all its copies.
                tops = {self._agents[other]: surplus[other] for other in reversed(fitting[place:])}
                if gain + sum(top * room[agent] for agent, top in tops.items()) <= most:
                    return
                for copies in range(_fitting(room, self._uses[bid]), 0, -1):
                    if (nodes := nodes + 1) > _MOST_NODES:
                        raise _TooManyError
                    path[bid] = copies
                    _take(room, self._uses[bid], copies)
                    extend(fitting[place + 1 :], gain + copies * surplus[bid])
                    _take(room, self._uses[bid], -copies)
                    if bid == fitting[-1]:  # no other bid could use what fewer copies leave
                        break
                del path[bid]

        extend(bids, 0)
        return best


class CappedDemand:
    """Every buyer whom a rule caps. Only the `coupled` ones have constraints beyond their agents' switches."""

    def __init__(self, model: WelfareModel, won: Integers) -> None:
        self._model, market = model, model.market
        assert market.tender is None and not market.rules_without_equilibrium
        self.buyers: dict[str, CappedBuyer] = {}
        groups, first = {name: set(members) for name, members in market.groups}, 0
        for name, agents in market.buyers if market.rules_in_force else ():
            rules = [r for r in market.rules_in_force if r.bidders in (None, name) or name in groups.get(r.bidders, ())]
            if rules:
                self.buyers[name] = CappedBuyer(model, name, range(first, first + len(agents)), rules, won)
            first += len(agents)
        self.owners = {bid: buyer for buyer in self.buyers.values() for bid in buyer.bids}
        self.coupled = [buyer for buyer in self.buyers.values() if not buyer.is_separable]
        self.coupled_bids: Indices = integers([bid for buyer in self.coupled for bid in buyer.admissible])

    def allowed(self, from_bids: Indices, to_bids: Indices) -> Mask:
        """Which of these switches, each within one agent, keep the holding admissible."""
        pairs = zip(from_bids.tolist(), to_bids.tolist(), strict=True)
        return np.array([to not in self.owners or self.owners[to].may_switch(held, to) for held, to in pairs], bool)

    def cuts(self, prices: Rationals) -> list[Cut]:
        """The holdings that coupled buyers prefer at these prices. An empty list is a proof that there are none."""
        if not self.coupled:
            return []
        amounts = zip(self._model.values.tolist(), prices.numerators[self._model.bid_packages].tolist(), strict=True)
        surplus, cuts = [value * prices.denominator - price for value, price in amounts], []
        for buyer in self.coupled:
            current_job().checkpoint()
            if (holding := buyer.better_holding(surplus)) is not None:
                cuts.append(buyer.cut(holding))
        return cuts


class _TooManyError(Exception):
    pass


def _fitting(room: list[int], uses: dict[int, int]) -> int:
    return min([room[row] // count for row, count in uses.items()])


def _take(room: list[int], uses: dict[int, int], copies: int) -> None:
    for row, count in uses.items():
        room[row] -= count * copies


def _constraints(rule: Rule, market: Market, bids: Mapping[int, Bid]) -> Iterator[tuple[dict[int, int], int]]:
    """A cap on one buyer, as rows in whole numbers. Unlike the program's, they cover bids that cannot win."""
    if rule.measure == "winners" and rule.limit >= 1:
        return
    weights = item_weights(rule, market.sets, ())
    rows: dict[str | None, dict[int, Fraction | int]] = {}
    for number, (package, value) in bids.items():
        for item, units in package:
            if times := weights.get(item, 0) if rule.items else 1:
                row = rows.setdefault(item if rule.each_item else None, {})
                if rule.measure == "units":
                    row[number] = row.get(number, 0) + times * units
                else:
                    row[number] = value if rule.measure == "amount" else 1
    for row in rows.values():
        scale = lcm(*(count.denominator for count in row.values()))
        yield {number: int(count * scale) for number, count in row.items() if count}, floor(rule.limit * scale)
