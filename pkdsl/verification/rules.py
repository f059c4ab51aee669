"""The rules on the award, read afresh: which are in force, and the constraints that each puts on a list of offers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import eq, ge, le
from typing import NamedTuple

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Market, Package
from pkdsl.market.names import cite_name
from pkdsl.market.rules import Rule
from pkdsl.verification.errors import ClaimFailed, figure

# A bidder and the number of one of its agents. The seller's reserves are the agent (None, 1).
Who = tuple[str | None, int]
Quantity = int | Fraction
# Places in a list of offers, each with what one copy adds to a rule's measure.
Counted = list[tuple[int, Quantity]]

_RELATIONS = {"<=": (le, "at most"), ">=": (ge, "at least"), "=": (eq, "exactly")}


class Offer(NamedTuple):
    """A bid. A range is two offers: its fixed part, with 0 units, and one unit at its rate, which is no package."""

    who: Who
    package: Package
    amount: Fraction
    is_package: bool = True


class Constraint(NamedTuple):
    """A rule for one `item` and one `bidder`, where it has one for each. A share compares `own` with `everyone`."""

    rule: Rule
    item: str | None
    bidder: str | None
    own: Counted
    everyone: Counted


class RuleBook:
    """`caps` are the rules in force that are upper limits on one bidder at a time."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._sets, self._groups = dict(market.sets), dict(market.groups)
        optional = {name for scenario in market.scenarios for name in scenario.members}
        chosen = dict(market.scenarios).get(market.scenario, ()) if market.scenario is not None else ()
        self.in_force = [rule for rule in market.rules if rule.name in chosen or rule.name not in optional]
        self.caps = [
            rule
            for rule in self.in_force
            if is_upper_limit(rule) and (rule.each or (rule.bidders is not None and rule.bidders not in self._groups))
        ]

    def constraints(self, rules: Iterable[Rule], offers: Sequence[Offer]) -> Iterator[Constraint]:
        """All but the upper limits on bidders with nothing to count. Those for `each winner` bind winners only."""
        for rule in rules:
            if rule.bidders is not None:
                bidders = dict.fromkeys(self._groups.get(rule.bidders, (rule.bidders,)))
            else:
                bidders = dict.fromkeys(buyer.name for buyer in self._market.buyers)
            for item, everyone in with_checkpoints(self._counted(rule, offers).items()):
                if rule.each is None:
                    own = [term for term in everyone if offers[term[0]].who[0] in bidders]
                    yield Constraint(rule, item, None, own, everyone)
                    continue
                by_bidder: dict[str, Counted] = {}
                if rule.relation != "<=" or rule.limit < 0:
                    by_bidder = {bidder: [] for bidder in bidders}
                for term in everyone:
                    if (bidder := offers[term[0]].who[0]) is not None and bidder in bidders:
                        by_bidder.setdefault(bidder, []).append(term)
                yield from (Constraint(rule, item, bidder, own, everyone) for bidder, own in by_bidder.items())

    def check(self, rules: Iterable[Rule], offers: Sequence[Offer], copies: Sequence[Quantity]) -> None:
        """Raises ClaimFailed if so many copies of each offer, all above 0, break a rule."""

        def count(rule: Rule, counted: Counted) -> Quantity:
            if rule.measure == "winners":
                return len({offers[place].who[0] for place, _ in counted})
            return sum(each * copies[place] for place, each in counted)

        winners = {offer.who[0] for offer in offers}
        for rule, item, bidder, own, everyone in with_checkpoints(self.constraints(rules, offers)):
            if rule.each == "winner" and bidder not in winners:
                continue
            limit = rule.limit * count(rule, everyone) if rule.share else rule.limit
            holds, wording = _RELATIONS[rule.relation]
            if not holds(actual := count(rule, own), limit):
                subject = rule.bidders if bidder is None else bidder
                of = "" if item is None else f" of {cite_name(item)}"
                whose = "" if subject is None else f" for {cite_name(subject)}"
                found = f"`{rule.measure}{of}{whose}` is {figure(actual)}, and must be {wording} {figure(limit)}"
                blamed = None if bidder is None and subject in self._groups else subject
                raise ClaimFailed(f"rule {cite_name(rule.name)} is broken: {found}", [blamed])

    def _counted(self, rule: Rule, offers: Sequence[Offer]) -> dict[str | None, Counted]:
        weights: defaultdict[str, Quantity] = defaultdict(int)
        for name, weight in rule.items:
            for item in dict.fromkeys(self._sets.get(name, (name,))):
                weights[item] += weight
        counted: dict[str | None, Counted] = {None: []}
        if rule.each_item:
            counted = {item: [] for item in (weights if rule.items else dict(self._market.items))}
        for place, (who, package, amount, is_package) in enumerate(with_checkpoints(offers)):
            held = [
                (item, units * weights.get(item, 1)) for item, units in package if item in weights or not rule.items
            ]
            if who[0] is None or not held:
                continue
            for scope, units in held if rule.each_item else [(None, sum(units for _, units in held))]:
                each = units if rule.measure == "units" else amount if rule.measure == "amount" else int(is_package)
                if each:
                    counted[scope].append((place, each))
        return counted


def is_upper_limit(rule: Rule) -> bool:
    """Whether it still holds when winning bids are taken away."""
    return rule.relation == "<=" and not rule.share
