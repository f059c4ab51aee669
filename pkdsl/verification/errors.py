"""How a check ends, if not by returning what it rests on."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from pkdsl.base.money import format_amount
from pkdsl.base.text import clip
from pkdsl.market import Package
from pkdsl.market.names import cite_name
from pkdsl.results.verification import ProofKind

_NAMED_BUYERS = 10


class ClaimFailed(Exception):
    """The claim is false, or the evidence given for it does not prove it."""

    def __init__(
        self,
        message: str,
        buyers: Iterable[str | None] = (),
        partition: Mapping[Package, int] | None = None,
        basis: ProofKind = "arithmetic",
    ) -> None:
        super().__init__(message)
        self.buyers = [buyer for buyer in buyers if buyer is not None]
        self.partition = partition
        self.basis = basis

    def within(self, place: str) -> "ClaimFailed":
        return ClaimFailed(f"in {place}, {self}", self.buyers, self.partition, self.basis)


class Undecided(Exception):
    """A search could neither confirm the claim nor refute it."""


class NotChecked(Exception):
    """The claim is not one that is checked."""


def figure(amount: Fraction | int | None) -> str:
    return "none" if amount is None else clip(format_amount(Fraction(amount)))


def expect(what: str, stated: Fraction | int | None, actual: Fraction | int | None, buyer: str | None = None) -> None:
    if stated != actual:
        raise ClaimFailed(f"{what} is {figure(actual)}, but the result says {figure(stated)}", [buyer])


def cite_buyers(buyers: Sequence[str], bidder: str = "buyer") -> str:
    named = ", ".join(map(cite_name, buyers[:_NAMED_BUYERS])) or f"no {bidder}"
    return f"{named} and {len(buyers) - _NAMED_BUYERS:,} more" if len(buyers) > _NAMED_BUYERS else named
