"""Connected components: the parts of a problem that have nothing in common."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from pkdsl.engine.program import Program, Subproblem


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


def independent_parts(program: Program) -> list[Subproblem]:
    """The parts that share no row, smallest first. None are given if one has nearly all of the columns."""
    matrix = program.matrix
    rows = matrix.transposed
    if not rows.lengths.all():
        return []
    # Each column takes the least label in its rows, and then that label's own label, until nothing changes.
    labels, used = np.arange(matrix.width), np.flatnonzero(matrix.lengths)
    while True:
        row_labels = np.minimum.reduceat(labels[rows.rows], rows.starts[:-1])
        least = np.minimum.reduceat(row_labels[matrix.rows], matrix.starts[used])
        if (least == labels[used]).all():
            break
        np.minimum.at(labels, labels[used], least)
        labels[used] = np.minimum(labels[used], least)
        while ((further := labels[labels]) != labels).any():
            labels = further
    # Columns in no row are one part.
    labels[matrix.lengths == 0] = matrix.width
    names, sizes = np.unique(labels, return_counts=True)
    if sizes[names < matrix.width].max() > 0.9 * len(used):
        return []
    groups = [
        np.split(order := np.argsort(each, kind="stable"), np.searchsorted(each[order], names[1:]))
        for each in (labels, row_labels)
    ]
    parts, nothing = [], np.zeros_like(program.upper)
    for columns, own in sorted(zip(*groups, strict=True), key=lambda group: len(group[1])):
        inner = matrix.take_columns(columns).take_rows(own)
        slack = None if program.max_slack is None else program.max_slack[own]
        part = Program(program.objective[columns], program.upper[columns], inner, program.rhs[own], max_slack=slack)
        parts.append(Subproblem(part, columns, own, nothing, 0))
    return parts
