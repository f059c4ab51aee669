"""A search by SCIP. What it finds is worked out again exactly; that there is no more rests on its floating point."""

import time
from collections import Counter, defaultdict
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any

from ortools.linear_solver import pywraplp

from pkdsl.audit.books import Who
from pkdsl.audit.findings import Fault, Undecided, paced
from pkdsl.audit.problem import Problem
from pkdsl.job import current_job

_POLL_SECONDS = 0.05
_LARGEST_GAIN = 2**20
_SETTINGS = "misc/catchctrlc = FALSE\nlimits/gap = 0\nlimits/absgap = 0\n"


def search_with_scip(problem: Problem) -> None:
    """Settle the problem, or raise Undecided."""
    # What SCIP counts as 1: a grain, unless that would make the coefficients unwieldy.
    one = max(problem.grain, max(offer.value for offer in problem.offers) // _LARGEST_GAIN)
    # The optimum itself may be out of reach, as it was for a stopped result: any answer about the target will do.
    ruled_out = (4 * problem.needed - 3 * problem.grain) / (4 * one)
    beaten = (problem.needed + problem.grain) / one
    settings = f"{_SETTINGS}limits/dual = {ruled_out!r}\nlimits/primal = {beaten!r}\n"
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if solver is None or not solver.SetSolverSpecificParametersAsString(settings):
        raise Undecided("this build of OR-Tools has no SCIP that can be used")
    columns = _build(solver, problem, one)
    if _solve(solver) not in (solver.OPTIMAL, solver.FEASIBLE):
        raise Undecided("SCIP did not finish its search")
    copies = {number: n for number, column in enumerate(columns) if (n := round(column.solution_value())) > 0}
    taken: Counter[Who] = Counter()
    try:
        for number, n in copies.items():
            offer = problem.offers[number]
            taken[offer.who] += n
            if taken[offer.who] > offer.copies:
                raise Fault("an agent wins too much")
        problem.consider(copies)
    except Fault:
        raise Undecided("SCIP's answer is not feasible in exact arithmetic") from None
    above, below = solver.Objective().BestBound().as_integer_ratio()
    if not problem.settled and 2 * above * one >= (2 * problem.needed - problem.grain) * below:
        raise Undecided("SCIP found nothing against it, but its floating point is too coarse to rule that out")


def _build(solver: Any, problem: Problem, one: int) -> list[Any]:
    books, objective, endless = problem.books, solver.Objective(), solver.infinity()
    objective.SetMaximization()
    columns = []
    by_agent: defaultdict[Who, list[Any]] = defaultdict(list)
    by_node: defaultdict[int, list[tuple[Any, int]]] = defaultdict(list)
    copies = {offer.who: offer.copies for offer in problem.offers}
    for offer in paced(problem.offers):
        recipe = books.offered[offer.package]
        columns.append(column := solver.IntVar(0, float(min(offer.copies, recipe.most)), ""))
        first_costs = sum(books.nodes[node].first * each for node, each in recipe.steps)
        objective.SetCoefficient(column, (offer.value - first_costs * problem.cost_unit) / one)
        by_agent[offer.who].append(column)
        for number, each in recipe.steps:
            by_node[number].append((column, each))

    def at_most(limit: int, terms: list[tuple[Any, int]]) -> None:
        row = solver.Constraint(-endless, float(limit))
        for column, coefficient in terms:
            row.SetCoefficient(column, float(coefficient))

    takes_part = {buyer: solver.BoolVar("") for buyer in problem.charges}
    for buyer, column in takes_part.items():
        objective.SetCoefficient(column, -problem.charges[buyer] / one)
    for who, own in paced(by_agent.items()):
        terms = [(column, 1) for column in own]
        if who[0] in takes_part:
            at_most(0, [*terms, (takes_part[who[0]], -copies[who])])
        elif len(own) > 1:
            at_most(copies[who], terms)
    for number, terms in paced(by_node.items()):
        node = books.nodes[number]
        if rises := [(after, rise) for after, rise in node.rises if after < node.limit]:
            used = solver.NumVar(0, endless, "")
            at_most(0, [*terms, (used, -1)])
            terms = [(used, 1)]
        at_most(int(node.limit), terms)
        for after, rise in paced(rises):
            dearer = solver.NumVar(0, endless, "")
            objective.SetCoefficient(dearer, -rise * problem.cost_unit / one)
            at_most(after, [*terms, (dearer, -1)])
    return columns


def _solve(solver: Any) -> int:
    """In a thread, so that the time limit, Ctrl-C and progress are heard meanwhile."""
    job = current_job()
    job.checkpoint()
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status: Future[int] = Future()

    def run() -> None:
        try:
            status.set_result(solver.Solve(parameters))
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
