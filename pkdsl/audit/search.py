"""Settles a problem by the surest means that is quick enough: a bound, then enumeration, then SCIP."""

from pkdsl.audit.enumeration import Enumeration
from pkdsl.audit.findings import Undecided
from pkdsl.audit.problem import Problem
from pkdsl.results.verification import Basis

ENUMERATION_BUDGET = 50_000

# A double has 16 digits, and SCIP's tolerances use up some of them.
_MOST_GRAINS = 10**12
_MOST_UNITS = 10**9
_BEYOND_DOUBLES = 10**200
_SURENESS: list[Basis] = ["arithmetic", "enumeration", "scip"]


def least_sure(*bases: Basis) -> Basis:
    return max(bases, key=_SURENESS.index, default="arithmetic")


class Searcher:
    def __init__(self) -> None:
        self._budget = ENUMERATION_BUDGET

    def settle(self, problem: Problem) -> Basis:
        """What the answer rests on, which is then in `problem.found`. Raises Undecided."""
        if problem.settled:
            return "arithmetic"
        largest = max([abs(problem.needed), *(offer.value for offer in problem.offers), *problem.charges.values()])
        units = max(
            (problem.books.offered[offer.package].most * offer.package.size for offer in problem.offers), default=0
        )
        too_fine = largest > _MOST_GRAINS * problem.grain or units > _MOST_UNITS
        if Enumeration(problem, 20 * ENUMERATION_BUDGET if too_fine else self._budget).run():
            return "enumeration"
        # The market's other searches will be about as large.
        self._budget = ENUMERATION_BUDGET // 20
        if largest < _BEYOND_DOUBLES * problem.grain:
            from pkdsl.audit.scip import search_with_scip

            search_with_scip(problem)
        if problem.found is not None and problem.found.worth > problem.target:
            return "arithmetic"
        if too_fine:
            raise Undecided("nothing was found against it, but the numbers have too many digits for SCIP to prove it")
        return "scip"
