"""A tender as one sparse program, which maximises minus the cost.

A range is two columns: its least quantity, and the further units. A supplier with a discount has its offers once at
full price and once for each tier, so that money enters a row only as a tier's threshold.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import ceil, lcm
from typing import NamedTuple

import numpy as np

from pkdsl.base.gc import collector_paused
from pkdsl.base.job import SETUP_GRACE, current_job
from pkdsl.engine.arrays import Integers, Rationals, integers
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.formulation.builder import ProgramBuilder, Terms
from pkdsl.formulation.offers import Offers
from pkdsl.formulation.rules import RuleRows
from pkdsl.formulation.supply import Supply, step_matrix
from pkdsl.market import Discount, Item, Market, Package, QuantityRange
from pkdsl.results import TenderAward

_NO_DISCOUNT = Discount(())


class _Piece(NamedTuple):
    """A bid, or a part of a range: the least of it, and how many further units it allows at which rate."""

    bid: int
    package: Package
    amount: Fraction
    further: int = 0
    rate: Fraction = Fraction(0)


class TenderModel:
    """Money is in units of 1/scale. `tiers` has each offer's tier of discount, from 1, or 0."""

    @collector_paused()
    def __init__(self, market: Market) -> None:
        assert market.tender is not None
        self.market, self._terms = market, market.tender
        self.agents = list(market.agents())
        self._surplus_can_pay = bool(market.costs) or not all(rule.is_upper_limit for rule in market.rules_in_force)
        self._pieces = [list(self._pieces_of(name or "", number, agent.bids)) for name, number, agent in self.agents]
        self.scale = self._common_denominator()
        current_job().checkpoint(SETUP_GRACE)
        builder = self.builder = ProgramBuilder(self._offer_columns(), self.offers)
        self._add_choices()
        self._add_needs()
        for number, (name, _) in enumerate(market.buyers):
            if name not in self._terms.fees and name not in self._terms.discounts:
                continue
            columns = np.arange(*np.searchsorted(self.offers.bidders, [number, number + 1]))
            if fee := self._terms.fees.get(name):
                builder.add_gain(builder.indicator(("wins", name, None), columns).times(-self._whole(fee)))
            if name in self._terms.discounts:
                self._add_discount(name, columns)
        RuleRows(market, self.scale, self.offers, builder)
        self.program = builder.build()

    def awards(self, x: Integers) -> list[TenderAward]:
        """Copies of a range take its greatest quantity, then one takes the rest, and the others its least."""
        won = Counter[tuple[int, int, Package, Fraction]]()
        for column in np.flatnonzero(x[: len(self._column_pieces)] * self.offers.packages).tolist():
            piece, copies = self._column_pieces[column], int(x[column])
            full, rest = divmod(int(x[column + 1]), piece.further) if piece.further else (0, 0)
            for further, count in (piece.further, full), (rest, int(rest > 0)), (0, copies - full - (rest > 0)):
                package = Package.of(dict(piece.package), {piece.package[0][0]: further}) if further else piece.package
                won[int(self.offers.agents[column]), piece.bid, package, piece.amount + further * piece.rate] += count
        return [
            TenderAward(
                supplier=self.agents[agent][0] or "",
                agent=self.agents[agent][1],
                package=self.market.units(package),
                quantity=count,
                amount=amount,
            )
            for (agent, _, package, amount), count in sorted(won.items())
            if count
        ]

    def _pieces_of(self, name: str, number: int, bids: tuple[tuple[Package, Fraction], ...]) -> Iterator[_Piece]:
        yield from (_Piece(bid, *offer) for bid, offer in enumerate(bids))
        for bid, offer in enumerate(self._terms.ranges.get((name, number), ()), len(bids)):
            for low, end in pairwise(self._breaks(name, offer)):
                yield _Piece(
                    bid, Package(((offer.item, low),)), offer.fixed + low * offer.rate, end - 1 - low, offer.rate
                )

    def _breaks(self, name: str, offer: QuantityRange) -> list[int]:
        """Where a range starts, ends, and changes in the costed packages that it reaches."""
        high, market = offer.high, self.market
        wasteful = offer.rate > 0 and not self._surplus_can_pay and name not in self._terms.discounts
        if wasteful or offer.item in self._terms.exact:
            high = max(min(high, market.supply[offer.item]), offer.low)
        nodes = [*market.schedules, *(source for source, _ in market.graph.edges)] if market.costs else []
        sizes = [node[0][1] for node in nodes if len(node) == 1 and node[0][0] == offer.item and not node.is_item]
        return sorted({offer.low, high + 1, *(n for size in sizes for n in (size, size + 1) if offer.low < n <= high)})

    def _common_denominator(self) -> int:
        terms = self._terms
        amounts = [amount for pieces in self._pieces for piece in pieces for amount in (piece.amount, piece.rate)]
        amounts += [*terms.fees.values(), *terms.ceilings.values()]
        amounts += [run.amount for schedule in self.market.costs for run in schedule.runs]
        rates = {rate.denominator for discount in terms.discounts.values() for _, rate in discount.tiers}
        return lcm(*{amount.denominator for amount in amounts}) * lcm(*rates)

    def _whole(self, amount: Fraction) -> int:
        return amount.numerator * (self.scale // amount.denominator)

    def _offer_columns(self) -> Program:
        """Sets `offers`, and gives the program of those and the purchaser's own costs."""
        market, numbers = self.market, {buyer.name: number for number, buyer in enumerate(self.market.buyers)}
        packages: dict[Package, int] = {}
        self._column_pieces: list[_Piece] = []
        table: list[tuple[int, ...]] = []
        for agent, ((name, _, own), pieces) in enumerate(zip(self.agents, self._pieces, strict=True)):
            rates = [
                (0, 1),
                *(rate.as_integer_ratio() for _, rate in self._terms.discounts.get(name or "", _NO_DISCOUNT).tiers),
            ]
            for tier, (off, per) in enumerate(rates):
                for piece in pieces:
                    columns = [(piece.package, piece.amount, 1, own.copies)]
                    if piece.further:
                        columns.append((Package.single(piece.package[0][0]), piece.rate, 0, own.copies * piece.further))
                    for package, price, counted, most in columns:
                        amount, place = self._whole(price), packages.setdefault(package, len(packages))
                        gain = amount * off // per - amount
                        table.append((numbers[name or ""], agent, piece.bid, amount, counted, tier, place, most, gain))
                        self._column_pieces.append(piece)
        fields = [integers(field) for field in (list(zip(*table, strict=True)) or [()] * 9)]
        bidders, agents, bids, amounts, counts, self.tiers, offered, upper, gains = fields
        units = step_matrix(market, tuple(packages), []).take_columns(offered)
        self.offers = Offers(
            bidders, agents, bids, amounts, counts, units, integers([a.copies for *_, a in self.agents])
        )
        needs = integers([item.supply for item in market.items])
        exact = np.array([item.name in self._terms.exact for item in market.items], dtype=bool)[units.rows]
        np.minimum.at(upper, units.columns[exact], needs[units.rows[exact]] // units.entries[exact])
        # The first rows count the steps of these.
        self.costed_nodes: list[Package] = []
        if not market.costs:
            return Program(gains, upper, units.take_rows(np.zeros(0, dtype=np.int64)), integers([]))
        # To the costs, the most that could be bought is the supply.
        most_units = tuple(map(Item, market.supply, units.times(upper).tolist()))
        supply = Supply(replace(market, items=most_units), tuple(packages), self.scale)
        costed = np.flatnonzero([supply.nodes[node] in market.schedules for node in supply.row_nodes.tolist()])
        self.costed_nodes = [supply.nodes[node] for node in supply.row_nodes[costed].tolist()]
        steps = supply.packing(offered, Rationals(gains), upper)
        return Program(steps.objective, steps.integer_bounds, steps.matrix.take_rows(costed), steps.rhs[costed])

    def _add_choices(self) -> None:
        """An agent wins one bid a copy, and further units come only with the least quantity of their range."""
        offers, counted = self.offers, np.flatnonzero(self.offers.packages)
        choosing = counted[np.bincount(offers.agents[counted])[offers.agents[counted]] > 1]
        agents, rows = np.unique(offers.agents[choosing], return_inverse=True)
        labels = [("agent", self.agents[agent][0], str(self.agents[agent][1])) for agent in agents.tolist()]
        self.builder.add_rows(list(labels), rows, Terms.sum_of(choosing), offers.copies[agents].tolist())
        further = np.flatnonzero(offers.packages == 0)
        widths = integers([-self._column_pieces[column].further for column in further.tolist()])
        labels = [
            ("range", self.agents[agent][0], str(self.agents[agent][1])) for agent in offers.agents[further].tolist()
        ]
        terms = Terms.sum_of(further).plus(Terms(further - 1, widths))
        self.builder.add_rows(list(labels), np.tile(np.arange(len(further)), 2), terms, [0] * len(further))

    def _add_needs(self) -> None:
        by_item: Matrix = self.offers.units.transposed
        for (item, need), (start, end) in zip(self.market.items, pairwise(by_item.starts.tolist()), strict=True):
            exact = item in self._terms.exact
            # A package that alone meets the need counts for no more.
            units = by_item.entries[start:end] if exact else np.minimum(by_item.entries[start:end], need)
            terms = Terms(by_item.rows[start:end], units)
            if need and item in self._terms.ceilings:
                gain = -self._whole(self._terms.ceilings[item])
                terms = terms.plus(self.builder.add_column(("outside", item), need, gain))
            if need or exact:
                self.builder.add_row(("need", item), terms, "=" if exact else ">=", need)

    def _add_discount(self, name: str, columns: Integers) -> None:
        """Offers at a tier's price must reach its threshold together. Rates rise, so the highest tier is cheapest."""
        discount, offers, reached = self._terms.discounts[name], self.offers, []
        for tier, (threshold, _) in enumerate(discount.tiers, 1):
            own, label = columns[self.tiers[columns] == tier], ("tier", name, str(tier))
            sizes = offers.amounts[own]
            if discount.by_units:
                sizes = offers.units.take_columns(own).priced(np.ones(offers.units.height, dtype=np.int64))
            least = ceil(threshold * (1 if discount.by_units else self.scale))
            reached.append(self.builder.indicator(label, own))
            counted = Terms(own, integers(np.minimum(sizes.astype(object), least)))
            self.builder.add_row(label, counted.plus(reached[-1].times(-least)), ">=", 0)
        if len(reached) > 1:
            self.builder.add_row(("tier", name, None), reached[0].plus(*reached[1:]), "<=", 1)
