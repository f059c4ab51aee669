"""Whole shares in proportion to quantities, by largest remainder, within limits on members and on groups."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

Shares = dict[int, int]


class GroupLimit(NamedTuple):
    members: frozenset[int]
    least: int
    most: int


@dataclass
class Limits:
    least: Shares
    most: Shares
    groups: list[GroupLimit] = field(default_factory=list)


def apportion(total: int, quantities: Shares, limits: Limits, luck: Callable[[int], int]) -> Shares | None:
    """None if the limits are out of reach. The first group that is outside its limits is held at them, and so on."""
    shares: Shares = {}
    parts = [(total, list(quantities))]
    while parts:
        total, members = parts.pop()
        if (part := _largest_remainder(total, members, quantities, limits, luck)) is None:
            return None
        for group, least, most in limits.groups:
            if group < part.keys() and not least <= (got := sum(map(part.__getitem__, group))) <= most:
                held = least if got < least else most
                parts.append((held, [member for member in members if member in group]))
                parts.append((total - held, [member for member in members if member not in group]))
                break
        else:
            shares |= part
    return shares


def _largest_remainder(
    total: int, members: Sequence[int], quantities: Shares, limits: Limits, luck: Callable[[int], int]
) -> Shares | None:
    least, most = limits.least, limits.most
    if any(least[m] > most[m] for m in members) or not sum(least[m] for m in members) <= total:
        return None
    if total > sum(most[m] for m in members):
        return None
    shares = {m: most[m] for m in members if least[m] == most[m]}
    total -= sum(shares.values())
    while members := [m for m in members if m not in shares]:
        whole = sum(quantities[m] for m in members)
        over = {m: excess for m in members if (excess := quantities[m] * total - most[m] * whole) > 0}
        under = {m: lack for m in members if (lack := least[m] * whole - quantities[m] * total) > 0}
        if not (over or under):
            break
        # The side that is further out stays out, whatever happens to the other (Bitran and Hax).
        out, limit = (over, most) if sum(over.values()) >= sum(under.values()) else (under, least)
        shares |= {m: limit[m] for m in out}
        total -= sum(limit[m] for m in out)
    remainders = {}
    for member in members:
        shares[member], remainders[member] = divmod(quantities[member] * total, whole)
    if left := total - sum(shares[m] for m in members):
        last = sorted(remainders.values())[-left]
        clear = [m for m in members if remainders[m] > last]
        level = [m for m in members if remainders[m] == last]
        if len(clear) + len(level) > left:
            level.sort(key=luck, reverse=True)
        for member in (clear + level)[:left]:
            shares[member] += 1
    return shares
