"""CP-SAT: the best whole-number point of a program whose numbers fit in 64 bits.

Parallel search picks among tied optima by chance. So one single-threaded search, the lead, always supplies the
answer. Further workers join a long solve: they improve what a time limit would return, and a proof of theirs
spares the lead its own.
"""

import math
import time
from contextlib import ExitStack
from queue import SimpleQueue
from threading import Event
from typing import Any

import numpy as np
from ortools.sat.python import cp_model_helper as sat  # cp_model would load pandas, and builds ten times slower

from pkdsl.engine.arrays import Integers, dot
from pkdsl.engine.background import POLL_SECONDS, Background
from pkdsl.engine.program import Program
from pkdsl.engine.watcher import Watcher
from pkdsl.errors import EngineError
from pkdsl.job import current_job

_HELP_AFTER_SECONDS = 0.5

# The inclusion limit avoids a presolve fault that can call a wrong answer optimal when a row's entries pass 2^31.
_EXACT = "absolute_gap_limit:0 relative_gap_limit:0 catch_sigint_signal:false presolve_inclusion_work_limit:0"
_LEAD = (
    "num_workers:1 linearization_level:2 cp_model_presolve:false cp_model_probing_level:0 symmetry_level:0 "
    "add_lp_constraints_lazily:false"
)


def best_point(program: Program, floor: int, watcher: Watcher) -> Integers | None:
    """An optimum among the points worth `floor` or more, or None if it is proven that there are none."""
    job = current_job()
    job.checkpoint()
    model, wake, started = _model(program, floor), Event(), time.monotonic()
    racing = watcher if watcher.eager else Watcher(bounded=watcher.bounded)
    with ExitStack() as running:
        lead = _Search(program, model, f"{_LEAD} random_seed:{job.seed % 2**31}", wake)
        searches = [lead]
        running.callback(lead.tell, watcher)
        running.enter_context(lead.background)
        while True:
            wake.wait(POLL_SECONDS)
            wake.clear()
            for search in searches:
                finished = search.background.done
                search.tell(watcher if search is lead else racing)
                if finished and (optimum := search.optimum()) in (None, lead.value):
                    return None if optimum is None else lead.best
                if finished and search is lead:
                    raise EngineError("CP-SAT did not report the solution that it proved optimal")
            job.checkpoint()
            if len(searches) == 1 and job.workers > 1 and time.monotonic() - started > _HELP_AFTER_SECONDS:
                searches.append(_Search(program, model, f"num_workers:{job.workers - 1}", wake))
                running.callback(searches[-1].tell, racing)
                running.enter_context(searches[-1].background)


class _Search:
    def __init__(self, program: Program, model: Any, settings: str, wake: Event) -> None:
        self._program = program
        self.best: Integers | None = None
        self.value: int | None = None
        self._solutions: SimpleQueue[list[int]] = SimpleQueue()
        self._bound = math.inf
        parameters = sat.SatParameters()
        if not parameters.parse_text_format(f"{_EXACT} {settings}"):
            raise EngineError(f"CP-SAT does not know these settings: {settings}")
        solver = sat.SolveWrapper()
        solver.set_parameters(parameters)
        self._listener = _Listener(self._solutions, wake)
        solver.add_solution_callback(self._listener)
        solver.add_best_bound_callback(self._hear_bound)
        self.background: Background[Any] = Background(lambda: solver.solve(model), solver.stop_search, wake)

    def tell(self, watcher: Watcher) -> None:
        while not self._solutions.empty():
            x = np.array(self._solutions.get(), dtype=np.int64)
            if not self._program.allows(x):
                raise EngineError("CP-SAT gave a solution that fails the exact check")
            if self.value is None or self._program.value(x) > self.value:
                self.best, self.value = x, self._program.value(x)
                watcher.found(x)
        if math.isfinite(self._bound):
            # The bound comes as a double, which past 2^53 may have been rounded down.
            watcher.bounded(math.floor(self._bound + math.ulp(self._bound)))

    def optimum(self) -> int | None:
        response = self.background.wait()
        if response.status == sat.INFEASIBLE:
            return None
        if response.status != sat.OPTIMAL:
            raise EngineError(f"CP-SAT could not solve the program: {response.solution_info or response.status.name}")
        return self._program.value(np.array(list(response.solution), dtype=np.int64))

    def _hear_bound(self, bound: float) -> None:
        self._bound = -bound


class _Listener(sat.SolutionCallback):  # type: ignore[misc]
    def __init__(self, solutions: SimpleQueue[list[int]], wake: Event) -> None:
        super().__init__()
        self._solutions, self._wake = solutions, wake

    def OnSolutionCallback(self) -> None:
        self._solutions.put(list(self.Response().solution))
        self._wake.set()


def _model(program: Program, floor: int) -> Any:
    model = sat.CpModelProto()
    upper = program.upper.tolist()
    for most in upper:
        model.variables.add().domain.extend((0, most))
    rows = program.matrix.transposed.each_column()
    for (columns, entries), limit in zip(rows, program.limits.tolist(), strict=True):
        constraint = model.constraints.add()
        if limit == 1 and all(entry == upper[column] == 1 for column, entry in zip(columns, entries, strict=True)):
            constraint.at_most_one.literals.extend(columns)
        else:
            constraint.linear.vars.extend(columns)
            constraint.linear.coeffs.extend(entries)
            constraint.linear.domain.extend((-(2**63), limit))
    ceiling = dot(np.maximum(program.gains, 0), program.upper)
    lowest = dot(np.minimum(program.gains, 0), program.upper)
    paying = np.flatnonzero(program.gains)
    model.objective.vars.extend(paying.tolist())
    model.objective.coeffs.extend((-program.gains[paying]).tolist())
    model.objective.domain.extend((-ceiling, -max(floor, lowest)))
    return model
