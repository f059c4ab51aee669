"""The sets of equal bids that an award fills in part, and the shares that pro rata gives their bidders."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import cache, cached_property
from math import ceil, floor

from pkdsl.base.job import with_checkpoints
from pkdsl.verification.checks.ties.shares import Group, Stake, shares_of
from pkdsl.verification.checks.ties.tickets import ticket_for
from pkdsl.verification.outcome import Outcome
from pkdsl.verification.rules import Offer, Who
from pkdsl.verification.search.lines import Line, Lines


class Filling:
    """An award by line: the quantity `won`, and the `copies` of the agent that this takes."""

    def __init__(self, lines: Lines, award: Outcome, seed: int) -> None:
        self.lines, self.model, self.award, self.seed = lines, lines.model, award, seed
        self.parts = lines.parts(award.wins)
        self.won, self.copies, self.taken = Counter[Line](), Counter[Line](), Counter[Who]()
        self.by_bidder: defaultdict[str | None, set[Line]] = defaultdict(set)
        for part, count in with_checkpoints(self.parts.items()):
            self.won[part.line] += part.quantity * count
            self.copies[part.line] += part.is_copy * count
            self.taken[part.line.who] += part.is_copy * count
            self.by_bidder[part.line.who[0]].add(part.line)
        tied = list(self._partly_filled())
        self.taken_in_ties = Counter[Who]()
        for line in with_checkpoints(line for equal in tied for line in equal):
            self.taken_in_ties[line.who] += self.copies[line]
        self.ties = [Tie(self, equal) for equal in with_checkpoints(tied)]

    def offered(self, line: Line, taken: int) -> int:
        return (self.model.agents[line.who].copies - taken) * (line.span.high if line.span else 1)

    def volume(self, supplier: str) -> Fraction | int:
        """What counts towards its discount."""
        if self.model.terms.discounts[supplier].by_units:
            return sum(package.size * copies for package, copies in self.award.bought.get(supplier, {}).items())
        return self.award.amounts.get(supplier, 0)

    def tiers_reached(self, supplier: str | None) -> list[tuple[Fraction, Fraction]]:
        if supplier is None or supplier not in self.model.terms.discounts:
            return []
        return [tier for tier in self.model.terms.discounts[supplier].tiers if tier[0] <= self.volume(supplier)]

    def _partly_filled(self) -> Iterator[list[Line]]:
        for equal in self.lines.equal_to(list(self.won)):
            by_discount: defaultdict[Fraction | int, list[Line]] = defaultdict(list)
            for line in equal if len(equal) > 1 else ():
                by_discount[max((rate for _, rate in self.tiers_reached(line.who[0])), default=0)].append(line)
            for lines in by_discount.values():
                total = sum(self.won[line] for line in lines)
                if len(lines) > 1 and 0 < total < sum(self.offered(line, 0) for line in lines):
                    yield lines


class Tie:
    """By bidder: `quantity` is what it bid, `room` what its other wins leave of that, and `held` what it won."""

    def __init__(self, filling: Filling, lines: list[Line]) -> None:
        self._filling, self.lines = filling, set(lines)
        self.package, self.amount, self._fixed = lines[0].terms
        self.quantity, self.room, self.held = Counter[str](), Counter[str](), Counter[str]()
        self._smallest: dict[str, int] = {}
        for line in with_checkpoints(lines):
            bidder, taken = line.who[0] or "", filling.taken[line.who]
            self.quantity[bidder] += filling.offered(line, taken - filling.taken_in_ties[line.who])
            self.room[bidder] += (room := filling.offered(line, taken - filling.copies[line]))
            self.held[bidder] += filling.won[line]
            if room:
                low = line.span.low if line.span else 1
                self._smallest[bidder] = min(low, self._smallest.get(bidder, low))
        self.total = self.held.total()
        self.ticket = cache(lambda name: ticket_for(filling.seed, name, self.quantity[name], self.package, self.amount))

    @cached_property
    def newcomers(self) -> set[str]:
        """The bidders who win nothing else."""
        return {bidder for bidder in self.held if self._filling.by_bidder[bidder] <= self.lines}

    @cached_property
    def proportional(self) -> dict[str, int]:
        return self._unruled(None)

    def target(self, keep_winners: bool, served: Collection[str] | None = None) -> dict[str, int]:
        """The shares within the limits. If it is settled who is `served`, just those get something."""
        plain = self._stakes(served)
        stakes, groups = dict(plain), []

        def limit(bidder: str, least: int, most: int) -> None:
            quantity, lower, upper = stakes[bidder]
            stakes[bidder] = Stake(quantity, max(lower, least), min(upper, most))

        for group in self._rule_limits(served or ()):
            if len(group.members) == 1:
                limit(min(group.members), group.least, group.most)
            else:
                groups.append(group)
        for bidder, least in self._discount_limits():
            limit(bidder, least, self.total)
        waiting = {bidder for bidder in self.newcomers if stakes[bidder].most} if keep_winners else set()
        for bidder in list(stakes) if waiting else ():
            if len(waiting) > self.total:
                limit(bidder, 0, bidder in waiting)
            else:
                limit(bidder, bidder in waiting, self.total)
        if served is None and not groups and stakes == plain:
            return self.proportional
        groups.sort(key=lambda group: -len(group.members))
        return shares_of(self.total, stakes, groups, self.ticket) or self._unruled(served)

    def _unruled(self, served: Collection[str] | None) -> dict[str, int]:
        shares = shares_of(self.total, self._stakes(served), (), self.ticket)
        assert shares is not None, "the award itself is within these limits"
        return shares

    def _stakes(self, served: Collection[str] | None) -> dict[str, Stake]:
        if served is None:
            return {bidder: Stake(self.quantity[bidder], 0, room) for bidder, room in self.room.items()}
        return {
            bidder: Stake(self.quantity[bidder], *((self._smallest[bidder], room) if bidder in served else (0, 0)))
            for bidder, room in self.room.items()
        }

    def _rule_limits(self, served: Collection[str]) -> Iterator[Group]:
        """From the rules in which each unit of the tie counts the same."""
        filling, book = self._filling, self._filling.model.rules
        uneven = {"winners": True, "amount": self._fixed, "packages": any(line.span for line in self.lines)}
        rules = sorted(rule for rule in book.in_force if not uneven.get(rule.measure))
        if not rules:
            return
        # The first offers are one more unit for each bidder, and then comes the award.
        names, wins = list(self.held), filling.award.wins
        local = all(rule.each and not rule.share for rule in rules)
        offers = [offer for offer in wins if not local or offer.who[0] in self.held]
        copies = [0] * len(names) + [wins[offer] for offer in offers]
        offers = [Offer((name, 1), self.package, self.amount) for name in names] + offers
        for rule in rules:
            total = cache(lambda item: sum(each * copies[place] for place, each in everyone))  # noqa: B023
            for _, item, bidder, own, everyone in book.constraints([rule], offers):  # noqa: B007
                members = {names[place] for place, _ in own if place < len(names)}
                if not members or len(members) == len(names):
                    continue
                room = rule.limit * (total(item) if rule.share else 1) - sum(each * copies[p] for p, each in own)
                left = Fraction(room, own[0][1]) + sum(self.held[member] for member in members)
                excused = rule.each == "winner" and bidder in self.newcomers and bidder not in served
                least = 0 if rule.relation == "<=" or excused else max(ceil(left), 0)
                yield Group(members, least, self.total if rule.relation == ">=" else max(floor(left), 0))

    def _discount_limits(self) -> Iterator[tuple[str, int]]:
        """A supplier stays at or above the threshold that it has reached."""
        filling = self._filling
        for bidder, held in self.held.items() if filling.model.terms.discounts else ():
            if (reached := filling.tiers_reached(bidder)) and (threshold := reached[-1][0]):
                each = self.package.size if filling.model.terms.discounts[bidder].by_units else self.amount
                if each:
                    yield bidder, held - (filling.volume(bidder) - threshold) // each
