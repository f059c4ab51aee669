"""The claim that prices are the lowest or the highest.

Equilibrium prices are convex, so better ones exist only if some are arbitrarily near. Only the alternatives to which
someone is indifferent can stop a small move, and each stage of the rule must be stopped by them.
"""

from collections.abc import Iterator

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.results.verification import ProofKind
from pkdsl.verification.checks.prices.cone import Cone, Vector
from pkdsl.verification.checks.prices.indifference import Indifference, OutOfBudget
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, NotChecked
from pkdsl.verification.market_model import package_of


def check_price_rule(context: Context) -> ProofKind:
    if context.sale.prices is None:
        raise ClaimFailed("there are no prices")
    tied, evidence = Indifference(context), context.sale.evidence.price_rule
    cone = Cone(len(tied.packages), (number for number in tied.numbers.values() if number not in tied.sold))
    for row in (*tied.single_steps(), *(tied.stated(evidence) if evidence else ())):
        cone.add(row)
    basis: ProofKind = "arithmetic"
    for stage, (package, objective) in enumerate(with_checkpoints(_stages(context, tied))):
        while (direction := cone.ascent(objective)) is not None:
            what = "the revenue" if package is None else f"the price of {context.model.cite(package)}"
            better = f"{what} is {'higher' if max(objective.values()) > 0 else 'lower'}"
            basis, reason = "enumeration", "with certificates nothing is searched"
            if not context.searcher.by_certificate:
                try:
                    row = tied.against(direction, cone.idle)
                except OutOfBudget:
                    reason = "the search ran out of its budget"
                else:
                    if row is None:
                        earlier = ", and all that the rule settles earlier is the same" if stage else ""
                        raise ClaimFailed(f"in another equilibrium {better}{earlier}", basis=basis)
                    cone.add(row)
                    continue
            if evidence is None:
                raise NotChecked(f"the result has no evidence for it, and {reason}")
            raise ClaimFailed(f"the evidence does not rule out an equilibrium in which {better}")
    return basis


def _stages(context: Context, tied: Indifference) -> Iterator[tuple[Package | None, Vector]]:
    """What the rule maximises in turn: the packages of `price_order`, the revenue, and then every package."""
    model, sign = context.model, 1 if context.sale.price_rule == "highest" else -1

    def alone(package: Package) -> tuple[Package, Vector]:
        # A package that the supply can never fill has no highest price.
        return package, {tied.numbers[package]: sign if model.offered[package].max_copies else -1}

    def rank(package: Package) -> tuple[bool, int, list[tuple[int, int]]]:
        parts = sorted((model.item_nodes[item], -units) for item, units in package)
        return not model.offered[package].max_copies, package.size, parts

    for package in map(package_of, context.sale.price_order):
        if package not in tied.numbers:
            raise ClaimFailed(f"{model.cite(package)} is in the price order, but is not on offer")
        yield alone(package)
    revenue: dict[int, int] = {}
    for bought in context.trade.bought.values():
        for package, copies in bought.items():
            revenue[tied.numbers[package]] = revenue.get(tied.numbers[package], 0) + sign * copies
    yield None, revenue
    yield from map(alone, sorted(tied.packages, key=rank))
