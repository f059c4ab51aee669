"""The lottery's tickets, from the rule in the manual."""

import json
from collections import Counter
from fractions import Fraction
from hashlib import sha256

from pkdsl.market import Package
from pkdsl.verification.search.lines import Line, Lines, Part


class Tickets:
    def __init__(self, lines: Lines, seed: int) -> None:
        self._lines, self._seed = lines, seed
        self._drawn: dict[Line, int] = {}

    def score(self, part: Part) -> int:
        return part.quantity * self._of(part.line)

    def pool(self, lines: list[Line]) -> None:
        """After `pro-rata`, bids that are equal to these all hold the greatest of their tickets."""
        for equal in self._lines.equal_to(lines):
            self._drawn |= dict.fromkeys(equal, max(map(self._of, equal)))

    def _of(self, line: Line) -> int:
        if line not in self._drawn:
            self._draw(line.who[0])
        return self._drawn[line]

    def _draw(self, bidder: str | None) -> None:
        agents, seen = self._lines.model.agents, Counter[str]()
        while (who := (bidder, seen.total() + 1)) in agents:
            lines = self._lines.of(who)
            bids = sorted((line.package, str(line.amount)) for line in lines if line.span is None)
            spans = {line: [*line.span[:3], str(line.span.fixed), str(line.amount)] for line in lines if line.span}
            agent = _text([agents[who].copies, bids, *sorted(spans[line] for line in lines if line.span)])
            seen[agent] += 1
            heading = _text([self._seed, bidder, seen[agent]]) + agent
            self._drawn |= {line: _ticket(heading + _text(spans.get(line, line.package))) for line in lines}


def ticket_for(seed: int, bidder: str, quantity: int, package: Package, amount: Fraction) -> int:
    """That of a bidder whose only bid is `quantity of (package = amount)`."""
    return _ticket(_text([seed, bidder, 1]) + _text([quantity, [[package, str(amount)]]]) + _text(package))


def _ticket(text: str) -> int:
    return 2 * int(sha256(text.encode()).hexdigest()[:8], 16) + 1 - 2**32


def _text(content: object) -> str:
    return json.dumps(content, separators=(",", ":")) + "\n"
