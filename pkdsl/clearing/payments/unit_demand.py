"""VCG where every bid is for one unit. The allocation is then a flow of least cost, from items to agents.

When a winner leaves, what he held goes along shortest paths: to other agents, or back to the seller.
"""

from collections import Counter

import numpy as np

from pkdsl.clearing.payments.winners import Winners
from pkdsl.engine.exact.shortest_paths import LeastCostFlow


def network_surpluses(winners: Winners) -> list[int]:
    model, program, x = winners.model, winners.program, winners.x
    supply, offers = model.supply, program.bid_columns
    # The nodes are the supply's rows, then the agents, then the root.
    rows, root = len(supply.rhs), len(supply.rhs) + len(model.copies)
    items = program.matrix.rows[program.matrix.starts[:-1]]
    owners = model.bid_agents[model.column_bids]
    sold, held = np.zeros(rows, dtype=x.dtype), np.zeros(len(model.copies), dtype=x.dtype)
    np.add.at(sold, items[:offers], x[:offers])
    np.add.at(held, owners, x[:offers])
    # The arcs are the offers, the dearer runs of steps, each item's first run, and each agent's copies.
    agents = rows + np.arange(len(held))
    flow = LeastCostFlow(
        root,
        np.concatenate([items[:offers], np.full(len(x) - offers + rows, root), agents]),
        np.concatenate([rows + owners, items[offers:], np.arange(rows), np.full(len(held), root)]),
        np.concatenate([-program.objective, np.zeros(root, dtype=np.int64)]),
        np.concatenate([x, np.minimum(sold, supply.rhs), held]),
        np.concatenate([program.upper, supply.rhs, model.copies]),
    )
    lengths, copies = flow.paths.lengths.tolist(), model.copies.tolist()
    awards = [Counter[int]() for _ in winners.names]
    surpluses = [0] * len(winners)
    won = np.flatnonzero((x[:offers] > 0) & (winners.owners >= 0))
    for winner, item, units, gain in zip(
        *(by_column[won].tolist() for by_column in (winners.owners, items, x, program.objective)), strict=True
    ):
        awards[winner][item] += units
        surpluses[winner] += units * gain
    for winner, award in enumerate(awards):
        his = winners.agents[winner].tolist()
        if len(his) == 1 and copies[his[0]] == 1:
            # A path through him would only lead back to his item, so the shortest one needs no change.
            surpluses[winner] += lengths[next(iter(award))]
        else:
            surpluses[winner] += flow.draining_cost(award, {rows + agent for agent in his})
    return surpluses
