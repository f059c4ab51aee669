"""What GLOP and SCIP say of a program, in floating point."""

import time
from concurrent.futures import Future, wait
from itertools import pairwise
from threading import Thread
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from pkdsl.base.job import current_job, with_checkpoints
from pkdsl.verification.errors import Undecided
from pkdsl.verification.search.program import Program
from pkdsl.verification.search.subproblem import Array, Box, Subproblem, largest

_POLL_SECONDS = 0.05
# A program with fewer entries is solved before a thread could hear of a stop.
_QUICK_ENTRIES = 30_000
# GLOP's tolerances are absolute, so the objective is scaled to this many bits. It refuses numbers above 10^30.
_GAIN_BITS = 20
_LARGEST_NUMBER = 10**29
_GLOP_SETTINGS = "use_dual_simplex:true use_preprocessing:false change_status_to_imprecise:false"
_SCIP_SETTINGS = "misc/catchctrlc = FALSE\nmisc/scaleobj = FALSE\nlimits/gap = 0\nlimits/absgap = 0\n"


class FloatSolution(NamedTuple):
    """A near-optimal point in floating point, and the rows' duals rounded to whole numbers."""

    point: Array
    duals: Array


class Relaxation:
    """A subproblem's LP in GLOP, which starts each solve from its last basis. It guides the search and proves nothing.

    An `elastic` one minimises the violation of the rows, so its duals are Farkas multipliers if there is any.
    """

    def __init__(self, subproblem: Subproblem, elastic: bool = False) -> None:
        self._width, self._box = subproblem.width, subproblem.box.copy()
        self._quick = len(subproblem.entries) < _QUICK_ENTRIES
        self._solver: Any = None
        if max(map(largest, (subproblem.entries, *self._box))) > _LARGEST_NUMBER:
            return
        self._shift = 120 if elastic else max(subproblem.largest_objective.bit_length() - _GAIN_BITS, 0)
        objective = [
            0.0 if elastic else coefficient / (1 << self._shift) for coefficient in subproblem.objective.tolist()
        ]
        lower, upper = (side.astype(np.float64).tolist() for side in self._box)
        model = linear_solver_pb2.MPModelProto(maximize=True)
        for coefficient, low, high in zip(objective, lower, upper, strict=False):
            model.variable.add(objective_coefficient=coefficient, lower_bound=low, upper_bound=high)
        columns, entries = subproblem.columns.tolist(), subproblem.entries.astype(np.float64).tolist()
        starts = np.searchsorted(subproblem.rows, np.arange(subproblem.height + 1)).tolist()
        for number, (start, end) in enumerate(with_checkpoints(pairwise(starts)), self._width):
            row = model.constraint.add(lower_bound=lower[number], upper_bound=upper[number])
            row.var_index.extend(columns[start:end])
            row.coefficient.extend(entries[start:end])
            for sign in (1.0, -1.0) * elastic:
                row.var_index.append(len(model.variable))
                row.coefficient.append(sign)
                model.variable.add(objective_coefficient=-1.0, lower_bound=0.0)
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model)
        iterations = f" max_number_of_iterations:{1000 + 50 * len(lower)}"
        self._solver.SetSolverSpecificParametersAsString(_GLOP_SETTINGS + iterations)

    def estimate(self, box: Box) -> FloatSolution | None:
        """None if GLOP finds no optimum within the box."""
        if (solver := self._solver) is None:
            return None
        for number in np.flatnonzero((box.lower != self._box.lower) | (box.upper != self._box.upper)).tolist():
            bounded = solver.variable(number) if number < self._width else solver.constraint(number - self._width)
            bounded.SetBounds(float(box.lower[number]), float(box.upper[number]))
        self._box = box.copy()
        if (solver.Solve() if self._quick else _solve_in_thread(solver)) != solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        point, duals = np.array(response.variable_value[: self._width]), np.array(response.dual_value[:])
        if not (np.isfinite(point).all() and np.isfinite(duals).all()):
            return None
        if self._shift + largest(duals).bit_length() < 61:
            return FloatSolution(point, np.rint(np.ldexp(duals, self._shift)).astype(np.int64))
        ratios = map(float.as_integer_ratio, duals.tolist())
        return FloatSolution(
            point, np.array([(above << self._shift) // below for above, below in ratios], dtype=object)
        )


def search_with_scip(program: Program, needed: int, enough: int) -> list[int] | None:
    """SCIP's best point, or one that reaches `enough`, checked exactly. None if it says that none reaches `needed`.

    That there is nothing better rests on floating point. Raises Undecided.
    """
    # The optimum itself may be out of reach, as it was for a stopped result: any answer about the target will do.
    settings = f"{_SCIP_SETTINGS}limits/dual = {needed - 0.75}\nlimits/primal = {enough + 0.5}\n"
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if solver is None or not solver.SetSolverSpecificParametersAsString(settings):
        raise Undecided("this build of OR-Tools has no SCIP that can be used")
    objective, endless = solver.Objective(), solver.infinity()
    objective.SetMaximization()
    columns = []
    for coefficient, low, high in with_checkpoints(program.columns):
        columns.append(solver.IntVar(low, high, ""))
        objective.SetCoefficient(columns[-1], coefficient)
    for terms, lower, upper, _ in with_checkpoints(program.rows):
        row = solver.Constraint(-endless if lower is None else lower, endless if upper is None else upper)
        for column, coefficient in terms:
            row.SetCoefficient(columns[column], coefficient)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    if (status := _solve_in_thread(solver, parameters)) == solver.INFEASIBLE:
        return None
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        raise Undecided("SCIP did not finish its search")
    point = [round(column.solution_value()) for column in columns]
    if not program.is_feasible(point):
        raise Undecided("SCIP's answer is not feasible in exact arithmetic")
    reached = program.value_at(point)
    if reached < enough and objective.BestBound() >= max(needed, reached + 1) - 0.5:
        raise Undecided("SCIP found nothing against it, but its floating point is too coarse to rule that out")
    return point if reached >= needed else None


def _solve_in_thread(solver: Any, *parameters: Any) -> int:
    """So that the time limit, Ctrl-C and progress are heard meanwhile."""
    job = current_job()
    job.checkpoint()
    status: Future[int] = Future()

    def run() -> None:
        try:
            status.set_result(solver.Solve(*parameters))
        except Exception as error:
            status.set_exception(error)

    Thread(target=run, daemon=True).start()
    try:
        while not wait([status], _POLL_SECONDS).done:
            job.checkpoint()
    finally:
        # A solver that has not quite begun misses the first request.
        while not status.done():
            solver.InterruptSolve()
            time.sleep(0.005)
    return status.result()
