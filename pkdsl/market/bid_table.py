"""All of a market's bids as flat columns, so that each package is hashed and each amount taken apart only once."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, count

from pkdsl.market.package import Package

# Past this many distinct (item, units) pairs, a bit for each makes a longer key than a list does.
_MOST_BITS = 1024


class BidTable:
    """`packages` are those bid on: smallest first, then in the order of the items. The lists have an entry a bid."""

    def __init__(self, bids: Sequence[tuple[Package, Fraction]], position: Mapping[str, int]) -> None:
        seen: defaultdict[Package, int] = defaultdict(count().__next__)
        as_seen = [seen[package] for package, _ in bids]
        found = list(seen)
        # The distinct (item, units) pairs of the packages.
        self.parts = sorted(set(chain.from_iterable(found)), key=lambda part: (position[part[0]], -part[1]))
        order = _ranked(found, self.parts)
        self.packages = tuple(map(found.__getitem__, order))
        numbers = sorted(range(len(order)), key=order.__getitem__)
        self.package_numbers = list(map(numbers.__getitem__, as_seen))
        self._bids = bids

    @cached_property
    def ratios(self) -> tuple[list[int], list[int]]:
        """The numerators of the values, and their denominators."""
        terms = [term for _, value in self._bids for term in value.as_integer_ratio()]
        return terms[::2], terms[1::2]


def _ranked(packages: Sequence[Package], parts: Iterable[tuple[str, int]]) -> list[int]:
    """The packages' indices by size, then by their parts, which come in order."""
    ranks = {part: rank for rank, part in enumerate(parts)}
    if (bits := len(ranks)) > _MOST_BITS:
        lists = [(package.size, sorted(map(ranks.__getitem__, package))) for package in packages]
        return sorted(range(len(packages)), key=lists.__getitem__)
    # The size goes above the bits. Of two packages of one size, that with the earliest part of its own comes first.
    weight = {part: (part[1] << bits) - (1 << (bits - 1 - rank)) for part, rank in ranks.items()}.__getitem__
    keys = [sum(map(weight, package)) for package in packages]
    return sorted(range(len(packages)), key=keys.__getitem__)
