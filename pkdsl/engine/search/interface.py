"""What a search method is given, and what it answers."""

from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

from pkdsl.engine.arrays import Integers
from pkdsl.engine.program import Program, Subproblem


class Callbacks(NamedTuple):
    """Called in the caller's thread with each solution found, each bound proven, and the work done since the last."""

    on_solution: Callable[[Integers], None] = lambda x: None
    on_bound: Callable[[int], None] = lambda bound: None
    on_work: Callable[[float], None] = lambda work: None

    def without_bounds(self) -> "Callbacks":
        return Callbacks(self.on_solution, on_work=self.on_work)

    def translated(self, solution: Callable[[Integers], Integers], bound: Callable[[int], int]) -> "Callbacks":
        """The callbacks for another program, whose solutions and bounds map to this one's by these functions."""
        return Callbacks(lambda x: self.on_solution(solution(x)), lambda most: self.on_bound(bound(most)), self.on_work)

    def of_part(self, part: Subproblem, beyond: int) -> "Callbacks":
        """`beyond` is the most that any solution outside the part's search is worth."""
        return self.translated(part.postsolve, lambda bound: max(bound + part.offset, beyond))


class SearchResult(NamedTuple):
    """The best point found that reaches the cutoff, and whether it is proven that there is no better."""

    x: Integers | None
    proven: bool

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unknown"]:
        if self.x is None:
            return "infeasible" if self.proven else "unknown"
        return "optimal" if self.proven else "feasible"


class SearchMethod(Protocol):
    """A way to find the integer optimum. A module with these two functions is one."""

    def supports(self, program: Program) -> bool:
        """Whether the program has the structure and the size of numbers that the method needs."""

    def search(self, program: Program, cutoff: int, callbacks: Callbacks, work_limit: float) -> SearchResult:
        """The best point worth `cutoff` or more. The program has rows and columns, and need not be feasible.

        Work is counted in units of about a second, and never by the clock, so that every run gives the same answer.
        """
