"""The rules about packages that can be checked only once the whole market is known."""

from collections.abc import Mapping, Set
from fractions import Fraction

from pkdsl.base.diagnostics import Place
from pkdsl.base.job import SETUP_GRACE, current_job
from pkdsl.base.money import format_amount
from pkdsl.base.text import counted
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.market import Market
from pkdsl.market.names import cite_name, cite_package
from pkdsl.market.package import Package


def check_supply(offered: Mapping[Package, Place], supply: Mapping[str, int], log: ErrorLog) -> None:
    """Warn of each package that is bid on but can never be sold."""
    for package, place in offered.items():
        for item, units in package:
            if units > supply[item]:
                log.warn(
                    f"no bid on {cite_package(package, supply)} can win: "
                    f"it takes {counted(units, 'unit')} of {cite_name(item)}, and the supply is {supply[item]:,}",
                    place,
                )
                break


def check_first_copies(market: Market, named: Mapping[Package, Place], doubtful: Set[Package], log: ErrorLog) -> None:
    """No discount may bring the cost of a package's first copy below 0."""
    discounted = {costs.package for costs in market.costs if costs.runs and costs.runs[0].amount < 0}
    if not discounted:
        return
    job = current_job()
    blamed: set[Package] = set()
    # Smallest first, so that a discount is reported where it arises and not again in each package that inherits it.
    for number, package in enumerate(sorted(named, key=lambda package: package.size)):
        if number % 256 == 0:
            job.checkpoint(SETUP_GRACE)
        steps = market.steps(package)
        discounts = discounted.intersection(node for node, _ in steps)
        if discounts <= blamed or (shares := _shares(market, steps)) is None:
            continue
        total = sum(shares.values(), Fraction(0))
        if total < 0 and not any(node.fits_in(package) for node in doubtful):
            blamed |= discounts
            supply = market.supply
            parts = ", ".join(f"{format_amount(share)} for {cite_package(n, supply)}" for n, share in shares.items())
            log.error(
                f"the first copy of {cite_package(package, supply)} would cost {format_amount(total)} in all",
                named[package],
                f"a discount cannot exceed the other costs of a package; here they are {parts}",
            )


def _shares(market: Market, steps: list[tuple[Package, int]]) -> dict[Package, Fraction] | None:
    """What each node adds to the cost of a first copy, or None if a cap forbids that copy."""
    shares = {}
    for node, taken in steps:
        schedule = market.schedules.get(node)
        if (share := Fraction(0) if schedule is None else schedule.total(taken)) is None:
            return None
        shares[node] = share
    return shares
