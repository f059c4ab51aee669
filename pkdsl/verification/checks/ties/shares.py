"""Proportional shares in whole units, from the rule in the manual."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple


class Stake(NamedTuple):
    quantity: int
    least: int
    most: int


class Group(NamedTuple):
    members: set[str]
    least: int
    most: int


def shares_of(
    total: int, stakes: Mapping[str, Stake], groups: Sequence[Group], ticket: Callable[[str], int]
) -> dict[str, int] | None:
    """None if the limits cannot be met. A group outside its limits gets the limit, and the others get the rest."""
    shares: dict[str, int] = {}
    waiting = [(total, stakes)]
    for part, own in waiting:
        if (trial := _largest_remainder(part, own, ticket)) is None:
            return None
        sums = ((group, sum(map(trial.__getitem__, group.members))) for group in groups if group.members < set(own))
        if (broken := next(((g, n) for g, n in sums if not g.least <= n <= g.most), None)) is None:
            shares |= trial
            continue
        (members, least, most), got = broken
        limit = least if got < least else most
        waiting.append((limit, {name: stake for name, stake in own.items() if name in members}))
        waiting.append((part - limit, {name: stake for name, stake in own.items() if name not in members}))
    return shares


def _largest_remainder(total: int, stakes: Mapping[str, Stake], ticket: Callable[[str], int]) -> dict[str, int] | None:
    if any(stake.least > stake.most for stake in stakes.values()) or (rate := _rate(total, stakes)) is None:
        return None
    above, below = rate.as_integer_ratio()
    quotas = {
        name: divmod(min(max(quantity * above, least * below), most * below), below)
        for name, (quantity, least, most) in stakes.items()
    }
    shares = {name: whole for name, (whole, _) in quotas.items()}
    ranked = sorted((name for name in quotas if quotas[name][1]), key=lambda name: (-quotas[name][1], -ticket(name)))
    for name in ranked[: total - sum(shares.values())]:
        shares[name] += 1
    return shares


def _rate(total: int, stakes: Mapping[str, Stake]) -> Fraction | None:
    """The part of its quantity that each gets, within its limits, so that all get the total. It rises from 0."""
    bends: defaultdict[Fraction, int] = defaultdict(int)
    for quantity, least, most in stakes.values():
        if least < most:
            bends[Fraction(least, quantity)] += quantity
            bends[Fraction(most, quantity)] -= quantity
    rate, slope, given = Fraction(0), 0, Fraction(sum(stake.least for stake in stakes.values()))
    for bend in sorted(bends) if given < total else ():
        if given + slope * (bend - rate) >= total:
            return rate + (total - given) / slope
        rate, slope, given = bend, slope + bends[bend], given + slope * (bend - rate)
    return rate if given == total else None
