"""Heuristic separation of the seller's constraints: many short changes to her partition at once, by random walks."""

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.base.native import compiled
from pkdsl.clearing.equilibrium import walk_kernel
from pkdsl.clearing.equilibrium.seller_separation import SellerSeparation
from pkdsl.clearing.equilibrium.walk_kernel import FORBIDDEN, Landscape, Lines, Walker
from pkdsl.engine.arrays import Floats, Rationals, largest, rounded, spans, starts_of
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.relaxation import Relaxation

Change = tuple[tuple[int, int], ...]

# A walk strays from the partition sold by at most so many of a row's largest entries.
_REACH = 5
_LARGEST_TABLE, _ROOM, _SLICE = 2_000_000, 100_000, 5_000_000
# The penalty, in the price of a typical entry; the temperature, in penalties; the steps; whether to start from a cut.
_STYLES = [
    (penalty, temperature, steps, from_cuts)
    for penalty in (0.005, 0.012, 0.025, 0.05, 0.12, 0.35)
    for temperature, steps, from_cuts in ((0.33, 30, False), (0.3, 200, False), (0.25, 12, True), (0.2, 50, True))
]


class SellerWalks:
    """Money is in floats, in multiples of `unit`. Styles of walk get work in proportion to their recent yield."""

    def __init__(self, seller: SellerSeparation, unit: float) -> None:
        self._seller, self._unit = seller, unit
        supply = seller.supply
        self._items = sum(supply.nodes[node].is_item for node in supply.row_nodes.tolist())
        height, width = supply.matrix.height, supply.matrix.width
        self._reach = np.zeros(height, dtype=np.int64)
        small = largest(supply.matrix.entries) < _LARGEST_TABLE and largest(supply.max_copies) < 2**31
        if small:
            np.maximum.at(self._reach, supply.matrix.rows, _REACH * supply.matrix.entries.astype(np.int64))
        self.usable = small and self._items > 0 and self._reach.sum() < _LARGEST_TABLE
        if self.usable:
            self._tabulate()
        sizes = (width, width, height, height, walk_kernel.COUNTS, width + height)
        change, moved, excess, used, counts, options = (np.zeros(size, dtype=np.int64) for size in sizes)
        self._walker = Walker(change, moved, excess, used, counts, options, np.zeros(width))
        counts[walk_kernel.RANDOM] = 20_240_229
        self._yields = np.ones(len(_STYLES))

    def changes(self, prices: Floats, margin: float, origins: list[Change], work: int) -> dict[Change, float]:
        """Changes that gain more than the margin for each copy changed, with that gain."""
        if not self.usable:
            return {}
        land, kernel = self._landscape(prices), compiled(walk_kernel.walk) or walk_kernel.walk
        starts = [self._origins([]), self._origins(origins)]
        found, ratios = Lines(*np.zeros((3, _ROOM + 1), dtype=np.int64)), np.zeros(_ROOM)
        changes: dict[Change, float] = {}
        shares = 0.85 * self._yields / self._yields.sum() + 0.15 / len(_STYLES)
        gathered = np.zeros(len(_STYLES))
        for number, (penalty, temperature, steps, from_cuts) in enumerate(_STYLES):
            slices, lines = int(work * shares[number]) // _SLICE + 1, starts[from_cuts]
            style = (margin, penalty, penalty * temperature, steps, int(work * shares[number]) // slices + 1)
            for _ in range(slices):
                current_job().checkpoint()
                count = kernel(land, self._walker, lines, len(lines.starts) - 1, found, ratios, _ROOM, *style)
                for line in np.argsort(-ratios[:count], kind="stable")[:200].tolist():
                    part = slice(found.starts[line], found.starts[line + 1])
                    change = tuple(sorted(zip(found.indices[part].tolist(), found.entries[part].tolist(), strict=True)))
                    gathered[number] += (ratios[line] - margin) * (change not in changes)
                    changes[change] = float(ratios[line])
        if changes:
            rates = gathered / shares
            self._yields = 0.7 * self._yields / self._yields.sum() + 0.3 * rates / rates.sum()
        return changes

    def _origins(self, changes: list[Change]) -> Lines:
        """No change at all, and those of these changes that lie within the tables."""
        matrix = self._seller.supply.matrix
        origins = Matrix.from_columns(matrix.width, [{}, *map(dict, changes)])
        taken = matrix.take_columns(origins.rows)
        cells, places = np.unique(origins.columns[taken.columns] * matrix.height + taken.rows, return_inverse=True)
        excess = np.bincount(places, (taken.entries * origins.entries[taken.columns]).astype(np.float64))
        outside = cells[np.abs(excess) > self._reach[cells % matrix.height]] // matrix.height
        return _lines(origins.take_columns(np.setdiff1d(np.arange(origins.width), outside)))

    def _tabulate(self) -> None:
        """The extra cost of each excess in each row's use, and its size in typical entries."""
        supply, reach = self._seller.supply, self._reach
        matrix, program = supply.matrix, supply.at_prices(Rationals(np.zeros_like(self._seller.partition)))
        self._middle = starts_of(2 * reach + 1)[:-1] + reach
        self._rows, self._excess = np.repeat(np.arange(matrix.height), 2 * reach + 1), spans(-reach, 2 * reach + 1)
        beyond = (matrix.times(self._seller.partition) - supply.rhs).astype(np.float64)[self._rows] + self._excess
        costs = np.zeros(len(beyond))
        for run in range(program.bid_columns, program.matrix.width):
            row, length = program.matrix.rows[program.matrix.starts[run]], float(program.upper[run])
            table = slice(self._middle[row] - reach[row], self._middle[row] + reach[row] + 1)
            costs[table] -= np.clip(beyond[table], 0, length) * (int(program.objective[run]) / self._unit)
            beyond[table] -= length
        self._costs = np.where(beyond > 0, FORBIDDEN, costs - costs[self._middle][self._rows])
        holders = np.maximum(np.bincount(matrix.rows, minlength=matrix.height), 1)
        typical = np.bincount(matrix.rows, matrix.entries.astype(np.float64), matrix.height) / holders
        size = np.abs(self._excess) / np.maximum(typical, 1)[self._rows]
        # No other package can make up for a bundle's own row, so its loss is felt in full.
        self._distances = np.where(self._rows < self._items, size * (0.7 + 0.3 * size), 1000 * FORBIDDEN)

    def _landscape(self, prices: Floats) -> Landscape:
        supply, fine = self._seller.supply, 1 << 10
        matrix = supply.matrix
        relaxed = Relaxation(supply.at_prices(Rationals(rounded(prices * self._unit * fine), fine))).approximate
        duals = np.zeros(matrix.height)
        if relaxed is not None:
            numerators, denominator = relaxed.duals
            duals[: self._items] = numerators[: self._items] / (denominator * fine * self._unit)
        taken = np.bincount(matrix.columns, duals[matrix.rows] * matrix.entries.astype(np.float64), matrix.width)
        return Landscape(
            _lines(matrix),
            _lines(matrix.transposed),
            self._items,
            self._seller.partition.astype(np.int64),
            supply.max_copies.astype(np.int64),
            prices - supply.base_costs.astype(np.float64) / self._unit - taken,
            self._middle,
            self._reach,
            self._costs - duals[self._rows] * self._excess,
            self._distances,
        )


def _lines(matrix: Matrix) -> Lines:
    return Lines(*(np.ascontiguousarray(part, dtype=np.int64) for part in (matrix.starts, matrix.rows, matrix.entries)))
