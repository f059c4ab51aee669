"""One bidder's notice as a page. Its template is given nothing of the market or the result but what is made here."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from pkdsl.base.text import counted
from pkdsl.market import Market, Package
from pkdsl.report.accounts import Solved, payments_of, prices_paid
from pkdsl.report.heading import Heading
from pkdsl.report.html.render import fill
from pkdsl.report.html.style import PageStyle
from pkdsl.report.notices import wording
from pkdsl.report.notices.bids import Lot, OwnBid, bids_by_bidder
from pkdsl.report.notices.reasons import Reason, Reasons
from pkdsl.report.style import is_unnamed
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.results import Result

if TYPE_CHECKING:
    from pkdsl.results.explanation import NoThreshold

# By the bid's place. None is a threshold that was asked for and not reached.
Thresholds: TypeAlias = "Mapping[tuple[int, int], Fraction | NoThreshold | None]"


class Unfilled(NamedTuple):
    package: str
    part: str
    offer: str
    reason: str
    threshold: str


class Notices:
    """The result must be final, and this market's."""

    def __init__(self, market: Market, result: Solved) -> None:
        self._market, self._result, self._tender = market, result, market.tender is not None
        self._unnamed = is_unnamed(market.supply)
        self.bids = bids_by_bidder(market, result)
        reasons = Reasons(market, result, self.bids)
        stated = dict(market.completion.buyers) if market.completion else None
        self.unfilled: dict[str, list[tuple[OwnBid, Reason]]] = {}
        for name, bids in self.bids.items():
            # `values` makes a bid on nearly every package, and the bidder knows only those that were stated.
            known = None if stated is None else {bid.package for agent in stated[name] for bid in agent.bids}
            pairs = zip(bids, reasons.of(name), strict=True)
            self.unfilled[name] = [
                (b, why) for b, why in pairs if why and (known is None or b.package in known or b.won)
            ]
        sale = isinstance(result, Result)
        self._prices = prices_paid(result) if isinstance(result, Result) else {}
        self._payments = (payments_of(result) if isinstance(result, Result) else result.payments) or {}
        self._rule = result.payment_rule or ("equilibrium" if sale else "bid")

    def page(self, bidder: str, heading: Heading, thresholds: Thresholds) -> str:
        style = PageStyle(complete=True, items=self._market.supply, currency=heading.currency)
        won, unfilled = [bid for bid in self.bids[bidder] if bid.won], self.unfilled[bidder]
        entries = [self._entry(bid, reason, thresholds, style) for bid, reason in unfilled]
        count = len(won) + sum(not bid.won for bid, _ in unfilled)
        payment = self._payments.get(bidder, Fraction()) if won else None
        verdict = wording.outcome(count, len(won), sum(not bid.is_filled for bid in won))
        notes = [wording.COMPLETED] * bool(self._market.completion)
        if any(reason == "tie" for _, reason in unfilled):
            notes.append(wording.tie_rules(self._result.tie_break, self._market))
        return fill(
            "notice.html",
            style,
            heading,
            kind="Notice of award" if won else "Notice of outcome",
            caveat=None,
            bidder=style.name(bidder),
            verdict=f"{verdict} {wording.payment(payment, self._tender, style)}",
            won=self._won(won, style) if won else None,
            account=self._account(bidder, payment),
            basis=wording.basis(self._rule, self._tender),
            unfilled=entries,
            offered="Your ask" if self._tender else "Your bid",
            notes=notes,
        )

    def _won(self, bids: Sequence[OwnBid], style: PageStyle) -> Table:
        lots = [lot for bid in bids for lot in bid.won]
        several, word = any(lot.copies > 1 for lot in lots), "Ask" if self._tender else "Bid"
        titles = ["Quantity", f"{word} each"] if several else [word]
        titles += ["Price each"] * (several and bool(self._prices))
        titles += ["You pay"] if self._prices else ["In all"] * several

        def cells(lot: Lot) -> list[Cell]:
            price = self._prices.get(frozenset(lot.package), Fraction())
            row: dict[str, Cell] = {word: lot.amount, f"{word} each": lot.amount, "In all": lot.amount * lot.copies}
            row |= {"Quantity": lot.copies, "Price each": price, "You pay": price * lot.copies}
            return [self._label(lot.package, style), *map(row.__getitem__, titles)]

        rows = list(map(cells, lots))
        last = sum((row[-1] for row in rows if isinstance(row[-1], Fraction)), Fraction())
        total: list[Cell] = ["Total", *[""] * (len(titles) - 1), last]
        columns = [Column("Package"), *numeric(*titles)]
        if self._unnamed and several and all(lot.package.is_item for lot in lots):
            columns, rows, total = columns[1:], [row[1:] for row in rows], [sum(lot.copies for lot in lots), *total[2:]]
        return Table("Bids that won", columns, rows, total=total if rows[1:] else None)

    def _account(self, bidder: str, payment: Fraction | None) -> list[tuple[str, Fraction]]:
        """From a supplier's asks to its payment, if they differ."""
        if payment is None or isinstance(self._result, Result):
            return []
        own = self._result.suppliers[bidder]
        steps = [
            ("Your discount", -own.discount),
            ("Your fee", own.fee),
            ("Added by the payment rule", payment - own.total),
        ]
        steps = [(name, amount) for name, amount in steps if amount]
        return [("Your winning asks", own.amount), *steps, ("You are paid", payment)] if steps else []

    def _entry(self, bid: OwnBid, reason: Reason, thresholds: Thresholds, style: PageStyle) -> Unfilled:
        package, offer = self._label(bid.package, style), style.amount(bid.amount)
        left, offered = bid.units_offered - bid.units_won, bid.units_offered
        if (span := bid.span) is not None:
            package = f"{span.low:,} to {counted(span.high, 'unit')} of {style.name(span.item)}"
            offer = f"{style.amount(span.fixed)} + " * bool(span.fixed) + f"{style.amount(span.rate)} a unit"
            parts = [f"up to {bid.copies:,} times"] * (bid.copies > 1)
            parts += [f"{left:,} of {offered:,} units did not win"] * bool(bid.won)
            part = ", ".join(parts)
        elif bid.copies > 1 and bid.package.is_item:
            package = counted(offered, "unit") + f" of {package}" * (not self._unnamed)
            offer, part = f"{offer} a unit", f"{left:,} of them did not win" * bool(bid.won)
        elif bid.copies > 1:
            offer += " each"
            part = (
                f"{left // bid.package.size:,} of {bid.copies:,} did not win" if bid.won else f"quantity {bid.copies:,}"
            )
        else:
            part = ""
        why = wording.reason(reason, self._market, bool(bid.won), style)
        if reason == "alternative_won" and self._market.completion:
            why = wording.OTHER_PACKAGE
        needed = wording.threshold(thresholds[bid.place], bid, self._tender, style) if bid.place in thresholds else ""
        return Unfilled(package, part, offer, why, needed)

    def _label(self, package: Package, style: PageStyle) -> str:
        if self._unnamed:
            return counted(package.size, "unit")
        return style.package(self._market.units(package))
