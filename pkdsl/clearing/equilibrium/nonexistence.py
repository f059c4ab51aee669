"""A Farkas certificate that no equilibrium exists, as a lottery over partitions that beats the allocation."""

from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.clearing.equilibrium.demand_constraints import NOTHING, DemandConstraints
from pkdsl.clearing.equilibrium.seller_separation import SellerCut, SellerSeparation
from pkdsl.engine.arrays import Integers
from pkdsl.formulation.welfare import WelfareModel


class FarkasCertificate(NamedTuple):
    """Weighted switches and deviations that no prices can all make unattractive."""

    switches: dict[int, Fraction]
    cuts: list[tuple[SellerCut, Fraction]]


class ImprovingLottery(NamedTuple):
    partitions: list[tuple[Fraction, Integers]]
    bids: dict[int, Fraction]
    welfare: Fraction


def lottery_from(
    conflict: FarkasCertificate,
    model: WelfareModel,
    won: Integers,
    switches: DemandConstraints,
    seller: SellerSeparation,
) -> ImprovingLottery:
    """Move from the allocation along the conflict, as far as the agents' holdings and a total weight of 1 allow."""
    leaving: defaultdict[int, Fraction] = defaultdict(Fraction)
    for switch, flow in conflict.switches.items():
        leaving[int(switches.holdings[switch])] += flow
    total_weight = sum((weight for _, weight in conflict.cuts), Fraction(0))
    step = min([1 / total_weight] + [int(switches.holding_copies[held]) / flow for held, flow in leaving.items()])
    bids: defaultdict[int, Fraction] = defaultdict(Fraction)
    bids.update((bid, Fraction(int(won[bid]))) for bid in np.flatnonzero(won).tolist())
    for switch, flow in conflict.switches.items():
        bids[int(switches.holding_bids[switches.holdings[switch]])] -= step * flow
        bids[int(switches.to_bids[switch])] += step * flow
    partitions = [(1 - step * total_weight, seller.partition)] if step * total_weight < 1 else []
    for cut, weight in conflict.cuts:
        partition = seller.partition.copy()
        partition[list(cut.change)] += list(cut.change.values())
        partitions.append((step * weight, partition))
    filled = {bid: share for bid, share in sorted(bids.items()) if share and bid != NOTHING}
    return ImprovingLottery(partitions, filled, _checked_welfare(model, partitions, filled))


def _checked_welfare(
    model: WelfareModel, partitions: list[tuple[Fraction, Integers]], bids: dict[int, Fraction]
) -> Fraction:
    spare: defaultdict[int, Fraction] = defaultdict(Fraction)
    welfare = Fraction(0)
    for weight, partition in partitions:
        cost = model.supply.cost(partition)
        if cost is None or weight <= 0:
            raise EngineError("a lottery holds a partition that the seller cannot supply")
        welfare -= weight * cost
        for package in np.flatnonzero(partition).tolist():
            spare[package] += weight * int(partition[package])
    taken: Counter[int] = Counter()
    for bid, share in bids.items():
        welfare += share * int(model.values[bid])
        spare[int(model.bid_packages[bid])] -= share
        taken[int(model.bid_agents[bid])] += share  # type: ignore[assignment]
    overdrawn = any(share > int(model.copies[agent]) for agent, share in taken.items())
    if overdrawn or min([*bids.values(), *spare.values()]) < 0:
        raise EngineError("a lottery failed its exact check")
    return welfare
