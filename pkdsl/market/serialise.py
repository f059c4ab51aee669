"""A market's parts as a file states them, such that reading them gives the same market."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from pkdsl.base.diagnostics import InputError
from pkdsl.base.limits import MAX_AMOUNT_DIGITS, MAX_AMOUNT_EXPONENT, MAX_QUANTITY
from pkdsl.base.money import decimal_places, format_amount
from pkdsl.base.text import clip
from pkdsl.market.construction.parse_numbers import NumberError, read_amount
from pkdsl.market.costs import CostSchedule
from pkdsl.market.market import Market
from pkdsl.market.names import cite_name
from pkdsl.market.package import Package
from pkdsl.market.tender import Discount, QuantityRange


def write_amount(amount: Fraction) -> str:
    """A plain decimal, or one with an exponent where the plain one has more digits than a reader takes."""
    text = format_amount(amount)
    if len(text) <= MAX_AMOUNT_DIGITS:
        return text
    if places := decimal_places(amount):
        exponent = -min(places, MAX_AMOUNT_EXPONENT)
    else:
        exponent = min(len(text) - len(text.rstrip("0")), MAX_AMOUNT_EXPONENT)
    written = f"{format_amount(amount / Fraction(10) ** exponent)}e{exponent}"
    try:
        read_amount(written)
    except NumberError as error:  # Only MarketBuilder takes such an amount.
        raise InputError.about(f"the amount {clip(text)} cannot be written to a file: {error}") from None
    return written


def write_range(market: Market, offer: QuantityRange, number: Callable[[Fraction], str] = write_amount) -> str:
    """`100..599 * Bolts = 250 + 1.1 each`."""
    fixed = f"{number(offer.fixed)} + " if offer.fixed else ""
    return f"{offer.low}..{offer.high} * {market.label(Package.single(offer.item))} = {fixed}{number(offer.rate)} each"


def write_discount(discount: Discount, number: Callable[[Fraction], str] = write_amount) -> str:
    """`3% from 100, 5% from 180`."""
    units = " units" if discount.by_units else ""
    return ", ".join(f"{number(100 * rate)}% from {number(threshold)}{units}" for threshold, rate in discount.tiers)


def stated_steps(schedule: CostSchedule) -> Iterator[tuple[int, int | None, str]]:
    """(first, last, amount) of each run, and `inf` for the steps past a cap."""
    for first, last, amount in schedule.runs:
        # A run that starts past the last step that can be named is the one that a reader assumes.
        if first <= MAX_QUANTITY:
            yield first, last, write_amount(amount)
    if schedule.cap is not None:
        yield schedule.cap + 1, None, "inf"


def check_names(market: Market) -> None:
    """A Python string can hold half of a surrogate pair, but no file can."""
    names = [*market.supply, *(buyer.name for buyer in market.buyers)]
    names += [*market.tender.fees, *market.tender.discounts] if market.tender else []
    names += [name for rule in market.rules for name in (rule.name, rule.bidders or "")]
    names += [each for name, members in (*market.sets, *market.groups, *market.scenarios) for each in (name, *members)]
    for name in names:
        try:
            name.encode()
        except UnicodeEncodeError:
            raise InputError.about(f"the name {cite_name(name)} is not valid Unicode, so no file can hold it") from None
