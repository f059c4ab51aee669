"""The ways to divide ties that keep the rest of an award, obey the rules and lose nothing."""

from collections.abc import Collection
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.clearing.ties.apportionment import Shares
from pkdsl.clearing.ties.equal_bids import BidBook, TenderBook
from pkdsl.clearing.ties.optimal_face import best_among_optima
from pkdsl.clearing.ties.tie_shares import Tie
from pkdsl.engine.arrays import Integers, dot, integers
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program, Relation
from pkdsl.engine.search import search
from pkdsl.formulation.offers import AwardModel

if TYPE_CHECKING:
    from pkdsl.formulation.tender import TenderModel

Row = dict[int, int]


class Award:
    """An efficient point. Each supplier keeps its tier of discount, so its columns for other tiers are closed."""

    def __init__(self, model: AwardModel, book: BidBook, x: Integers, keep_winners: bool) -> None:
        self.model, self.book, self.keep_winners = model, book, keep_winners
        self.x, self._value = x, model.program.value(x)
        self._offers = len(book.column_bids)
        self._open = np.ones(self._offers, dtype=bool)
        if isinstance(book, TenderBook):
            self._close_tiers(model, book)  # type: ignore[arg-type]
        columns = np.flatnonzero(self._open)
        self._columns, self._starts = columns, np.searchsorted(book.column_bids[columns], range(len(book.agents) + 1))

    def columns_of(self, bid: int) -> list[int]:
        return list(self._columns[self._starts[bid] : self._starts[bid + 1]].tolist())

    def refilled(self, won: Shares) -> Integers | None:
        """The point at which these bids win so much, if it will do. A range takes as few copies as it can."""
        program, book, x = self.model.program, self.book, self.x.copy()
        for bid, quantity in won.items():
            if not isinstance(book, TenderBook):
                x[bid] = quantity
            elif not self._refill(x, bid, quantity):
                return None
        if (x > program.upper).any() or (self.keep_winners and self._winners(x) < self._winners(self.x)):
            return None
        if program.is_feasible(x) and program.value(x) == self._value:
            return x
        part = program.restrict(*self.bounds(x, ()))
        found = search(part.program, self._value - part.offset).x
        return None if found is None else self.checked(part.postsolve(found))

    def bounds(self, x: Integers, free: Collection[int]) -> tuple[Integers, Integers]:
        """They fix every offer but the `free` columns."""
        lower, upper = x.copy(), self.model.program.upper.copy()
        lower[self._offers :], lower[list(free)] = 0, 0
        fixed = np.delete(np.arange(self._offers), list(free))
        upper[fixed] = x[fixed]
        return lower, upper

    def checked(self, x: Integers) -> Integers:
        program = self.model.program
        x = program.tightened(x)
        if not program.is_feasible(x) or program.value(x) != self._value:
            raise EngineError("a division of equal bids failed its exact check")
        return x

    def _winners(self, x: Integers) -> int:
        return len(np.unique(self.book.bidders[self.book.column_bids[np.flatnonzero(x[: self._offers])]]))

    def _refill(self, x: Integers, bid: int, quantity: int) -> bool:
        columns, sizes, counted = self.columns_of(bid), self.book.column_sizes, self.model.offers.packages
        x[columns] = 0
        copies = -(-quantity // int(self.book.sizes[bid]))
        fitting = [column for column in columns if counted[column] and int(sizes[column]) * copies <= quantity]
        if not fitting:
            return False
        column = fitting[-1]
        x[column] = copies
        if further := quantity - copies * int(sizes[column]):
            if column + 1 not in columns or counted[column + 1]:
                return False
            x[column + 1] = further
        return True

    def _close_tiers(self, model: "TenderModel", book: TenderBook) -> None:
        """Offers of no amount may stand in a lower tier than their supplier reaches. They are moved up."""
        x = self.x.copy()
        for _, own, tier in book.tiers(self.x):
            self._open[own] = model.tiers[own] == tier
            starts = own.start + np.flatnonzero(np.diff(model.offers.agents[own], prepend=-1, append=-1))
            for start, end in pairwise(starts.tolist()):
                by_tier = x[start:end].reshape(model.tiers[end - 1] + 1, -1)
                totals, by_tier[:] = by_tier.sum(axis=0), 0
                by_tier[tier] = totals
        if (x != self.x).any():
            part = model.program.restrict(*self.bounds(x, ()))
            found = search(part.program, self._value - part.offset).x
            self.x = self.checked(x if found is None else part.postsolve(found))


class Divisions:
    """One tie's, as a program whose optima they are. `x` is one of them, and is as good as every demand so far."""

    def __init__(self, award: Award, tie: Tie) -> None:
        self._award, self._tie = award, tie
        owners = {column: bidder for bidder, bids in tie.bids.items() for b in bids for column in award.columns_of(b)}
        self._part = part = award.model.program.restrict(*award.bounds(award.x, owners))
        self._program, self._x = part.program, (award.x - part.lower)[part.columns]
        self._shares: dict[int, Row] = {bidder: {} for bidder in tie.bids}
        for place, column in enumerate(part.columns.tolist()):
            if column in owners:
                self._shares[owners[column]][place] = int(award.book.column_sizes[column])
        everyone = {place: size for row in self._shares.values() for place, size in row.items()}
        self._program = self._with([everyone], "=", [tie.total])
        if award.keep_winners and tie.newcomers:
            # A column for each bidder who wins nothing else, which can be 1 only if the bidder is served.
            served = self._add_columns({bidder: (int(tie.held[bidder] > 0), 1) for bidder in sorted(tie.newcomers)})
            rows = [self._shares[bidder] | {column: -1} for bidder, column in served.items()]
            rows.append(dict.fromkeys(served.values(), 1))
            self._program = self._with(rows, ">=", [0] * len(served) + [sum(tie.held[b] > 0 for b in served)])

    @property
    def x(self) -> Integers:
        return self._award.checked(self._part.postsolve(self._x[: len(self._part.columns)]))

    def reach(self, target: Shares) -> bool:
        """Move to these shares, if some division has them."""
        shares = [target[bidder] for bidder in self._shares]
        return self._held() == target or self._move_into(self._with(list(self._shares.values()), "=", shares))

    def serve_largest(self) -> set[int]:
        """Settle who gets anything: each who can beside those before, by falling quantity and then by ticket."""
        tie = self._tie
        waiting = sorted(filter(tie.room.get, tie.room), key=lambda b: (-tie.quantities[b], -tie.ticket(b)))
        step = len(waiting)
        # As many at a time as will go.
        while waiting:
            if self._serve([self._shares[bidder] for bidder in waiting[:step]]):
                waiting, step = waiting[step:], 2 * step
            elif (step := min(step, len(waiting))) > 1:
                step //= 2
            else:
                self._program = self._with([self._shares[waiting.pop(0)]], "<=", [0])
                anyone = {place: 1 for bidder in waiting for place in self._shares[bidder]}
                if not self._serve([anyone], keep=False):
                    self._program, waiting = self._with([anyone], "<=", [0]), []
        return {bidder for bidder, held in self._held().items() if held}

    def approach(self, target: Shares) -> None:
        """Move to the division with the fewest units beyond these shares, and then the greatest sum of tickets."""
        tie = self._tie
        beyond = self._add_columns({b: (max(held - target[b], 0), tie.total) for b, held in self._held().items()})
        rows = [row | {beyond[bidder]: -1} for bidder, row in self._shares.items()]
        self._program = self._with(rows, "<=", [target[bidder] for bidder in self._shares])
        self._prefer(dict.fromkeys(beyond.values(), -1))
        self._prefer({place: size * tie.ticket(b) for b, row in self._shares.items() for place, size in row.items()})

    def _serve(self, rows: list[Row], keep: bool = True) -> bool:
        """Move to a division in which each of these sums is above 0, if there is one, and `keep` them so."""
        # Their indicators are asked for too, as one unit in a billion is lost on the relaxation.
        rows = rows + [{self._indicators.get(place, place): 1 for place in row} for row in rows]
        program = self._with(rows, ">=", [1] * len(rows))
        if (possible := program.is_feasible(self._x) or self._move_into(program)) and keep:
            self._program = program
        return possible

    @cached_property
    def _indicators(self) -> dict[int, int]:
        """By column, a 0-1 column without which it is 0."""
        program, found = self._part.program, dict[int, int]()
        for (columns, entries), limit in zip(program.matrix.transposed.each_column(), program.rhs, strict=True):
            relieving = [column for column, entry in zip(columns, entries, strict=True) if entry < 0]
            if limit == 0 and len(relieving) == 1 and program.upper[relieving[0]] == 1:
                found |= {column: relieving[0] for column in columns if column != relieving[0]}
        return {column: found.get(indicator, indicator) for column, indicator in found.items()}

    def _move_into(self, program: Program) -> bool:
        if (found := search(program, program.value(self._x)).x) is not None:
            self._x = found
        return found is not None

    def _held(self) -> Shares:
        x = self._x.tolist()
        return {bidder: sum(size * x[place] for place, size in row.items()) for bidder, row in self._shares.items()}

    def _prefer(self, row: Row) -> None:
        scores = integers([row.get(place, 0) for place in range(len(self._x))])
        self._x = best_among_optima(self._program, scores, self._x)
        self._program = self._program.with_row(scores, ">=", dot(scores, self._x))

    def _with(self, rows: list[Row], relation: Relation, limits: list[int]) -> Program:
        return self._program.with_rows(Matrix.from_columns(len(self._x), rows).transposed, relation, integers(limits))

    def _add_columns(self, columns: dict[int, tuple[int, int]]) -> Shares:
        """From each bidder's value and upper bound. Gives their places."""
        program, width = self._program, len(self._x)
        values, upper = map(integers, zip(*columns.values(), strict=True))
        empty = Matrix.from_columns(program.matrix.height, [{}] * len(columns))
        objective = np.concatenate([program.objective, np.zeros(len(columns), dtype=np.int64)])
        self._program = Program(
            objective, np.concatenate([program.upper, upper]), program.matrix.beside(empty), program.rhs
        )
        self._x = np.concatenate([self._x, values])
        return {bidder: place for place, bidder in enumerate(columns, width)}
