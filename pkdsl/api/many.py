"""Clearing many markets, here or on an executor."""

import os
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from inspect import signature
from typing import Any

from pkdsl.api.common import Interrupted, MarketLike, are_rows, as_market
from pkdsl.api.solve import solve
from pkdsl.base.job import Job
from pkdsl.clearing.options import SolveOptions
from pkdsl.formats import read_files
from pkdsl.formats.content import read_content
from pkdsl.formats.tables import TableOptions
from pkdsl.results import Result, TenderResult

# More than most executors run at once, and few enough that the markets waiting their turn fit in memory.
_MOST_PENDING = 1024


def solve_many(
    markets: Iterable[MarketLike], *, executor: Executor | None = None, **keywords: Any
) -> list[Result | TenderResult | Exception]:
    """For each market, in order, the result of `solve` or the exception that it raised.

    Args:
        markets: The markets, each in any form that `solve` takes.
        executor: Any `concurrent.futures` executor, such as Dask's `client.get_executor()`. Files are read here and
            their contents sent. Without one, the markets are solved here, one after another.
        **keywords: The keywords of `solve`. With an executor, `workers` is 1 unless given.

    Raises:
        InputError: The keywords could suit no market.
        Interrupted: Ctrl-C came. Its `result` is the list so far, with None for each market begun and not finished.
    """
    if isinstance(markets, str | bytes | os.PathLike | Mapping) or are_rows(markets):
        raise TypeError(f"solve_many takes a list of markets, not a {type(markets).__name__}")
    check_keywords(keywords)
    answers: list[Any] = []
    pending: dict[Future[Result | TenderResult], int] = {}

    def collect(most: int) -> None:
        while len(pending) > most:
            # `wait` does not hear of a future that is cancelled by its executor's shutdown.
            wait(pending, timeout=1, return_when=FIRST_COMPLETED)
            for future in [future for future in pending if future.done()]:
                number = pending.pop(future)
                answers[number] = _answer_of(future)

    if executor is not None and keywords.get("workers") is None:
        keywords["workers"] = 1
    try:
        for number, market in enumerate(markets):
            answers.append(None)
            try:
                if executor is None:
                    answers[number] = solve(market, **keywords)
                else:
                    pending[_submit(executor, market, keywords)] = number
            except Exception as failure:
                answers[number] = failure
            collect(_MOST_PENDING - 1)
        collect(0)
    except KeyboardInterrupt:
        raise Interrupted(answers) from None
    finally:
        for future in pending:
            future.cancel()
    return answers


def check_keywords(keywords: Mapping[str, Any]) -> None:
    """Raises what `solve` would raise for every market."""
    signature(solve).bind("", **keywords)
    Job(keywords.get("time_limit"), keywords.get("workers"), method=keywords.get("method", "auto"))
    TableOptions.of(supply=keywords.get("supply"))
    # Whether the packages of a price order exist is a matter for each market.
    order = "A" if keywords.get("price_order") else ()
    SolveOptions.of(as_market("item A\nbuyer x: A = 1"), {**keywords, "price_order": order})


def solve_contents(
    files: list[tuple[str, bytes]], reading: Mapping[str, Any], keywords: Mapping[str, Any]
) -> Result | TenderResult:
    """`solve` for the market in (name, content) pairs, with one time limit over reading and solving."""
    limit = keywords.get("time_limit")
    with Job(limit).running() as job:
        market = read_files(files, **reading)
    left = None if limit is None else max(0.0, job.deadline - time.monotonic())
    return solve(market, **{**keywords, "time_limit": left})


def _submit(executor: Executor, market: MarketLike, keywords: Mapping[str, Any]) -> Future[Result | TenderResult]:
    solving, supply = {**keywords, "supply": None}, keywords.get("supply")
    paths = [market] if isinstance(market, os.PathLike) else market
    if isinstance(paths, list | tuple) and all(isinstance(path, os.PathLike) for path in paths):
        files = [(name, read_content(name)) for name in map(os.fspath, paths)]
        return executor.submit(solve_contents, files, {"supply": supply}, solving)
    if isinstance(market, str):
        return executor.submit(_solve, market, keywords)
    return executor.submit(_solve, as_market(market, supply), solving)


def _solve(market: MarketLike, keywords: Mapping[str, Any]) -> Result | TenderResult:
    """The keywords travel as one argument, since Dask's `submit` takes `workers` for its own."""
    return solve(market, **keywords)


def _answer_of(future: Future[Result | TenderResult]) -> Result | TenderResult | Exception:
    try:
        return future.result()
    except Exception as failure:
        return failure
