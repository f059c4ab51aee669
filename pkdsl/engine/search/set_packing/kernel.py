"""Branch and bound for small set packings, on a dense simplex tableau that shrinks down the tree. A compiled kernel.

Taking a column rules out all that conflict with it, so each child copies a much smaller tableau. Leaving it out changes
the node's own. The tableau only proposes: its duals are rounded, and integers decide what is pruned or fixed.
"""

from typing import NamedTuple

from pkdsl.base.native import Float64s, Int64s

# Why `search` returned. It has `FAILED` if the duals are too poor to prove what the tableau says.
EXHAUSTED, PAUSED, FAILED = range(3)
SOLVE_ROOT, NEW_ROOT = -1, -2
# Places in `Tree.counts`. `BEST` is the value of the best packing, which has `TAKEN` columns.
WORK, DEPTH, BEST, TAKEN, COUNTS = range(5)
# Places in a node's part of `Tree.nodes`. `GAIN` is from the columns taken above it, of which `COLUMN` is the last.
START, STRIDE, HEIGHT, WIDTH, GAIN, COLUMN, FIELDS = range(7)

_FEASIBLE, _PIVOT, _TIE = 1e-7, 1e-7, 1e-12
# The dual simplex method judges how steep a row is by so many of its entries.
_SAMPLE = 40


class Sets(NamedTuple):
    """Variable `n + i` is the slack of row i. No entry is negative.

    Each column's `masks` are `words` words with a bit for each of its items, which are the first rows.
    """

    n: int
    m: int
    words: int
    starts: Int64s
    rows: Int64s
    entries: Int64s
    rhs: Int64s
    masks: Int64s


class Tree(NamedTuple):
    """A node has `m` places in the arrays by row, and `n` in those by column."""

    counts: Int64s
    best: Int64s
    nodes: Int64s
    values: Float64s
    # Each basic variable is its `x` less its row of the tableau times the nonbasic variables.
    tableau: Float64s
    # By row. A basic variable j that must become 0 is listed as ~j. `room` is what is left of the right-hand side.
    basic: Int64s
    x: Float64s
    room: Int64s
    # By column: the variable, and what a unit of it loses.
    nonbasic: Int64s
    losses: Float64s
    # Scratch.
    line: Float64s
    weights: Float64s
    duals: Int64s
    exact: Int64s
    places: Int64s


def pivot(sets: Sets, tree: Tree, row: int, column: int) -> None:
    """Leaves the new row in `line`. Rows are padded to whole cache lines, which spares the loops their odd ends."""
    depth = tree.counts[DEPTH]
    node, rows, columns = FIELDS * depth, sets.m * depth, sets.n * depth
    start, stride, width = tree.nodes[node + START], tree.nodes[node + STRIDE], tree.nodes[node + WIDTH]
    tableau, line, own = tree.tableau, tree.line, start + row * stride
    inverse = 1.0 / tableau[own + column]
    tableau[own + column] = 1.0
    for k in range(width):
        line[k] = tableau[own + k] * inverse
    step, padded = tree.x[rows + row] * inverse, (width + 7) & -8
    for k in range(width, padded):
        line[k] = 0.0
    for i in range(tree.nodes[node + HEIGHT]):
        at = start + i * stride
        factor = tableau[at + column]
        if abs(factor) > _TIE and i != row:
            tree.x[rows + i] -= factor * step
            for k in range(padded):
                tableau[at + k] -= factor * line[k]
            tableau[at + column] = -factor * inverse
            tree.counts[WORK] += 8 + (width >> 2)
    loss, leaving = tree.losses[columns + column], tree.basic[rows + row]
    for k in range(width):
        tableau[own + k] = line[k]
        tree.losses[columns + k] -= loss * line[k]
    tree.losses[columns + column], tree.x[rows + row] = -loss * inverse, step
    tree.values[depth] -= loss * step
    tree.basic[rows + row], tree.nonbasic[columns + column] = tree.nonbasic[columns + column], leaving
    tree.counts[WORK] += 200 + 4 * width
    if leaving < 0:
        drop(sets, tree, column)


def drop(sets: Sets, tree: Tree, column: int) -> None:
    """The last column takes its place."""
    node, columns = FIELDS * tree.counts[DEPTH], sets.n * tree.counts[DEPTH]
    last = tree.nodes[node + WIDTH] = tree.nodes[node + WIDTH] - 1
    at, stride, tableau = tree.nodes[node + START], tree.nodes[node + STRIDE], tree.tableau
    for _ in range(tree.nodes[node + HEIGHT]):
        tableau[at + column] = tableau[at + last]
        at += stride
    tree.nonbasic[columns + column] = tree.nonbasic[columns + last]
    tree.losses[columns + column] = tree.losses[columns + last]


def locate(sets: Sets, tree: Tree) -> None:
    """Work out the point from `room`. The slacks' columns are the inverse of the basis."""
    depth, n, slacks = tree.counts[DEPTH], sets.n, 0
    node, rows, columns = FIELDS * depth, sets.m * depth, n * depth
    for k in range(tree.nodes[node + WIDTH]):
        tree.places[slacks] = k
        slacks += tree.nonbasic[columns + k] >= n
    for i in range(tree.nodes[node + HEIGHT]):
        j, at = tree.basic[rows + i], tree.nodes[node + START] + i * tree.nodes[node + STRIDE]
        x = 1.0 * tree.room[rows + j - n] if j >= n else 0.0
        for slack in range(slacks):
            k = tree.places[slack]
            x += tree.tableau[at + k] * tree.room[rows + tree.nonbasic[columns + k] - n]
        tree.x[rows + i] = x


def reprice(sets: Sets, tree: Tree, gains: Int64s, money: float) -> None:
    """Work out the point afresh, and the losses and the value from these gains."""
    locate(sets, tree)
    depth, n = tree.counts[DEPTH], sets.n
    node, rows, columns = FIELDS * depth, sets.m * depth, n * depth
    width, tree.values[depth] = tree.nodes[node + WIDTH], tree.nodes[node + GAIN] / money
    for k in range(width):
        j = tree.nonbasic[columns + k]
        tree.losses[columns + k] = -gains[j] / money if j < n else 0.0
    for i in range(tree.nodes[node + HEIGHT]):
        j, at = tree.basic[rows + i], tree.nodes[node + START] + i * tree.nodes[node + STRIDE]
        gain = gains[j] / money if 0 <= j < n else 0.0
        tree.values[depth] += gain * tree.x[rows + i]
        for k in range(width):
            tree.losses[columns + k] += gain * tree.tableau[at + k]
    tree.counts[WORK] += sets.m * width


def primal_simplex(sets: Sets, tree: Tree, gains: Int64s, money: float) -> None:
    """From a feasible basis, with Devex pricing. The point is perturbed meanwhile, against stalling."""
    reprice(sets, tree, gains, money)
    depth, tableau, weights = tree.counts[DEPTH], tree.tableau, tree.weights
    node, rows, columns = FIELDS * depth, sets.m * depth, sets.n * depth
    for i in range(tree.nodes[node + HEIGHT]):
        tree.x[rows + i] += 1e-5 * (1 + i * 40503 % 1021 / 1021) * (tree.basic[rows + i] >= 0)
    for k in range(tree.nodes[node + WIDTH]):
        weights[k] = 1.0
    for i in range(tree.nodes[node + HEIGHT]):
        at = tree.nodes[node + START] + i * tree.nodes[node + STRIDE]
        for k in range(tree.nodes[node + WIDTH]):
            weights[k] += tableau[at + k] * tableau[at + k]
    for _ in range(20 * sets.m):
        column, record, width = -1, 0.0, tree.nodes[node + WIDTH]
        for k in range(width):
            loss = min(tree.losses[columns + k] + _TIE, 0.0)
            if loss * loss > record * weights[k]:
                column, record = k, loss * loss / weights[k]
        row, step = -1, 1e300
        for i in range(tree.nodes[node + HEIGHT] if column >= 0 else 0):
            entry = tableau[tree.nodes[node + START] + i * tree.nodes[node + STRIDE] + column]
            entry, x = abs(entry) if tree.basic[rows + i] < 0 else entry, max(tree.x[rows + i], 0.0) + 1e-9
            if entry > _PIVOT and x < step * entry:
                row, step = i, x / entry
        if row < 0:
            break
        weight, weights[column] = weights[column], 1.0
        pivot(sets, tree, row, column)
        for k in range(width):
            weights[k] = max(weights[k], tree.line[k] * tree.line[k] * weight)
        if tree.nodes[node + WIDTH] < width:
            weights[column] = weights[width - 1]
    reprice(sets, tree, gains, money)


def squared_norm(tableau: Float64s, at: int, width: int) -> float:
    """Four sums, so that no addition waits for the one before."""
    a, b, c, d = 1.0, 0.0, 0.0, 0.0
    for k in range(at, at + (width & -4), 4):
        a, b = a + tableau[k] * tableau[k], b + tableau[k + 1] * tableau[k + 1]
        c, d = c + tableau[k + 2] * tableau[k + 2], d + tableau[k + 3] * tableau[k + 3]
    return a + b + c + d


def dual_simplex(sets: Sets, tree: Tree, least: float) -> None:
    """Pivot until the optimum, or until the value falls below `least`."""
    depth = tree.counts[DEPTH]
    node, rows, columns = FIELDS * depth, sets.m * depth, sets.n * depth
    start, stride, tableau = tree.nodes[node + START], tree.nodes[node + STRIDE], tree.tableau
    losses, ratios = tree.losses, tree.weights
    for _ in range(50 + 2 * sets.m):
        if tree.values[depth] < least:
            return
        row, record, width = -1, 0.0, tree.nodes[node + WIDTH]
        for i in range(tree.nodes[node + HEIGHT]):
            x = tree.x[rows + i]
            excess = abs(x) if tree.basic[rows + i] < 0 else -x
            if excess > _FEASIBLE and excess * excess > record:
                score = excess * excess / squared_norm(tableau, start + i * stride, min(width, _SAMPLE))
                if score > record:
                    row, record = i, score
        if row < 0:
            return
        at, sign = start + row * stride, 1.0 if tree.x[rows + row] > 0 else -1.0
        # The tolerance favours a large pivot among ties.
        for k in range(width):
            ratios[k] = (sign * tableau[at + k] - _PIVOT) / (max(losses[columns + k], 0.0) + _TIE)
        column, record = -1, 0.0
        for k in range(width):
            if ratios[k] > record:
                column, record = k, ratios[k]
        if column < 0:
            return
        pivot(sets, tree, row, column)


def exact_loss(sets: Sets, tree: Tree, gains: Int64s, shift: int, j: int) -> int:
    loss = -(gains[j] << shift)
    for k in range(sets.starts[j], sets.starts[j + 1]):
        loss += sets.entries[k] * tree.duals[sets.rows[k]]
    return int(loss)


def is_pruned(sets: Sets, tree: Tree, gains: Int64s, money: float, shift: int) -> bool:
    """Whether the rounded duals prove that the node has no better packing. If not, they rule out what they can."""
    depth, n, factor = tree.counts[DEPTH], sets.n, money * (1 << shift)
    node, rows, columns = FIELDS * depth, sets.m * depth, n * depth
    gap = (tree.nodes[node + GAIN] - tree.counts[BEST] - 1) << shift
    for i in range(sets.m):
        tree.duals[i] = 0
    for k in range(tree.nodes[node + WIDTH]):
        i, dual = tree.nonbasic[columns + k] - n, tree.losses[columns + k]
        if i >= 0 and dual > 0.0:
            tree.duals[i] = int(min(dual, 1.0) * factor + 0.5)
            gap += tree.duals[i] * tree.room[rows + i]
    for i in range(tree.nodes[node + HEIGHT]):
        if 0 <= tree.basic[rows + i] < n:
            gap -= min(exact_loss(sets, tree, gains, shift, tree.basic[rows + i]), 0)
    for k in range(tree.nodes[node + WIDTH]):
        j = tree.nonbasic[columns + k]
        tree.exact[k] = exact_loss(sets, tree, gains, shift, j) if j < n else 0
        gap -= min(tree.exact[k], 0)
    tree.counts[WORK] += 12 * (tree.nodes[node + WIDTH] + sets.m)
    if gap < 0:
        return True
    for k in range(tree.nodes[node + WIDTH] - 1, -1, -1):
        if tree.exact[k] > gap:
            drop(sets, tree, k)
    return False


def conflicts(sets: Sets, j: int, other: int) -> bool:
    """Whether taking column j leaves no room for another variable."""
    if other >= sets.n:
        item = other - sets.n
        return bool(item >> 6 < sets.words and sets.masks[j * sets.words + (item >> 6)] >> (item & 63) & 1)
    shared = 0
    for word in range(sets.words):
        shared |= sets.masks[j * sets.words + word] & sets.masks[other * sets.words + word]
    return shared != 0


def improve(sets: Sets, tree: Tree, gains: Int64s) -> bool:
    """Keep the columns taken and those that are over a half, if they are a better packing."""
    depth, count = tree.counts[DEPTH], 0
    value = tree.nodes[FIELDS * depth + GAIN]
    for at in range(sets.m * depth, sets.m * depth + tree.nodes[FIELDS * depth + HEIGHT]):
        if 0 <= tree.basic[at] < sets.n and tree.x[at] > 0.51:
            tree.places[count], count, value = tree.basic[at], count + 1, value + gains[tree.basic[at]]
    if value <= tree.counts[BEST]:
        return False
    for k in range(count):
        for earlier in range(k):
            if conflicts(sets, tree.places[k], tree.places[earlier]):
                return False
    for k in range(count + depth):
        tree.best[k] = tree.places[k] if k < count else tree.nodes[FIELDS * (k - count + 1) + COLUMN]
    tree.counts[BEST], tree.counts[TAKEN] = value, count + depth
    return True


def branching_column(sets: Sets, tree: Tree, gains: Int64s) -> int:
    """The basic column with most at stake and fewest substitutes, or -1 if none is basic."""
    node, rows, chosen, record = FIELDS * tree.counts[DEPTH], sets.m * tree.counts[DEPTH], -1, -1.0
    for i in range(tree.nodes[node + HEIGHT]):
        j, x = tree.basic[rows + i], tree.x[rows + i]
        stake = gains[j] * x * x * (1 - x) if 0 <= j < sets.n else 0.0
        if 0 <= j < sets.n and stake * stake > record:
            at = tree.nodes[node + START] + i * tree.nodes[node + STRIDE]
            score = stake * stake / squared_norm(tree.tableau, at, tree.nodes[node + WIDTH])
            if score > record:
                chosen, record = j, score
    return chosen


def descend(sets: Sets, tree: Tree, gains: Int64s, j: int) -> None:
    """Take this column. If it is basic, the node itself is left without it."""
    depth, n, m, tableau = tree.counts[DEPTH], sets.n, sets.m, tree.tableau
    node, rows, columns = FIELDS * depth, m * depth, n * depth
    width, height = 0, 0
    for k in range(tree.nodes[node + WIDTH]):
        other = tree.nonbasic[columns + n + width] = tree.nonbasic[columns + k]
        tree.places[width], tree.losses[columns + n + width] = k, tree.losses[columns + k]
        width += not conflicts(sets, j, other) and (other >= n or gains[other] > 0)
    start = tree.nodes[node + START] + tree.nodes[node + HEIGHT] * tree.nodes[node + STRIDE]
    stride = (width + 7) & -8
    for i in range(tree.nodes[node + HEIGHT]):
        other, at, to = tree.basic[rows + i], tree.nodes[node + START] + i * tree.nodes[node + STRIDE], height * stride
        if other >= 0 and conflicts(sets, j, other):
            if other >= n:
                continue
            other = ~other
        moves = False
        for k in range(width):
            entry = tableau[start + to + k] = tableau[at + tree.places[k]]
            moves |= abs(entry) > _PIVOT
        for k in range(width, stride):
            tableau[start + to + k] = 0.0
        tree.basic[rows + m + height], tree.x[rows + m + height] = other, tree.x[rows + i] - (other == ~j)
        if other == ~j:
            tree.basic[rows + i] = other
        height += moves or 0 <= other < n
    for i in range(m):
        tree.room[rows + m + i] = tree.room[rows + i]
    for k in range(sets.starts[j], sets.starts[j + 1]):
        tree.room[rows + m + sets.rows[k]] -= sets.entries[k]
    child = node + FIELDS
    tree.nodes[child + START], tree.nodes[child + STRIDE], tree.nodes[child + COLUMN] = start, stride, j
    tree.nodes[child + HEIGHT], tree.nodes[child + WIDTH] = height, width
    tree.nodes[child + GAIN], tree.values[depth + 1] = tree.nodes[node + GAIN] + gains[j], tree.values[depth]
    tree.counts[DEPTH] = depth + 1
    tree.counts[WORK] += height * width >> 1


def plant(sets: Sets, tree: Tree) -> None:
    """The root, whose basis is the slacks."""
    stride = (sets.n + 7) & -8
    tree.nodes[START], tree.nodes[STRIDE], tree.nodes[HEIGHT] = 0, stride, sets.m
    tree.nodes[WIDTH], tree.nodes[GAIN] = sets.n, 0
    for at in range(sets.m * stride):
        tree.tableau[at] = 0.0
    for i in range(sets.m):
        tree.basic[i], tree.room[i] = sets.n + i, sets.rhs[i]
    for j in range(sets.n):
        tree.nonbasic[j] = j
        for at in range(sets.starts[j], sets.starts[j + 1]):
            tree.tableau[sets.rows[at] * stride + j] = sets.entries[at]


def search(sets: Sets, tree: Tree, gains: Int64s, money: float, shift: int, first: int, work: int) -> int:
    """Seek the best packing with column `first`, until `counts[WORK]` reaches `work`.

    No gain is negative or over `money`, and bounds have `shift` more bits. The root's basis may be that of other gains.
    In place of a column, `SOLVE_ROOT` brings it up to date, and `NEW_ROOT` starts it afresh.
    """
    if first < 0:
        if first == NEW_ROOT:
            plant(sets, tree)
        primal_simplex(sets, tree, gains, money)
        return EXHAUSTED
    if tree.counts[DEPTH] == 0:
        tree.counts[BEST], tree.counts[TAKEN], tree.best[0] = gains[first], 1, first
        descend(sets, tree, gains, first)
        locate(sets, tree)
        dual_simplex(sets, tree, -1e300)
        primal_simplex(sets, tree, gains, money)
        tree.counts[WORK] = 0
    while tree.counts[WORK] < work:
        least = (tree.counts[BEST] + 0.5) / money
        dual_simplex(sets, tree, least)
        if tree.values[tree.counts[DEPTH]] >= least:
            improve(sets, tree, gains)
        if is_pruned(sets, tree, gains, money, shift):
            tree.counts[DEPTH] -= 1
            if tree.counts[DEPTH] == 0:
                return EXHAUSTED
            continue
        j = branching_column(sets, tree, gains)
        if j >= 0:
            descend(sets, tree, gains, j)
        elif not improve(sets, tree, gains):
            return FAILED
    return PAUSED
