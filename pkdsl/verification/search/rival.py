"""The search for another efficient award: one that differs from those known, or that a tie rule prefers."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil

from pkdsl.base.job import with_checkpoints
from pkdsl.verification.errors import Undecided
from pkdsl.verification.rules import Offer
from pkdsl.verification.search.lines import Line, Lines, Part
from pkdsl.verification.search.problem import Problem
from pkdsl.verification.search.program import Label, Terms
from pkdsl.verification.search.question import Question


class Rival(Problem):
    """Any award is sought that reaches the `welfare` and obeys the rows that are added. `wins` is the one found.

    The welfare stays in the objective, so that the relaxation bounds it.
    """

    def __init__(self, name: str, question: Question, lines: Lines, welfare: Fraction) -> None:
        super().__init__(name, question, welfare)
        self.found, self._lines, self._welfare, self._least = None, lines, welfare, welfare
        self.wins: Counter[Offer] = Counter()
        self.program, self._hopeless = self.encoding.program, False
        self.parts = [self._part(column, offer) for column, offer in enumerate(with_checkpoints(self.encoding.offers))]

    @property
    def beaten(self) -> bool:
        return self.found is not None

    @property
    def settled(self) -> bool:
        return self.beaten or self._hopeless

    @property
    def needed(self) -> int:
        return ceil(self._least * self.encoding.scale)

    @property
    def enough(self) -> int:
        return self.needed

    def consider(self, point: Sequence[int]) -> None:
        if self.program.value_at(point) < self.needed:
            return
        wins = self.encoding.wins(point)
        choice = self._judged(wins)
        if choice.worth < self._welfare:
            raise Undecided("the search found an award that is worth less by the definitions")
        self.found, self.wins = choice, wins

    def terms(self, score: Callable[[Part], int]) -> Terms:
        return [(column, each) for column, part in enumerate(with_checkpoints(self.parts)) if (each := score(part))]

    def any_of(self, terms: Terms, label: Label) -> int:
        """A column that can be 1 only if these terms are above 0."""
        column = self.program.add_column(0, 0, 1, label)
        self.program.add_row([*terms, (column, -1)], lower=0, label=label)
        return column

    def fix_sum(self, columns: list[int], total: int, label: Label) -> None:
        """What they are all worth alike is then constant. It leaves the objective, where it would drown a fee."""
        program = self.program
        program.add_row([(column, 1) for column in columns], total, total, label)
        common = min(program.columns[column].objective for column in columns)
        for column in columns:
            program.columns[column] = program.columns[column]._replace(
                objective=program.columns[column].objective - common
            )
        self.target = self._least = self._least - Fraction(common * total, self.encoding.scale)

    def require_any(self, terms: Terms, label: Label) -> None:
        """One of these offers wins. Its switch is asked for too, as one unit in a billion is lost on the relaxation."""
        self.program.add_row(terms, lower=1, label=label)
        copies = [column if self.parts[column].is_copy else column - 1 for column, _ in terms]
        switches = sorted({self.encoding.switch_of.get(column, column) for column in copies})
        if switches != [column for column, _ in terms]:
            self.program.add_row([(switch, 1) for switch in switches], lower=1, label=label)

    def winners(self) -> Terms:
        """At most the number of bidders who win."""
        by_bidder: defaultdict[str, Terms] = defaultdict(list)
        for column, part in enumerate(self.parts):
            if part.is_copy and (bidder := part.line.who[0]) is not None:
                by_bidder[bidder].append((column, 1))
        return [(self.any_of(terms, ("served", bidder)), 1) for bidder, terms in by_bidder.items()]

    def outscore(self, terms: Terms, score: int) -> None:
        """Seek only an award in which the terms are above the score. The least sum of money outweighs them."""
        weight = self._most(terms) - score
        self._hopeless = weight <= 0
        if self._hopeless:
            return
        gains = [column.objective * weight for column in self.program.columns]
        for column, each in terms:
            gains[column] += each
        columns = zip(self.program.columns, gains, strict=True)
        self.program.columns = [column._replace(objective=gain) for column, gain in columns]
        self.encoding.scale *= weight
        self.target = self._least = self._least + Fraction(score + 1, self.encoding.scale)

    def keep(self, parts: Mapping[Part, int], free: Callable[[Line], bool]) -> None:
        """Every line but the free ones wins as it does here."""
        values = self._values(parts)
        for key, terms in with_checkpoints(self._coordinates.items()):
            if not free(line := self.parts[terms[0][0]].line):
                self.program.add_row(terms, values[key], values[key], ("kept", *line.who, line.package))

    def differ_from(self, parts: Mapping[Part, int], number: int) -> None:
        """Some number moves. One at an end of its range can move only one way, and any other needs two columns."""
        values, program = self._values(parts), self.program
        if not values.keys() <= self._coordinates.keys():
            return
        moves: Terms = []
        least = 1
        for key, terms in with_checkpoints(self._coordinates.items()):
            value, most = values[key], self._most(terms)
            if value == 0:
                moves += terms
            elif value == most:
                moves += [(column, -each) for column, each in terms]
                least -= most
            else:
                line = self.parts[terms[0][0]].line
                more, less = ((side, number, *line.who, line.package) for side in ("more", "less"))
                up, down = program.add_column(0, 0, 1, more), program.add_column(0, 0, 1, less)
                program.add_row([*terms, (up, -value - 1)], lower=0, label=more)
                program.add_row([*terms, (down, most - value + 1)], upper=most, label=less)
                program.switches += [up, down]
                moves += [(up, 1), (down, 1)]
        program.add_row(moves, lower=least, label=("differs", number))

    @cached_property
    def _coordinates(self) -> dict[object, Terms]:
        coordinates: defaultdict[object, Terms] = defaultdict(list)
        for column, part in enumerate(with_checkpoints(self.parts)):
            for key, each in self._lines.coordinates(part):
                coordinates[key].append((column, each))
        return dict(coordinates)

    def _values(self, parts: Mapping[Part, int]) -> Counter[object]:
        values: Counter[object] = Counter()
        for part, count in with_checkpoints(parts.items()):
            for key, each in self._lines.coordinates(part):
                values[key] += each * count
        return values

    def _most(self, terms: Terms) -> int:
        return sum(each * self.program.columns[column].upper for column, each in terms if each > 0)

    def _part(self, column: int, offer: Offer) -> Part:
        if (ranged := self.encoding.ranges.get(column if offer.is_package else column - 1)) is None:
            return Part(Line(offer.who, offer.package, offer.amount))
        return self._lines.range_part(offer.who, *ranged, offer.is_package)
