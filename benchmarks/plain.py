"""The integer program that a user would write: a variable for each bid and each run of cost steps. No pkdsl code."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    """`lower <= entries · x[columns] <= upper`, where None is no limit."""

    columns: list[int]
    entries: list[int]
    lower: int | None
    upper: int | None


@dataclass
class Plain:
    """Maximise `objective · x`, in units of 1/scale, over whole numbers from 0 to `upper`."""

    objective: list[int] = field(default_factory=list)
    upper: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    buyers: dict[str, list[int]] = field(default_factory=dict)
    scale: int = 1

    def add(self, gain: int, upper: int) -> int:
        self.objective.append(gain)
        self.upper.append(upper)
        return len(self.objective) - 1

    def at_most(self, columns: list[int], limit: int) -> None:
        if len(columns) > 1:
            self.rows.append(Row(columns, [1] * len(columns), None, limit))

    def without(self, buyer: str) -> "Plain":
        upper = self.upper.copy()
        for bid in self.buyers[buyer]:
            upper[bid] = 0
        return replace(self, upper=upper)

    def welfare(self, x: list[int]) -> Fraction:
        """The exact worth of a solution, which must be feasible."""
        for columns, entries, lower, upper in self.rows:
            used = sum(x[column] * entry for column, entry in zip(columns, entries, strict=True))
            if (lower is not None and used < lower) or (upper is not None and used > upper):
                raise ValueError("a peer's solution breaks a constraint")
        return Fraction(sum(gain * taken for gain, taken in zip(self.objective, x, strict=True)), self.scale)


def read(path: Path) -> Plain:
    return {".pkd": read_generated, ".dat": read_matrix}.get(path.suffix, read_cats)(path.read_text())


def read_cats(text: str) -> Plain:
    """A CATS file, or Lau and Goh's layout: `goods bids`, then `price item...` on each line."""
    lines = [fields for line in text.splitlines() if (fields := line.partition("%")[0].split())]
    if lines[0][0].isdigit() and lines[0][-1] != "#":
        goods = int(lines[0][0]) + 1
        bids = [(str(number), fields[0], fields[1:]) for number, fields in enumerate(lines[1:], 1)]
    else:
        goods = int(lines.pop(0)[0] if lines[0][0].isdigit() else next(row[1] for row in lines if row[0] == "goods"))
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
    for columns in wanting.values():
        plain.at_most(columns, 1)
    return plain


def read_matrix(text: str) -> Plain:
    """Delorme's set packing, which starts `rows columns`, or a knapsack problem, which starts `bids goods optimum`."""
    header, _, body = text.strip().partition("\n")
    sizes, numbers = list(map(int, header.split())), map(int, body.split())
    height, width = sizes if len(sizes) == 2 else sizes[1::-1]
    plain = Plain(list(islice(numbers, width)), [1] * width)
    if len(sizes) == 2:
        for _ in range(height):
            plain.at_most([column - 1 for column in islice(numbers, next(numbers))], 1)
    else:
        units = [list(islice(numbers, width)) for _ in range(height)]
        plain.rows = [Row(list(range(width)), row, None, next(numbers)) for row in units]
    return plain


def read_generated(text: str) -> Plain:
    """The lines that the generators write, with no check. They state all costs before any bid."""
    plain = Plain()
    supply, flat, runs = {}, defaultdict(int), defaultdict(list)
    wanting = defaultdict(lambda: ([], []))
    for line in text.replace("\n    xor", " xor").replace(" + ", "+").splitlines():
        match line.replace("(", "").replace(")", "").split():
            case ["item", name, *rest]:
                supply[name] = int(rest[1]) if rest else 1
            case ["cost", package, "=", amount]:
                flat[package] = int(amount)
            case ["cost", package, "steps", steps, "=", amount]:
                first, last = steps.split("..")
                runs[package].append(plain.add(-int(amount), int(last or supply[package]) - int(first) + 1))
            case ["buyer", name, *fields]:
                copies, fields = (int(fields[0]), fields[2:]) if fields[1] == "of" else (1, fields)
                bids = plain.buyers[name[:-1]] = [plain.add(int(value), copies) for value in fields[2::4]]
                plain.at_most(bids, copies)
                for bid, package in zip(bids, fields[::4], strict=True):
                    parts = (part.rpartition("*") for part in package.split("+"))
                    for node, units in ({package: 1} | {item: int(count or 1) for count, _, item in parts}).items():
                        plain.objective[bid] -= units * flat[node]
                        wanting[node][0].append(bid)
                        wanting[node][1].append(units)
    for node in {**supply, **runs}:
        bids, units = wanting[node]
        if steps := runs[node]:
            plain.rows.append(Row(bids + steps, units + [-1] * len(steps), 0, 0))
        elif bids:
            plain.rows.append(Row(bids, units, None, supply[node]))
    return plain
