"""The integer program that a user would write: a variable for each bid and each run of cost steps. No pkdsl code."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    """At most `limit` of `bids` win; or, if there are `runs`, as many as the steps that are taken from those."""

    bids: list[int]
    limit: int
    runs: list[int]


@dataclass
class Plain:
    """Maximise `gains · x`, in units of 1/scale, over whole numbers from 0 to `upper`."""

    gains: list[int] = field(default_factory=list)
    upper: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    buyers: dict[str, list[int]] = field(default_factory=dict)
    scale: int = 1

    def add(self, gain: int, upper: int) -> int:
        self.gains.append(gain)
        self.upper.append(upper)
        return len(self.gains) - 1

    def without(self, buyer: str) -> "Plain":
        upper = self.upper.copy()
        for bid in self.buyers[buyer]:
            upper[bid] = 0
        return replace(self, upper=upper)

    def welfare(self, x: list[int]) -> Fraction:
        """The exact worth of a solution, which must be feasible."""
        for bids, limit, runs in self.rows:
            used = sum(x[bid] for bid in bids)
            if used != sum(x[run] for run in runs) if runs else used > limit:
                raise ValueError("a peer's solution breaks a constraint")
        return Fraction(sum(gain * taken for gain, taken in zip(self.gains, x, strict=True)), self.scale)


def read(path: Path) -> Plain:
    return (read_generated if path.suffix == ".pkd" else read_cats)(path.read_text())


def read_cats(text: str) -> Plain:
    """A CATS file, or Lau and Goh's layout: `goods bids`, then `price item...` on each line."""
    lines = [fields for line in text.splitlines() if (fields := line.partition("%")[0].split())]
    if lines[0][0].isdigit():
        goods = int(lines[0][0]) + 1
        bids = [(str(number), fields[0], fields[1:]) for number, fields in enumerate(lines[1:], 1)]
    else:
        goods = next(int(fields[1]) for fields in lines if fields[0] == "goods")
        bids = [(fields[0], fields[1], fields[2:-1]) for fields in lines if fields[-1] == "#"]
    prices = [Decimal(price) for _, price, _ in bids]
    places = max(0, *(-int(price.as_tuple().exponent) for price in prices))
    plain = Plain([int(price.scaleb(places)) for price in prices], [1] * len(bids), scale=10**places)
    wanting = defaultdict(list)
    for column, (name, _, package) in enumerate(bids):
        for good in package:
            wanting[good].append(column)
        highest = max(map(int, package))
        plain.buyers.setdefault(f"d{highest}" if highest >= goods else name, []).append(column)
    plain.rows = [Row(columns, 1, []) for columns in wanting.values() if len(columns) > 1]
    return plain


def read_generated(text: str) -> Plain:
    """The lines that large_market.py writes. They list every step of every item, which also bounds its supply."""
    plain = Plain()
    runs, wanting = defaultdict(list), defaultdict(list)
    for line in text.splitlines():
        fields = line.split()
        if fields[0] == "cost":
            first, last = map(int, fields[3].split(".."))
            runs[fields[1]].append(plain.add(-int(fields[5]), last - first + 1))
        elif fields[0] == "buyer":
            bids = plain.buyers[fields[1][:-1]] = [plain.add(int(value), 1) for value in fields[4::4]]
            plain.rows.append(Row(bids, 1, []))
            for bid, package in zip(bids, fields[2::4], strict=True):
                for node in dict.fromkeys([package, *package.split("+")]):
                    wanting[node].append(bid)
    plain.rows += [Row(wanting[node], 0, columns) for node, columns in runs.items()]
    return plain
