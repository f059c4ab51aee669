"""One solve for all the winners who win the same goods.

Put a spare set of those goods on sale. The market without a winner, with his award added back, is one way to sell
them all. So if he keeps his award in the best such way, the rest of it is the best allocation without him.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from pkdsl.clearing.payments.winners import Winners
from pkdsl.engine.arrays import dot, integers
from pkdsl.engine.relaxation import Relaxation, maximise

# With fewer, their own small searches cost less than one of the whole market.
_FEWEST_SHARERS = 4


def shared_solve(winners: Winners, wanted: Iterable[int]) -> Iterator[tuple[int, int]]:
    """(winner, VCG surplus) for those of these winners whom a shared solve settles."""
    program, x = winners.program, winners.x
    supply_rows = len(winners.model.supply.rhs)
    sharers = defaultdict(list)
    for winner in wanted:
        his = winners.columns[winner]
        taken = program.matrix.take_columns(his).times(x[his])[:supply_rows]
        rows = np.flatnonzero(taken)
        sharers[tuple(rows.tolist()), tuple(taken[rows].tolist())].append(winner)
    for (used, units), group in sharers.items():
        if len(group) < _FEWEST_SHARERS:
            continue
        limits = program.rhs.astype(object)
        limits[list(used)] += np.array(units, dtype=object)
        enlarged = replace(program, rhs=integers(limits))
        best = maximise(Relaxation(enlarged), start=enlarged.completed(x[: program.bid_columns]))
        gained = enlarged.value(best) - winners.welfare
        for winner in group:
            his = winners.columns[winner]
            if (best[his] == x[his]).all():
                yield winner, dot(program.objective[his], x[his]) - gained
