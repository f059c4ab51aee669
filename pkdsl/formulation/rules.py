"""Rules as rows: a function for each measure, and one for each kind of limit."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from math import gcd

import numpy as np

from pkdsl.base.job import SETUP_GRACE, current_job
from pkdsl.engine.arrays import Indices, Integers, Rationals, integers, scaled
from pkdsl.formulation.builder import NO_TERMS, Label, ProgramBuilder, Terms
from pkdsl.formulation.offers import SELLER, Offers
from pkdsl.market import Market, Rule
from pkdsl.market.rules import item_weights

# Several shares of one total refer to a column that holds it, unless its values are too large for the searches.
_FEWEST_SHARES, _LARGEST_TOTAL = 8, 2**40


class RuleRows:
    """Adds the rules in force. A row's label is ("rule", name, bidder or None, item or None).

    `factors` says what the row of each upper limit is, as a multiple of the rule's measure.
    """

    def __init__(self, market: Market, scale: int, offers: Offers, builder: ProgramBuilder) -> None:
        self._market, self._scale, self._offers, self._builder = market, scale, offers, builder
        self.factors: dict[int, Fraction] = {}
        for rule in market.rules_in_force:
            for item, units, denominator in self._scopes(rule):
                current_job().checkpoint(SETUP_GRACE)
                self._constrain(rule, item, units, denominator)

    def _scopes(self, rule: Rule) -> Iterator[tuple[str | None, Terms, int]]:
        """For each choice of items: the bidders' offers that hold any, with their weighted units over a denominator."""
        weights = item_weights(rule, self._market.sets, self._market.supply)
        whole, denominator = Rationals.of([weights.get(item, Fraction(0)) for item in self._market.supply])
        bidding = self._offers.bidders != SELLER
        if not rule.each_item:
            units = self._offers.units.priced(whole)
            columns = np.flatnonzero((units > 0) & bidding)
            yield None, Terms(columns, integers(units[columns])), denominator
            return
        by_item = self._offers.units.transposed
        for number in np.flatnonzero(whole).tolist():
            places = np.arange(by_item.starts[number], by_item.starts[number + 1])
            places = places[bidding[by_item.rows[places]]]
            terms = Terms(by_item.rows[places], by_item.entries[places]).times(int(whole[number]))
            yield self._market.items[number].name, terms, denominator

    def _constrain(self, rule: Rule, item: str | None, units: Terms, denominator: int) -> None:
        unit = {"units": denominator, "amount": self._scale}.get(rule.measure, 1)
        groups = dict(self._market.groups)
        named = self._numbers if rule.bidders is None else groups.get(rule.bidders, (rule.bidders,))
        held = self._by_bidder(units)
        if rule.each is None:
            own = NO_TERMS.plus(*(terms for name, terms in held.items() if name in named))
            subjects = [(None if rule.bidders in groups else rule.bidders, own)]
        else:
            # Whoever has no such offer is within any upper limit.
            asked = [name for name in held if name in named] if rule.relation == "<=" else named
            subjects = [(name, held.get(name, NO_TERMS)) for name in asked]
        total = self._total(rule, item, units, len(subjects)) if rule.share else NO_TERMS
        for name, own in subjects:
            label = ("rule", rule.name, name, item)
            if rule.measure == "winners" and name is not None and rule.is_upper_limit:
                self._winning_ban(label, rule, own)
            elif rule.share:
                self._share(label, rule, self._measure(rule, item, own), total)
            else:
                self._limit(label, rule, self._measure(rule, item, own), unit)

    def _measure(self, rule: Rule, item: str | None, units: Terms) -> Terms:
        measures = {"units": self._units, "packages": self._packages, "amount": self._amount}
        if rule.measure in measures:
            return Terms(units.columns, measures[rule.measure](units))
        sides = {"at_least": rule.share or rule.relation != ">=", "at_most": not rule.is_upper_limit}
        held = self._by_bidder(units).items()
        return NO_TERMS.plus(
            *(self._builder.indicator(("wins", name, item), own.columns, **sides) for name, own in held)
        )

    def _units(self, units: Terms) -> Integers:
        return units.entries

    def _packages(self, units: Terms) -> Integers:
        return integers(self._offers.packages[units.columns])

    def _amount(self, units: Terms) -> Integers:
        return integers(self._offers.amounts[units.columns])

    def _winning_ban(self, label: Label, rule: Rule, own: Terms) -> None:
        """An upper limit on whether one bidder wins either bans the offers or says nothing."""
        if rule.limit < 1:
            self.factors[self._builder.height] = Fraction(1)
            self._builder.add_row(label, Terms.sum_of(own.columns), "<=", 0)

    def _limit(self, label: Label, rule: Rule, measure: Terms, unit: int) -> None:
        limit = rule.limit * unit
        entries = scaled(measure.entries, limit.denominator)
        common = gcd(limit.numerator, *entries.tolist()) or 1
        terms, rhs = Terms(measure.columns, integers(entries.astype(object) // common)), limit.numerator // common
        if rule.relation != ">=":
            self.factors[self._builder.height] = Fraction(unit * limit.denominator, common)
            self._builder.add_row(label, terms, "<=", rhs)
        if rule.relation != "<=" and rhs:
            # One offer that alone reaches the limit need count for no more.
            terms = Terms(terms.columns, integers(np.minimum(terms.entries.astype(object), rhs)))
            if rule.each == "winner":
                terms, rhs = terms.plus(self._wins(label[2]).times(-rhs)), 0
            self._builder.add_row(label, terms, ">=", rhs)

    def _share(self, label: Label, rule: Rule, measure: Terms, total: Terms) -> None:
        part, whole = rule.limit.as_integer_ratio()
        excess = measure.times(whole).plus(total.times(-part))
        if rule.relation != ">=":
            self._builder.add_row(label, excess, "<=", 0)
        if rule.relation != "<=":
            excused = part * self._builder.most(total) if rule.each == "winner" else 0
            switch = self._wins(label[2]).times(-excused) if excused else NO_TERMS
            self._builder.add_row(label, excess.plus(switch), ">=", -excused)

    def _total(self, rule: Rule, item: str | None, units: Terms, shares: int) -> Terms:
        total = self._measure(rule, item, units)
        if shares < _FEWEST_SHARES or (most := self._builder.most(total)) > _LARGEST_TOTAL:
            return total
        label = ("total", rule.name, item)
        column = self._builder.add_column(label, most)
        self._builder.add_row(label, total.plus(column.times(-1)), "=", 0)
        return column

    def _wins(self, name: str | None) -> Terms:
        return self._builder.indicator(("wins", name, None), self._every_offer.get(name or "", NO_TERMS).columns)

    def _by_bidder(self, terms: Terms) -> dict[str, Terms]:
        """The terms of each bidder who has any. They come in the order of the offers."""
        bidders: Indices = self._offers.bidders[terms.columns]
        starts = np.flatnonzero(np.diff(bidders, prepend=SELLER - 1)).tolist()
        return {
            self._market.buyers[bidders[start]].name: Terms(terms.columns[start:end], terms.entries[start:end])
            for start, end in zip(starts, [*starts[1:], len(bidders)], strict=False)
        }

    @cached_property
    def _every_offer(self) -> dict[str, Terms]:
        return self._by_bidder(Terms.sum_of(np.flatnonzero(self._offers.bidders != SELLER)))

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {buyer.name: number for number, buyer in enumerate(self._market.buyers)}
