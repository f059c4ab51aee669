"""Depth-first branch and bound, with pseudocost branching and safe bounds in integers. A compiled kernel.

The simplex method only proposes multipliers. They are rounded to integers, and whatever prunes a node or tightens a
bound is then computed from the program's own data without rounding or overflow.
"""

from math import floor
from typing import NamedTuple

from pkdsl.base.native import Float64s, Int64s
from pkdsl.engine.search.branch_and_cut.simplex import (
    ACTIVE,
    BASIC,
    CUT_OFF,
    DEPTH,
    INFEASIBLE,
    TOP,
    UNFINISHED,
    WORK,
    Lp,
    discard,
    refactor,
    restore,
    save,
    set_bounds,
    solve,
)

# Why `search` returned.
EXHAUSTED, PAUSED, IMPROVED, NEEDS_ROOM = range(4)
# Places in `Tree.counts`. `CREDIT` is the work left for strong branching. `RAY` says what the last bound came from.
# A `PLAIN` search changes bounds by branching alone, so that its tree can be written out as a proof.
CUTOFF, TOTAL, SHIFT, RAY, BRANCHED, ROOT_PIVOTS, CREDIT, PLAIN, COUNTS = range(9)

_WHOLE = 1e-6
_NO_VALUE = -1e300
# A branch is taken to lose in proportion to the column's own value. That guess counts as so many trials.
_PRIOR_TRIALS = 5
_STRONG_PIVOTS, _RELIABLE = 15, 4


class Tree(NamedTuple):
    objective: Int64s
    money: float  # the objective is `cost` times this
    # No sum of the objective passes `magnitude`, and none of a row passes its `weights`.
    magnitude: float
    weights: Float64s
    model_rows: int  # the others are cuts
    counts: Int64s
    best: Int64s
    duals: Int64s
    reduced: Int64s
    # By depth: the variable, and the bounds of the branch that is still to come.
    path: Int64s
    distances: Float64s  # by depth: how far that branch moves the variable
    # Pseudocosts, down then up for each variable, and last the sums that scale the guess.
    losses: Float64s
    trials: Int64s
    last_branch: Float64s
    points: Float64s  # where each column would be split


def safe_bound(lp: Lp, tree: Tree, ray: bool) -> bool:
    """Whether the rounded duals, or the ray, prove that no point within the bounds reaches the cutoff.

    Leaves the bound in `counts[TOTAL]` and the reduced costs in `reduced`, both times `2 ** counts[SHIFT]`.
    """
    n, size = lp.n, 1.0 if ray else tree.magnitude
    for i in range(lp.m):
        lp.rho[i] = (lp.rho[i] if ray else -lp.reduced[n + i] * tree.money) * lp.unit[n + i]
        size += abs(lp.rho[i]) * tree.weights[i]
    shift, factor = 60, 2.0**60
    while shift > 0 and not size * factor < 2.0**60:
        shift, factor = shift - 1, factor / 2
    if not size * factor < 2.0**60:
        factor = 0.0  # no multipliers at all give a weak bound, but a true one
    total = 0
    for i in range(lp.m):
        tree.duals[i] = floor(lp.rho[i] * factor + 0.5) if factor else 0
        total += tree.duals[i] * lp.rhs[i]
    for place in range(lp.counts[ACTIVE]):
        j = lp.active[place]
        reduced = 0 if ray else tree.objective[j] << shift
        for k in range(lp.columns.starts[j], lp.columns.starts[j + 1]):
            reduced -= lp.columns.entries[k] * tree.duals[lp.columns.indices[k]]
        tree.reduced[j] = reduced
        total += reduced * (lp.upper[j] if reduced > 0 else lp.lower[j])
    lp.counts[WORK] += lp.counts[ACTIVE] * (lp.columns.starts[n + lp.m] // (n + lp.m) + 4)
    tree.counts[TOTAL], tree.counts[SHIFT], tree.counts[RAY] = total, shift, ray
    return bool(total < 0 if ray else total >> shift < tree.counts[CUTOFF])


def fix_by_reduced_costs(lp: Lp, tree: Tree) -> None:
    gap, kept = tree.counts[TOTAL] - (tree.counts[CUTOFF] << tree.counts[SHIFT]), 0
    for place in range(lp.counts[ACTIVE]):
        j = lp.active[place]
        loss = abs(tree.reduced[j])
        if loss * (lp.upper[j] - lp.lower[j]) > gap:
            reach = 0 if loss > gap else gap // loss
            if tree.reduced[j] < 0:
                set_bounds(lp, j, lp.lower[j], lp.lower[j] + reach)
            else:
                set_bounds(lp, j, lp.upper[j] - reach, lp.upper[j])
        lp.active[kept] = j
        kept += (lp.upper[j] > 0) | (j >= lp.n)
    lp.counts[ACTIVE] = kept


def branch(lp: Lp, tree: Tree, j: int, lower: int, upper: int) -> None:
    """Narrow a variable, and then the others of each row that this fills up."""
    rose = lower > lp.lower[j]
    set_bounds(lp, j, lower, upper)
    for k in range(lp.columns.starts[j], lp.columns.starts[j + 1]):
        i = lp.columns.indices[k]
        if tree.counts[PLAIN] or i >= tree.model_rows or (lp.columns.entries[k] > 0) != rose:
            continue
        room, first, last = lp.rhs[i], lp.rows.starts[i], lp.rows.starts[i + 1]
        for at in range(first, last):
            other, entry = lp.rows.indices[at], lp.rows.entries[at]
            room -= entry * (lp.lower[other] if entry > 0 else lp.upper[other])
        for at in range(first, last - 1 if room >= 0 else 0):
            other, entry = lp.rows.indices[at], lp.rows.entries[at]
            if abs(entry) * (lp.upper[other] - lp.lower[other]) > room:
                reach = 0 if abs(entry) > room else room // abs(entry)
                if entry > 0:
                    set_bounds(lp, other, lp.lower[other], lp.lower[other] + reach)
                else:
                    set_bounds(lp, other, lp.upper[other] - reach, lp.upper[other])
        lp.counts[WORK] += 3 * (last - first)
    kept = 0
    for place in range(lp.counts[ACTIVE]):
        other = lp.active[kept] = lp.active[place]
        kept += (lp.upper[other] > 0) | (other >= lp.n)
    lp.counts[ACTIVE] = kept


def accept(lp: Lp, tree: Tree) -> bool:
    """Round the point, and keep it if it is feasible and reaches the cutoff."""
    point, used, value = lp.candidates, tree.duals, 0
    for j in range(lp.n):
        point[j] = lp.upper[j] if lp.status[j] > 0 else lp.lower[j]
    for position in range(lp.m):
        j, used[position] = lp.head[position], 0
        point[j] = floor(min(max(lp.x[position], lp.lower[j]), lp.upper[j]) + 0.5)
    for j in range(lp.n):
        value += tree.objective[j] * point[j]
        for k in range(lp.columns.starts[j], lp.columns.starts[j + 1] if point[j] else 0):
            used[lp.columns.indices[k]] += lp.columns.entries[k] * point[j]
    for i in range(tree.model_rows):
        if used[i] > lp.rhs[i]:
            return False
    if value < tree.counts[CUTOFF]:
        return False
    for j in range(lp.n):
        tree.best[j] = point[j]
    tree.counts[CUTOFF] = value + 1
    return True


def prior(lp: Lp, j: int) -> float:
    """What a branch on a column is taken to lose, up to a common factor, before any was tried."""
    return float(abs(lp.cost[j]) + 1e-3)


def learn(lp: Lp, tree: Tree, side: int, loss: float, distance: float) -> None:
    tree.losses[side] += max(loss, 0.0) / distance
    tree.trials[side] += 1
    tree.losses[2 * lp.n + (side & 1)] += max(loss, 0.0)
    tree.losses[2 * lp.n + 2 + (side & 1)] += prior(lp, side >> 1) * distance


def pseudocost(lp: Lp, tree: Tree, side: int) -> float:
    rate = (tree.losses[2 * lp.n + (side & 1)] + 1e-9) / (tree.losses[2 * lp.n + 2 + (side & 1)] + 1e-8)
    return float(
        (tree.losses[side] + _PRIOR_TRIALS * rate * prior(lp, side >> 1)) / (tree.trials[side] + _PRIOR_TRIALS)
    )


def most_promising(lp: Lp, tree: Tree, least: float) -> int:
    """The fractional column whose two branches should lose most, or -1 if there is none."""
    chosen, record = -1, -1.0
    for position in range(lp.m):
        j, x = lp.head[position], lp.x[position]
        part = x - floor(x)
        if j < lp.n and _WHOLE < part < 1 - _WHOLE and lp.lower[j] < x < lp.upper[j]:
            tree.points[j] = x
            # The guess is good for a column that gains, and says little of the others.
            untried = tree.objective[j] <= 0 and tree.trials[2 * j] + tree.trials[2 * j + 1] < _RELIABLE
            if untried and tree.counts[CREDIT] > 0:
                strong_branching(lp, tree, j, least)
            down, up = pseudocost(lp, tree, 2 * j) * part, pseudocost(lp, tree, 2 * j + 1) * (1 - part)
            score = max(down, 1e-12) * max(up, 1e-12) * min(part, 1 - part)
            if score > record:
                chosen, record = j, score
    return chosen


def strong_branching(lp: Lp, tree: Tree, j: int, least: float) -> None:
    """Learn a column's pseudocosts by trying both of its branches."""
    before, below, value = lp.counts[WORK], floor(tree.points[j]), lp.value[0]
    save(lp)
    for up in range(2):
        branch(lp, tree, j, below + 1 if up else lp.lower[j], lp.upper[j] if up else below)
        reached = least if solve(lp, least, _STRONG_PIVOTS) == INFEASIBLE else max(lp.value[0], least)
        learn(lp, tree, 2 * j + up, value - reached, abs(below + up - tree.points[j]))
        restore(lp)
    discard(lp)
    tree.counts[CREDIT] -= lp.counts[WORK] - before


def unsettled(lp: Lp, tree: Tree) -> int:
    """Where the point is whole but the bound is not met: the open column that matters most, or -1 if all are fixed."""
    chosen, record = -1, -1.0
    for place in range(lp.counts[ACTIVE]):
        j = lp.active[place]
        doubt = (abs(lp.cost[j]) + (lp.status[j] == BASIC)) * (lp.upper[j] - lp.lower[j])
        if j < lp.n and lp.lower[j] < lp.upper[j] and doubt > record:
            chosen, record = j, doubt
    if chosen >= 0:
        tree.points[chosen] = ((lp.lower[chosen] + lp.upper[chosen]) >> 1) + 0.5
    return chosen


def descend(lp: Lp, tree: Tree, j: int) -> None:
    """Take one branch and note the other."""
    save(lp)
    depth, below = lp.counts[DEPTH], floor(tree.points[j])
    part = tree.points[j] - below
    up = part >= 0.25
    tree.path[3 * depth] = j
    tree.path[3 * depth + 1], tree.path[3 * depth + 2] = (lp.lower[j], below) if up else (below + 1, lp.upper[j])
    tree.distances[depth] = part if up else 1 - part
    enter(lp, tree, j, below + 1 if up else lp.lower[j], lp.upper[j] if up else below, 1 - tree.distances[depth])


def enter(lp: Lp, tree: Tree, j: int, lower: int, upper: int, distance: float) -> None:
    tree.counts[BRANCHED] = 2 * j + (lower > lp.lower[j])
    tree.last_branch[0], tree.last_branch[1] = lp.value[0], distance
    branch(lp, tree, j, lower, upper)


def search(lp: Lp, tree: Tree, work: int, room: int, deepest: int) -> int:
    """Go on until `counts[WORK]` reaches `work`. With a `deepest` of 0, solve the root alone."""
    if lp.counts[WORK] == 0:
        refactor(lp)
    while lp.counts[WORK] < work:
        if lp.counts[TOP] > room or lp.counts[DEPTH] >= deepest > 0:
            return NEEDS_ROOM
        least = (tree.counts[CUTOFF] - 0.01) / tree.money - 1e-10
        pivots = 100 + lp.m if lp.counts[DEPTH] else 200
        outcome = solve(lp, least, pivots)
        if tree.counts[BRANCHED] >= 0:
            loss = tree.last_branch[0] - (least if outcome == INFEASIBLE else max(lp.value[0], least))
            learn(lp, tree, tree.counts[BRANCHED], loss, tree.last_branch[1])
            tree.counts[BRANCHED] = -1
        pruned = safe_bound(lp, tree, outcome == INFEASIBLE)
        if not pruned and outcome in (CUT_OFF, INFEASIBLE):
            refactor(lp)
            outcome = solve(lp, _NO_VALUE, pivots)
            pruned = (outcome == INFEASIBLE and safe_bound(lp, tree, True)) or safe_bound(lp, tree, False)
        if not pruned:
            if not tree.counts[PLAIN]:
                fix_by_reduced_costs(lp, tree)
            if outcome == UNFINISHED and lp.counts[DEPTH] == 0 and tree.counts[ROOT_PIVOTS] < 50 * (lp.m + 100):
                tree.counts[ROOT_PIVOTS] += pivots
                continue
            j = most_promising(lp, tree, least)
            if j < 0 and accept(lp, tree):
                return IMPROVED
            if deepest == 0:
                return NEEDS_ROOM
            j = j if j >= 0 else unsettled(lp, tree)
            if j >= 0:
                descend(lp, tree, j)
                continue
        if lp.counts[DEPTH] == 0:
            return EXHAUSTED
        at = 3 * lp.counts[DEPTH]
        restore(lp)
        discard(lp)
        enter(lp, tree, tree.path[at], tree.path[at + 1], tree.path[at + 2], tree.distances[lp.counts[DEPTH] + 1])
    return PAUSED
