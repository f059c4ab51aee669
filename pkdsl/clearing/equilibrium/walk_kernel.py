"""Random walks among the seller's partitions, by heat-bath moves that each repair one row. A compiled kernel.

All here is floating point, and only proposes.
"""

from math import exp
from typing import NamedTuple

from pkdsl.base.native import Float64s, Int64s

# The loss of a row that is overfull.
FORBIDDEN = 1e9
_MODULUS = 2**31 - 1


class Lines(NamedTuple):
    """Line k has `entries[starts[k]:starts[k + 1]]` at those `indices`."""

    starts: Int64s
    indices: Int64s
    entries: Int64s


class Landscape(NamedTuple):
    """The seller's problem around the partition sold. The rows' duals are moved from `losses` to `gains`."""

    packages: Lines
    rows: Lines
    items: int  # so many of the first rows
    sold: Int64s
    most: Int64s
    gains: Float64s
    # Tables of a row's excess use, from `-reach` to `reach`, with 0 at `middle`. A walk feels the lesser of the
    # loss and a penalty times the distance, which lets it pass through partitions that do not fit.
    middle: Int64s
    reach: Int64s
    losses: Float64s
    distances: Float64s


class Walker(NamedTuple):
    """`change` and `excess` are all 0 between walks. `moved` and `used` list their places that are not."""

    change: Int64s
    moved: Int64s
    excess: Int64s
    used: Int64s
    counts: Int64s
    options: Int64s
    weights: Float64s


# Places in `Walker.counts`.
MOVED, USED, SIZE, RANDOM, WORK, COUNTS = range(6)


def uniform(walker: Walker) -> float:
    walker.counts[RANDOM] = walker.counts[RANDOM] * 48271 % _MODULUS
    return float(walker.counts[RANDOM] / _MODULUS)


def add(values: Int64s, support: Int64s, count: int, place: int, amount: int) -> int:
    """Add to a sparse vector. Returns the new size of its support."""
    values[place] += amount
    if values[place] == amount:
        support[count] = place
        return count + 1
    if values[place]:
        return count
    at = count - 1
    while support[at] != place:
        at -= 1
    support[at] = support[count - 1]
    return count - 1


def move(land: Landscape, walker: Walker, package: int, copies: int) -> None:
    counts, packages = walker.counts, land.packages
    counts[SIZE] += abs(walker.change[package] + copies) - abs(walker.change[package])
    counts[MOVED] = add(walker.change, walker.moved, counts[MOVED], package, copies)
    for k in range(packages.starts[package], packages.starts[package + 1]):
        counts[USED] = add(walker.excess, walker.used, counts[USED], packages.indices[k], copies * packages.entries[k])


def gain(land: Landscape, walker: Walker) -> float:
    total = 0.0
    for place in range(walker.counts[USED]):
        row = walker.used[place]
        total -= land.losses[land.middle[row] + walker.excess[row]]
        if total < -FORBIDDEN / 2:
            return -FORBIDDEN
    for place in range(walker.counts[MOVED]):
        total += land.gains[walker.moved[place]] * walker.change[walker.moved[place]]
    return float(total)


def felt(land: Landscape, at: int, penalty: float) -> float:
    return float(min(land.losses[at], penalty * land.distances[at]))


def step(land: Landscape, walker: Walker, margin: float, penalty: float, temperature: float, last: int) -> int:
    """Add or drop one copy of a package other than the `last`. Returns that package, or -1."""
    count, options, weights, packages = 0, walker.options, walker.weights, land.packages
    for place in range(walker.counts[USED]):
        row = walker.used[place]
        at = land.middle[row] + walker.excess[row]
        if row < land.items and (land.losses[at] > penalty * land.distances[at] or uniform(walker) < 0.3):
            options[count], count = row, count + 1
    row = options[int(uniform(walker) * count)] if count else int(uniform(walker) * land.items)
    sign = -1 if (walker.excess[row] > 0 if count else uniform(walker) < 0.5) else 1
    count, top = 0, -FORBIDDEN
    walker.counts[WORK] += 20 + walker.counts[USED] + land.rows.starts[row + 1] - land.rows.starts[row]
    for holder in range(land.rows.starts[row], land.rows.starts[row + 1]):
        package = land.rows.indices[holder]
        now = walker.change[package]
        if package == last or not 0 <= land.sold[package] + now + sign <= land.most[package]:
            continue
        score = sign * land.gains[package] + margin * (abs(now) - abs(now + sign))
        walker.counts[WORK] += packages.starts[package + 1] - packages.starts[package]
        for k in range(packages.starts[package], packages.starts[package + 1]):
            other = packages.indices[k]
            before, middle = walker.excess[other], land.middle[other]
            after = before + sign * packages.entries[k]
            if abs(after) > land.reach[other]:
                score = -FORBIDDEN
                break
            score += felt(land, middle + before, penalty) - felt(land, middle + after, penalty)
        if score > max(top - 8 * temperature, -FORBIDDEN / 2):
            options[count], weights[count], count, top = package, score, count + 1, max(top, score)
    if not count:
        return -1
    total = 0.0
    for place in range(count):
        total += exp((weights[place] - top) / temperature)
        weights[place] = total
    place, total = 0, total * uniform(walker)
    while place < count - 1 and weights[place] < total:
        place += 1
    move(land, walker, options[place], sign)
    return int(options[place])


def walk(
    land: Landscape,
    walker: Walker,
    origins: Lines,
    origin_count: int,
    found: Lines,
    ratios: Float64s,
    room: int,
    margin: float,
    penalty: float,
    temperature: float,
    steps: int,
    work: int,
) -> int:
    """Walk from random origins until the work is done, or `found` has no `room` for more lines or entries.

    Keeps the best change of each walk, if its gain for each copy changed beats the margin. Returns how many.
    """
    count, counts = 0, walker.counts
    counts[WORK] = 0
    while counts[WORK] < work and count < room:
        origin = int(uniform(walker) * origin_count)
        for k in range(origins.starts[origin], origins.starts[origin + 1]):
            move(land, walker, origins.indices[k], origins.entries[k])
        first, last, record, kept = found.starts[count], -1, margin + 1e-6, False
        for number in range(steps):
            last = step(land, walker, margin, penalty, temperature * (1 if number else 3), last)
            total = gain(land, walker)
            if counts[SIZE] and total > record * counts[SIZE] and first + counts[MOVED] <= room:
                record, kept = total / counts[SIZE] + 1e-9, True
                ratios[count], found.starts[count + 1] = record, first + counts[MOVED]
                for place in range(counts[MOVED]):
                    found.indices[first + place] = walker.moved[place]
                    found.entries[first + place] = walker.change[walker.moved[place]]
        count += kept
        while counts[MOVED]:
            package = walker.moved[counts[MOVED] - 1]
            move(land, walker, package, -walker.change[package])
    return count
