"""Rules on the award, and the sets, groups and scenarios that go with them, as they were stated."""

import re
from collections.abc import Callable, Container, Iterable
from fractions import Fraction
from typing import Literal, NamedTuple

from pkdsl.base.money import format_amount
from pkdsl.market.names import in_quotes, is_run, quote_name

Measure = Literal["units", "packages", "amount", "winners"]
Relation = Literal["<=", ">=", "="]
Each = Literal["bidder", "winner"]

# After `of`, `for` or `each`, these words have a meaning of their own.
_RULE_WORDS = "(?i)each|for|item|buyer|supplier|winner"


class Rule(NamedTuple):
    """A restriction on the award.

    Attributes:
        name: The rule's name.
        measure: What is counted over the winning bids.
        relation: How the count must compare with the limit.
        limit: The number, or for a share a fraction of 1.
        share: Whether the limit is a share of the same count over all bidders.
        items: Names of items or sets, each with a weight above 0. The weights of an item that is named twice add up.
            With none, every item has weight 1.
        each_item: Whether there is one constraint for each of those items.
        bidders: The name of a bidder or a group, or None for all.
        each: `bidder` for one constraint for each of those bidders, `winner` for each who wins anything, or None for
            one constraint on them together.
    """

    name: str
    measure: Measure
    relation: Relation
    limit: Fraction
    share: bool = False
    items: tuple[tuple[str, Fraction], ...] = ()
    each_item: bool = False
    bidders: str | None = None
    each: Each | None = None

    @property
    def is_upper_limit(self) -> bool:
        """Whether it still holds when winning bids are taken away: an upper limit that is not a share."""
        return self.relation == "<=" and not self.share


class NamedList(NamedTuple):
    """A set of items, a group of bidders, or a scenario's rules.

    Attributes:
        name: The list's own name.
        members: The names in it.
    """

    name: str
    members: tuple[str, ...]


def item_weights(rule: Rule, sets: Iterable[NamedList], items: Iterable[str]) -> dict[str, Fraction]:
    """The weight of each item that the rule counts. If it names none, it counts all `items`."""
    if not rule.items:
        return dict.fromkeys(items, Fraction(1))
    members, weights = dict(sets), dict[str, Fraction]()
    for name, weight in rule.items:
        for item in members.get(name, (name,)):
            weights[item] = weights.get(item, 0) + weight
    return weights


def write_rule(
    rule: Rule, items: Container[str], bidder: str, number: Callable[[Fraction], str] = format_amount
) -> str:
    """What follows `rule NAME:`. A `bidder` is called buyer or supplier."""

    def word(name: str) -> str:
        return in_quotes(name) if re.fullmatch(_RULE_WORDS, name) or is_run(name, items) else quote_name(name)

    terms = " + ".join(word(name) if n == 1 else f"{number(n)}*{word(name)}" for name, n in rule.items)
    of = f" of each {terms or 'item'}" if rule.each_item else terms and f" of {terms}"
    whom = (
        word(rule.bidders) if rule.bidders is not None else {"bidder": bidder, "winner": "winner", None: ""}[rule.each]
    )
    subject = whom and f" for {'each ' if rule.each else ''}{whom}"
    limit = f"{number(100 * rule.limit)}%" if rule.share else number(rule.limit)
    return f"{rule.measure}{of}{subject} {rule.relation} {limit}"
