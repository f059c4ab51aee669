"""A bidding language and exact clearing engine for combinatorial auctions with packaging costs.

Names are imported on first use, so that a program that only reads markets loads no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pkdsl.base import display as _display

if TYPE_CHECKING:
    from pkdsl import theory as theory
    from pkdsl.api.auction import AscendingAuction as AscendingAuction
    from pkdsl.api.auction import auction as auction
    from pkdsl.api.common import Interrupted as Interrupted
    from pkdsl.api.compare import compare as compare
    from pkdsl.api.explain import explain as explain
    from pkdsl.api.export import convert as convert
    from pkdsl.api.export import html_report as html_report
    from pkdsl.api.export import save as save
    from pkdsl.api.many import solve_many as solve_many
    from pkdsl.api.notices import write_notices as write_notices
    from pkdsl.api.prices import price_ranges as price_ranges
    from pkdsl.api.prices import quote as quote
    from pkdsl.api.solve import solve as solve
    from pkdsl.api.verify import verify as verify
    from pkdsl.base.diagnostics import Diagnostic as Diagnostic
    from pkdsl.base.diagnostics import InputError as InputError
    from pkdsl.base.errors import EngineError as EngineError
    from pkdsl.base.job import Progress as Progress
    from pkdsl.base.job import TimeLimitReached as TimeLimitReached
    from pkdsl.formats import load as load
    from pkdsl.generator import generate as generate
    from pkdsl.language import MarketBuilder as MarketBuilder
    from pkdsl.language import parse as parse
    from pkdsl.language.formatter import format_text as format_text
    from pkdsl.language.interpolation import interpolate as interpolate
    from pkdsl.market import Market as Market
    from pkdsl.market import Package as Package
    from pkdsl.notebook.reading import from_frame as from_frame
    from pkdsl.results import AuctionResult as AuctionResult
    from pkdsl.results import Comparison as Comparison
    from pkdsl.results import Explanation as Explanation
    from pkdsl.results import PriceRanges as PriceRanges
    from pkdsl.results import Quote as Quote
    from pkdsl.results import Result as Result
    from pkdsl.results import TenderResult as TenderResult
    from pkdsl.results import Verification as Verification

__version__ = "0.1.0"

_HOMES = {
    "api.auction": ["AscendingAuction", "auction"],
    "api.solve": ["solve"],
    "api.compare": ["compare"],
    "api.export": ["convert", "html_report", "save"],
    "api.explain": ["explain"],
    "api.many": ["solve_many"],
    "api.notices": ["write_notices"],
    "api.prices": ["price_ranges", "quote"],
    "api.common": ["Interrupted"],
    "api.verify": ["verify"],
    "base.diagnostics": ["Diagnostic", "InputError"],
    "base.errors": ["EngineError"],
    "formats": ["load"],
    "generator": ["generate"],
    "base.job": ["Progress", "TimeLimitReached"],
    "language": ["MarketBuilder", "parse"],
    "language.formatter": ["format_text"],
    "language.interpolation": ["interpolate"],
    "market": ["Market", "Package"],
    "notebook.reading": ["from_frame"],
    "results": [
        "AuctionResult",
        "Comparison",
        "Explanation",
        "PriceRanges",
        "Quote",
        "Result",
        "TenderResult",
        "Verification",
    ],
}

if not TYPE_CHECKING:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> object:
        if name == "theory":
            return import_module("pkdsl.theory")
        for home, names in _HOMES.items():
            if name in names:
                value = globals()[name] = getattr(import_module(f"pkdsl.{home}"), name)
                return value
        raise AttributeError(f"module 'pkdsl' has no attribute {name!r}")


_display.load = lambda: import_module("pkdsl.notebook.display")


def load_ipython_extension(shell: object) -> None:
    """`%load_ext pkdsl` calls this, which adds the `%%pkd` cell magic.

    Args:
        shell: The IPython shell.
    """
    from pkdsl.notebook.magic import register

    register(shell)


def __dir__() -> list[str]:
    return sorted(set(globals()).union(*_HOMES.values()))
