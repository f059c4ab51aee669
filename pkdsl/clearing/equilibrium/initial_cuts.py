"""Ways to repack the same units, found all at once where the seller sells many copies of many packages.

She is then close to indifferent among countless partitions, and a search would name them one a round.
"""

from collections.abc import Iterator

import numpy as np

from pkdsl.engine.arrays import Integers, largest
from pkdsl.engine.lattice import combinations
from pkdsl.formulation.supply import Supply

_MOST_ITEMS, _MOST_PACKAGES, _MOST_UNITS = 100, 5_000, 1_000
_STAPLES_AN_ITEM = 3
_PLENTY = 8


def lattice_changes(supply: Supply, partition: Integers) -> Iterator[Integers]:
    """Changes to the partition, which may or may not be feasible.

    Each trades one package, or one spare unit of an item, for the best-selling packages that hold the same units.
    """
    items = sum(node.is_item for node in supply.nodes)
    contents, sold = supply.steps.take_rows(np.arange(items)), np.flatnonzero(partition)
    if not items < len(sold) or items > _MOST_ITEMS or len(partition) > _MOST_PACKAGES:
        return
    if largest(contents.entries) > _MOST_UNITS:
        return
    units = np.zeros((len(partition), items), dtype=np.int64)
    units[contents.columns, contents.rows] = contents.entries
    # A package whose own cost rises from step to step cannot be traded both ways at one price.
    bundle_rows = supply.matrix.take_rows(np.flatnonzero(supply.row_nodes >= items))
    plenty = np.where(bundle_rows.lengths > 0, 0, np.minimum(partition, _PLENTY * _PLENTY))
    staples = sold[np.argsort(-plenty[sold], kind="stable")[: _STAPLES_AN_ITEM * items]]
    weights = np.where(plenty[staples] > 0, 1 + _PLENTY // np.maximum(plenty[staples], 1), _PLENTY * _PLENTY)
    others = np.setdiff1d(np.arange(len(partition)), staples)
    idle, equivalent = combinations(units[staples], weights, np.vstack([units[others], np.eye(items, dtype=np.int64)]))
    changes = np.zeros((len(equivalent) + len(idle), len(partition)), dtype=np.int64)
    changes[:, staples] = np.vstack([equivalent, idle])
    changes[np.arange(len(others)), others] = -1
    for change in changes:
        yield change
        yield -change
