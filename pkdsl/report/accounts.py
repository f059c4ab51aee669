"""What a result sells, what each winner pays, and the seller's revenue: the same figures for every kind of report."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from pkdsl import results
from pkdsl.results import Award, Result, TenderAward
from pkdsl.results.base import Document, Record, UnitsKey, units_key

if TYPE_CHECKING:
    from pkdsl.results.auction import AuctionResult
    from pkdsl.results.tender import TenderResult

Outcome: TypeAlias = "Result | AuctionResult"
Solved: TypeAlias = "Result | TenderResult"


class SupplierBill(NamedTuple):
    """`payment` and `surplus` are None if a stop came before the payments."""

    supplier: str
    amount: Fraction
    discount: Fraction
    fee: Fraction
    total: Fraction
    payment: Fraction | None
    surplus: Fraction | None


def bidder_of(award: Award | TenderAward) -> str:
    return award.buyer if isinstance(award, Award) else award.supplier


def bid_of(award: Award | TenderAward) -> Fraction:
    """For one copy."""
    return award.value if isinstance(award, Award) else award.amount


def awards_of(result: Solved) -> Sequence[Award | TenderAward]:
    return result.allocation


def winner_count(result: Solved) -> int:
    return len(set(map(bidder_of, awards_of(result))))


def total_of(result: Solved) -> Fraction | None:
    """The welfare of a sale or the cost of a tender. None means that there is no award."""
    return result.welfare if isinstance(result, Result) else result.total_cost


def supplier_bills(result: "TenderResult") -> list[SupplierBill]:
    rows = []
    for name, account in result.suppliers.items():
        paid = (result.payments or {}).get(name)
        surplus = None if paid is None else paid - account.total
        rows.append(SupplierBill(name, account.amount, account.discount, account.fee, account.total, paid, surplus))
    return rows


def items_of(answer: Document) -> set[str]:
    """The market's items, as far as the answer tells. They decide whether a name such as AB needs quotes."""
    if isinstance(answer, Result):  # Every unit is either won or unsold.
        return {*answer.unsold, *(item for award in answer.allocation for item in award.package)}
    if isinstance(answer, results.TenderResult):
        return {*answer.needs, *answer.outside, *(item for award in answer.allocation for item in award.package)}
    return set(answer.items if isinstance(answer, results.AuctionResult) else _items_named(answer))


def _items_named(part: object) -> Iterator[str]:
    if isinstance(part, list):
        for each in part:
            yield from _items_named(each)
    elif isinstance(part, Record):
        for name, value in part:
            yield from value if name in ("package", "node") and isinstance(value, dict) else _items_named(value)


def copies_sold(result: Outcome) -> Counter[UnitsKey]:
    sold: Counter[UnitsKey] = Counter()
    for award in result.allocation:
        sold[units_key(award.package)] += award.quantity
    return sold


def has_own_payments(result: Outcome) -> bool:
    """Whether winners pay by another rule than the prices."""
    return isinstance(result, Result) and result.payment_rule not in (None, "equilibrium")


def prices_paid(result: Outcome) -> dict[UnitsKey, Fraction]:
    """Empty unless the prices are what winners pay."""
    return {} if has_own_payments(result) else {units_key(entry.package): entry.price for entry in result.prices or ()}


def payments_of(result: Outcome) -> Mapping[str, Fraction] | None:
    """What each winner pays. After a stop it may be unknown, because another rule was asked for and not reached."""
    if result.payments is not None or result.prices is None or result.stopped_by is not None:
        return result.payments
    prices, payments = prices_paid(result), defaultdict[str, Fraction](Fraction)
    for award in result.allocation:
        payments[award.buyer] += prices.get(units_key(award.package), 0) * award.quantity
    return payments


def bills(result: Outcome) -> list[tuple[str, Fraction | None, Fraction, Fraction | None]]:
    """Each winner with the value won, the payment and the surplus. The values of an auction's guest are not known."""
    values: defaultdict[str, Fraction | None] = defaultdict(Fraction)
    for award in result.allocation:
        so_far = values[award.buyer]
        values[award.buyer] = None if so_far is None or award.value is None else so_far + award.value * award.quantity
    paying = ((buyer, values[buyer], paid) for buyer, paid in (payments_of(result) or {}).items())
    return [(buyer, value, paid, None if value is None else value - paid) for buyer, value, paid in paying]


def revenue_and_profit(result: Outcome) -> tuple[Fraction | None, Fraction | None]:
    """As paid. The result's own `seller.revenue` and `seller.profit` are at the prices, whatever the payment rule."""
    if result.seller is None or (payments := payments_of(result)) is None:
        return None, None
    revenue = sum(payments.values(), Fraction())
    return revenue, revenue - result.seller.cost + (result.kept.value if result.kept else 0)
