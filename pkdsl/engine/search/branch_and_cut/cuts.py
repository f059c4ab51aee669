"""Mixed-integer rounding cuts, Gomory's among them, and clique cuts, in exact integers. A compiled kernel.

Floating point only picks the multipliers of a cut. Any whole multipliers give a valid one.
"""

from math import floor, sqrt
from typing import NamedTuple

from pkdsl.base.native import Float64s, Int64s
from pkdsl.engine.search.branch_and_cut.simplex import ACTIVE, AT_UPPER, BASIC, WORK, Lp, backward, clear, resting_value

_LEAST_EFFICACY = 1e-3
_LARGEST_DIVISOR = 1000
_MOST_PARALLEL = 0.9
CHOSEN = -1.0


class Cuts(NamedTuple):
    """Cut k is `entries · x[indices] <= rhs[k]`, over `starts[k]:starts[k + 1]`."""

    most: int
    longest: int
    # If not 0, each rounding cut leaves its multipliers and then its divisor in so many places of `recipes`.
    recipe_size: int
    count: Int64s
    starts: Int64s
    indices: Int64s
    entries: Int64s
    rhs: Int64s
    recipes: Int64s
    dense: Int64s  # scratch
    efficacy: Float64s  # in the end CHOSEN, or not
    norms: Float64s
    point: Float64s  # scratch


def read_point(lp: Lp, cuts: Cuts) -> None:
    for j in range(lp.n):
        cuts.point[j] = resting_value(lp, j)
    for position in range(lp.m):
        cuts.point[lp.head[position]] = lp.x[position]


def gcd(a: int, b: int) -> int:
    while b:
        a, b = b, a % b
    return a


def keep(lp: Lp, cuts: Cuts, rhs: int) -> None:
    """Add the cut in `dense` if it is short and deep enough."""
    number, divisor = cuts.count[0], 0
    first = last = cuts.starts[number]
    for place in range(lp.counts[ACTIVE]):
        j = lp.active[place]
        if j < lp.n and cuts.dense[j]:
            if lp.lower[j] == lp.upper[j]:
                rhs -= cuts.dense[j] * lp.lower[j]
            elif last - first == cuts.longest:
                return
            else:
                cuts.indices[last], cuts.entries[last], last = j, cuts.dense[j], last + 1
                divisor = 1 if divisor == 1 else gcd(abs(cuts.dense[j]), divisor)
    if divisor == 0:
        return
    excess, norm = -1.0 * (rhs // divisor), 0.0
    for k in range(first, last):
        cuts.entries[k] //= divisor
        excess += cuts.entries[k] * cuts.point[cuts.indices[k]]
        norm += 1.0 * cuts.entries[k] * cuts.entries[k]
    if norm < 1e14 and excess > _LEAST_EFFICACY * sqrt(norm):
        cuts.rhs[number], cuts.efficacy[number] = rhs // divisor, excess / sqrt(norm)
        cuts.norms[number], cuts.starts[number + 1], cuts.count[0] = sqrt(norm), last, number + 1


def denominator(value: float, most: int) -> int:
    """The least number that makes the value whole, by continued fractions. Above `most` if there is none."""
    before, found, rest = 0, 1, value - floor(value)
    while found <= most and abs(value * found - floor(value * found + 0.5)) > 1e-7:
        rest = 1 / rest
        before, found, rest = found, before + found * floor(min(rest, 1e9) + 1e-9), rest - floor(rest + 1e-9)
        rest = max(rest, 1e-12)
    return found


def rounded(entry: int, divisor: int, remainder: int) -> int:
    """The mixed-integer rounding of `entry / divisor`, times `divisor - remainder`."""
    return entry // divisor * (divisor - remainder) + max(entry % divisor - remainder, 0)


def rounding_cut(lp: Lp, cuts: Cuts, divisor: int) -> None:
    """The mixed-integer rounding of the rows times `rho`, which is a whole number of times `1 / divisor`."""
    n, m, dense, total, at = lp.n, lp.m, cuts.dense, 0, cuts.count[0] * cuts.recipe_size
    lp.counts[WORK] += 12 * lp.counts[ACTIVE]
    for j in range(n + m):
        dense[j] = 0
    for i in range(m):
        multiplier = floor(lp.rho[i] * divisor + 0.5)
        total += multiplier * lp.rhs[i]
        if cuts.recipe_size:
            cuts.recipes[at + i], cuts.recipes[at + m] = multiplier, divisor
        for k in range(lp.rows.starts[i], lp.rows.starts[i + 1] if multiplier else 0):
            dense[lp.rows.indices[k]] += multiplier * lp.rows.entries[k]
    # Each variable is measured from its nearer bound.
    for place in range(lp.counts[ACTIVE]):
        j = lp.active[place]
        if dense[j]:
            total -= dense[j] * (lp.upper[j] if near_upper(lp, cuts, j) else lp.lower[j])
    remainder = total % divisor
    rhs = rounded(total, divisor, remainder)
    for place in range(lp.counts[ACTIVE]):
        j = lp.active[place]
        if dense[j]:
            sign = -1 if near_upper(lp, cuts, j) else 1
            dense[j] = sign * rounded(sign * dense[j], divisor, remainder)
            rhs += dense[j] * (lp.upper[j] if sign < 0 else lp.lower[j])
    # The slacks are replaced by their rows. Only a row with a multiplier has one, so the caller's check holds.
    for i in range(m):
        multiplier = dense[n + i]
        rhs -= multiplier * lp.rhs[i]
        for k in range(lp.rows.starts[i], lp.rows.starts[i + 1] if multiplier else 0):
            dense[lp.rows.indices[k]] -= multiplier * lp.rows.entries[k]
    keep(lp, cuts, rhs)


def near_upper(lp: Lp, cuts: Cuts, j: int) -> bool:
    return bool(lp.status[j] == AT_UPPER or (j < lp.n and 2 * cuts.point[j] > lp.lower[j] + lp.upper[j]))


def gomory_cuts(lp: Lp, cuts: Cuts, weights: Float64s) -> None:
    """A cut from each fractional row of the tableau whose multipliers have a small denominator."""
    n, m = lp.n, lp.m
    for position in range(m):
        unit = lp.unit[lp.head[position]]
        if cuts.count[0] == cuts.most or not 0.01 < lp.x[position] / unit % 1.0 < 0.99:
            continue
        lp.counts[WORK] += 2 * backward(lp, position) + 8 * m
        divisor, size = 1, 0.0
        for i in range(m):
            lp.rho[i] *= lp.unit[n + i] / unit
            if lp.rho[i] != 0.0 and divisor <= _LARGEST_DIVISOR:
                divisor *= denominator(lp.rho[i] * divisor, _LARGEST_DIVISOR // divisor)
                size += (abs(lp.rho[i]) + 1) * weights[i]
        if divisor <= _LARGEST_DIVISOR and size * divisor * divisor < 2.0**50:
            rounding_cut(lp, cuts, divisor)


def knapsack_cuts(lp: Lp, cuts: Cuts, weights: Float64s, rows: int) -> None:
    """A cut from each tight row of the first `rows`, divided by the entry of each fractional column."""
    for i in range(rows):
        for k in range(lp.rows.starts[i], lp.rows.starts[i + 1] - 1 if lp.status[lp.n + i] != BASIC else 0):
            divisor, part = abs(lp.rows.entries[k]), cuts.point[lp.rows.indices[k]] % 1.0
            if divisor > 1 and 0.001 < part < 0.999 and cuts.count[0] < cuts.most and weights[i] * divisor < 2.0**50:
                clear(lp.rho, 0, lp.m)
                lp.rho[i] = 1 / divisor
                rounding_cut(lp, cuts, divisor)


def clique_cuts(lp: Lp, cuts: Cuts, conflicts: Int64s, order: Int64s, fractional: int) -> None:
    """Greedy cliques of the conflict graph, whose rows are bitsets. `order` starts with the fractional columns."""
    words, common, dense = (lp.n + 63) >> 6, lp.candidates, cuts.dense
    for start in range(fractional):
        if cuts.count[0] == cuts.most:
            break
        for j in range(lp.n):
            dense[j] = 0
        seed = order[start]
        dense[seed], total = 1, cuts.point[seed]
        for word in range(words):
            common[word] = conflicts[seed * words + word]
        for place in range(lp.n):
            if place == fractional and total < 1.02:
                break
            j = order[place]
            if common[j >> 6] >> (j & 63) & 1 and lp.upper[j]:
                dense[j], total = 1, total + cuts.point[j]
                for word in range(words):
                    common[word] &= conflicts[j * words + word]
        lp.counts[WORK] += 2 * lp.n
        if total >= 1.02:
            keep(lp, cuts, 1)


def conflict_graph(lp: Lp, rows: int, conflicts: Int64s) -> int:
    """Join the 0-1 columns of which a row has room for one alone. Returns the number of rows that join any."""
    words, members, found = (lp.n + 63) >> 6, lp.candidates, 0
    for i in range(rows):
        room, size, first, last = lp.rhs[i], 0, lp.rows.starts[i], lp.rows.starts[i + 1] - 1
        for word in range(words):
            members[word] = 0
        for k in range(first, last):
            j, entry = lp.rows.indices[k], lp.rows.entries[k]
            room -= entry * (lp.lower[j] if entry > 0 else lp.upper[j])
        for k in range(first, last):
            j = lp.rows.indices[k]
            if lp.lower[j] == 0 and lp.upper[j] == 1 and 2 * lp.rows.entries[k] > room >= 0:
                members[j >> 6] |= 1 << (j & 63)
                size += 1
        found += size > 1
        for k in range(first, last if size > 1 else 0):
            j = lp.rows.indices[k]
            if members[j >> 6] >> (j & 63) & 1:
                for word in range(words):
                    conflicts[j * words + word] |= members[word]
                conflicts[j * words + (j >> 6)] &= ~(1 << (j & 63))
    return found


def select(lp: Lp, cuts: Cuts, most: int) -> None:
    """Choose the deepest cut, drop those nearly parallel to it, and so on."""
    for _ in range(most):
        best = 0
        for cut in range(cuts.count[0]):
            best = cut if cuts.efficacy[cut] > cuts.efficacy[best] else best
        if cuts.efficacy[best] <= 0:
            return
        cuts.efficacy[best] = CHOSEN
        clear(cuts.point, 0, lp.n)
        for k in range(cuts.starts[best], cuts.starts[best + 1]):
            cuts.point[cuts.indices[k]] = cuts.entries[k] / cuts.norms[best]
        for cut in range(cuts.count[0]):
            product = 0.0
            for k in range(cuts.starts[cut], cuts.starts[cut + 1] if cuts.efficacy[cut] > 0 else 0):
                product += cuts.entries[k] * cuts.point[cuts.indices[k]]
            if product > _MOST_PARALLEL * cuts.norms[cut]:
                cuts.efficacy[cut] = 0.0


def separate(
    lp: Lp, cuts: Cuts, weights: Float64s, rows: int, conflicts: Int64s, order: Int64s, fractional: int
) -> int:
    """Returns the number of cuts. The conflicts are those of the first `rows` rows."""
    read_point(lp, cuts)
    knapsack_cuts(lp, cuts, weights, rows)
    gomory_cuts(lp, cuts, weights)
    if fractional and conflict_graph(lp, rows, conflicts):
        clique_cuts(lp, cuts, conflicts, order, fractional)
    select(lp, cuts, 10 + rows // 3)
    return int(cuts.count[0])
