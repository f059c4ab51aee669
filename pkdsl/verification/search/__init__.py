"""Settles a problem by the surest means that is quick enough: a bound, then an exact search, then SCIP."""

from typing import Protocol

from pkdsl.results.verification import ProofKind
from pkdsl.verification.errors import Undecided
from pkdsl.verification.search.problem import Problem
from pkdsl.verification.search.program import Program

ENUMERATION_BUDGET = 10_000

# SCIP's tolerances are 10^-9 on the objective and 10^-6 on rows, both relative. These limits keep them far from 1.
_MOST_GRAINS = 10**6
_MOST_UNITS = 10**4
_SURENESS: list[ProofKind] = ["arithmetic", "certificate", "enumeration", "scip"]


def least_sure(*bases: ProofKind) -> ProofKind:
    return max(bases, key=_SURENESS.index, default="arithmetic")


class Settler(Protocol):
    """One that works `by_certificate` reads or writes a file for each problem, and no other solver may be used."""

    by_certificate: bool

    def settle(self, problem: Problem) -> ProofKind:
        """What the answer rests on, which is then in `problem.found`. Raises Undecided."""


class Searcher:
    by_certificate = False

    def __init__(self) -> None:
        self._budget = ENUMERATION_BUDGET

    def settle(self, problem: Problem) -> ProofKind:
        if problem.settled:
            return "arithmetic"
        from pkdsl.verification.search.branch_and_bound import BranchAndBound, BudgetSpent
        from pkdsl.verification.search.solvers import search_with_scip

        program, needed = problem.encoding.program, problem.needed
        scip_will_do = _suits_scip(program, needed)
        budget = self._budget if scip_will_do else 100 * ENUMERATION_BUDGET
        try:
            for point in BranchAndBound(program, budget).improvements(needed):
                problem.consider(point)
                if problem.settled:
                    break
            return "enumeration"
        except BudgetSpent:
            if not scip_will_do:
                raise Undecided(
                    "the exact search found nothing against it within its budget, "
                    "and the numbers have too many digits for SCIP to prove it"
                ) from None
        # The market's other searches will be about as large.
        self._budget = ENUMERATION_BUDGET // 20
        if (best := search_with_scip(program, problem.needed, problem.enough)) is not None:
            problem.consider(best)
        return "arithmetic" if problem.beaten else "scip"


def _suits_scip(program: Program, needed: int) -> bool:
    """Whether one grain of money and one unit of an item are far above SCIP's tolerances."""
    reach = [max(-column.lower, column.upper, 1) for column in program.columns]
    amounts = [needed, *(column.objective * most for column, most in zip(program.columns, reach, strict=True))]
    units = [*reach, *(limit or 0 for row in program.rows for limit in (row.lower, row.upper))]
    units += [coefficient * reach[column] for row in program.rows for column, coefficient in row.terms]
    return max(map(abs, amounts)) <= _MOST_GRAINS and max(map(abs, units), default=0) <= _MOST_UNITS
