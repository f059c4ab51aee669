"""Many searches of parts of one program, each from the basis that the one before left."""

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers
from pkdsl.engine.program import Program, Subproblem
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search import branch_and_cut
from pkdsl.engine.search.branch_and_cut import simplex
from pkdsl.engine.search.branch_and_cut.solver import Solver
from pkdsl.engine.search.cutoff_search import maximise

# A plain tree may take so much work for each entry of the matrix. Then the portfolio takes over, with its cuts.
_WORK_AN_ENTRY = 10_000
_MOST_COLUMNS = 20_000


class WarmSearch:
    """The gains may change between searches. Threads may share one, if it does not matter which optimum they get."""

    def __init__(self, program: Program) -> None:
        self._width = program.matrix.width
        self._origin = np.repeat([simplex.AT_LOWER, simplex.BASIC], [self._width, program.matrix.height])
        self._status = self._origin

    def optimum(self, part: Subproblem) -> Integers:
        """The best point of a part that is feasible at its lower bounds, as a point of the whole."""
        program = part.program
        found = [np.zeros(program.matrix.width, dtype=np.int64)]
        if not program.matrix.height:
            return part.postsolve(np.where(program.objective > 0, program.upper, 0))
        if not self._plain_tree(part, found):
            found.append(maximise(Relaxation(program), found[-1]))
        return part.postsolve(program.checked(found[-1]))

    def _plain_tree(self, part: Subproblem, found: list[Integers]) -> bool:
        """Add ever better points to `found`. Returns whether the last is proven best."""
        program, job = part.program, current_job()
        arrays = (program.objective, program.upper, program.rhs, program.matrix.entries)
        if job.method != "auto" or program.matrix.width > _MOST_COLUMNS or any(a.dtype == object for a in arrays):
            return False
        if not branch_and_cut.supports(program):
            return False
        places = np.concatenate([part.columns, self._width + part.rows])
        solver = Solver(program, 1, status=self._status[places])
        most = _WORK_AN_ENTRY * len(program.matrix.rows)
        proven = solver.run(most, found.append, lambda work: job.checkpoint(), root=True)
        status = self._origin.copy()
        status[places] = solver.lp.status
        self._status = status
        return proven or solver.run(most, found.append, lambda work: job.checkpoint())
