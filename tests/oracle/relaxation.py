"""SWLP with a variable for each bid and for each single cost step."""

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache

from tests.oracle.enumeration import cost, step_cost, usage
from tests.oracle.simplex import Inequality, maximise
from tests.oracle.spec import Spec


@lru_cache(maxsize=8)
def swlp(spec: Spec) -> Fraction:
    objective, rows = {}, []
    balances = defaultdict(dict)
    for who, agent in spec.agents().items():
        fillable = [wanted for wanted in agent.bids if cost(spec, {wanted: 1}) is not None]
        rows.append(Inequality({("bid", who, wanted): 1 for wanted in fillable}, agent.copies))
        for wanted in fillable:
            objective["bid", who, wanted] = agent.bids[wanted]
            for node, steps in usage(spec, {wanted: 1}).items():
                balances[node]["bid", who, wanted] = steps
    for node, balance in balances.items():
        # Every step of a package uses up a unit of each of its items, so no later step can be reached.
        for step in range(1, min(spec.supply[item] for item in node) + 1):
            if (amount := step_cost(spec, node, step)) is not None:
                objective["step", node, step] = -amount
                balance["step", node, step] = -1
                rows.append(Inequality({("step", node, step): 1}, 1))
        # An equation, or discounts could be collected on packages that are not sold.
        rows += [Inequality(balance, 0), Inequality({name: -weight for name, weight in balance.items()}, 0)]
    return maximise(objective, rows).value
