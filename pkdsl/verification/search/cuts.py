"""Clique and zero-half cuts. An LP solution picks them, but each is derived in integers and is valid."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pkdsl.base.job import with_checkpoints
from pkdsl.verification.search.program import Program, Row, Terms

_TOLERANCE = 1e-6
_LEAST_VIOLATION = 0.02
_MOST_TERMS = 500

_Inequality = tuple[Terms, int]


def violated_cuts(program: Program, point: Sequence[float]) -> list[Row]:
    at_most = [(terms, upper) for terms, _, upper, _ in program.rows if upper is not None]
    at_most += [([(j, -a) for j, a in terms], -lower) for terms, lower, *_ in program.rows if lower is not None]
    found = [*_cliques(program, at_most, point), *_zero_half_cuts(program, at_most, point)]
    distinct = dict.fromkeys((tuple(sorted(terms)), limit) for terms, limit in found if len(terms) <= _MOST_TERMS)
    cuts = [Row(list(terms), None, limit) for terms, limit in distinct]
    return [cut for cut in cuts if cut.upper is not None and slack(cut.terms, cut.upper, point) < -_LEAST_VIOLATION]


def slack(terms: Terms, limit: int, point: Sequence[float]) -> float:
    return limit - sum(coefficient * point[column] for column, coefficient in terms)


def _cliques(program: Program, at_most: list[_Inequality], point: Sequence[float]) -> Iterator[_Inequality]:
    """Of binary columns that exclude each other in pairs, at most one is 1. Sets of columns are bit masks."""
    columns = program.columns
    conflicts: defaultdict[int, int] = defaultdict(int)
    for terms, limit in with_checkpoints(at_most):
        room = limit - sum(a * (columns[j].lower if a > 0 else columns[j].upper) for j, a in terms)
        rivals = [j for j, a in terms if columns[j][1:] == (0, 1) and a > 0 and 2 * a > room]
        mask = sum(1 << j for j in rivals)
        for j in rivals:
            conflicts[j] |= mask ^ (1 << j)
    support = sum(1 << j for j in conflicts if point[j] > _TOLERANCE)
    for first in with_checkpoints(_members(support)):
        clique, candidates = [first], conflicts[first]
        for j in sorted(_members(candidates & support), key=lambda j: -point[j]):
            if candidates >> j & 1:
                clique.append(j)
                candidates &= conflicts[j]
        if sum(point[j] for j in clique) > 1 + _LEAST_VIOLATION:
            while candidates:
                clique.append(candidates.bit_length() - 1)
                candidates &= conflicts[clique[-1]]
            yield [(j, 1) for j in clique], 1


def _zero_half_cuts(program: Program, at_most: list[_Inequality], point: Sequence[float]) -> Iterator[_Inequality]:
    """Halves of sums of tight rows and bounds, rounded down. Elimination modulo 2 finds sums with even coefficients."""
    nearest = [c.lower if x - c.lower <= c.upper - x else c.upper for c, x in zip(program.columns, point, strict=True)]
    distance = [abs(x - bound) for x, bound in zip(point, nearest, strict=True)]
    inner = sorted((j for j, d in enumerate(distance) if d > _TOLERANCE), key=distance.__getitem__)
    bits = {j: 2 << place for place, j in enumerate(inner)}
    tight = [(terms, limit) for terms, limit in with_checkpoints(at_most) if slack(terms, limit, point) < _TOLERANCE]
    tight.sort(key=lambda row: len(row[0]))
    # Bit 0 of `odd` is the parity of the limit, and the others are those of the inner columns.
    pivots: dict[int, tuple[int, int]] = {}
    for number, (terms, limit) in enumerate(with_checkpoints(tight)):
        odd = sum(bits.get(j, 0) for j, a in terms if a % 2) + (limit - sum(a * nearest[j] for j, a in terms)) % 2
        summed = 1 << number
        while odd > 1 and odd.bit_length() in pivots:
            other, others = pivots[odd.bit_length()]
            odd, summed = odd ^ other, summed ^ others
        pivots.setdefault(odd.bit_length(), (odd, summed))
        if odd & 1 and sum(distance[inner[place]] for place in _members(odd >> 1)) < 1 - 2 * _LEAST_VIOLATION:
            yield _halved(program, [tight[row] for row in _members(summed)], nearest)


def _halved(program: Program, rows: list[_Inequality], nearest: list[int]) -> _Inequality:
    sums: defaultdict[int, int] = defaultdict(int)
    limit = 0
    for terms, own_limit in rows:
        limit += own_limit
        for j, a in terms:
            sums[j] += a
    for j, a in sums.items():
        if a % 2:
            sign = -1 if nearest[j] == program.columns[j].lower else 1
            sums[j], limit = a + sign, limit + sign * nearest[j]
    return [(j, a // 2) for j, a in sums.items() if a], limit // 2


def _members(mask: int) -> Iterator[int]:
    while mask:
        yield (highest := mask.bit_length() - 1)
        mask ^= 1 << highest
