"""Why no equilibrium exists, read off the result's lottery.

The lottery moves some agents from what they hold, and the seller from what she sells. Equilibrium prices make none of
those moves pay. Yet added up, the moves gain the lottery's excess over SWP, whatever the prices.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from pkdsl.base.money import integer_scale
from pkdsl.market import Package
from pkdsl.report.sales import Sales, mismatch_error
from pkdsl.results import Award, Lot, Lottery, Result
from pkdsl.results.explanation import Argument, Choice, Condition, Option

# A package with the value bid for it, or None for going without.
_Holding = tuple[Package, Fraction] | None


def conflict_of(result: Result, lottery: Lottery, sales: Sales) -> Argument:
    """Conditions on prices with whole weights, checked to add up to `0 <= total < 0`."""
    conditions = [*_agent_conditions(result, lottery, sales), *_holding_conditions(result, lottery, sales)]
    conditions += _seller_conditions(lottery, sales)
    spare: defaultdict[Package, Fraction] = defaultdict(Fraction)
    for condition in conditions:
        for sign, lots in ((1, condition.left), (-1, condition.right)):
            for lot in lots:
                spare[sales.package(lot.package)] += condition.weight * sign * lot.quantity
    conditions += [
        Condition(kind="not_negative", weight=weight, left=[], right=_lots({package: 1}, sales), constant=Fraction())
        for package, weight in spare.items()
        if weight
    ]
    total = sum((condition.weight * condition.constant for condition in conditions), Fraction())
    weights = [condition.weight for condition in conditions]
    if total >= 0 or min(weights) <= 0:
        raise mismatch_error("its lottery does not show that no equilibrium exists")
    factor = integer_scale(weights)
    whole = [condition.model_copy(update={"weight": condition.weight * factor}) for condition in conditions]
    return Argument(conditions=whole, total=total * factor)


def _agent_conditions(result: Result, lottery: Lottery, sales: Sales) -> Iterator[Condition]:
    held: defaultdict[tuple[str | None, int], list[tuple[_Holding, Fraction | int]]] = defaultdict(list)
    drawn: defaultdict[tuple[str | None, int], list[tuple[_Holding, Fraction | int]]] = defaultdict(list)
    for award in result.allocation:
        held[award.buyer, award.agent].append(((sales.package(award.package), award.value), award.quantity))
    if result.kept:
        held[None, 1].append(((sales.package(result.kept.package), result.kept.value), 1))
    for share in lottery.bids:
        drawn[share.buyer, share.agent].append(((sales.package(share.package), share.value), share.quantity))
    capped = {holding.buyer for holding in lottery.holdings}
    for agent in {**held, **drawn}:
        if held[agent] == drawn[agent] or agent[0] in capped:
            continue
        gains: defaultdict[_Holding, Fraction] = defaultdict(Fraction)
        for holding, quantity in [*drawn[agent], *((holding, -copies) for holding, copies in held[agent])]:
            gains[holding] += quantity
            gains[None] -= quantity
        for source in [holding for holding, gain in gains.items() if gain < 0]:
            for target in gains:
                if (weight := min(-gains[source], gains[target])) > 0:
                    gains[source] += weight
                    gains[target] -= weight
                    yield _switch(agent, source, target, weight, sales)


def _switch(
    agent: tuple[str | None, int], source: _Holding, target: _Holding, weight: Fraction, sales: Sales
) -> Condition:
    holds, other = (
        None if holding is None else Option(package=sales.market.units(holding[0]), value=holding[1])
        for holding in (source, target)
    )
    return Condition(
        kind="agent",
        weight=weight,
        left=[Lot(package=holds.package, quantity=1)] if holds else [],
        right=[Lot(package=other.package, quantity=1)] if other else [],
        constant=(holds.value if holds else Fraction()) - (other.value if other else 0),
        choice=Choice(buyer=agent[0], agent=agent[1], holds=holds, other=other),
    )


def _holding_conditions(result: Result, lottery: Lottery, sales: Sales) -> Iterator[Condition]:
    """A capped buyer moves as a whole, since one agent's move alone might break a cap."""
    drawn: defaultdict[str, list[tuple[Fraction, list[Award]]]] = defaultdict(list)
    held: defaultdict[str, list[Award]] = defaultdict(list)
    for holding in lottery.holdings:
        drawn[holding.buyer].append((holding.weight, holding.bids))
    for award in result.allocation:
        held[award.buyer].append(award)
    for buyer, holdings in drawn.items():
        for weight, bids in [*holdings, (Fraction(1) - sum(weight for weight, _ in holdings), [])]:
            change, loss = Counter[Package](), Fraction()
            for sign, awards in ((1, held[buyer]), (-1, bids)):
                for award in awards:
                    change[sales.package(award.package)] += sign * award.quantity
                    loss += sign * award.quantity * award.value
            if weight and (loss or any(change.values())):
                left, right = _lots(+change, sales), _lots(-change, sales)
                yield Condition(kind="holding", weight=weight, left=left, right=right, constant=loss, buyer=buyer)


def _seller_conditions(lottery: Lottery, sales: Sales) -> Iterator[Condition]:
    for partition in lottery.partitions:
        drawn = Counter({sales.package(lot.package): lot.quantity for lot in partition.packages})
        more, fewer = drawn - sales.partition, sales.partition - drawn
        if more or fewer:
            extra = sales.extra_cost({**more, **{package: -copies for package, copies in fewer.items()}})
            left, right = _lots(more, sales), _lots(fewer, sales)
            yield Condition(kind="seller", weight=partition.weight, left=left, right=right, constant=extra)


def _lots(copies: Mapping[Package, int], sales: Sales) -> list[Lot]:
    lots = [Lot(package=sales.market.units(package), quantity=count) for package, count in copies.items()]
    return sorted(lots, key=lambda lot: (len(lot.package), list(lot.package)))
