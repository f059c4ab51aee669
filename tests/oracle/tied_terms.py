"""Small random sales and tenders that are rich in equal bids, and the tie rules as the manual states them."""

import hashlib
import json
from collections import Counter
from fractions import Fraction
from math import prod
from random import Random

from tests.oracle.awards import Award, Clause, Range, Terms, winners
from tests.oracle.random_terms import _Draw

MOST_AWARDS = 1500


class _TiedDraw(_Draw):
    """Most offers come from a few that all bidders share."""

    def __init__(self, rng, tender, ranges):
        super().__init__(rng, tender, 1)
        self.ranges = tender and ranges
        self.items = self.items[:2]
        self.common = [((rng.choice(self.items),) * rng.choice([1, 1, 1, 2]), self.money() + 1) for _ in range(2)]

    def clause(self):
        rng = self.rng
        if self.chance(0.15):
            return super().clause()
        offers = rng.choice([self.common[:1]] * 4 + [self.common[1:], self.common])
        if self.ranges and self.chance(0.4):
            (item, *_), rate = offers[0]
            low = rng.choice([1, 1, 2])
            span = Range(item, low, low + rng.randint(1, 3), Fraction(self.chance(0.2)), rate)
            return Clause(dict(offers[1:]), (span,), rng.choice([1, 1, 1, 2]))
        return Clause(dict(offers), (), rng.randint(1, 5))


def tied_terms(seed, tender: bool, ranges: bool = True) -> Terms:
    draw = _TiedDraw(rng := Random(f"{seed} {tender}"), tender, ranges)
    while prod(map(len, (made := draw.market()).lots())) > MOST_AWARDS:
        pass
    if tender:
        draw.tender_terms(made)
        made.needs = {item: need + rng.randint(0, 3) for item, need in made.needs.items()}
    else:
        made.seller.supply.update({item: rng.randint(1, 7) for item in made.seller.supply})
    if draw.chance(0.6):
        draw.rules(made)
    return made


def ticket(seed: int, bidder: str | None, occurrence: int, agent: list, bid: list) -> int:
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in ([seed, bidder, occurrence], agent, bid))
    return 2 * int(hashlib.sha256(text.encode()).hexdigest()[:8], 16) + 1 - 2**32


def score(made: Terms, rule: str, seed: int, award: Award) -> int:
    if rule == "most-winners":
        return len(winners(award))
    if rule == "most-units":
        return sum(len(win.package) for win in award if win.bidder)
    total = 0
    for bidder, number, package, amount in award:
        agents = [_agent(clause) for clause in made.bidders.get(bidder) or [Clause(made.seller.reserves)]]
        agent, units = agents[number - 1], len(package)
        drawn = (seed, bidder, agents[:number].count(agent), agent)
        tickets = [ticket(*drawn, _pairs(package))] * ([_pairs(package), str(amount)] in agent[1])
        for item, low, high, fixed, rate in agent[2:]:
            if set(package) == {item} and low <= units <= high and Fraction(fixed) + Fraction(rate) * units == amount:
                tickets.append(units * ticket(*drawn, [item, low, high, fixed, rate]))
        total += max(tickets)
    return total


def _agent(clause: Clause) -> list:
    bids = sorted([_pairs(package), str(amount)] for package, amount in clause.bids.items())
    spans = sorted([r.item, max(r.low, 1), r.high, str(r.fixed), str(r.rate)] for r in clause.ranges)
    return [clause.copies, bids, *spans]


def _pairs(package) -> list:
    return sorted(Counter(package).items())
