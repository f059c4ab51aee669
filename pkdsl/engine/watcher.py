"""News from a search that is still under way."""

from collections.abc import Callable
from typing import NamedTuple

from pkdsl.engine.arrays import Integers
from pkdsl.engine.program import Restriction


class Watcher(NamedTuple):
    """Hears, in the caller's thread, of each solution found and each bound proven."""

    found: Callable[[Integers], None] = lambda x: None
    bounded: Callable[[int], None] = lambda bound: None

    def of_part(self, part: Restriction, beyond: int) -> "Watcher":
        """Passes on news of a part, given the most that any solution outside its search is worth."""
        return Watcher(
            lambda x: self.found(part.restore(x)), lambda bound: self.bounded(max(bound + part.offset, beyond))
        )
