"""The bounded dual simplex method, with steepest edge, bound flipping and an explicit inverse. A compiled kernel.

It maximises `cost · x` subject to `A x + s = b`. The slacks are variables like the columns, and every variable has two
bounds, so any basis can be made dual feasible. All here is floating point, and only proposes.
"""

from typing import NamedTuple

from pkdsl.base.native import Float64s, Int64s

BASIC, AT_LOWER, AT_UPPER = 0, -1, 1
OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = 0, 1, 2, 3
# Places in `Lp.counts`.
ACTIVE, AGE, WORK, DEPTH, FRAME, TOP, COUNTS = range(7)

_PRIMAL_TOLERANCE, _DUAL_TOLERANCE, _PIVOT_TOLERANCE, _ZERO = 1e-7, 1e-11, 1e-7, 1e-13


class Sparse(NamedTuple):
    """Line k has `entries[starts[k]:starts[k + 1]]` at those `indices`. `values` are the entries, scaled."""

    starts: Int64s
    indices: Int64s
    entries: Int64s
    values: Float64s


class Lp(NamedTuple):
    """Variable `n + i` is the slack of row i. A variable's float is its whole number times its `unit`."""

    n: int
    m: int
    columns: Sparse
    rows: Sparse
    rhs: Int64s
    cost: Float64s
    unit: Float64s
    lower: Int64s
    upper: Int64s
    status: Int64s
    reduced: Float64s
    # The slacks, and the columns that are not fixed at 0.
    active: Int64s
    # By position in the basis: the variable, its value, and the squared norm of that row of the inverse.
    head: Int64s
    x: Float64s
    norms: Float64s
    # The inverse's column for row i starts at `i * m`. Where the slack is basic it is a unit vector, and not kept.
    inverse: Float64s
    value: Float64s
    counts: Int64s
    # Saved states, each followed by the columns of the inverse that changed since. `saved_at` is the depth of those.
    stack: Float64s
    saved_at: Int64s
    # Scratch: a row of the inverse and of the tableau, a column of the tableau, and more.
    rho: Float64s
    alpha: Float64s
    entering: Float64s
    tau: Float64s
    ratios: Float64s
    candidates: Int64s


def add_multiple(target: Float64s, at: int, factor: float, source: Float64s, start: int, size: int) -> None:
    for k in range(size):
        target[at + k] += factor * source[start + k]


def copy(target: Float64s, at: int, source: Float64s, start: int, size: int) -> None:
    for k in range(size):
        target[at + k] = source[start + k]


def clear(target: Float64s, at: int, size: int) -> None:
    for k in range(size):
        target[at + k] = 0.0


def resting_value(lp: Lp, j: int) -> float:
    """Of a variable that is not basic."""
    return float(lp.unit[j] * (lp.upper[j] if lp.status[j] == AT_UPPER else lp.lower[j]))


def add_column(lp: Lp, j: int, factor: float, dense: Float64s) -> None:
    for k in range(lp.columns.starts[j], lp.columns.starts[j + 1]):
        dense[lp.columns.indices[k]] += factor * lp.columns.values[k]


def forward(lp: Lp, dense: Float64s, result: Float64s) -> None:
    """Add the inverse times `dense` to `result`, and clear `dense`."""
    n, m = lp.n, lp.m
    for position in range(m):
        if lp.head[position] >= n:
            result[position] += dense[lp.head[position] - n]
    for i in range(m):
        if dense[i] != 0.0 and lp.status[n + i] != BASIC:
            add_multiple(result, 0, dense[i], lp.inverse, i * m, m)
            lp.counts[WORK] += m >> 2
        dense[i] = 0.0


def backward(lp: Lp, position: int) -> int:
    """Put this row of the inverse in `rho`. Returns the number of entries in the rows that it touches."""
    n, m, entries = lp.n, lp.m, 0
    for i in range(m):
        weight = 1.0 if lp.head[position] == n + i else 0.0
        if lp.status[n + i] != BASIC:
            weight = lp.inverse[i * m + position]
        lp.rho[i] = weight if abs(weight) > _ZERO else 0.0
        if lp.rho[i] != 0.0:
            entries += lp.rows.starts[i + 1] - lp.rows.starts[i]
    return entries


def price(lp: Lp, entries: int) -> None:
    """Put `rho` times each active column in `alpha`, by rows or by columns, whichever is less work."""
    count, total = lp.counts[ACTIVE], lp.n + lp.m
    by_columns = count * (lp.columns.starts[total] // total + 4)
    lp.counts[WORK] += min(entries, by_columns) + 4 * count + 8 * lp.m
    for place in range(count):
        j, product = lp.active[place], 0.0
        if by_columns < entries:
            for k in range(lp.columns.starts[j], lp.columns.starts[j + 1]):
                product += lp.rho[lp.columns.indices[k]] * lp.columns.values[k]
        lp.alpha[j] = product
    for i in range(0 if by_columns < entries else lp.m):
        weight = lp.rho[i]
        if weight != 0.0:
            for k in range(lp.rows.starts[i], lp.rows.starts[i + 1]):
                lp.alpha[lp.rows.indices[k]] += weight * lp.rows.values[k]


def tableau_column(lp: Lp, j: int) -> None:
    clear(lp.entering, 0, lp.m)
    add_column(lp, j, 1.0, lp.tau)
    forward(lp, lp.tau, lp.entering)


def exchange(lp: Lp, position: int, j: int, rest: int) -> None:
    """Variable j takes this position. `rho` and `entering` must be its row and column."""
    n, m, leaving, pivot = lp.n, lp.m, lp.head[position], lp.entering[position]
    inverse, entering, tau, norm = lp.inverse, lp.entering, lp.tau, 0.0
    entering[position] -= 1.0
    for i in range(m):
        weight, at = lp.rho[i], i * m
        if weight == 0.0:
            continue
        if lp.saved_at[i] != lp.counts[DEPTH]:
            top = lp.counts[TOP]
            copy(lp.stack, top, inverse, at, m)
            lp.stack[top + m], lp.stack[top + m + 1] = i, lp.saved_at[i]
            lp.saved_at[i], lp.counts[TOP] = lp.counts[DEPTH], top + m + 2
        if leaving == n + i:
            clear(inverse, at, m)
            inverse[at + position] = 1.0
        norm, factor = norm + weight * weight, weight / pivot
        for k in range(m):
            old = inverse[at + k]
            tau[k] += weight * old
            inverse[at + k] = old - factor * entering[k]
        lp.counts[WORK] += m >> 1
    for k in range(m):
        ratio = entering[k] / pivot
        lp.norms[k] = max(lp.norms[k] + ratio * (ratio * norm - 2.0 * tau[k]), 1e-4)
        tau[k] = 0.0
    lp.norms[position] = max(norm / (pivot * pivot), 1e-4)
    lp.head[position], lp.status[j], lp.status[leaving] = j, BASIC, rest
    lp.counts[AGE] += 1


def refactor(lp: Lp) -> None:
    """Build the inverse, the point and the reduced costs afresh from `status`, mending a basis that is singular."""
    n, m, wanted = lp.n, lp.m, lp.candidates
    for j in range(n + m):
        wanted[j] = lp.status[j]
        lp.status[j] = BASIC if j >= n else AT_UPPER if wanted[j] == AT_UPPER else AT_LOWER
    for i in range(m):
        lp.head[i], lp.norms[i] = n + i, 1.0
    for j in range(n):
        if wanted[j] == BASIC:
            tableau_column(lp, j)
            chosen, size = -1, _PIVOT_TOLERANCE
            for position in range(m):
                if wanted[lp.head[position]] != BASIC and abs(lp.entering[position]) > size:
                    chosen, size = position, abs(lp.entering[position])
            if chosen >= 0:
                backward(lp, chosen)
                exchange(lp, chosen, j, wanted[lp.head[chosen]])
    for position in range(m):
        lp.entering[position] = lp.cost[lp.head[position]]
    for i in range(m):
        dual = 0.0
        for position in range(0 if lp.status[n + i] == BASIC else m):
            dual += lp.inverse[i * m + position] * lp.entering[position]
        lp.rho[i], lp.tau[i], lp.x[i] = dual, lp.rhs[i] * lp.unit[n + i], 0.0
    price(lp, lp.rows.starts[m])
    lp.value[0] = 0.0
    for place in range(lp.counts[ACTIVE]):
        j = lp.active[place]
        lp.reduced[j] = 0.0 if lp.status[j] == BASIC else lp.cost[j] - lp.alpha[j]
        if lp.status[j] != BASIC:
            if lp.reduced[j] * lp.status[j] < -100 * _DUAL_TOLERANCE:
                lp.status[j] = -lp.status[j]
            add_column(lp, j, -resting_value(lp, j), lp.tau)
            lp.value[0] += lp.cost[j] * resting_value(lp, j)
    forward(lp, lp.tau, lp.x)
    for position in range(m):
        lp.value[0] += lp.cost[lp.head[position]] * lp.x[position]
    lp.counts[AGE] = 0
    lp.counts[WORK] += 1


def set_bounds(lp: Lp, j: int, lower: int, upper: int) -> None:
    before = resting_value(lp, j)
    lp.lower[j], lp.upper[j] = lower, upper
    move = resting_value(lp, j) - before
    if lp.status[j] != BASIC and move != 0.0:
        lp.value[0] += lp.reduced[j] * move
        add_column(lp, j, -move, lp.tau)
        forward(lp, lp.tau, lp.x)


def span(lp: Lp, j: int) -> float:
    return float(lp.unit[j] * (lp.upper[j] - lp.lower[j]))


def ratio_test(lp: Lp, sign: float, excess: float) -> int:
    """The entering variable, or -1 if none can remove the excess. Those passed on the way flip to their other bound."""
    count, candidates, ratios, alpha = 0, lp.candidates, lp.ratios, lp.alpha
    for place in range(lp.counts[ACTIVE]):
        j = lp.active[place]
        candidates[count] = j
        count += (sign * alpha[j] * lp.status[j] > _PIVOT_TOLERANCE) & (lp.lower[j] < lp.upper[j])
    first, step = 0, 1e300
    for place in range(count):
        j = candidates[place]
        ratios[j] = max(lp.reduced[j] * lp.status[j], 0.0) / abs(alpha[j])
        step = min(step, ratios[j])
    # A weighted quickselect for the ratio at which the excess is used up. The least ratio is the likeliest.
    last, tries, excess = count, 0, excess - 0.5 * _PRIMAL_TOLERANCE
    while True:
        if first == last:
            return -1
        below, place, above, passed, tied = first, first, last, 0.0, 0.0
        least = 1e300
        while place < above:
            j = candidates[place]
            if ratios[j] > step:
                above, least = above - 1, min(least, ratios[j])
                candidates[place], candidates[above] = candidates[above], j
                continue
            if ratios[j] < step:
                candidates[place], candidates[below] = candidates[below], j
                below, passed = below + 1, passed + abs(alpha[j]) * span(lp, j)
            else:
                tied += abs(alpha[j]) * span(lp, j)
            place += 1
        if passed >= excess and below > first:
            last = below
        elif passed + tied >= excess or above == last < count:
            first = below
            break
        else:
            first, excess = above, excess - passed - tied
        tries += 1
        step = least if tries < 3 else ratios[candidates[(first + last) >> 1]] if first < last else step
    # Harris: of those within the tolerance, the largest pivot.
    step, chosen, size = 1e300, -1, 0.0
    for place in range(first, count):
        j = candidates[place]
        if ratios[j] < step:
            step = min(step, ratios[j] + _DUAL_TOLERANCE / abs(alpha[j]))
    for place in range(first, count):
        j = candidates[place]
        if ratios[j] <= step and abs(alpha[j]) > size:
            chosen, size = j, abs(alpha[j])
    for place in range(first):
        j = candidates[place]
        move = -lp.status[j] * span(lp, j)
        lp.status[j] = -lp.status[j]
        lp.value[0] += lp.reduced[j] * move
        add_column(lp, j, -move, lp.tau)
    if first:
        forward(lp, lp.tau, lp.x)
    return chosen


def solve(lp: Lp, least: float, pivots: int) -> int:
    """Pivot until the optimum, or until the value falls below `least`. If infeasible, `rho` is a Farkas ray."""
    m = lp.m
    for _ in range(pivots + 1):
        lp.counts[WORK] += 200
        if lp.counts[AGE] > 300 + 2 * m:
            refactor(lp)
        if lp.value[0] < least:
            return CUT_OFF
        position, worst = -1, 0.0
        for k in range(m):
            j = lp.head[k]
            excess = max(lp.unit[j] * lp.lower[j] - lp.x[k], lp.x[k] - lp.unit[j] * lp.upper[j])
            if excess > _PRIMAL_TOLERANCE + 1e-13 * abs(lp.x[k]) and excess * excess > worst * lp.norms[k]:
                position, worst = k, excess * excess / lp.norms[k]
        if position < 0:
            return OPTIMAL
        leaving = lp.head[position]
        rest = AT_LOWER if lp.x[position] < lp.unit[leaving] * lp.lower[leaving] else AT_UPPER
        target = lp.unit[leaving] * (lp.lower[leaving] if rest == AT_LOWER else lp.upper[leaving])
        price(lp, backward(lp, position))
        j = ratio_test(lp, -1.0 * rest, abs(lp.x[position] - target))
        if j < 0:
            for i in range(m):
                lp.rho[i] *= -rest
            return INFEASIBLE
        tableau_column(lp, j)
        pivot = lp.entering[position]
        if abs(pivot - lp.alpha[j]) > 1e-7 * abs(pivot) and lp.counts[AGE]:
            refactor(lp)
            continue
        move, step = (lp.x[position] - target) / pivot, lp.reduced[j] / pivot
        lp.value[0] += lp.reduced[j] * move
        add_multiple(lp.x, 0, -move, lp.entering, 0, m)
        lp.x[position] = resting_value(lp, j) + move
        for place in range(lp.counts[ACTIVE]):
            other = lp.active[place]
            lp.reduced[other] -= step * lp.alpha[other]
        lp.reduced[j], lp.reduced[leaving] = 0.0, -step
        exchange(lp, position, j, rest)
    return UNFINISHED


def save(lp: Lp) -> None:
    stack, at, m, count = lp.stack, lp.counts[TOP], lp.m, lp.counts[ACTIVE]
    stack[at], stack[at + 1], stack[at + 2], stack[at + 3] = lp.counts[FRAME], count, lp.counts[AGE], lp.value[0]
    lp.counts[FRAME], lp.counts[DEPTH], at = at, lp.counts[DEPTH] + 1, at + 4
    for k in range(m):
        stack[at], stack[at + 1], stack[at + 2], at = lp.head[k], lp.x[k], lp.norms[k], at + 3
    for place in range(count):
        j = lp.active[place]
        stack[at], stack[at + 1], stack[at + 2] = 4 * j + lp.status[j] + 1, lp.reduced[j], lp.lower[j]
        stack[at + 3], at = lp.upper[j], at + 4
    lp.counts[TOP] = at
    lp.counts[WORK] += 3 * count


def restore(lp: Lp) -> None:
    """Go back to the state last saved, which stays saved."""
    stack, at, m = lp.stack, lp.counts[FRAME], lp.m
    count = int(stack[at + 1])
    lp.counts[ACTIVE], lp.counts[AGE], lp.value[0] = count, int(stack[at + 2]), stack[at + 3]
    for k in range(m):
        lp.status[lp.head[k]] = AT_LOWER
    at += 4 + 3 * m
    for place in range(count):
        j = int(stack[at]) >> 2
        lp.active[place], lp.status[j], lp.reduced[j] = j, (int(stack[at]) & 3) - 1, stack[at + 1]
        lp.lower[j], lp.upper[j], at = int(stack[at + 2]), int(stack[at + 3]), at + 4
    lp.counts[WORK] += 3 * count + ((lp.counts[TOP] - at) >> 1)
    top = lp.counts[TOP]
    while top > at:
        top -= m + 2
        i = int(stack[top + m])
        copy(lp.inverse, i * m, stack, top, m)
        lp.saved_at[i] = int(stack[top + m + 1])
    lp.counts[TOP], at = at, lp.counts[FRAME] + 4
    for k in range(m):
        lp.head[k], lp.x[k], lp.norms[k], at = int(stack[at]), stack[at + 1], stack[at + 2], at + 3
        lp.status[lp.head[k]] = BASIC


def discard(lp: Lp) -> None:
    """Forget the state last saved. Nothing may have changed since it was saved or restored."""
    lp.counts[TOP], lp.counts[DEPTH] = lp.counts[FRAME], lp.counts[DEPTH] - 1
    lp.counts[FRAME] = int(lp.stack[lp.counts[FRAME]])
