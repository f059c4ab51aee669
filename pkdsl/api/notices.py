"""A notice of the outcome for each bidder."""

import os
import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import chain, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pkdsl.api.common import MarketLike, ProgressListener, Supply, as_market
from pkdsl.base.diagnostics import InputError
from pkdsl.base.gc import collector_paused
from pkdsl.base.job import Job, TimeLimitReached
from pkdsl.base.text import counted
from pkdsl.market import Market
from pkdsl.market.fingerprint import fingerprint
from pkdsl.report.accounts import Solved, payments_of, total_of
from pkdsl.report.heading import Heading, heading_of
from pkdsl.report.notices.folder import NoticeFolder
from pkdsl.report.notices.page import Notices, Thresholds
from pkdsl.results import Result, TenderResult

if TYPE_CHECKING:
    import datetime

CHARGE = "choose what winners pay with --payments vcg, core or bid"


class Written(NamedTuple):
    """The earlier notices that were removed, and the thresholds that the time limit left out."""

    removed: int
    missing: int


def write_notices(
    market: MarketLike,
    result: Result | TenderResult | str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    title: str | None = None,
    currency: str | None = None,
    date: "str | datetime.date | None" = None,
    thresholds: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: ProgressListener | None = None,
    supply: Supply | None = None,
) -> dict[str, Path]:
    """Write one HTML page for each bidder, with no rival's name or amount, and give each bidder's file by name.

    A page has the bidder's own bids, which won, the payment, and why the others lost. The result is not verified.

    Args:
        market: The market that was solved, in any form that `solve` takes.
        result: A result of `solve`, its JSON text, or a Path. It must be proven, not stopped, and have payments.
        folder: It is made if need be. Notices of an earlier run are removed from it, and no other file is touched.
        title: The title of every notice.
        currency: What the amounts are in, such as `EUR`. It converts nothing. By default, what the bids state.
        date: The date of the award, shown as it is written.
        thresholds: Add what each losing bid needed in order to win. That reveals sums of rivals' bids, and takes a
            solve for each bid.
        time_limit: Seconds for finding thresholds. A notice marks those that were not reached, and a `RuntimeWarning`
            counts them.
        workers: Solver threads. By default one a core, up to 8.
        progress: A function that is called with a `Progress`, in the caller's thread.
        supply: The units on sale, as for `solve`.

    Raises:
        InputError: The input is bad, the result is of another market or not final, or a file cannot be written.
        EngineError: A solver failed an exact check.
    """
    from pkdsl.api.verify import as_result

    heading, stated, market = heading_of(title, currency, date), as_result(result), as_market(market, supply)
    if not isinstance(stated, Result | TenderResult):
        raise InputError.about("notices are written for a result of `solve`, and this is an ascending auction's")
    if stated.fingerprint not in (None, fingerprint(market)) or isinstance(stated, Result) == bool(market.tender):
        raise InputError.about("the result is of another market", "give the market that was solved")
    if (refusal := why_no_notices(stated)) is not None:
        raise InputError.about(*refusal)
    market = replace(market, scenario=None).in_scenario(stated.scenario)
    heading, job = heading.of(market), Job(time_limit, workers, stated.seed, progress)
    place = NoticeFolder(folder, (buyer.name for buyer in market.buyers))
    if missing := write_into(place, market, stated, heading, job if thresholds else None).missing:
        warnings.warn(f"the time limit left {counted(missing, 'threshold')} out", RuntimeWarning, stacklevel=2)
    return place.files


def why_no_notices(result: Solved) -> tuple[str, str] | None:
    """What keeps the result from being final, and what to do about it."""
    if result.status == "infeasible":
        return "no notices are written, as there is no award", "ease the rules or needs in conflict, and solve again"
    if result.status != "optimal" or result.stopped_by is not None:
        return "no notices are written, as the solve was stopped", "let it finish, with a longer --time-limit or none"
    if result.allocation and (payments_of(result) if isinstance(result, Result) else result.payments) is None:
        return "no notices are written, as nobody has a price yet", CHARGE
    return None


def write_into(folder: NoticeFolder, market: Market, result: Solved, heading: Heading, search: Job | None) -> Written:
    """The result must be final. With a job to `search` in, the notices have thresholds."""
    with collector_paused():
        notices = Notices(market, result)
    found: Thresholds = {}
    if search is not None:
        with search.running():
            found = _thresholds(market, result, notices)
    removed = folder.replace((bidder, notices.page(bidder, heading, found)) for bidder in folder.files)
    return Written(removed, sum(amount is None for amount in found.values()))


def _thresholds(market: Market, result: Solved, notices: Notices) -> Thresholds:
    from pkdsl.clearing.explanation.losing_bids import thresholds

    lost = (
        [bid.place for bid, why in own if not bid.won and why not in ("no_supply", "over_need")]
        for own in notices.unfilled.values()
    )
    # Bidders take turns, so that a time limit does not favour the first.
    losing = [place for place in chain.from_iterable(zip_longest(*lost)) if place is not None]
    winning = {bid.place for own in notices.bids.values() for bid in own if bid.won}
    total, found = total_of(result), dict.fromkeys(losing)
    assert total is not None
    with suppress(TimeLimitReached):
        found.update(zip(losing, thresholds(market, total, winning, losing), strict=False))
    return found
