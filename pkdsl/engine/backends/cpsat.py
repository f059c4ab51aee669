"""CP-SAT: the best whole-number point of a program whose numbers fit in 64 bits.

A search has one thread, since parallel search picks among tied optima by chance.
"""

import math
from queue import SimpleQueue
from typing import Any

import numpy as np
from ortools.sat.python import cp_model_helper as sat  # cp_model would load pandas, and builds ten times slower

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers, dot, largest
from pkdsl.engine.parallel import POLL_SECONDS, Background
from pkdsl.engine.program import Program
from pkdsl.engine.search.interface import Callbacks, SearchResult

# The inclusion limit avoids a presolve fault that can call a wrong answer optimal when a row's entries pass 2^31.
_EXACT = "absolute_gap_limit:0 relative_gap_limit:0 catch_sigint_signal:false presolve_inclusion_work_limit:0"
_FULL = "num_workers:1 linearization_level:2 add_lp_constraints_lazily:false"
# Cuts and probing cost more than they save where each bid takes single units, and are vital where it takes many.
_LEAN = "cut_level:0 cp_model_probing_level:0 symmetry_level:0"
_PRESOLVE_FROM_COLUMNS = 400
_LARGEST_SLACK = 2**60
# Presolve substitutes rows into the objective, which then overflows unless both have room to spare.
_LARGEST_PRESOLVED_OBJECTIVE, _LARGEST_PRESOLVED_ENTRY = 2**48, 2**20
# The bound comes as a double that presolve has shifted and scaled, so only this many bits of the objective are sure.
_BOUND_BITS = 40


def solve(
    program: Program, cutoff: int, callbacks: Callbacks, work_limit: float, presolve: bool = True
) -> SearchResult:
    """A search that ends after `work_limit` units of CP-SAT's deterministic time, so at the same point on every run."""
    job = current_job()
    if cutoff > program.value_range[1]:
        return SearchResult(None, proven=True)
    # The portfolio turns to CP-SAT for what its own branch and cut lacks.
    lean = job.method == "cpsat" and largest(program.matrix.entries) == 1
    presolve = presolve and (not lean or program.matrix.width >= _PRESOLVE_FROM_COLUMNS) and _safe_to_presolve(program)
    settings = f"cp_model_presolve:{presolve} random_seed:{job.seed % 2**31} max_deterministic_time:{work_limit}"
    search = _Search(program, _model(program, cutoff), f"{_EXACT} {_FULL} {_LEAN if lean else ''} {settings}")
    try:
        with search.background:
            while not search.background.ended_within(POLL_SECONDS):
                search.tell(callbacks)
                job.checkpoint()
    finally:
        search.tell(callbacks)
    response = search.background.wait()
    if response.status == sat.MODEL_INVALID:
        if presolve:
            return solve(program, cutoff, callbacks, work_limit, presolve=False)
        raise EngineError(f"CP-SAT refused the program: {response.solution_info or 'its numbers could overflow'}")
    if response.status == sat.OPTIMAL and program.value(np.array(list(response.solution))) != search.value:
        raise EngineError("CP-SAT did not report the solution that it proved optimal")
    return SearchResult(search.best, response.status in (sat.OPTIMAL, sat.INFEASIBLE))


def _safe_to_presolve(program: Program) -> bool:
    small_rows = largest(program.matrix.entries) <= _LARGEST_PRESOLVED_ENTRY
    return small_rows and dot(np.abs(program.objective), program.upper) <= _LARGEST_PRESOLVED_OBJECTIVE


class _Search:
    def __init__(self, program: Program, model: Any, settings: str) -> None:
        self._program = program
        self.best: Integers | None = None
        self.value: int | None = None
        self._solutions: SimpleQueue[list[int]] = SimpleQueue()
        self._bound = math.inf
        self._bound_error = dot(np.abs(program.objective), program.upper) >> _BOUND_BITS
        parameters = sat.SatParameters()
        if not parameters.parse_text_format(settings):
            raise EngineError(f"CP-SAT does not know these settings: {settings}")
        solver = sat.SolveWrapper()
        solver.set_parameters(parameters)
        self._listener = _Listener(self._solutions)
        solver.add_solution_callback(self._listener)
        solver.add_best_bound_callback(self._on_bound)
        self.background: Background[Any] = Background(lambda: solver.solve(model), solver.stop_search)

    def tell(self, callbacks: Callbacks) -> None:
        while not self._solutions.empty():
            x = np.array(self._solutions.get(), dtype=np.int64)
            if not self._program.is_feasible(x):
                raise EngineError("CP-SAT gave a solution that fails the exact check")
            if self.value is None or self._program.value(x) > self.value:
                self.best, self.value = x, self._program.value(x)
                callbacks.on_solution(x)
        if math.isfinite(self._bound):
            callbacks.on_bound(math.floor(self._bound + 0.5) + 2 * self._bound_error)

    def _on_bound(self, bound: float) -> None:
        self._bound = -bound


class _Listener(sat.SolutionCallback):  # type: ignore[misc]
    def __init__(self, solutions: SimpleQueue[list[int]]) -> None:
        super().__init__()
        self._solutions = solutions

    def OnSolutionCallback(self) -> None:
        self._solutions.put(list(self.Response().solution))


def _model(program: Program, cutoff: int) -> Any:
    model = sat.CpModelProto()
    upper = program.upper.tolist()
    for most in upper:
        model.variables.add().domain.extend((0, most))
    rows = program.matrix.transposed.each_column()
    slacks = [-1] * program.matrix.height if program.max_slack is None else program.max_slack.tolist()
    for (columns, entries), limit, slack in zip(rows, program.rhs.tolist(), slacks, strict=True):
        constraint, limit = model.constraints.add(), min(max(limit, -(2**62)), 2**62)
        if limit == 1 and all(entry == upper[column] == 1 for column, entry in zip(columns, entries, strict=True)):
            (constraint.exactly_one if slack == 0 else constraint.at_most_one).literals.extend(columns)
        else:
            constraint.linear.vars.extend(columns)
            constraint.linear.coeffs.extend(entries)
            constraint.linear.domain.extend(
                (limit - slack if 0 <= slack < _LARGEST_SLACK > abs(limit) else -(2**63), limit)
            )
    lowest, ceiling = program.value_range
    paying = np.flatnonzero(program.objective)
    model.objective.vars.extend(paying.tolist())
    model.objective.coeffs.extend((-program.objective[paying]).tolist())
    model.objective.domain.extend((-ceiling, -max(cutoff, lowest)))
    return model
