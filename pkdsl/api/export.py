"""Writing a market in another format."""

from typing import Literal, cast, get_args

from pkdsl.api.common import MarketLike, as_market
from pkdsl.base.choices import require_choice
from pkdsl.base.diagnostics import InputError
from pkdsl.formats.json.writer import write_json_market
from pkdsl.language.printer import print_market

Format = Literal["pkd", "json", "lp", "mps"]
FORMATS: tuple[Format, ...] = get_args(Format)


def convert(market: MarketLike, to: Format, *, relax: bool = False) -> str:
    """The market as text in another format.

    Args:
        market: A Market, .pkd text, a Path or a list of Paths. A str is always text, never a file name.
        to: "pkd" or "json", which read back as an equal Market, or "lp" or "mps" for the welfare problem SWP.
        relax: With "lp" or "mps", write the linear relaxation SWLP.

    Raises:
        InputError: The market or the format is bad.
    """
    return convert_with_warnings(market, to, relax)[0]


def convert_with_warnings(market: MarketLike, to: Format, relax: bool) -> tuple[str, list[str]]:
    to = checked_format(to, relax)
    if to == "pkd":
        return print_market(as_market(market)), []
    if to == "json":
        return write_json_market(as_market(market)), []

    from pkdsl.formats.lp_mps import write_program  # NumPy is slow to import

    return write_program(as_market(market), to, relax)


def checked_format(name: str, relax: bool) -> Format:
    if not isinstance(name, str):
        raise TypeError(f"a format must be a str, not {type(name).__name__}")
    known = name.lower().removeprefix(".")
    require_choice(known, FORMATS, "output format")
    if relax and known not in ("lp", "mps"):
        raise InputError.about(f"only a program can be relaxed, and {known} holds a market", "convert to lp or mps")
    return cast(Format, known)
