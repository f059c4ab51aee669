"""The seller's side of the program: a row for each item and each package whose steps differ in cost.

The first step's cost is charged to the offers themselves, and dearer runs are columns that pay the
difference. Every row is then an inequality, and no node's price falls below the cost of its first step.
"""

from collections import defaultdict
from itertools import chain, count

import numpy as np

from pkdsl.engine.arrays import Indices, Integers, Rationals, dot, integers, scaled, starts_of
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.packing import Packing
from pkdsl.market import CostRun, CostSchedule, Market, Package


class Supply:
    """Money is counted in units of 1/scale. Packages are numbered as in `packages`."""

    def __init__(self, market: Market, packages: tuple[Package, ...], scale: int) -> None:
        self.packages = packages
        bundles = [schedule.package for schedule in market.costs if not schedule.package.is_item]
        self.nodes = [Package.single(item.name) for item in market.items] + bundles
        self.steps = step_matrix(market, packages, bundles)
        first_costs, limits, capacities = [], [], []
        rows: list[int] = []
        run_rows: list[int] = []
        run_lengths, run_costs = [], []
        schedules = market.schedules
        for number, node in enumerate(self.nodes):
            if (schedule := schedules.get(node)) is None:
                # An item without costs is limited only by its supply.
                first_costs.append(0)
                capacities.append(units := market.items[number].supply)
                if units:
                    limits.append(units)
                    rows.append(number)
                continue
            runs, capacity, bounded = _usable_runs(market, schedule)
            amounts = [run.amount.numerator * (scale // run.amount.denominator) for run in runs]
            lengths = [min(run.last or capacity, capacity) - run.first + 1 for run in runs]
            first_costs.append(amounts[0] if runs else 0)
            capacities.append(capacity)
            if runs and (bounded or len(runs) > 1):
                run_rows += [len(rows)] * (len(runs) - 1)
                run_lengths += lengths[1:]
                run_costs += [amount - amounts[0] for amount in amounts[1:]]
                limits.append(lengths[0])
                rows.append(number)
        self.first_costs = integers(first_costs)
        self.row_nodes: Indices = np.array(rows, dtype=np.int64)
        self.matrix = self.steps.take_rows(self.row_nodes)
        self.rhs = integers(limits)
        self.base_costs = integers(self.steps.priced(self.first_costs))
        # The most copies of each package that the supply and the caps allow.
        fits = integers(capacities)[self.steps.rows] // self.steps.entries
        self.max_copies: Integers = np.minimum.reduceat(fits, self.steps.starts[:-1]) if packages else fits
        self._runs = Matrix(len(rows), np.arange(len(run_rows) + 1), integers(run_rows), np.full(len(run_rows), -1))
        self._run_lengths, self._run_costs = integers(run_lengths), integers(run_costs)

    def packing(
        self, offered: Indices, values: Rationals, copies: Integers, groups: tuple[Matrix, Integers] | None = None
    ) -> Packing:
        """The program of choosing among offers for packages. `groups` adds rows, with their limits."""
        matrix, limits = self.matrix.take_columns(offered), self.rhs
        if groups is not None:
            matrix, limits = matrix.above(groups[0]), np.concatenate([limits, groups[1]])
        net = values.numerators - scaled(self.base_costs[offered], values.denominator)
        return Packing(
            integers(np.concatenate([net, scaled(self._run_costs, -values.denominator)])),
            np.concatenate([copies, self._run_lengths]),
            matrix.beside(self._runs),
            limits,
            np.minimum(copies, self.max_copies[offered]),
            None if groups is None else groups[0].height,
        )

    def at_prices(self, prices: Rationals) -> Packing:
        """The seller's own problem: the most profitable partition, whoever may want it."""
        return self.packing(np.arange(len(self.packages)), prices, self.max_copies)

    def cost(self, partition: Integers) -> int | None:
        """The cost of so many copies of each package, or None if they do not fit."""
        sold = np.flatnonzero(partition)
        program = self.packing(sold, Rationals(np.zeros_like(sold)), partition[sold])
        x = program.completed(partition[sold])
        return -dot(program.objective, x) if program.is_feasible(x) else None

    @property
    def single_units(self) -> bool:
        """Whether every package is one unit of one item, which makes the market a network."""
        return bool((self.steps.lengths == 1).all() and (self.steps.entries == 1).all())

    def marginal_costs(self, partition: Integers) -> tuple[Integers, Integers]:
        """For single units: the cost of each package's last copy sold, and of the next, where they exist."""
        sold, reach = self.matrix.times(partition).tolist(), self.rhs.tolist()
        last, following = [0] * len(sold), [0] * len(sold)
        runs = zip(self._runs.rows.tolist(), self._run_lengths.tolist(), self._run_costs.tolist(), strict=True)
        for row, length, cost in runs:
            last[row] = cost if sold[row] > reach[row] else last[row]
            following[row] = cost if sold[row] >= reach[row] else following[row]
            reach[row] += length
        base, priced = self.base_costs, self.matrix.priced
        return base + priced(integers(last)), base + priced(integers(following))

    def node_prices(self, duals: Rationals) -> Rationals:
        """The price of a step of each node, from the duals of a program whose first rows are these."""
        prices = scaled(self.first_costs, duals.denominator).astype(object)
        prices[self.row_nodes] += duals.numerators[: len(self.row_nodes)].astype(object)
        return Rationals(integers(prices), duals.denominator)


def step_matrix(market: Market, packages: tuple[Package, ...], bundles: list[Package]) -> Matrix:
    item_numbers = {item.name: number for number, item in enumerate(market.items)}
    # Few (item, units) pairs are distinct, so each is looked up once.
    parts: defaultdict[tuple[str, int], int] = defaultdict(count().__next__)
    taken = np.fromiter(map(parts.__getitem__, chain.from_iterable(packages)), np.int64)
    items = Matrix(
        len(item_numbers),
        starts_of(np.fromiter(map(len, packages), np.int64)),
        integers([item_numbers[item] for item, _ in parts])[taken],
        integers([units for _, units in parts])[taken],
    )
    if not bundles:
        return items
    numbers = {bundle: number for number, bundle in enumerate(bundles)}
    columns = [{numbers[bundle]: 1 for bundle in market.costed_bundles(package)} for package in packages]
    return items.above(Matrix.from_columns(len(bundles), columns))


def _usable_runs(market: Market, schedule: CostSchedule) -> tuple[list[CostRun], int, bool]:
    """The runs within reach, the number of steps in them, and whether that number is a real limit."""
    node, cap = schedule.package, schedule.cap
    # A bundle is held back by its items' rows. One step to spare keeps its own bound from taking up their prices.
    reach = min(market.supply[item] // units for item, units in node) + (0 if node.is_item else 1)
    capacity = reach if cap is None else min(cap, reach)
    runs = [run for run in schedule.runs if run.first <= capacity]
    return runs, capacity, node.is_item or capacity < reach
