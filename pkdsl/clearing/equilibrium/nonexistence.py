"""A Farkas certificate that no equilibrium exists, as a lottery over partitions that beats the allocation."""

from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.clearing.equilibrium.demand_constraints import NOTHING, DemandConstraints
from pkdsl.clearing.equilibrium.seller_separation import Cut, Holding, SellerSeparation
from pkdsl.engine.arrays import Integers
from pkdsl.formulation.welfare import WelfareModel


class FarkasCertificate(NamedTuple):
    """Weighted switches and deviations that no prices can all make unattractive."""

    switches: dict[int, Fraction]
    cuts: list[tuple[Cut, Fraction]]


class ImprovingLottery(NamedTuple):
    partitions: list[tuple[Fraction, Integers]]
    bids: dict[int, Fraction]
    welfare: Fraction
    holdings: list[tuple[Fraction, Holding]]


def lottery_from(
    conflict: FarkasCertificate,
    model: WelfareModel,
    won: Integers,
    switches: DemandConstraints,
    seller: SellerSeparation,
) -> ImprovingLottery:
    """Move from the allocation along the conflict, as far as the agents' copies and total weights of 1 allow."""
    leaving: defaultdict[int, Fraction] = defaultdict(Fraction)
    for switch, flow in conflict.switches.items():
        leaving[int(switches.holdings[switch])] += flow
    sellers = [(cut, weight) for cut, weight in conflict.cuts if not cut.holding]
    total_weight, moves = sum((weight for _, weight in sellers), Fraction(0)), _capped_moves(conflict, switches)
    totals = [total_weight, *(sum((weight for weight, _ in own), Fraction(0)) for own in moves.values())]
    step = 1 / max(totals + [flow / int(switches.holding_copies[held]) for held, flow in leaving.items()])
    bids: defaultdict[int, Fraction] = defaultdict(Fraction)
    bids.update((bid, Fraction(int(won[bid]))) for bid in np.flatnonzero(won).tolist())
    for switch, flow in conflict.switches.items():
        bids[int(switches.holding_bids[switches.holdings[switch]])] -= step * flow
        bids[int(switches.to_bids[switch])] += step * flow
    holdings = []
    for name, buyer in switches.capped.buyers.items():
        drawn = [(step * weight, holding) for weight, holding in moves[name]]
        drawn.insert(0, (Fraction(1) - sum(weight for weight, _ in drawn), buyer.held))
        bids.update(dict.fromkeys(buyer.bids, Fraction(0)))
        for weight, holding in drawn:
            if weight < 0 or not buyer.admits(holding):
                raise EngineError("a lottery has a holding that breaks a cap")
            for bid, copies in holding.items():
                bids[bid] += weight * copies
        holdings += [(weight, Holding(name, holding)) for weight, holding in drawn if weight and holding]
    partitions = [(1 - step * total_weight, seller.partition)] if step * total_weight < 1 else []
    for cut, weight in sellers:
        partition = seller.partition.copy()
        partition[list(cut.change)] += list(cut.change.values())
        partitions.append((step * weight, partition))
    filled = {bid: share for bid, share in sorted(bids.items()) if share and bid != NOTHING}
    return ImprovingLottery(partitions, filled, _checked_welfare(model, partitions, filled), holdings)


def _capped_moves(
    conflict: FarkasCertificate, switches: DemandConstraints
) -> defaultdict[str, list[tuple[Fraction, dict[int, int]]]]:
    """By capped buyer, the weighted holdings that the conflict leads to. Each switch is a holding of its own."""
    moves = defaultdict(list)
    for switch, flow in conflict.switches.items():
        source, target = int(switches.holding_bids[switches.holdings[switch]]), int(switches.to_bids[switch])
        if (buyer := switches.capped.owners.get(max(source, target))) is not None:
            holding = Counter(buyer.held) - Counter([source]) + Counter([target])
            moves[buyer.name].append((flow, {bid: copies for bid, copies in holding.items() if bid != NOTHING}))
    for cut, weight in conflict.cuts:
        if cut.holding:
            moves[cut.holding.buyer].append((weight, cut.holding.bids))
    return moves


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
