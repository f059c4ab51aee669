"""One branch-and-bound tree: a program laid out in the arrays that the kernels work on."""

from collections.abc import Callable

import numpy as np

from pkdsl.base.native import compiled
from pkdsl.engine.arrays import Floats, Indices, Integers, Rationals, largest
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.engine.relaxation.reduced_costs import DualBound
from pkdsl.engine.search.branch_and_cut import simplex, tree

WORK_A_SECOND = 10**9
_SLICE = 10**7
_DEEPEST = 100_000
# In floats. CP-SAT takes over from a search that needs more. Nothing can take over from a proof, so that gets more.
_MOST_STACK, _MOST_STACK_FOR_PROOF = 2**23, 2**26


class Solver:
    """Rows from `model_rows` on are cuts. `status` is a basis to start from, which need not be whole."""

    def __init__(
        self, program: Program, cutoff: int, model_rows: int | None = None, status: Integers | None = None
    ) -> None:
        self.program = program
        n, m = program.matrix.width, program.matrix.height
        columns = program.matrix.beside(Matrix(m, np.arange(m + 1), np.arange(m), np.ones(m, dtype=np.int64)))
        rows = columns.transposed
        scale = np.exp2(-np.floor(np.log2(np.maximum.reduceat(np.abs(rows.entries), rows.starts[:-1]))))
        unit = np.concatenate([np.ones(n), scale])
        upper = np.concatenate([program.upper, _integers(m)])
        slack = program.rhs - np.add.reduceat(np.minimum(rows.entries, 0) * upper[rows.rows], rows.starts[:-1])
        if program.max_slack is not None:
            slack = np.where(program.max_slack < 0, slack, np.minimum(slack, program.max_slack))
        upper[n:] = np.maximum(slack, 0)
        reach = np.maximum(upper, 1).astype(np.float64)
        objective = np.concatenate([program.objective, _integers(m)])
        money = float(1 << largest(objective).bit_length())
        cost = objective / money
        # Against stalling on ties, and too slight to add up to a unit of money.
        noise = min(1e-6, 0.01 / money / (1 + min(reach[:n].sum(), m * reach[:n].max(initial=0))))
        cost[:n] -= noise * (np.arange(n) * 0.6180339887 % 1)
        if status is None:
            status = np.concatenate([np.full(n, simplex.AT_LOWER), np.full(m, simplex.BASIC)])
        # The most that one node can add to the stack.
        self._frame = 2 * (4 + 3 * m + 4 * (n + m) + m * (m + 2))
        self.lp = simplex.Lp(
            n,
            m,
            _sparse(columns, columns.entries * scale[columns.rows] / unit[columns.columns]),
            _sparse(rows, rows.entries * scale[rows.columns] / unit[rows.rows]),
            program.rhs,
            cost,
            unit,
            _integers(n + m),
            upper,
            status,
            np.zeros(n + m),
            np.arange(n + m),
            _integers(m),
            *(np.zeros(m), np.zeros(m), np.empty(m * m), np.zeros(1)),
            _integers(simplex.COUNTS),
            np.empty(min(8 * self._frame, self._frame + 2**22)),
            _integers(m),
            *(np.zeros(m), np.zeros(n + m), np.zeros(m), np.zeros(m), np.zeros(n + m)),
            _integers(n + m),
        )
        self.lp.counts[simplex.ACTIVE] = n + m
        self._deepest = min(_DEEPEST, 64 * n + 1)
        self.tree = tree.Tree(
            objective=objective,
            money=money,
            magnitude=float(np.abs(objective) @ reach) + 1,
            weights=np.bincount(rows.columns, np.abs(rows.entries) * reach[rows.rows], m) + np.abs(program.rhs) * 1.0,
            model_rows=m if model_rows is None else model_rows,
            counts=_integers(tree.COUNTS),
            best=_integers(n),
            duals=_integers(m),
            reduced=_integers(n + m),
            path=np.empty(3 * self._deepest + 3, dtype=np.int64),
            distances=np.empty(self._deepest + 1),
            losses=np.zeros(2 * n + 4),
            trials=_integers(2 * n),
            last_branch=np.zeros(2),
            points=np.zeros(n),
        )
        least, most = program.value_range
        self.tree.counts[[tree.CUTOFF, tree.BRANCHED]] = min(max(cutoff, least), most + 1), -1

    @property
    def work(self) -> int:
        return int(self.lp.counts[simplex.WORK])

    @property
    def cutoff(self) -> int:
        return int(self.tree.counts[tree.CUTOFF])

    @property
    def value(self) -> float:
        """Of the last linear program, in floating point."""
        return float(self.lp.value[0] * self.tree.money)

    @property
    def point(self) -> Floats:
        """Of the last linear program."""
        lp = self.lp
        x: Floats = (lp.lower + (lp.upper - lp.lower) * (lp.status == simplex.AT_UPPER)).astype(np.float64)
        x[lp.head] = lp.x
        return x[: lp.n]

    def binding_rows(self) -> Indices:
        """The model's rows, and the cuts that are not slack."""
        lp = self.lp
        return np.flatnonzero((np.arange(lp.m) < self.tree.model_rows) | (lp.status[lp.n :] != simplex.BASIC))

    def basis_with(self, kept: Indices, added: int) -> Integers:
        """The `status` for a program with only the `kept` rows, and so many new ones after them."""
        lp = self.lp
        return np.concatenate([lp.status[: lp.n], lp.status[lp.n + kept], np.full(added, simplex.BASIC)])

    def dual_bound(self) -> DualBound:
        """From the duals of the last linear program."""
        duals = Rationals(np.maximum(self.tree.duals, 0), 1 << int(self.tree.counts[tree.SHIFT]))
        return DualBound(self.program, self.program.upper, duals)

    def run(
        self, work: float, on_solution: Callable[[Integers], None], on_work: Callable[[float], None], root: bool = False
    ) -> bool:
        """Search until the work reaches `work`, or solve the `root` alone. Returns whether the tree is exhausted."""
        kernel = compiled(tree.search)
        assert kernel is not None
        while (before := self.work) < work:
            room, deepest = len(self.lp.stack) - self._frame, 0 if root else self._deepest
            outcome = kernel(self.lp, self.tree, int(min(work, before + _SLICE)), room, deepest)
            if outcome == tree.IMPROVED:
                on_solution(self.tree.best.copy())
            elif outcome == tree.EXHAUSTED:
                return True
            on_work((self.work - before) / WORK_A_SECOND)
            if outcome == tree.NEEDS_ROOM and (root or not self._grow()):
                break
        return False

    def _grow(self) -> bool:
        stack, top = self.lp.stack, self.lp.counts[simplex.TOP]
        most = _MOST_STACK_FOR_PROOF if self.tree.counts[tree.PLAIN] else _MOST_STACK
        if top >= most or self.lp.counts[simplex.DEPTH] >= self._deepest:
            return False
        self.lp = self.lp._replace(stack=np.empty(2 * len(stack)))
        self.lp.stack[:top] = stack[:top]
        return True


def _integers(size: int) -> Integers:
    return np.zeros(size, dtype=np.int64)


def _sparse(matrix: Matrix, values: Floats) -> simplex.Sparse:
    return simplex.Sparse(matrix.starts, matrix.rows, matrix.entries, values)
