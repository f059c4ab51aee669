"""Checks a certificate in VIPR 1.0, by the specification of Cheung, Gleixner and Steffy."""

from fractions import Fraction
from operator import lt
from typing import NamedTuple

import numpy as np

from pkdsl.base.limits import MAX_CERTIFICATE_BYTES
from pkdsl.verification.certificate.constraints import Array, Constraints, Linear, as_array
from pkdsl.verification.certificate.statement import AT_LEAST, AT_MOST, SENSES, Statement
from pkdsl.verification.certificate.words import (
    InvalidCertificate,
    Words,
    cite,
    number,
    over_one_denominator,
    whole_numbers,
)

_SENSES = {letter.encode(): sense for sense, letter in SENSES.items()}


class Proven(NamedTuple):
    """In the units of `Statement.objective`. `best` is a feasible point, and no point is worth more than `most`."""

    best: list[int] | None
    most: Fraction | None
    infeasible: bool = False


class Checker:
    def __init__(self, words: Words, statement: Statement) -> None:
        self._words, self._statement, self._width = words, statement, len(statement.variables)
        gains, unit = as_array(statement.objective), statement.unit
        columns = np.flatnonzero(gains)
        entries = as_array([gain * unit.numerator for gain in gains[columns].tolist()])
        self._objective = Linear(AT_MOST if unit > 0 else AT_LEAST, 0, columns, entries, unit.denominator)
        self._constraints = Constraints(statement.constraints, self._width)

    def run(self) -> Proven:
        """Raises InvalidCertificate."""
        words, unit = self._words, self._statement.unit
        words.skip_comments()
        for line in self._statement.lines():
            words.match(line.encode())
        words.expect(b"RTP")
        infeasible, reached, bound = words.expect(b"infeas", b"range") == b"infeas", None, None
        if not infeasible:
            ends = [None if (word := words.word()) == endless else number(word) for endless in (b"-inf", b"inf")]
            reached, bound = ends if unit > 0 else reversed(ends)
        best = self._best_solution()
        if reached is not None and (best is None or self._value(best) < reached / unit):
            raise InvalidCertificate("no solution reaches the range that is to be proven")
        last = self._derivations()
        if infeasible or bound is not None:
            if last is None:
                raise InvalidCertificate("there is no derivation")
            if assumed := self._constraints.assumptions(self._constraints.count - 1):
                raise InvalidCertificate(f"a branch is missing: the last constraint still assumes {min(assumed)}")
            if not (last.is_absurd if bound is None else last.dominates(self._against(self._objective, bound))):
                raise InvalidCertificate("the last constraint is not what is to be proven")
        if (extra := words.peek()) is not None:
            raise InvalidCertificate(f"the derivations that were announced are followed by {cite(extra)}")
        return Proven(best, None if bound is None else bound / unit, infeasible)

    def _value(self, point: list[int]) -> int:
        return sum(gain * value for gain, value in zip(self._statement.objective, point, strict=True) if value)

    def _best_solution(self) -> list[int] | None:
        """Every solution is checked, but only the best is kept."""
        words = self._words
        best: list[int] | None = None
        words.expect(b"SOL")
        for _ in range(words.index("the number of solutions", MAX_CERTIFICATE_BYTES)):
            name, (columns, values, denominator) = cite(words.word()), self._pairs("variable", self._width)
            if denominator > 1:
                raise InvalidCertificate(f"solution {name} is not whole")
            point = [0] * self._width
            for column, value in zip(columns.tolist(), values.tolist(), strict=True):
                point[column] = value
            for constraint, sense, rhs, terms in self._statement.constraints:
                excess = sum([entry * point[column] for column, entry in terms]) - rhs
                if excess * sense < 0 or (excess and not sense):
                    raise InvalidCertificate(f"solution {name} breaks the constraint {cite(constraint.encode())}")
            best = point if best is None else max(best, point, key=self._value)
        return best

    def _derivations(self) -> Linear | None:
        """The last, if there are any."""
        words, stated = self._words, None
        words.expect(b"DER")
        for _ in range(words.index("the number of derivations", MAX_CERTIFICATE_BYTES)):
            name = words.word()
            try:
                stated = self._constraint()
                words.expect(b"{")
                assumptions = self._reason(stated)
                words.expect(b"}")
                self._constraints.add(stated, assumptions, words.index("its last use", MAX_CERTIFICATE_BYTES, -1))
            except InvalidCertificate as fault:
                raise InvalidCertificate(f"in derivation {cite(name)}, {fault}") from None
            words.skip_line()
        return stated

    def _constraint(self) -> Linear:
        words = self._words
        sense, rhs = _SENSES[words.expect(*_SENSES)], words.number()
        if words.peek() == b"OBJ":
            words.word()
            return self._against(self._objective._replace(sense=sense), rhs)
        return self._against(Linear(sense, 0, *self._pairs("variable", self._width, ascending=True)), rhs)

    @staticmethod
    def _against(left: Linear, rhs: int | Fraction) -> Linear:
        finer = rhs.denominator
        entries = left.entries if finer == 1 else as_array([entry * finer for entry in left.entries.tolist()])
        return Linear(left.sense, rhs.numerator * left.denominator, left.columns, entries, left.denominator * finer)

    def _pairs(self, what: str, end: int, ascending: bool = False) -> tuple[Array, Array, int]:
        """Distinct indices below `end`, and their values over a denominator. Values of 0 are left out."""
        words = self._words.take(2 * self._words.index("the number of terms", end + 1))
        if (numbers := whole_numbers(words)) is not None:
            indices, values, denominator = numbers[0::2], numbers[1::2], 1
        else:
            values, denominator = over_one_denominator([number(word) for word in words[1::2]])
            indices = whole_numbers(words[0::2]) or [-1]
        if indices and not 0 <= min(indices) <= max(indices) < end:
            raise InvalidCertificate(f"the index of a {what} must be a whole number from 0 to {end - 1}")
        in_order = ascending and all(map(lt, indices, indices[1:]))
        if not in_order and len(set(indices)) < len(indices):
            raise InvalidCertificate(f"a {what} is listed twice")
        places, entries = np.array(indices, dtype=np.int64), as_array(values)
        if 0 in values or (ascending and not in_order):
            order = np.argsort(places)
            order = order[entries[order] != 0]
            places, entries = places[order], entries[order]
        return places, entries, denominator

    def _reason(self, stated: Linear) -> frozenset[int]:
        """The assumptions under which the reason proves the constraint."""
        constraints = self._constraints
        kind = self._words.expect(b"asm", b"lin", b"rnd", b"uns")
        if kind == b"asm":
            return frozenset([constraints.count])
        if kind == b"uns":
            return self._unsplit(stated)
        derived, assumptions = constraints.combination(*self._pairs("constraint", constraints.count))
        if kind == b"rnd":
            if not derived.is_whole:
                raise InvalidCertificate("the combination cannot be rounded, as a coefficient is not whole")
            sense, rhs, *_, denominator = derived
            derived = derived._replace(rhs=rhs + sense * (-sense * rhs % denominator))
        if not derived.dominates(stated):
            raise InvalidCertificate(f"the combination does not give {self._shortfall(derived, stated)}")
        return assumptions

    def _unsplit(self, stated: Linear) -> frozenset[int]:
        constraints = self._constraints
        one, assuming, other, otherwise = (self._words.index("a constraint", constraints.count) for _ in range(4))
        for side in (one, other):
            if not constraints.get(side).dominates(stated):
                raise InvalidCertificate(f"constraint {side} does not give what is stated")
        below, above = sorted((constraints.get(assuming), constraints.get(otherwise)), key=lambda side: side.sense)
        most, rest = divmod(below.rhs, below.denominator)
        adjacent = (below.sense, above.sense, rest, above.rhs) == (AT_MOST, AT_LEAST, 0, (most + 1) * above.denominator)
        if not (adjacent and below.is_whole and below.has_sum_of(above)):
            raise InvalidCertificate(f"a branch is missing: {assuming} and {otherwise} do not cover every whole point")
        return constraints.assumptions(one) - {assuming} | constraints.assumptions(other) - {otherwise}

    def _shortfall(self, derived: Linear, stated: Linear) -> str:
        ours, theirs = (
            {(j, Fraction(a, side.denominator)) for j, a in zip(side.columns, side.entries.tolist(), strict=True)}
            for side in (derived, stated)
        )
        if ours == theirs:
            return "the sense and the right-hand side that are stated"
        return f"the coefficient that is stated for {cite(self._statement.variables[min(ours ^ theirs)[0]].encode())}"
