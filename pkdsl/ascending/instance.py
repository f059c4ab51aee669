"""What an auction starts from: the market's tables, by rank and in whole ticks of money."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from pkdsl.base.choices import AuctionRule
from pkdsl.base.diagnostics import InputError
from pkdsl.base.money import decimal_places, format_amount
from pkdsl.market import Market, Package
from pkdsl.market.names import cite_name
from pkdsl.theory.conditions import auction_tables


class Instance:
    """`bidders` are the market's buyers, then the `guests`, then None for a seller who bids her reserves.

    `opening_prices` are the costs, or in Sun and Yang's auction the reserves.
    """

    def __init__(self, market: Market, rule: AuctionRule, increment: Fraction | None, guests: Sequence[str]) -> None:
        _require_plain_sale(market)
        tables = auction_tables(market)
        self.market, self.rule, self.guests = market, rule, tuple(guests)
        self.items = list(tables.items)
        self.unit = Fraction(1, 10 ** (decimal_places(Fraction(1, tables.scale)) or 0))
        self.increment = self.unit if increment is None else increment
        if self.increment < self.unit:
            least, given = format_amount(self.unit), format_amount(self.increment)
            raise InputError.about(
                f"the increment must be {least} or more, not {given}", f"{least} is the market's finest decimal"
            )
        self.scale: int = max(self.unit.denominator, 10 ** (decimal_places(self.increment) or 0))
        self.step = int(self.increment * self.scale)

        members = [[n for n in range(len(self.items)) if mask >> n & 1] for mask in range(1 << len(self.items))]
        self.masks = sorted(range(len(members)), key=lambda mask: (len(members[mask]), members[mask]))
        self.rank_of_mask = {mask: rank for rank, mask in enumerate(self.masks)}
        self.units = [{self.items[n]: 1 for n in members[mask]} for mask in self.masks]
        self.ranks = {Package(sorted(units.items())): rank for rank, units in enumerate(self.units)}
        self.offered = {self.ranks[package] for package in market.packages if package in self.ranks}
        self.on_sale = sum(
            1 << n for n, item in enumerate(self.items) if market.cost({Package.single(item): 1}) is not None
        )
        finer, nothing = self.scale // tables.scale, [0] * len(self.masks)

        def by_rank(table: Any) -> list[int]:
            return [amount * finer for amount in table[self.masks].tolist()]

        self.costs = by_rank(tables.costs)
        self.reserves = by_rank(tables.reserves) if market.reserves else nothing
        self.bidders: list[str | None] = [buyer.name for buyer in market.buyers]
        self.values = [by_rank(tables.values[buyer.name]) for buyer in market.buyers]
        for guest in guests:
            if guest in self.bidders:
                raise InputError.about(
                    f"there is a bidder {cite_name(guest)} already", "give each guest a different name"
                )
            self.bidders.append(guest)
            self.values.append(nothing)
        self.opening_prices = self.costs
        if rule == "sun-yang":
            if any(self.costs):
                raise InputError.about(
                    "the seller of Sun and Yang's auction has reserves and no costs, and this market has costs",
                    "the default rule takes both",
                )
            self.opening_prices = self.reserves
        elif market.reserves:
            self.bidders.append(None)
            self.values.append(self.reserves)

    def amount(self, ticks: int) -> Fraction:
        return Fraction(ticks, self.scale)


def _require_plain_sale(market: Market) -> None:
    if market.tender is not None:
        raise InputError.about(
            "an ascending auction cannot run a tender: it raises prices to sell, and a tender buys at least cost",
            "`solve` finds the cheapest award",
        )
    if rules := market.rules_in_force:
        raise InputError.about(
            f"an ascending auction cannot keep the rule {cite_name(rules[0].name)}: "
            "prices alone decide who wins, as each bidder takes what suits them best",
            "`solve` finds the best award under the rules",
        )
