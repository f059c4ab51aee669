"""News from a search that is still under way."""

from collections.abc import Callable
from typing import NamedTuple

from pkdsl.engine.arrays import Integers
from pkdsl.engine.program import Subproblem


class Callbacks(NamedTuple):
    """Hears, in the caller's thread, of each solution found and each bound proven. The solutions never vary."""

    on_solution: Callable[[Integers], None] = lambda x: None
    on_bound: Callable[[int], None] = lambda bound: None

    def translated(self, solution: Callable[[Integers], Integers], bound: Callable[[int], int]) -> "Callbacks":
        """Passes on news of another program, in this one's terms."""
        return Callbacks(lambda x: self.on_solution(solution(x)), lambda most: self.on_bound(bound(most)))

    def of_part(self, part: Subproblem, beyond: int) -> "Callbacks":
        """`beyond` is the most that any solution outside the part's search is worth."""
        return self.translated(part.postsolve, lambda bound: max(bound + part.offset, beyond))
