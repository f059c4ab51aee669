"""Exact branch and bound. An LP in floating point suggests duals and branches; integers decide what is ruled out.

Any duals give a valid bound (Neumaier and Shcherbina's safe bounds), so a poor LP answer costs time and nothing else.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.verification.search.cuts import slack, violated_cuts
from pkdsl.verification.search.program import Program, Row
from pkdsl.verification.search.solvers import FloatSolution, Relaxation
from pkdsl.verification.search.subproblem import Array, Box, Subproblem, dot, holding, largest

_INTEGRALITY = 1e-6
# A node gets a smaller LP of its own once this share of the columns or less is free.
_FREE_SHARE = 0.4
# A gap this many bits below the objective is close enough to GLOP's tolerances to call for refined duals.
_NEAR_TIE_BITS = 16
_SIZE_PER_UNIT = 200
_WORK_BEFORE_CUTS = 1000
_CUT_ROUNDS = 80
# Rounds end once so many have closed little of the gap. A round that finds few cuts is cheap, and gets more patience.
_PATIENCE, _LONG_PATIENCE, _FEW_CUTS = 3, 20, 8
_NODES_PER_CUT_ROUND = 10
# Beyond this a double cannot show which rows are tight.
_LARGEST_FOR_CUTS = 10**12


class BudgetSpent(Exception):
    """The search has used all of its budget."""


class _Relaxed:
    """A subproblem, with the LPs that the nodes within it share."""

    def __init__(self, subproblem: Subproblem) -> None:
        self.subproblem = subproblem

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self.subproblem)

    @cached_property
    def elastic(self) -> Relaxation:
        return Relaxation(self.subproblem, elastic=True)

    def is_infeasible(self, box: Box) -> bool:
        """By Farkas' lemma: a sum that is 0 at every feasible point is negative throughout the box."""
        estimate = self.elastic.estimate(box)
        return (
            estimate is not None and _maximum(self.subproblem.reduced_costs(estimate.duals, objective=False), box) < 0
        )


_Node = tuple[_Relaxed, Box]


class BranchAndBound:
    """`budget` is the work that is left. A node takes one unit, and one more for each 200 columns and rows it has."""

    def __init__(self, program: Program, budget: int) -> None:
        self.budget, self._program = budget, program
        self._unit, self._reserved = 1, 0
        self._job = current_job()

    def improvements(self, needed: int) -> Iterator[list[int]]:
        """Ever better points whose objective is `needed` or more. The last is optimal. Raises BudgetSpent."""
        program = self._program
        if any(column.lower > column.upper for column in program.columns):
            return
        # Most searches end sooner without cuts. The others start again with them.
        self._reserved = max(self.budget - _WORK_BEFORE_CUTS, 0)
        try:
            for point in self._points(program, needed):
                needed = program.value_at(point) + 1
                yield point
        except BudgetSpent:
            self._reserved = 0
            yield from self._points(self._with_cuts(program, needed), needed)

    def _points(self, program: Program, needed: int) -> Iterator[list[int]]:
        whole = self._scaled(program)
        return (point.tolist() for point in self._search(whole, needed * self._unit))

    def _scaled(self, program: Program) -> Subproblem:
        """The objective is scaled up so that rounding the duals to integers moves a bound by under half a unit."""
        whole = Subproblem.of(program)
        self._unit = 4 << dot(np.abs(whole.entries), (whole.box.upper - whole.box.lower)[whole.columns]).bit_length()
        return replace(whole, objective=whole.objective * self._unit)

    def _spend(self, problem: Subproblem, nodes: int = 1) -> None:
        self._job.checkpoint()
        if self.budget <= self._reserved:
            raise BudgetSpent
        self.budget -= nodes * (1 + len(problem.box.lower) // _SIZE_PER_UNIT)

    def _with_cuts(self, program: Program, needed: int) -> Program:
        """Rounds of cuts at the root, for as long as they narrow the gap. Cuts that become slack are dropped."""
        cuts: list[Row] = []
        gaps: list[int] = []
        points: list[Array] = []
        for _ in range(_CUT_ROUNDS):
            strengthened = replace(program, rows=program.rows + cuts)
            whole = self._scaled(strengthened)
            root = whole.restricted(whole.box)
            self._spend(root, _NODES_PER_CUT_ROUND)
            if max(map(largest, (whole.entries, *(side[: whole.width] for side in whole.box)))) > _LARGEST_FOR_CUTS:
                break
            if (root.box.lower > root.box.upper).any() or not (estimate := Relaxation(root).estimate(root.box)):
                break
            assert root.origin is not None
            point = root.origin.base.astype(np.float64)
            point[root.origin.columns] += estimate.point
            values = point.tolist()
            fresh = violated_cuts(strengthened, values)
            patience = _PATIENCE if len(fresh) > _FEW_CUTS else _LONG_PATIENCE
            if patience == _PATIENCE:
                cuts = [cut for cut in cuts if slack(cut.terms, cut.upper or 0, values) < _INTEGRALITY]
            bound = root.constant + _maximum(root.reduced_costs(estimate.duals), root.box)
            gaps.append(bound // self._unit - needed)
            if gaps[-1] < 0 or (len(gaps) > patience and 100 * gaps[-1] >= 97 * gaps[-1 - patience]):
                break
            points.append(point)
            # Among many equal optima a cut only moves the point to the next. One at their mean takes off several.
            for count in (4, 16) if patience == _LONG_PATIENCE else ():
                fresh += violated_cuts(program, np.mean(points[-count:], axis=0).tolist())
            cuts += [cut for number, cut in enumerate(fresh) if cut not in cuts and cut not in fresh[:number]]
        return replace(program, rows=program.rows + cuts)

    def _search(self, root: Subproblem, needed: int) -> Iterator[Array]:
        """Depth first."""
        stack = self._entered(root.restricted(root.box))
        while stack:
            relaxed, box = stack.pop()
            self._spend(problem := relaxed.subproblem)
            if not problem.propagate(box):
                continue
            free = np.count_nonzero((box.lower < box.upper)[: problem.width])
            if 0 < free <= _FREE_SHARE * problem.width:
                stack += self._entered(problem.restricted(box))
                continue
            estimate = relaxed.relaxation.estimate(box) if free else None
            point = _nearest(estimate, box, problem.width)
            if (objective := problem.value_at(point)) >= needed and problem.is_feasible(point):
                needed = objective + self._unit
                yield problem.lifted(point, root)
            if free and (estimate is not None or not relaxed.is_infeasible(box)):
                stack += self._successors(relaxed, box, estimate, needed)

    def _entered(self, problem: Subproblem) -> list[_Node]:
        """The first node of a subproblem, if any. Independent parts are solved apart, or their trees would multiply."""
        box = problem.box.copy()
        if (box.lower > box.upper).any():
            return []
        alone = np.flatnonzero(np.bincount(problem.columns, minlength=problem.width) == 0)
        box.lower[alone] = box.upper[alone] = np.where(problem.objective[alone] > 0, box.upper[alone], box.lower[alone])
        for columns, part in problem.lesser_components():
            worst = dot(np.minimum(part.objective, 0), part.box.upper[: part.width])
            if not (points := list(self._search(part, worst))):
                return []
            box.lower[columns] = box.upper[columns] = points[-1]
        return [(_Relaxed(problem), box)]

    def _successors(self, relaxed: _Relaxed, box: Box, estimate: FloatSolution | None, needed: int) -> list[_Node]:
        """Nodes that hold every point of the box that could reach what is needed, the most promising last."""
        problem = relaxed.subproblem
        duals = np.zeros(problem.height, dtype=np.int64) if estimate is None else estimate.duals
        costs = problem.reduced_costs(duals)
        gap = problem.constant + _maximum(costs, box) - needed
        if gap < 0:
            return []
        _fix_by_reduced_costs(costs, gap, box)
        ranges = (box.upper - box.lower)[: problem.width]
        if not ranges.any():
            return [(relaxed, box)]
        if gap << _NEAR_TIE_BITS < problem.largest_objective * largest(ranges):
            refined = problem.restricted(box, duals)
            if 2 * refined.largest_objective < problem.largest_objective:
                return self._entered(refined)
        column = int(ranges.argmax())
        split = (int(box.lower[column]) + int(box.upper[column])) // 2
        if estimate is not None:
            distances = np.abs(estimate.point - np.rint(estimate.point))
            scores = np.where((distances > _INTEGRALITY) & (ranges > 0), distances * problem.weights, 0)
            if scores.any():
                column = int(scores.argmax())
                split = min(max(int(estimate.point[column]), int(box.lower[column])), int(box.upper[column]) - 1)
        above = box.copy()
        box.upper[column], above.lower[column] = split, split + 1
        return [(relaxed, box), (relaxed, above)]


def _maximum(costs: Array, box: Box) -> int:
    return dot(costs, np.where(costs > 0, box.upper, box.lower))


def _nearest(estimate: FloatSolution | None, box: Box, width: int) -> Array:
    lower, upper = box.lower[:width], box.upper[:width]
    if estimate is None:
        return lower
    rounded = np.rint(estimate.point)
    if lower.dtype == object:
        rounded = np.array([int(value) for value in rounded], dtype=object)
    else:
        rounded = np.clip(rounded, -(2.0**62), 2.0**62).astype(np.int64)
    return np.asarray(np.clip(rounded, lower, upper))


def _fix_by_reduced_costs(costs: Array, gap: int, box: Box) -> None:
    """Each step that a column or a row takes from its better bound lowers the bound by its reduced cost."""
    priced = np.flatnonzero(costs)
    costs, ranges = holding(max(gap, largest(costs)), costs[priced]), (box.upper - box.lower)[priced]
    cuts = ranges - np.minimum(gap // np.abs(costs), ranges).astype(ranges.dtype)
    box.lower[priced] += np.where(costs > 0, cuts, 0)
    box.upper[priced] -= np.where(costs < 0, cuts, 0)
