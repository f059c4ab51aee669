"""Claims about the rules: which are in force, that the award obeys them, and that no award can."""

from collections.abc import Collection
from dataclasses import replace

from pkdsl.base.job import current_job
from pkdsl.market.market import Item
from pkdsl.market.names import cite_name
from pkdsl.results import TenderResult
from pkdsl.results.verification import ProofKind
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, NotChecked
from pkdsl.verification.market_model import MarketModel
from pkdsl.verification.search.problem import Problem
from pkdsl.verification.search.question import Question

# Whether it is a rule or a need, and its name.
_Member = tuple[str, str]


def check_scenario(context: Context) -> None:
    market, result = context.market, context.result
    if result.scenario is not None and result.scenario not in dict(market.scenarios):
        raise ClaimFailed(f"the market has no scenario {cite_name(result.scenario)}")
    if market.scenario not in (None, result.scenario):
        raise ClaimFailed(f"the result is not of the scenario that was chosen, {cite_name(market.scenario or '')}")
    in_force = {rule.name: market.wording(rule) for rule in context.model.rules.in_force}
    for name in in_force | result.rules:
        if name not in in_force:
            raise ClaimFailed(f"rule {cite_name(name)} is listed, but is not in force")
        if result.rules.get(name) != in_force[name]:
            fault = "is worded otherwise" if name in result.rules else "is not listed"
            raise ClaimFailed(f"rule {cite_name(name)} is in force as `{in_force[name]}`, but {fault}")


def check_rules(context: Context) -> None:
    context.trade.check_rules(context.model.rules.in_force)


def check_conflict(context: Context) -> ProofKind:
    return _check_infeasible(context, "conflict", _question(context, _conflict(context)), "what the conflict names")


def check_infeasibility(context: Context) -> ProofKind:
    # More rules and needs only take awards away.
    if "conflict" in context.proven and not context.searcher.by_certificate:
        return context.proven["conflict"]
    return _check_infeasible(context, "allocation", context.question, "all that is required")


def check_minimality(context: Context) -> ProofKind:
    if context.result.stopped_by is not None:
        raise NotChecked("a stopped run does not claim it")
    members = _conflict(context)
    for number, member in enumerate(members, 1):
        current_job().enter(f"checking the conflict, member {number:,} of {len(members):,}")
        question = _question(context, {other for other in members if other != member})
        problem = Problem(f"conflict-without-{number}", question, None)
        basis = context.searcher.settle(problem)
        if problem.found is None:
            raise ClaimFailed(f"without {member[0]} {cite_name(member[1])}, the rest still conflict", basis=basis)
    # Each award that was found has been checked from the definitions.
    return "arithmetic"


def _check_infeasible(context: Context, name: str, question: Question, what: str) -> ProofKind:
    problem = Problem(name, question, None)
    basis = context.searcher.settle(problem)
    if (found := problem.found) is not None:
        raise ClaimFailed(f"{problem.cite_found()} meets {what}", found.buyers, found.partition)
    return basis


def _conflict(context: Context) -> list[_Member]:
    result, model = context.result, context.model
    names, needs = result.conflict or [], result.conflicting_needs if isinstance(result, TenderResult) else []
    split = len(names) - len(needs)
    if split < 0 or names[split:] != needs:
        raise ClaimFailed("`conflict` does not end with `conflicting_needs`")
    members = [("rule", name) for name in names[:split]] + [("need", name) for name in needs]
    unnamed = {("rule", rule.name) for rule in model.rules.in_force} | {("need", item) for item in model.supply}
    for kind, name in members:
        if (kind, name) not in unnamed:
            raise ClaimFailed(f"{kind} {cite_name(name)} is named twice, or is not in force")
        unnamed.remove((kind, name))
    return members


def _question(context: Context, members: Collection[_Member]) -> Question:
    """A need that is dropped has a quantity of 0, and is no longer exact."""
    model, kept = context.model, set(members)
    if (tender := model.market.tender) is not None:
        needs = tuple(Item(item, need * (("need", item) in kept)) for item, need in model.supply.items())
        exact = frozenset(item for item in tender.exact if ("need", item) in kept)
        model = MarketModel(replace(model.market, items=needs, tender=replace(tender, exact=exact)))
    return Question(model, model.agents, [rule for rule in model.rules.in_force if ("rule", rule.name) in kept])
