"""Markets, results and schemas as text and files. What is slow to import is imported by the call that needs it."""

import json
import os
from typing import TYPE_CHECKING, Literal, cast, get_args

from pkdsl.api.common import MarketLike, Supply, as_market
from pkdsl.base.atomic_write import AtomicFile, cannot_write
from pkdsl.base.choices import require_choice
from pkdsl.base.diagnostics import InputError
from pkdsl.formats.json.schema import market_schema
from pkdsl.formats.json.writer import write_json_market
from pkdsl.language.printer import print_market
from pkdsl.report.spreadsheet import SHEET_SUFFIXES, spreadsheet

if TYPE_CHECKING:
    import datetime

    from pkdsl.results import AuctionResult, Result, TenderResult
    from pkdsl.results.base import Document

Format = Literal["pkd", "json", "lp", "mps"]
FORMATS: tuple[Format, ...] = get_args(Format)
# These are read, but cannot hold a whole market.
BID_FORMATS = ("csv", "tsv", "xlsx", "cats")
# The model in pkdsl.results of each answer. schemas/ holds a copy of each schema.
_MODELS = {
    "result": "Result",
    "tender": "TenderResult",
    "comparison": "Comparison",
    "prices": "PriceRanges",
    "quote": "Quote",
    "explanation": "Explanation",
    "auction": "AuctionResult",
    "verification": "Verification",
}
SCHEMAS = ("market", *_MODELS)


def convert(
    market: MarketLike,
    to: Format,
    *,
    relax: bool = False,
    scenario: str | None = None,
    supply: Supply | None = None,
) -> str:
    """The market as text in another format.

    Args:
        market: A Market, .pkd text, a Path, a list of Paths, or bids in a DataFrame or a list of dicts. A str is always
            text, never a file name.
        to: "pkd" or "json", which read back as an equal Market, or "lp" or "mps" for the welfare problem SWP or a
            tender's problem of least cost.
        relax: With "lp" or "mps", write the linear relaxation.
        scenario: With "lp" or "mps", the scenario whose rules are in force. The other formats hold every scenario.
        supply: The units on sale, if the market is a table of bids alone: a number for one good, or a mapping of items
            to numbers.

    Raises:
        InputError: The market or the format is bad.
    """
    return convert_with_warnings(as_market(market, supply), to, relax, scenario)[0]


def convert_with_warnings(market: MarketLike, to: Format, relax: bool, scenario: str | None) -> tuple[str, list[str]]:
    to = checked_format(to, relax, scenario)
    if to == "pkd":
        return print_market(as_market(market)), []
    if to == "json":
        return write_json_market(as_market(market)), []

    from pkdsl.formats.lp_mps import write_program  # NumPy is slow to import

    return write_program(as_market(market).in_scenario(scenario), to, relax)


def checked_format(name: str, relax: bool, scenario: str | None) -> Format:
    if not isinstance(name, str):
        raise TypeError(f"a format must be a str, not {type(name).__name__}")
    known = name.lower().removeprefix(".")
    if known in BID_FORMATS:
        message = f"a market is not written as {known}, which could lose its rules, its costs or a tender's terms"
        raise InputError.about(message, "convert to pkd or json, which hold all of it, or to lp or mps")
    require_choice(known, FORMATS, "output format")
    if scenario is not None and known not in ("lp", "mps"):
        message = f"a scenario is chosen only for a program, and {known} holds the market with all its scenarios"
        raise InputError.about(message, "name no scenario, or convert to lp or mps")
    if relax and known not in ("lp", "mps"):
        raise InputError.about(f"only a program can be relaxed, and {known} holds a market", "convert to lp or mps")
    return cast(Format, known)


def save(result: "Document", path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a result to a file, whole or not at all.

    Args:
        result: The answer of any call. Only those of `solve`, `auction`, `price_ranges` and `compare` can be
            spreadsheets.
        path: A name that ends in .json, .csv, .tsv or .xlsx.
        overwrite: Replace the file if it exists.

    Raises:
        InputError: The file cannot be written.
    """
    from pkdsl.results.base import Document

    if not isinstance(result, Document):
        raise TypeError(f"save takes a result, such as that of pkdsl.solve, not {type(result).__name__}")
    file = AtomicFile(os.fspath(path), [])
    if file.suffix not in (".json", *SHEET_SUFFIXES):
        raise cannot_write(file.name, "the name must end in .json, .csv, .tsv or .xlsx")
    if not overwrite and os.path.lexists(path):
        raise cannot_write(file.name, "it exists", "to replace it, pass overwrite=True")
    file.write(f"{result.to_json()}\n".encode() if file.suffix == ".json" else spreadsheet(result, file.suffix))


def html_report(
    market: MarketLike,
    result: "Result | TenderResult | AuctionResult | str | os.PathLike[str]",
    *,
    title: str | None = None,
    currency: str | None = None,
    date: "str | datetime.date | None" = None,
    supply: Supply | None = None,
) -> str:
    """One self-contained HTML page about a result. Save it as UTF-8. Nothing is solved again or verified.

    Args:
        market: A Market, .pkd text, a Path, a list of Paths, or bids in a DataFrame or a list of dicts. A str is always
            text, never a file name.
        result: A result of `solve` or `auction`, its JSON text, or a Path.
        title: The page's title.
        currency: What the amounts are in, such as `EUR`. It converts nothing. By default, what the bids state.
        date: The date of the award, shown as it is written. Without it the page has no date.
        supply: The units on sale, if the market is a table of bids alone: a number for one good, or a mapping of items
            to numbers.

    Raises:
        InputError: The input is bad, or the result is of another market.
    """
    from pkdsl.api.verify import as_result
    from pkdsl.market.fingerprint import fingerprint
    from pkdsl.report.heading import heading_of
    from pkdsl.report.html.render import render_page

    heading = heading_of(None if title == "" else title, currency, date)
    stated, market = as_result(result), as_market(market, supply)
    if stated.fingerprint not in (None, fingerprint(market)):
        raise InputError.about(
            "the result is of another market: their fingerprints differ", "give the market that was solved"
        )
    return render_page(market, stated, heading=heading)


def schema_text(name: str) -> str:
    require_choice(name, SCHEMAS, "schema called")
    if name == "market":
        schema = market_schema()
    else:
        import pkdsl.results

        schema = getattr(pkdsl.results, _MODELS[name]).model_json_schema(mode="serialization")
    return json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}, indent=2)
