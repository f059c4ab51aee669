"""The names of the rules that an auctioneer chooses from, and the error for a name that is not among its choices."""

from collections.abc import Collection
from typing import Literal

from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import clip, closest

AuctionRule = Literal["finster", "sun-yang"]
Method = Literal["auto", "cpsat"]
PriceRule = Literal["dual", "lowest", "highest"]
PaymentRule = Literal["equilibrium", "vcg", "core", "bid"]
TieRule = Literal["most-winners", "most-units", "pro-rata", "lottery"]


def require_choice(given: object, choices: Collection[str], what: str) -> None:
    """Raises InputError, with the nearest spelling or else every choice."""
    if not isinstance(given, str) or given not in choices:
        meant = closest(str(given), choices)
        hint = f"did you mean {meant}?" if meant else f"choose from {', '.join(choices)}"
        raise InputError.about(f"there is no {what} `{clip(str(given))}`", hint)
