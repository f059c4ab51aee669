"""Connected components: the parts of a problem that have nothing in common."""

from collections import defaultdict
from collections.abc import Collection, Sequence


def connected_components(keys: Sequence[Collection[int]]) -> list[list[int]]:
    """The positions in `keys`, in groups such that no two groups share a key."""
    holders = defaultdict(list)
    for position, held in enumerate(keys):
        for key in held:
            holders[key].append(position)
    groups, seen = [], set()
    for first in range(len(keys)):
        if first in seen:
            continue
        seen.add(first)
        group = [first]
        for position in group:
            for key in keys[position]:
                fresh = [other for other in holders.pop(key, ()) if other not in seen]
                seen.update(fresh)
                group += fresh
        groups.append(sorted(group))
    return groups
