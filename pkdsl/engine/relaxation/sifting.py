"""Sifting: the relaxation of a market with far more agents than goods, solved on those near indifference.

A sample of the agents gives rough prices. Every agent with a clear favourite at those prices is settled, and the
program is solved for the rest. Whoever regrets his choice at its prices joins them, until nobody does.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Indices, Integers, Mask, Rationals, integers, largest, scaled
from pkdsl.engine.backends.glop import FloatSolution, solve_approximately
from pkdsl.engine.exact.lp import solve_exactly, verify_optimum
from pkdsl.engine.exact.simplex import Optimum
from pkdsl.engine.packing import Packing
from pkdsl.engine.program import Subproblem

_FEWEST_COLUMNS = 15_000
_FEWEST_AGENTS_A_ROW = 8
_SAMPLE = 5
_CORE_SHARE = 40
_TOLERANCE_BITS = 36


def worth_sifting(program: Packing) -> bool:
    if program.agent_rows is None or program.bid_columns < _FEWEST_COLUMNS:
        return False
    agents = len(_Choices(program).starts) - (program.matrix.width - program.bid_columns)
    return agents >= _FEWEST_AGENTS_A_ROW * (program.matrix.height - program.agent_rows)


class _Surpluses(NamedTuple):
    """At some prices: each chooser's best surplus, and what each column falls short of that."""

    best: Integers
    loss: Integers


class _Choices:
    """The columns by who chooses among them. A column with no agent's row, such as a run of steps, stands alone."""

    def __init__(self, program: Packing) -> None:
        matrix = program.matrix
        self.supply_rows = matrix.height - (program.agent_rows or 0)
        own = matrix.rows >= self.supply_rows
        rows = np.full(matrix.width, -1)
        rows[matrix.columns[own]] = matrix.rows[own]
        opens = (rows < 0) | (rows != np.roll(rows, 1))
        opens[0] = True
        self.starts: Indices = np.flatnonzero(opens)
        self.owners: Indices = np.cumsum(opens) - 1
        self.rows: Indices = rows[self.starts]


class Sifting:
    """`approximate` and `exact` are in terms of the whole program."""

    def __init__(self, program: Packing) -> None:
        self._program, self._choices = program, _Choices(program)
        self._goods = program.matrix.take_rows(np.arange(self._choices.supply_rows))
        self._size = max(program.matrix.width // _CORE_SHARE, 10 * self._choices.supply_rows, 1)
        self._start = self._surpluses(self._sample_prices())
        self._favourites = self._first_of(self._start.loss == 0) & (self._start.best > 0)[self._choices.owners]
        self._margins = self._margins_at_start()
        self._open = np.zeros(program.matrix.width, dtype=bool)
        self._widen()
        self.approximate = self._settle()

    def exact(self) -> Optimum:
        while True:
            inner = solve_exactly(self._part.program, self._estimate)
            prices = self._supply_part(inner.duals)
            surplus = self._surpluses(prices)
            if not (violations := self._violations(surplus, 0)).any():
                break
            self._admit(violations)
            self._settle()
        x = scaled(self._part.lower, inner.x.denominator).astype(np.result_type(inner.x.numerators, np.int64))
        x = x.astype(object) if largest(self._program.upper) * inner.x.denominator >= 2**60 else x
        x[self._part.columns] += inner.x.numerators
        whole = Optimum(
            inner.value + self._part.offset, Rationals(x, inner.x.denominator), self._duals(prices, surplus)
        )
        verify_optimum(self._program, whole)
        return whole

    def _settle(self) -> FloatSolution | None:
        """Solve for the open columns until no settled agent has more than a rounding error to regret."""
        program = self._program
        while True:
            current_job().checkpoint()
            self._part = part = self._subproblem()
            self._estimate = inner = solve_approximately(part.program)
            if inner is None:
                if self._open.all():
                    return None
                self._widen()
                continue
            prices = self._supply_part(inner.duals)
            surplus = self._surpluses(prices)
            violations = self._violations(surplus, largest(program.objective) * prices.denominator >> _TOLERANCE_BITS)
            if not violations.any():
                x = part.lower.astype(np.float64)
                x[part.columns] += inner.x
                return FloatSolution(x, self._duals(prices, surplus), None)
            if np.count_nonzero(violations) > self._size:
                # Too few were open to clear some good, so these prices say little.
                self._widen()
            else:
                self._admit(violations)

    def _sample_prices(self) -> Rationals:
        """The prices of a market with one agent in so many, each counted that many times."""
        program, choices = self._program, self._choices
        # Drawn at random, since a file may well repeat a pattern.
        drawn = np.random.RandomState(0).randint(_SAMPLE, size=len(choices.starts)) == 0
        offers = np.flatnonzero(drawn[choices.owners[: program.bid_columns]])
        columns = np.concatenate([offers, np.arange(program.bid_columns, program.matrix.width)])
        agent_rows = choices.rows[drawn & (choices.rows >= 0)]
        rows = np.concatenate([np.arange(choices.supply_rows), agent_rows])
        sample = replace(
            program,
            objective=program.objective[columns],
            upper=np.concatenate([scaled(program.upper[offers], _SAMPLE), program.upper[program.bid_columns :]]),
            matrix=program.matrix.take_columns(columns).take_rows(rows),
            rhs=np.concatenate([program.rhs[: choices.supply_rows], scaled(program.rhs[agent_rows], _SAMPLE)]),
            integer_upper=program.integer_upper[offers],
            agent_rows=len(agent_rows),
        )
        guess = Sifting(sample).approximate if worth_sifting(sample) else solve_approximately(sample)
        if guess is None:
            return Rationals(np.zeros(choices.supply_rows, dtype=np.int64))
        return Rationals(guess.duals.numerators[: choices.supply_rows], guess.duals.denominator)

    def _surpluses(self, prices: Rationals) -> _Surpluses:
        surplus = scaled(self._program.objective, prices.denominator) - self._goods.priced(prices.numerators)
        best = np.maximum(np.maximum.reduceat(surplus, self._choices.starts), 0)
        return _Surpluses(best, best[self._choices.owners] - surplus)

    def _margins_at_start(self) -> Integers:
        """How far prices must move for each column to matter. For a favourite, that is its lead."""
        best, loss = self._start
        owners = self._choices.owners
        leads = np.minimum.reduceat(np.where(self._favourites, best[owners], loss), self._choices.starts)
        return np.where(self._favourites, np.minimum(leads, best)[owners], loss)

    def _widen(self) -> None:
        position = min(self._size, len(self._margins) - 1)
        self._admit(self._margins <= np.partition(self._margins, position)[position])
        self._size *= 2

    def _admit(self, columns: Mask) -> None:
        """Open these columns, and the favourites of their agents."""
        self._open |= columns
        stirred = np.logical_or.reduceat(self._open, self._choices.starts)
        self._open |= self._favourites & stirred[self._choices.owners]

    def _subproblem(self) -> Subproblem:
        upper = self._program.upper
        lower = np.where(self._favourites & ~self._open, upper, 0)
        return self._program.restrict(lower, np.where(self._open, upper, lower))

    def _violations(self, surplus: _Surpluses, tolerance: int) -> Mask:
        """Settled favourites that are no longer best, and closed columns that beat all that their agent may take."""
        starts, owners = self._choices.starts, self._choices.owners
        allowed = self._open | self._favourites
        settled = self._favourites & ~self._open
        # Taking nothing loses the best surplus, and is open to all but the settled.
        shortfall = np.minimum.reduceat(np.where(allowed, surplus.loss, surplus.best[owners]), starts)
        better = (shortfall > tolerance)[owners] & (surplus.loss == 0)
        violations: Mask = better | (settled & (surplus.loss > tolerance))
        return violations

    def _first_of(self, columns: Mask) -> Mask:
        chosen = np.flatnonzero(columns)
        first = np.zeros_like(columns)
        first[chosen[np.unique(self._choices.owners[chosen], return_index=True)[1]]] = True
        return first

    def _supply_part(self, duals: Rationals) -> Rationals:
        rows = self._part.rows
        of_supply = rows < self._choices.supply_rows
        prices = np.zeros(self._choices.supply_rows, dtype=duals.numerators.dtype)
        prices[rows[of_supply]] = duals.numerators[of_supply]
        return Rationals(prices, duals.denominator)

    def _duals(self, prices: Rationals, surplus: _Surpluses) -> Rationals:
        """An agent's row is worth his best surplus."""
        surpluses = surplus.best[self._choices.rows >= 0]
        return Rationals(integers(np.concatenate([prices.numerators, surpluses])), prices.denominator)
