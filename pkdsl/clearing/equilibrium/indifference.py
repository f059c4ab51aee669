"""Raising the prices of unsold packages, one after another, until the seller is indifferent to each."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.clearing.equilibrium.seller_separation import SellerSeparation
from pkdsl.engine.arrays import Integers, Rationals, integers, scaled
from pkdsl.engine.packing import Packing
from pkdsl.engine.parallel import run_in_order
from pkdsl.engine.warm_search import Found, WarmSearch

_MOST_REMEMBERED = 1 << 22


class Indifference:
    """Starts from prices at which her partition is best, and keeps it so.

    A partition that pays as well as hers is tight. Prices only rise, so it stays tight and holds all its prices down.
    """

    prices: Rationals
    _program: Packing
    _profit: int

    def __init__(self, seller: SellerSeparation, prices: Rationals) -> None:
        self._seller, self._supply = seller, seller.supply
        self._adopt(prices)
        program, count = self._program, len(seller.partition)
        self._search, self._by_row = WarmSearch(program), program.matrix.transposed
        self._tight: dict[int, Integers] = {}
        # Packages that pay no more than others that fit in their place. No search needs them.
        self._redundant = np.zeros(program.matrix.width, dtype=bool)
        # With one unit in each row, a tight partition is kept as the package that holds each row, or -1.
        self._set_packing = program.matrix.width == count and bool((program.rhs == 1).all())
        room = min(count + 1, _MOST_REMEMBERED // (program.matrix.height + 1)) if self._set_packing else 0
        self._holders, self._remembered = np.full((program.matrix.height, room), -1, dtype=np.int32), 0
        self._remember(seller.partition)

    def raise_price(self, package: int) -> Integers:
        """Raise it as far as the other prices allow. Gives a tight partition that has it."""
        if package not in self._tight:
            partition = self._by_exchange(package) if self._set_packing else None
            self._remember(self._by_search(package) if partition is None else partition)
        packages, copies = self._tight[package]
        partition = np.zeros_like(self._seller.partition, dtype=copies.dtype)
        partition[packages.astype(np.int64)] = copies
        return partition

    def raise_prices(self, packages: Iterable[int]) -> None:
        """Each in turn. Packages that share an item are in no partition together, so they are searched side by side."""
        if not self._set_packing:
            for package in packages:
                self.raise_price(package)
            return
        pending = deque[tuple[int, set[int]]]()

        def searches() -> Iterator[Callable[[], Found] | None]:
            for package in packages:
                rows = set(self._rows(package).tolist())
                while package not in self._tight and any(rows.isdisjoint(theirs) for _, theirs in pending):
                    yield None
                if package in self._tight:
                    continue
                if (partition := self._by_exchange(package)) is not None:
                    self._remember(partition)
                else:
                    self._search.renew_cuts(self._program.objective, self._profit)
                    pending.append((package, rows))
                    yield self._search_with(package)

        def on_result(found: Found) -> None:
            partition = self._search.heard(found)
            self._equalise(pending.popleft()[0], partition)
            self._remember(partition)

        run_in_order(searches(), on_result)

    def _rows(self, package: int) -> Integers:
        matrix = self._program.matrix
        return matrix.rows[matrix.starts[package] : matrix.starts[package + 1]]

    def _by_exchange(self, package: int) -> Integers | None:
        """If it can replace packages of a tight partition that lie wholly within it, it is worth exactly those."""
        matrix, rows = self._program.matrix, self._rows(package)
        within = np.append(self._shared_rows(package) == matrix.lengths, True)
        fitting = np.flatnonzero(within[self._holders[rows, : self._remembered]].all(axis=0))
        if not fitting.size:
            return None
        holders = self._holders[:, fitting[0]].copy()
        holders[rows] = package
        partition = np.zeros(matrix.width, dtype=np.int64)
        partition[holders[holders >= 0]] = 1
        self._redundant[package] = True
        self._equalise(package, partition)
        return partition

    def _by_search(self, package: int) -> Integers:
        """Dinkelbach's method over its number of copies. Where only one can be sold, that is a single search."""
        while True:
            program = self._program
            x = program.tightened(self._search.heard(self._search_with(package)()))
            if excess := program.value(x) - self._profit:
                self._equalise(package, x)
            # A rise in price could tempt her only to more copies than these, and a fall only to fewer.
            if not excess or x[package] == (1 if excess > 0 else program.upper[package]):
                return x[: program.bid_columns]

    def _search_with(self, package: int) -> Callable[[], Found]:
        program = self._program
        lower = np.zeros_like(program.upper)
        lower[package] = 1
        lower = program.tightened(lower)
        useful = (program.objective > 0) & ~self._redundant
        useful[package] = useful[program.bid_columns :] = True
        upper = np.where(useful, program.upper, lower)
        return self._search.task(program.objective, lower, upper)

    def _shared_rows(self, package: int) -> Integers:
        by_row = self._by_row.take_columns(self._rows(package))
        return np.bincount(by_row.rows, minlength=by_row.height)

    def _equalise(self, package: int, x: Integers) -> None:
        """Move the package's price until this point pays her just as well as her own."""
        short, copies = self._profit - self._program.value(x), int(x[package])
        if short < 0 and self._program.upper[package] == 1:
            raise EngineError("a price at which the seller is indifferent failed its exact check")
        numerators, denominator = self.prices
        if short % copies:
            self._adopt(Rationals(scaled(numerators, copies), denominator * copies))
        else:
            short //= copies
        self.prices = Rationals(_added(self.prices.numerators, package, short), self.prices.denominator)
        self._program = replace(self._program, objective=_added(self._program.objective, package, short))

    def _adopt(self, prices: Rationals) -> None:
        self.prices, self._program = prices, self._supply.at_prices(prices)
        self._profit = self._program.value(self._program.completed(self._seller.partition))

    def _remember(self, partition: Integers) -> None:
        packages = np.flatnonzero(partition)
        self._seller.note_tight(partition, self.prices)
        self._tight.update(dict.fromkeys(packages.tolist(), np.stack([packages, partition[packages]])))
        if self._remembered < self._holders.shape[1]:
            part = self._program.matrix.take_columns(packages)
            self._holders[part.rows, self._remembered] = packages[part.columns]
            self._remembered += 1


def _added(amounts: Integers, position: int, more: int) -> Integers:
    total = integers([int(amounts[position]) + more])
    amounts = amounts.astype(np.result_type(amounts, total))
    amounts[position] = total.item()
    return amounts
