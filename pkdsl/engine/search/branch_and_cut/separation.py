"""One round of cutting planes: the deepest cuts at a solved root that are not nearly parallel."""

import numpy as np

from pkdsl.base.native import compiled
from pkdsl.engine.arrays import Indices, Integers
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.search.branch_and_cut.cuts import CHOSEN, Cuts, separate
from pkdsl.engine.search.branch_and_cut.solver import Solver

_MOST_COLUMNS_FOR_CLIQUES = 12_000


def cutting_planes(solver: Solver) -> tuple[Matrix, Integers] | None:
    """Rows that hold at every point within the solver's bounds, and their right-hand sides."""
    cuts, chosen = _separated(solver, recording=False)
    if not len(chosen):
        return None
    found = Matrix(solver.lp.n, cuts.starts[: cuts.count[0] + 1], cuts.indices, cuts.entries)
    return found.take_columns(chosen).transposed, cuts.rhs[chosen]


def rounding_multipliers(solver: Solver) -> list[tuple[Integers, int]]:
    """For each of the deepest rounding cuts: the multipliers of the rows, and their divisor."""
    cuts, chosen = _separated(solver, recording=True)
    return [(recipe[:-1], int(recipe[-1])) for recipe in cuts.recipes.reshape(cuts.most, -1)[chosen]]


def _separated(solver: Solver, recording: bool) -> tuple[Cuts, Indices]:
    """Clique cuts have no multipliers to record."""
    lp, kernel = solver.lp, compiled(separate)
    n, most, longest = lp.n, min(lp.m + 50, 1000), min(lp.n, lp.n // 5 + 50, 2000)
    recipe = lp.m + 1 if recording else 0
    cuts = Cuts(
        most,
        longest,
        recipe,
        np.zeros(1, dtype=np.int64),
        np.zeros(most + 1, dtype=np.int64),
        *(np.empty(size, dtype=np.int64) for size in (most * longest, most * longest, most, most * recipe, n + lp.m)),
        *(np.zeros(size) for size in (most, most, n + lp.m)),
    )
    x = np.zeros(n + lp.m)
    x[lp.head] = np.where((lp.x > 1e-4) & (lp.x < 1 - 1e-4), lp.x, 0)
    seeds = int(np.count_nonzero(x[:n])) if n <= _MOST_COLUMNS_FOR_CLIQUES and not recording else 0
    conflicts = np.zeros(n * -(-n // 64) if seeds else 0, dtype=np.int64)
    order = np.lexsort((-lp.reduced[:n], -x[:n]))
    count = kernel(lp, cuts, solver.tree.weights, solver.tree.model_rows, conflicts, order, seeds) if kernel else 0
    return cuts, np.flatnonzero(cuts.efficacy[:count] == CHOSEN)
