"""The market's bids and ranges, one by one, and how an award or a program's column is made of them."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from math import lcm
from typing import NamedTuple

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.market.tender import QuantityRange
from pkdsl.verification.market_model import MarketModel
from pkdsl.verification.rules import Offer, Who


class Line(NamedTuple):
    """A bid, or a range with one unit as its package and its rate as its amount."""

    who: Who
    package: Package
    amount: Fraction
    span: QuantityRange | None = None

    @property
    def terms(self) -> tuple[Package, Fraction, Fraction | int]:
        """Equal bids have the same."""
        return self.package, self.amount, self.span.fixed if self.span else 0


class Part(NamedTuple):
    """A copy of a bid, a copy of a range, or one unit of a range. `start` is where the range's stretch begins."""

    line: Line
    start: int = 0
    is_copy: bool = True

    @property
    def quantity(self) -> int:
        """A bid's quantity counts copies, and a range's counts units."""
        return int(self.line.span is None or not self.is_copy)

    @property
    def units(self) -> int:
        return self.quantity * self.line.package.size


class Lines:
    def __init__(self, model: MarketModel) -> None:
        self.model = model
        self._unclear = cache(self._unclear_items)

    def of(self, who: Who) -> list[Line]:
        values, _, ranges = self.model.agents[who]
        spans = [Line(who, Package.single(span.item), span.rate, span) for span in ranges]
        return [Line(who, *bid) for bid in values.items()] + spans

    def stands_apart(self, line: Line) -> bool:
        """Whether it counts as equal to no other: a reserve, or an offer of an item on which its agent is unclear."""
        return line.who[0] is None or self._is_unclear(line)

    def equal_to(self, lines: list[Line]) -> list[list[Line]]:
        """The sets of equal bids that these are in."""
        found: dict[object, list[Line]] = {line.terms: [] for line in lines if not self.stands_apart(line)}
        packages = {line.package for line in lines}
        for who, (values, _, ranges) in with_checkpoints(self.model.agents.items()):
            for line in self.of(who) if ranges or not packages.isdisjoint(values) else ():
                if line.package in packages and line.terms in found and not self.stands_apart(line):
                    found[line.terms].append(line)
        return list(found.values())

    def parts(self, wins: Mapping[Offer, int], score: Callable[[Part], int] | None = None) -> Counter[Part]:
        """Where several of an agent's offers could have won, it is the one of greatest score."""
        parts: Counter[Part] = Counter()
        for offer, copies in with_checkpoints(wins.items()):
            readings = list(self._readings(offer))
            if score is not None and len(readings) > 1:
                readings.sort(key=lambda reading: -sum(score(part) * n for part, n in reading.items()))
            for part, n in readings[0].items():
                parts[part] += n * copies
        return parts

    def range_part(self, who: Who, span: QuantityRange, start: int, is_copy: bool) -> Part:
        return Part(
            Line(who, Package.single(span.item), span.rate, span), start * bool(self.model.market.costs), is_copy
        )

    def coordinates(self, part: Part) -> list[tuple[object, int]]:
        """What it adds to each of the numbers that tell awards apart."""
        who, package, amount, span = part.line
        if not self._is_unclear(part.line):
            return [(part, 1)]
        item, money = package[0][0], span.fixed if span and part.is_copy else amount
        scale = lcm(*(Fraction(figure).denominator for line in self.of(who) for figure in line.terms[1:]))
        totals = {"copies": int(part.is_copy), "units": part.units, "amount": int(money * scale)}
        return [((who, item, name), total) for name, total in totals.items() if total]

    def _readings(self, offer: Offer) -> Iterator[dict[Part, int]]:
        who, package, amount, _ = offer
        values, _, ranges = self.model.agents[who]
        if values.get(package) == amount:
            yield {Part(Line(who, package, amount)): 1}
        for span in ranges:
            if _gives(span, package, amount):
                units = package.size
                start = max((s.low for s in self.model.stretches(span) if s.low <= units), default=span.low)
                yield {self.range_part(who, span, start, True): 1, self.range_part(who, span, start, False): units}

    def _is_unclear(self, line: Line) -> bool:
        if not self.model.agents[line.who].ranges or len(line.package) > 1:
            return False
        return line.package[0][0] in self._unclear(line.who)

    def _unclear_items(self, who: Who) -> set[str]:
        """Those of which a range is equal to another offer of the agent, or gives some quantity at the same amount."""
        lines, unclear = self.of(who), set()
        for place, line in enumerate(lines):
            for other in lines[:place] if (span := line.span) else ():
                assert span is not None
                package, amount = other.package, other.amount
                if other.span and other.amount != span.rate:
                    units = (span.fixed - other.span.fixed) // (other.amount - span.rate)
                    package, amount = Package([(other.span.item, units)]), other.span.fixed + other.amount * units
                both = _gives(span, package, amount) and (other.span is None or _gives(other.span, package, amount))
                if both or other.terms == line.terms:
                    unclear.add(span.item)
        return unclear


def _gives(span: QuantityRange, package: Package, amount: Fraction) -> bool:
    (item, units), *others = package
    fits = not others and item == span.item and span.low <= units <= span.high
    return fits and span.fixed + span.rate * units == amount
