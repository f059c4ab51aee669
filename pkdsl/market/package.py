"""A package: so many units of each of some items."""

from collections import Counter
from collections.abc import Mapping


class Package(tuple[tuple[str, int], ...]):
    """(item, units) pairs sorted by item name, so equal packages are equal tuples. `dict(package)` works."""

    __slots__ = ()

    @classmethod
    def of(cls, *parts: str | Mapping[str, int]) -> "Package":
        """`Package.of("A", "A", "B")` or `Package.of({"A": 2, "B": 1})`.

        Args:
            *parts: Names of items, each for one unit, or mappings of names to units.
        """
        units: Counter[str] = Counter()
        for part in parts:
            units.update([part] if isinstance(part, str) else part)
        return cls(sorted((item, count) for item, count in units.items() if count))

    @classmethod
    def single(cls, item: str) -> "Package":
        """One unit of one item.

        Args:
            item: The item's name.
        """
        return cls(((item, 1),))

    @property
    def size(self) -> int:
        """The number of units in all."""
        return sum(units for _, units in self)

    @property
    def is_item(self) -> bool:
        """Whether this is one unit of one item."""
        return len(self) == 1 and self[0][1] == 1

    def fits_in(self, other: "Package") -> bool:
        """Whether another package has at least as many units of every item.

        Args:
            other: The package that may hold this one.
        """
        available = dict(other)
        return all(units <= available.get(item, 0) for item, units in self)

    def __repr__(self) -> str:
        return f"Package.of({dict(self)!r})"
