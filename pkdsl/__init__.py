"""A bidding language and exact clearing engine for combinatorial auctions with packaging costs.

Names are imported on first use, so that a program that only reads markets loads no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pkdsl import theory as theory
    from pkdsl.api.auction import AscendingAuction, auction
    from pkdsl.api.common import Interrupted
    from pkdsl.api.explain import explain
    from pkdsl.api.export import convert
    from pkdsl.api.many import solve_many
    from pkdsl.api.page import html_report
    from pkdsl.api.prices import price_ranges, quote
    from pkdsl.api.saving import save
    from pkdsl.api.solve import solve
    from pkdsl.api.verify import verify
    from pkdsl.base.diagnostics import Diagnostic, InputError
    from pkdsl.base.errors import EngineError
    from pkdsl.base.job import Progress, TimeLimitReached
    from pkdsl.formats import load
    from pkdsl.generator import generate
    from pkdsl.language import MarketBuilder, parse
    from pkdsl.language.formatter import format_text
    from pkdsl.language.interpolation import interpolate
    from pkdsl.market import Market, Package
    from pkdsl.notebook.reading import from_frame
    from pkdsl.results import Result

__version__ = "0.1.0"

__all__ = [
    "AscendingAuction",
    "Diagnostic",
    "EngineError",
    "InputError",
    "Interrupted",
    "Market",
    "MarketBuilder",
    "Package",
    "Progress",
    "Result",
    "TimeLimitReached",
    "auction",
    "convert",
    "explain",
    "format_text",
    "from_frame",
    "generate",
    "html_report",
    "interpolate",
    "load",
    "parse",
    "price_ranges",
    "quote",
    "save",
    "solve",
    "solve_many",
    "verify",
]

_HOMES = {
    "api.auction": ["AscendingAuction", "auction"],
    "api.solve": ["solve"],
    "api.export": ["convert"],
    "api.explain": ["explain"],
    "api.many": ["solve_many"],
    "api.page": ["html_report"],
    "api.prices": ["price_ranges", "quote"],
    "api.common": ["Interrupted"],
    "api.saving": ["save"],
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
    "results": ["Result"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "theory":
            return import_module("pkdsl.theory")
        for home, names in _HOMES.items():
            if name in names:
                value = globals()[name] = getattr(import_module(f"pkdsl.{home}"), name)
                return value
        raise AttributeError(f"module 'pkdsl' has no attribute {name!r}")


def load_ipython_extension(shell: object) -> None:
    """`%load_ext pkdsl` calls this, which adds the `%%pkd` cell magic.

    Args:
        shell: The IPython shell.
    """
    from pkdsl.notebook.magic import register

    register(shell)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
