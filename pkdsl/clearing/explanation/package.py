"""Why a package has its price."""

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.clearing.explanation.inequalities import bounding
from pkdsl.clearing.explanation.nested import nested_sum
from pkdsl.clearing.pipeline import Clearing
from pkdsl.formulation.decode import Decoder
from pkdsl.results.explanation import Bound, NestedSum, PackageExplanation


class PackageAccount:
    """What is known of a package's price so far."""

    def __init__(self, clearing: Clearing, decoder: Decoder, package: int) -> None:
        self._clearing, self._decoder, self._package = clearing, decoder, package
        self._can_be_supplied = bool(clearing.model.supply.max_copies[package])
        self._price = None if clearing.prices is None else decoder.money(clearing.prices.at(package))
        self._lowest: Bound | None = None
        self._highest: Bound | None = None

    def find_bounds(self) -> None:
        if self._price is None or self._clearing.prices_are_duals:
            return
        current_job().enter("bounds on the price")
        self._lowest = self._bound(-1)
        if self._can_be_supplied:
            self._highest = self._bound(1)

    def explanation(self) -> PackageExplanation:
        model, won = self._clearing.model, self._clearing.allocation.won
        copies = won * (model.bid_packages == self._package)
        reserves = len(won) - len(model.market.reserves)
        return PackageExplanation(
            package=self._decoder.units(self._package),
            sold=int(copies[:reserves].sum()),
            kept=bool(copies[reserves:].any()),
            can_be_supplied=self._can_be_supplied,
            price=self._price,
            nested_sum=self._nested_sum(),
            lowest=self._lowest,
            highest=self._highest,
        )

    def _nested_sum(self) -> NestedSum | None:
        clearing = self._clearing
        if self._price is None or not clearing.prices_are_duals or clearing.step_prices is None:
            return None
        partition = clearing.model.partition(clearing.allocation.won)
        return nested_sum(clearing.model, clearing.step_prices, partition, self._package, self._price)

    def _bound(self, sign: int) -> Bound:
        support, objective = self._clearing.support, {self._package: sign}
        extreme = support.extreme(objective)
        argument = bounding(objective, extreme.switches, extreme.cuts, support.switches, self._decoder)
        price = self._decoder.money(extreme.prices.at(self._package))
        if argument.total != sign * price:
            raise EngineError("the conditions on a price do not add up to its bound")
        return Bound(price=price, argument=argument)
