"""The rules that a bidder's own bids would break, whatever the others win."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Literal, NamedTuple

from pkdsl.base.text import without_accents
from pkdsl.market import Market, Rule
from pkdsl.market.rules import item_weights
from pkdsl.report.notices.bids import Lot, OwnBid

BreachKind = Literal["over_alone", "over_with_winnings", "under"]
# An item if the rule holds for each, and otherwise None.
_Counts = dict[str | None, Fraction]
_SHORTEST_PART = 3


class Breach(NamedTuple):
    """The `rule` is None if its name could tell of another bidder."""

    kind: BreachKind
    rule: str | None
    measure: str


class Limit:
    """One rule that is not a share. No count is negative, so what one bidder takes over a limit stays over it."""

    def __init__(self, market: Market, rule: Rule) -> None:
        self.rule = rule
        self._weights = item_weights(rule, market.sets, market.supply)
        groups = dict(market.groups)
        self._bidders = None if rule.bidders is None else set(groups.get(rule.bidders, (rule.bidders,)))

    def binds(self, bidder: str) -> bool:
        return self._bidders is None or bidder in self._bidders

    def counts(self, lots: Iterable[Lot]) -> _Counts:
        counts, measure = defaultdict[str | None, Fraction](Fraction), self.rule.measure
        for package, amount, copies in lots:
            held = {item: units * self._weights[item] for item, units in package if item in self._weights}
            scopes = held.items() if self.rule.each_item or not held else [(None, sum(held.values(), Fraction()))]
            for scope, units in scopes:
                counts[scope] += copies * (units if measure == "units" else amount if measure == "amount" else 1)
        return counts

    def is_passed(self, *parts: _Counts) -> bool:
        """Whether the parts together exceed it, where the first adds to the count."""
        totals = (sum(part.get(scope, 0) for part in parts) for scope in parts[0])
        most = max(totals, default=0)
        return (
            self.rule.relation != ">=" and (min(most, 1) if self.rule.measure == "winners" else most) > self.rule.limit
        )

    def is_out_of_reach(self, bids: Sequence[OwnBid]) -> bool:
        """Whether it asks more of each winner than all these bids together could give."""
        if self.rule.each != "winner" or self.rule.relation == "<=":
            return False
        best = defaultdict[tuple[int, str | None], Fraction](Fraction)
        for bid in bids:
            for end in bid.ends:
                for scope, count in self.counts([end]).items():
                    best[bid.place[0], scope] = max(best[bid.place[0], scope], count * bid.copies)
        most = defaultdict[str | None, Fraction](Fraction)
        for (_, scope), count in best.items():
            most[scope] += count
        return any(most[scope] < self.rule.limit for scope in (self._weights if self.rule.each_item else [None]))


class Limits:
    """The rules in force that can be tested on one bidder's bids."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self.all = [Limit(market, rule) for rule in market.rules_in_force if not rule.share]
        self._mentioned = cache(self._mentioned_in)

    def name_for(self, rule: Rule, bidder: str) -> str | None:
        """The name of a rule on a group may stand for its members, as `big_three` does."""
        return rule.name if rule.bidders in (None, bidder) and self._mentioned(rule.name) <= {bidder} else None

    def _mentioned_in(self, name: str) -> set[str]:
        """The bidders and groups that have a word in a rule's name, be it inside a longer word."""
        words, owners = _words(name), self._owners
        run, sizes = "".join(words), {size for size in self._word_sizes if size >= _SHORTEST_PART}
        parts = {*words, *(run[start : start + size] for size in sizes for start in range(len(run) - size + 1))}
        return set[str]().union(*(owners[part] for part in parts if part in owners))

    @cached_property
    def _owners(self) -> dict[str, set[str]]:
        market, owners = self._market, defaultdict[str, set[str]](set)
        names = {buyer.name for buyer in market.buyers}
        names.update(name for group in market.groups for name in (group.name, *group.members))
        for name in names.union(rule.bidders for rule in market.rules if rule.bidders is not None):
            words = _words(name)
            for word in (*words, "".join(words)):
                owners[word].add(name)
        return owners

    @cached_property
    def _word_sizes(self) -> set[int]:
        return set(map(len, self._owners))


class OwnLimits:
    """The limits on one bidder, set against that bidder's winnings."""

    def __init__(self, limits: Limits, bidder: str, bids: Sequence[OwnBid]) -> None:
        won = [lot for bid in bids for lot in bid.won]
        self._limits, self._bidder = limits, bidder
        self._held = {limit: limit.counts(won) for limit in limits.all if limit.binds(bidder)}
        self._unreached = [] if won else [limit for limit in self._held if limit.is_out_of_reach(bids)]

    def breach(self, more: Lot, *, further: bool = False) -> Breach | None:
        """A rule that would be broken if the bidder won this too. A `further` unit of a range is no new package."""
        counting = [limit for limit in self._held if not further or limit.rule.measure in ("units", "amount")]
        added = {limit: limit.counts([more]) for limit in counting}
        broken: dict[BreachKind, list[Limit]] = {
            "over_alone": [limit for limit in added if limit.is_passed(added[limit])],
            "over_with_winnings": [limit for limit in added if limit.is_passed(added[limit], self._held[limit])],
            "under": self._unreached,
        }
        for kind, limits in broken.items():
            if limits:
                return Breach(kind, self._limits.name_for(limits[0].rule, self._bidder), limits[0].rule.measure)
        return None


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", without_accents(name).casefold()) or [name]
