"""The alternatives that hold the lowest or highest prices where they are, which spare the verifier its searches."""

from operator import mul

from pkdsl.clearing.equilibrium.supporting_prices import SupportingPrices
from pkdsl.engine.arrays import Rationals
from pkdsl.formulation.decode import Decoder
from pkdsl.results import Award, PriceEvidence, TightHolding

# A longer change is listed as its independent parts, most of which recur.
_LONGEST_CHANGE = 100
# With more terms than this, and so many more for each package, the evidence would swamp the result.
_MOST_TERMS, _TERMS_A_PACKAGE = 100_000, 50


def price_evidence(support: SupportingPrices, prices: Rationals, decoder: Decoder) -> PriceEvidence | None:
    seller, amounts = support.seller, prices.numerators.tolist()
    changes: dict[str, int] = {}
    holdings: dict[tuple[str, tuple[tuple[int, int], ...]], None] = {}
    for change, extra_cost, holding in (*support.binding, *seller.tight):
        if sum(map(mul, change.values(), map(amounts.__getitem__, change))) != extra_cost * prices.denominator:
            continue
        if holding is not None:
            holdings[holding.buyer, tuple(sorted(holding.bids.items()))] = None
        elif change:
            for part in seller.parts(change) if len(change) > _LONGEST_CHANGE else [change]:
                changes[_spelled(part)] = len(part)
    if sum(changes.values()) > _MOST_TERMS + _TERMS_A_PACKAGE * len(amounts):
        return None
    return PriceEvidence(
        partitions=list(changes),
        holdings=[
            TightHolding(buyer=buyer, bids=[Award(**decoder.bid(bid), quantity=copies) for bid, copies in bids])
            for buyer, bids in holdings
        ],
    )


def _spelled(change: dict[int, int]) -> str:
    return " ".join(
        f"{'+' if copies > 0 else '-'}{f'{abs(copies)}*' if abs(copies) > 1 else ''}{package}"
        for package, copies in sorted(change.items())
    )
