"""The search for a coalition that would offer the seller more than the winners pay."""

import numpy as np

from pkdsl.clearing.payments.winners import Winners
from pkdsl.engine.arrays import Integers, Rationals, integers, scaled
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.packing import Packing


def blocking_program(winners: Winners, surpluses: Rationals) -> tuple[Packing, Integers]:
    """The market in which a winner who takes part gives up his surplus, and the efficient allocation within it.

    A coalition blocks exactly if its point is worth more than that allocation. The market's offers come first.
    """
    program, model = winners.program, winners.model
    objective = scaled(program.objective, surpluses.denominator).astype(object)
    column_agents = model.bid_agents[model.column_bids]
    rows: list[dict[int, int]] = []
    limits: list[int] = []
    exits: list[dict[int, int]] = []
    exit_gains = []
    for columns, surplus in zip(winners.columns, surpluses.numerators.tolist(), strict=True):
        if not surplus:
            continue
        agents = np.unique(column_agents[columns]).tolist()
        by_agent = [columns[column_agents[columns] == agent] for agent in agents]
        rooms = [
            min(int(model.copies[agent]), sum(program.integer_upper[own].tolist()))
            for agent, own in zip(agents, by_agent, strict=True)
        ]
        if sum(rooms) == 1:
            objective[columns] -= surplus
            continue
        # He may win several lots but gives up his surplus once. So staying out is an offer, which fills his agents.
        exits.append({program.matrix.height + len(rows) + number: room for number, room in enumerate(rooms)})
        exit_gains.append(surplus)
        rows += [dict.fromkeys(own.tolist(), 1) for own in by_agent]
        limits += rooms
    offers, width, count = program.bid_columns, program.matrix.width, len(exits)
    matrix = program.matrix.above(Matrix.from_columns(width, rows).transposed)
    matrix = matrix.beside(Matrix.from_columns(matrix.height, exits))
    order = np.concatenate([np.arange(offers), np.arange(width, width + count), np.arange(offers, width)])
    once = np.ones(count, dtype=np.int64)
    blocking = Packing(
        integers(np.concatenate([objective, integers(exit_gains).astype(object)])[order]),
        np.concatenate([program.upper, once])[order],
        matrix.take_columns(order),
        np.concatenate([program.rhs, integers(limits)]),
        np.concatenate([program.integer_upper, once]),
    )
    return blocking, np.concatenate([winners.x, np.zeros_like(once)])[order]
