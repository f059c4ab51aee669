"""Claims that fill bids in fractions: SWLP, and the lottery which proves that no equilibrium exists."""

from collections import Counter, defaultdict
from fractions import Fraction

from pkdsl.market import Package
from pkdsl.results import Lot
from pkdsl.verification.allocation import copies_of, holdings_of, value_of
from pkdsl.verification.context import Case
from pkdsl.verification.errors import Fault, expect, figure, paced
from pkdsl.verification.market_model import Books, package_of


def check_swlp(case: Case) -> None:
    """The step prices bound it from above, and the allocation or the relaxed bids reach it."""
    books, swlp, evidence = case.books, case.result.swlp, case.result.evidence
    if evidence.step_prices is None:
        raise Fault("the result has no step prices to prove it")
    expect("the bound that the step prices give", swlp, case.tariff.bound())
    if swlp == case.trade.welfare:
        return
    if evidence.relaxed_bids is None:
        raise Fault("it is not the welfare, and the result has no relaxed bids to reach it")
    try:
        holdings = holdings_of(books, evidence.relaxed_bids)
        copies = copies_of(holdings)
        for package in copies:
            if not books.offered[package].most:
                raise Fault(f"{books.cite(package)} is sold, of which not one copy can be supplied")
        expect("the welfare", swlp, value_of(books, holdings) - books.cost(copies))
    except Fault as fault:
        raise fault.within("the relaxed bids") from None


def check_lottery(case: Case) -> None:
    books, lottery = case.books, case.result.equilibrium.lottery
    assert lottery is not None
    supplied: defaultdict[Package, Fraction] = defaultdict(Fraction)
    cost = Fraction(0)
    for number, draw in enumerate(paced(lottery.partitions), 1):
        try:
            partition = _partition_of(books, draw.packages)
            if draw.weight <= 0:
                raise Fault(f"the weight is {figure(draw.weight)}", partition=partition)
            cost += draw.weight * books.cost(partition)
        except Fault as fault:
            raise fault.within(f"partition {number}") from None
        for package, copies in partition.items():
            supplied[package] += draw.weight * copies
    if (total := sum(draw.weight for draw in lottery.partitions)) != 1:
        raise Fault(f"the weights add up to {figure(total)}, not 1")
    holdings = holdings_of(books, lottery.bids)
    for package, taken in copies_of(holdings).items():
        if taken > supplied[package]:
            supply = f"the partitions supply {figure(supplied[package])}"
            takers = dict.fromkeys(buyer for (buyer, _), lots in holdings.items() if package in lots)
            raise Fault(f"the bids take {figure(taken)} of {books.cite(package)}, and {supply}", takers)
    expect("the lottery's welfare", lottery.welfare, value_of(books, holdings) - cost)
    if lottery.welfare <= case.trade.welfare:
        raise Fault(f"its welfare of {figure(lottery.welfare)} does not beat {figure(case.trade.welfare)}")


def _partition_of(books: Books, lots: list[Lot]) -> Counter[Package]:
    partition: Counter[Package] = Counter()
    for lot in paced(lots):
        if (package := package_of(lot.package)) not in books.offered:
            raise Fault(f"{books.cite(package)} is not on offer")
        if lot.quantity <= 0:
            raise Fault(f"there are {figure(lot.quantity)} copies of {books.cite(package)}")
        partition[package] += lot.quantity
    return partition
