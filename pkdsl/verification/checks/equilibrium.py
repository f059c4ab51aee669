"""Claims about prices: that every agent and the seller like their lot best."""

from collections.abc import Iterator
from fractions import Fraction

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.market.names import cite_name
from pkdsl.results.verification import ProofKind
from pkdsl.verification.allocation import worth
from pkdsl.verification.context import Context
from pkdsl.verification.dual_bound import DualBound
from pkdsl.verification.errors import ClaimFailed, expect, figure
from pkdsl.verification.market_model import Demand
from pkdsl.verification.rules import Who
from pkdsl.verification.search import least_sure
from pkdsl.verification.search.problem import Problem
from pkdsl.verification.search.question import Question

_EXISTS = {"lp_tight": True, "supporting_prices": True, "improving_lottery": False}
_NOTHING = Package()


def check_verdict(context: Context) -> None:
    """That the status and the verdict agree with what else the result holds. Other claims test the substance."""
    result, equilibrium = context.sale, context.sale.equilibrium
    reason = equilibrium.reason
    exists = _EXISTS.get(reason)
    cut_short = result.status == "stopped" or reason == "undecided"
    gap = None if result.swlp is None or result.welfare is None else result.swlp - result.welfare
    book, infeasible = context.model.rules, result.status == "infeasible"
    causes = [rule.name for rule in book.in_force if rule not in book.caps]
    named, undefined = sorted(equilibrium.rules), reason == "not_defined"
    listed = ", ".join(map(cite_name, causes))
    conflicts = {
        "not_defined needs a rule that is no cap on single buyers": undefined and not causes,
        f"under {listed} the verdict is not defined": bool(causes) and not undefined and reason != "not_asked",
        f"under {listed} SWLP is not defined": bool(causes) and result.swlp is not None,
        f"the rules that leave no verdict are {listed or 'none'}": named != (sorted(causes) if undefined else [])
        and not (infeasible and not named),
        f"`exists` contradicts the reason, {reason}": equilibrium.exists is not exists,
        f"{reason} needs prices, and there are none": exists is True and result.prices is None,
        f"there are prices, yet the reason is {reason}": not exists and result.prices is not None,
        f"{reason} needs a lottery, and there is none": exists is False and equilibrium.lottery is None,
        f"there is a lottery, yet the reason is {reason}": exists is not False and equilibrium.lottery is not None,
        f"{reason} needs an optimal allocation": exists is not None and result.status != "optimal",
        "lp_tight needs SWLP to equal the welfare": reason == "lp_tight" and gap != 0,
        f"{reason} needs SWLP to exceed the welfare": exists is not None and reason != "lp_tight" and not gap,
        "the work was cut short, yet nothing stopped it": cut_short and result.stopped_by is None,
    }
    for message, found in conflicts.items():
        if found:
            raise ClaimFailed(message)


def check_prices(context: Context) -> None:
    _ = context.prices


def check_duals(context: Context) -> None:
    for package, price in with_checkpoints(context.prices.items()):
        nested = max(0, context.dual.nested[package])
        if (
            context.model.offered[package].max_copies
            and price.numerator * context.dual.scale != nested * price.denominator
        ):
            expect(f"the dual price of {context.model.cite(package)}", price, Fraction(nested, context.dual.scale))


def check_buyers(context: Context) -> ProofKind:
    model, prices, capped = context.model, context.prices, context.caps.agents
    for who, (values, copies, _) in with_checkpoints(model.agents.items()):
        if who[0] in capped:
            continue
        surplus = {_NOTHING: Fraction(0)} | {package: value - prices[package] for package, value in values.items()}
        lots = context.trade.holdings.get(who, {})
        held = [*lots, _NOTHING] if sum(lots.values()) < copies else lots
        worst, best = min(held, key=surplus.__getitem__), max(surplus, key=surplus.__getitem__)
        if surplus[worst] < surplus[best]:
            agent = model.cite_agent(who) if copies == 1 else f"a copy of {model.cite_agent(who)}"
            has = f"gets {model.cite(worst)}, for a surplus of {figure(surplus[worst])}"
            raise ClaimFailed(
                f"{agent} {has}, and would rather have {model.cite(best)}, for {figure(surplus[best])}", [who[0]]
            )
    return least_sure(*_check_capped_buyers(context))


def _check_capped_buyers(context: Context) -> Iterator[ProofKind]:
    """Each has a best holding of those within its caps. The caps' prices may show it without a search."""
    model, prices = context.model, context.prices
    try:
        charged, refunds = context.caps.charged(context.sale.evidence.rule_prices)
    except ClaimFailed:
        charged, refunds = model.agents, {}
    for buyer, agents in with_checkpoints(context.caps.agents.items()):
        assert buyer is not None
        has = context.trade.amounts.get(buyer, 0) - worth(context.trade.bought.get(buyer, {}), prices)
        most = refunds.get(buyer, 0) + sum(
            copies * max([Fraction(0), *(value - prices[package] for package, value in values.items())])
            for values, copies, _ in map(charged.__getitem__, agents)
        )
        if most <= has:
            continue
        problem = Problem(
            f"buyer-{context.stems[buyer]}", Question(model, agents, model.rules.caps, prices=prices), has
        )
        yield context.searcher.settle(problem)
        if (better := problem.found) is not None:
            wish = f"would rather have {model.cite_partition(better.partition)}, for {figure(better.worth)}"
            message = f"{model.cite_bidder(buyer)} has a surplus of {figure(has)}, and within the caps {wish}"
            raise ClaimFailed(message, [buyer], better.partition)


def check_seller(context: Context) -> ProofKind:
    model, prices = context.model, context.prices
    earned = worth(context.trade.partition, prices) - context.trade.cost
    # She may plan on any partition, as if every package had takers without end.
    takers: dict[Who, Demand] = {
        (None, number): Demand({package: prices[package]}, usage.max_copies)
        for number, (package, usage) in enumerate(with_checkpoints(model.offered.items()))
    }
    supply_prices = context.sale.evidence.supply_prices
    dual = context.dual if supply_prices is None else DualBound(model, supply_prices)
    problem = Problem("seller", Question(model, takers, ()), earned, dual)
    basis = context.searcher.settle(problem)
    if (better := problem.found) is not None:
        sale = f"selling {model.cite_partition(better.partition)}"
        message = f"{sale} would earn the seller {figure(better.worth)}, and the allocation earns {figure(earned)}"
        raise ClaimFailed(message, partition=better.partition)
    return basis
