"""Each bidder's bids, with what the award gives to each."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from pkdsl.market import Agent, Market, Package, QuantityRange
from pkdsl.report.accounts import Solved, awards_of, bid_of, bidder_of
from pkdsl.report.sales import mismatch_error

Offer = tuple[Package, Fraction, QuantityRange | None]


class Lot(NamedTuple):
    """Copies of a package, and the amount bid for one."""

    package: Package
    amount: Fraction
    copies: int


class OwnBid(NamedTuple):
    """For a range, `package` and `amount` are those of its least quantity.

    `place` has the agent's place in `Market.agents`, and the bid's among the agent's bids and then its ranges.
    `spare` counts the agent's copies that win nothing.
    """

    bidder: str
    place: tuple[int, int]
    package: Package
    amount: Fraction
    span: QuantityRange | None
    copies: int
    spare: int
    won: list[Lot]

    @property
    def offer(self) -> Offer:
        return self.package, self.amount, self.span

    @property
    def ends(self) -> list[Lot]:
        """One copy at its least quantity and at its greatest."""
        least, span = Lot(self.package, self.amount, 1), self.span
        if span is None:
            return [least]
        return [least, Lot(Package.of({span.item: span.high}), span.fixed + span.high * span.rate, 1)]

    @property
    def units_won(self) -> int:
        return sum(lot.package.size * lot.copies for lot in self.won)

    @property
    def units_offered(self) -> int:
        return self.copies * (self.package.size if self.span is None else self.span.high)

    @property
    def is_filled(self) -> bool:
        return self.units_won == self.units_offered


def bids_by_bidder(market: Market, result: Solved) -> dict[str, list[OwnBid]]:
    """Every bidder, in the market's order. Raises InputError for an award of something that was not bid."""
    lots = defaultdict[tuple[str, int], list[Lot]](list)
    for award in awards_of(result):
        lots[bidder_of(award), award.agent].append(Lot(Package.of(award.package), bid_of(award), award.quantity))
    bids: dict[str, list[OwnBid]] = {buyer.name: [] for buyer in market.buyers}
    for position, (name, number, agent) in enumerate(market.agents()):
        if name is not None:
            spans = market.tender.ranges.get((name, number), ()) if market.tender else ()
            bids[name] += _of_agent(name, position, agent, spans, lots.pop((name, number), []))
    if lots:
        raise mismatch_error("it has a winner who did not bid")
    return bids


def _of_agent(
    name: str, position: int, agent: Agent, spans: tuple[QuantityRange, ...], lots: list[Lot]
) -> Iterator[OwnBid]:
    offers: list[Offer] = [(*bid, None) for bid in agent.bids]
    offers += [(Package.of({span.item: span.low}), span.fixed + span.low * span.rate, span) for span in spans]
    spare, won = agent.copies - sum(lot.copies for lot in lots), defaultdict[int, list[Lot]](list)
    for lot in lots:
        number = next((number for number, offer in enumerate(offers) if _gives(*offer, lot)), None)
        if number is None or spare < 0 or lot.copies < 1:
            raise mismatch_error("it awards something that was not bid")
        won[number].append(lot)
    for number, offer in enumerate(offers):
        yield OwnBid(name, (position, number), *offer, agent.copies, spare, won[number])


def _gives(package: Package, amount: Fraction, span: QuantityRange | None, lot: Lot) -> bool:
    if span is None or len(lot.package) != 1:
        return (package, amount) == lot[:2]
    [(item, units)] = lot.package
    return item == span.item and span.low <= units <= span.high and lot.amount == span.fixed + units * span.rate
