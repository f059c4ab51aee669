"""What lets a result be checked without repeating the work that found it."""

from pkdsl.results.base import Amount, Record
from pkdsl.results.trade import Award, Kept, Price, Share


class Coalition(Record):
    """An allocation without the `outsiders`, who are winners. Their surplus cannot exceed what it falls short by."""

    outsiders: list[str]
    allocation: list[Award]
    kept: Kept | None = None
    revenue_weight: Amount
    distance_weight: Amount


class CoreEvidence(Record):
    """The coalitions that bind core payments, with multipliers that prove them optimal.

    Let u be a winner's surplus, s his surplus under `vcg`, and R and D the sums of each weight over the coalitions
    that he is outside. Revenue is least if R >= 1 wherever u < s, and R <= 1 wherever u > 0. The payments are then
    nearest to VCG if u is s - D + `level`, held within 0..s.
    """

    vcg: dict[str, Amount]
    coalitions: list[Coalition]
    level: Amount


class Evidence(Record):
    """`step_prices` are SWLP's duals: the price of a step of each item and costed package, which bound the welfare.

    On a gap, `relaxed_bids` is a fractional solution that reaches that bound. `supply_prices`, where there are such,
    are step prices under which the seller can do no better at the result's prices; if None, try `step_prices`.
    """

    step_prices: list[Price] | None = None
    relaxed_bids: list[Share] | None = None
    supply_prices: list[Price] | None = None
    core: CoreEvidence | None = None
