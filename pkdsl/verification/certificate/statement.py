"""What a certificate is about: a program, as the sections of a VIPR 1.0 file from VER to CON."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from pkdsl.base.job import with_checkpoints
from pkdsl.base.money import decimal_places
from pkdsl.market import Package
from pkdsl.verification.search.program import Label, Program, Terms

AT_MOST, EQUAL, AT_LEAST = -1, 0, 1
SENSES = {AT_MOST: "L", EQUAL: "E", AT_LEAST: "G"}
_RESERVED = re.compile(r"[^\w.-]")


class Constraint(NamedTuple):
    name: str
    sense: int
    rhs: int
    terms: Terms


class Statement(NamedTuple):
    """Every variable is an integer. The first `bounds` constraints are bounds.

    The file's objective is `unit` times `objective`, which is to be maximised. A negative unit makes that a minimum.
    """

    variables: list[str]
    objective: list[int]
    unit: Fraction
    constraints: list[Constraint]
    bounds: int

    @classmethod
    def of(cls, program: Program, unit: Fraction) -> "Statement":
        """Both bounds of each column come first, in turn. A row with two limits is two constraints."""
        constraints = []
        for number, (_, lower, upper) in enumerate(with_checkpoints(program.columns)):
            terms = [(number, 1)]
            constraints.append(Constraint(f"lower{number}", AT_LEAST, lower, terms))
            constraints.append(Constraint(f"upper{number}", AT_MOST, upper, terms))
        rows = [
            (row, sense, limit)
            for row in program.rows
            for sense, limit in ((AT_LEAST, row.lower), (AT_MOST, row.upper))
            if limit is not None
        ]
        for name, (row, sense, limit) in zip(_names(row.label for row, _, _ in rows), rows, strict=True):
            constraints.append(Constraint(name, sense, limit, row.terms))
        objective = [column.objective for column in program.columns]
        return cls(_names(program.labels), objective, unit, constraints, 2 * len(objective))

    def lines(self) -> Iterator[str]:
        size, unit = len(self.variables), self.unit if self.unit.denominator > 1 else self.unit.numerator
        yield from ("VER 1.0", f"VAR {size}", *self.variables, f"INT {size}", " ".join(map(str, range(size))))
        yield f"OBJ {'max' if unit > 0 else 'min'}"
        yield pairs([(number, gain * unit) for number, gain in enumerate(self.objective) if gain])
        yield f"CON {len(self.constraints)} {self.bounds}"
        for name, sense, rhs, terms in with_checkpoints(self.constraints):
            yield f"{name} {SENSES[sense]} {rhs} {pairs(terms)}"


def pairs(terms: Terms | list[tuple[int, int | Fraction]]) -> str:
    return ("%d" + " %d %s" * len(terms)) % (len(terms), *chain.from_iterable(terms))


def money_factor(scale: int) -> int:
    """The least power of ten that makes amounts in units of `1 / scale` whole, or 1 if there is none."""
    return int(10 ** (decimal_places(Fraction(1, scale)) or 0))


def _names(labels: Iterable[Label]) -> list[str]:
    """Words without spaces. A repeated one is numbered."""
    seen: Counter[str] = Counter()
    names = []
    for label in with_checkpoints(labels):
        name = ":".join([_part(part) for part in label if part is not None])
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return names


def _part(part: object) -> str:
    if isinstance(part, Package):
        return "+".join([_word(item) if units == 1 else f"{units}*{_word(item)}" for item, units in part])
    return _word(str(part))


@lru_cache(maxsize=2**12)
def _word(text: str) -> str:
    return _RESERVED.sub(lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode(errors="replace")), text)
