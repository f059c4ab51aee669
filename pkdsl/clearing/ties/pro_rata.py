"""Pro rata: what equal bids win together is divided among their bidders in proportion to their quantities."""

from collections.abc import Iterator
from typing import Literal

from pkdsl.base.job import current_job, with_checkpoints
from pkdsl.clearing.ties.apportionment import Shares
from pkdsl.clearing.ties.divisions import Award, Divisions
from pkdsl.clearing.ties.equal_bids import BidBook
from pkdsl.clearing.ties.tie_shares import Fills, Tie
from pkdsl.engine.arrays import Indices, Integers
from pkdsl.formulation.offers import AwardModel
from pkdsl.results import EqualBids

_MOST_ROUNDS = 100


def share_pro_rata(
    model: AwardModel, book: BidBook, x: Integers, keep_winners: bool, seed: int
) -> tuple[Integers, list[EqualBids]]:
    """Ties that have a bidder in common limit each other, so they are divided in rounds until none moves."""
    if not book.ties(x):
        return x, []
    sharing = _Sharing(Award(model, book, x, keep_winners), seed)
    sharing.move_together(afresh=True)
    seen: set[tuple[int, ...]] = set()
    while (state := tuple(book.filled(sharing.award.x)[0].tolist())) not in seen and len(seen) < _MOST_ROUNDS:
        seen.add(state)
        sharing = _Sharing(Award(model, book, sharing.award.x, keep_winners), seed)
        if not sharing.move_together() and not sharing.move_singly():
            return sharing.award.x, list(sharing.records(settled=True))
    sharing = _Sharing(Award(model, book, sharing.award.x, keep_winners), seed)
    return sharing.award.x, list(sharing.records(settled=False))


class _Sharing:
    def __init__(self, award: Award, seed: int) -> None:
        self.award, self._book, self._seed = award, award.book, seed
        book, won = self._book, self._book.filled(award.x)[0]
        # In an order that owes nothing to that of the lines.
        self._ties = sorted(book.ties(award.x), key=lambda bids: (*(terms := book.terms(bids[0]))[:2], terms.fixed))
        self._totals = [sum(won[bids].tolist()) for bids in self._ties]

    def move_together(self, afresh: bool = False) -> bool:
        """Give every tie its target at once, if that will do. Whether any moved."""
        fills = self._fills()
        won: Shares = {}
        # Starting from nothing, no tie is limited by how the search happened to divide a later one.
        for bids in self._ties if afresh else ():
            fills.assign(dict.fromkeys(bids.tolist(), 0))
        for tie in self._each(fills):
            if (target := tie.target(self.award.keep_winners)) is None:
                return False
            if target != tie.held:
                fills.assign(shares := tie.by_bid(target))
                won |= shares
        if not won or (x := self.award.refilled(won)) is None:
            return False
        self.award.x = x
        return True

    def move_singly(self) -> bool:
        moved, fills = False, self._fills()
        for bids, total in with_checkpoints(zip(self._ties, self._totals, strict=True)):
            if (x := self._divided(bids, Tie(fills, bids, total, self._seed))) is not None:
                self.award.x, moved = x, True
                fills = self._fills()
        return moved

    def records(self, settled: bool) -> Iterator[EqualBids]:
        """Of the ties in which bidders compete."""
        for bids, tie in zip(self._ties, self._each(self._fills()), strict=True):
            bidders = [bidder for bidder, room in tie.room.items() if room]
            if len(bidders) < 2 or sum(tie.room.values()) == tie.total:
                continue
            shares: Literal["proportional", "constrained", "unsettled"] = "constrained"
            if not settled and self._divided(bids, tie) is not None:
                shares = "unsettled"
            elif tie.held == tie.proportional():
                shares = "proportional"
            yield EqualBids(
                package=self._book.market.units(tie.terms.package),
                amount=tie.terms.amount,
                bidders=len(bidders),
                quantity=sum(tie.quantities[bidder] for bidder in bidders),
                filled=tie.total,
                shares=shares,
            )

    def _fills(self) -> Fills:
        return Fills(self._book, self.award.x, self._ties)

    def _each(self, fills: Fills) -> Iterator[Tie]:
        for bids, total in with_checkpoints(zip(self._ties, self._totals, strict=True)):
            yield Tie(fills, bids, total, self._seed)

    def _divided(self, bids: Indices, tie: Tie) -> Integers | None:
        """The point with this tie divided as it should be, or None if it is already."""
        award = self.award
        if (target := tie.target(award.keep_winners)) == tie.held:
            return None
        current_job().checkpoint()
        assert target is not None
        if (x := award.refilled(tie.by_bid(target))) is not None:
            return x
        divisions = Divisions(award, tie)
        if not divisions.reach(target):
            target = tie.target(award.keep_winners, divisions.serve_largest())
            assert target is not None
            if target == tie.held:
                return None
            if (x := award.refilled(tie.by_bid(target))) is not None:
                return x
            if not divisions.reach(target):
                divisions.approach(target)
        x = divisions.x
        won = self._book.filled(x)[0]
        return None if all(sum(won[own].tolist()) == tie.held[b] for b, own in tie.bids.items()) else x
