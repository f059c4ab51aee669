"""Sets of items as bitmasks, and the search of a set function for two sets that break superadditivity."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from pkdsl.market import Package

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Up to here, looking at every pair of sets takes less time than importing numpy.
_PLAIN_ITEMS = 8


class Masks(dict[Package, int | None]):
    """The mask of each package, where bit i is item i. A package with two units of an item has None."""

    def __init__(self, items: Sequence[str]) -> None:
        self.names = tuple(items)
        self._position = {item: position for position, item in enumerate(items)}

    def __missing__(self, package: Package) -> int | None:
        is_set = all(units == 1 for _, units in package)
        mask = self[package] = sum(1 << self._position[item] for item, _ in package) if is_set else None
        return mask

    def package(self, mask: int) -> Package:
        return Package.of(*(item for item, bit in zip(self.names, reversed(f"{mask:b}"), strict=False) if bit == "1"))


def submasks(mask: int) -> Iterator[int]:
    """Every subset but the empty one, in rising order."""
    part = 0
    while part := (part - mask) & mask:
        yield part


def sum_over_subsets(table: list[int]) -> None:
    """Replace each entry with the total of the entries of its subsets."""
    for bit in (1 << position for position in range(len(table).bit_length() - 1)):
        for mask in range(len(table)):
            if mask & bit:
                table[mask] += table[mask ^ bit]


def as_array(table: Sequence[int], headroom: int = 2) -> "NDArray[Any]":
    """The table as int64 if that can hold `headroom` times any entry, else as Python's integers."""
    import numpy as np

    fits = max(max(table), -min(table)) * headroom < 2**63
    return np.array(table, dtype=np.int64 if fits else object)


def superadditivity_breach(table: Sequence[int]) -> tuple[int, int] | None:
    """Disjoint sets with f(S) + f(T) > f(S | T). No proper subset of their union can be split in such a way."""
    count = len(table).bit_length() - 1
    if count <= _PLAIN_ITEMS:
        splits = ((part, union ^ part) for union in range(len(table)) for part in submasks(union))
        return next(((s, t) for s, t in splits if s < t and table[s] + table[t] > table[s | t]), None)
    values = as_array(table)
    first, second, union = _disjoint_pairs(count)
    broken = (values[first] + values[second] > values[union]).nonzero()[0]
    if not len(broken):
        return None
    least = broken[union[broken].argmin()]
    return int(first[least]), int(second[least])


@lru_cache(maxsize=1)
def _disjoint_pairs(count: int) -> "tuple[NDArray[Any], NDArray[Any], NDArray[Any]]":
    """Each unordered pair of disjoint sets once, and its union."""
    import numpy as np

    first = second = np.zeros(0, dtype=np.intp)
    for bit in (1 << position for position in range(count)):
        # A pair leaves the new item out or adds it to either set, or else the item is a set by itself.
        lower = np.arange(1, bit)
        first = np.concatenate([first, first, second, lower])
        second = np.concatenate([second, second | bit, first[: len(second)] | bit, np.full_like(lower, bit)])
    return first, second, first | second
