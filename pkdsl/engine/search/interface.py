"""News from a search that is still under way."""

from collections.abc import Callable
from typing import NamedTuple

from pkdsl.engine.arrays import Integers
from pkdsl.engine.program import Restriction


class Watcher(NamedTuple):
    """Hears, in the caller's thread, of each solution found and each bound proven. The solutions never vary."""

    found: Callable[[Integers], None] = lambda x: None
    bounded: Callable[[int], None] = lambda bound: None

    def translated(self, solution: Callable[[Integers], Integers], bound: Callable[[int], int]) -> "Watcher":
        """Passes on news of another program, in this one's terms."""
        return Watcher(lambda x: self.found(solution(x)), lambda most: self.bounded(bound(most)))

    def of_part(self, part: Restriction, beyond: int) -> "Watcher":
        """`beyond` is the most that any solution outside the part's search is worth."""
        return self.translated(part.restore, lambda bound: max(bound + part.offset, beyond))
