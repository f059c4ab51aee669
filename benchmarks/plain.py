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
    if path.name.startswith(("scp", "tender")):
        return (read_tender if path.suffix == ".pkd" else read_covering)(path.read_text())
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


def read_covering(text: str) -> Plain:
    numbers = map(int, text.split())
    height, width = islice(numbers, 2)
    plain = Plain([-cost for cost in islice(numbers, width)], [1] * width)
    for _ in range(height):
        columns = [column - 1 for column in islice(numbers, next(numbers))]
        plain.rows.append(Row(columns, [1] * len(columns), 1, None))
    return plain


def read_tender(text: str) -> Plain:
    """The generated freight tender. A carrier has a 0-1 variable, which each of its bids needs."""
    plain, needs, offering, sizes, wins = Plain(), {}, defaultdict(lambda: ([], [])), {}, []
    for line in text.replace("\n    or", " or").replace(" + ", "+").splitlines():
        match line.split():
            case ["need", name, "quantity", count]:
                needs[name] = int(count)
            case ["ceiling", name, "=", amount]:
                offering[name][0].append(plain.add(-int(amount), needs[name]))
                offering[name][1].append(1)
            case ["supplier", name, *fields]:
                bids = plain.buyers[name[:-1]] = [plain.add(-int(amount), 1) for amount in fields[2::4]]
                wins.append(plain.add(0, 1))
                for bid, package in zip(bids, fields[::4], strict=True):
                    plain.rows.append(Row([bid, wins[-1]], [1, -1], None, 0))
                    for count, _, item in (part.rpartition("*") for part in package.split("+")):
                        offering[item][0].append(bid)
                        offering[item][1].append(int(count or 1))
                        sizes[bid] = sizes.get(bid, 0) + int(count or 1)
            case ["rule", _, "units", "for", name, "<=", limit]:
                plain.rows.append(Row(plain.buyers[name], [sizes[bid] for bid in plain.buyers[name]], None, int(limit)))
            case ["rule", _, "winners", "<=", limit]:
                plain.at_most(wins, int(limit))
    plain.rows += [Row(*offering[name], count, None) for name, count in needs.items()]
    return plain


def read_generated(text: str) -> Plain:
    """The lines that the generators write, with no check. They state all costs before any bid."""
    plain = Plain()
    supply, flat, runs = {}, defaultdict(int), defaultdict(list)
    wanting, sizes, groups = defaultdict(lambda: ([], [])), defaultdict(int), {}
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
                        sizes[bid] += units if node in supply else 0
            case ["group", name, "=", *members]:
                groups[name] = [bid for member in members for bid in plain.buyers[member.rstrip(",")]]
            case ["rule", _, "units", "for", *whom, "<=", limit]:
                for bids in plain.buyers.values() if whom[0] == "each" else [groups[whom[0]]]:
                    plain.rows.append(Row(bids, [sizes[bid] for bid in bids], None, int(limit)))
    for node in {**supply, **runs}:
        bids, units = wanting[node]
        if steps := runs[node]:
            plain.rows.append(Row(bids + steps, units + [-1] * len(steps), 0, 0))
        elif bids:
            plain.rows.append(Row(bids, units, None, supply[node]))
    return plain
