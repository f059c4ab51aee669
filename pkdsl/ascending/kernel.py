"""The rounds of Algorithm 2, in whole numbers.

An auction of twelve items takes hundreds of thousands of rounds. So these functions keep to the Python that numba
compiles: they run as they stand on lists, with amounts of any size, and compiled on arrays once an auction is long.

A package is known by its rank in the order of `Market.packages`, with 0 for nothing, or by the bitmask of its items.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

STRAIGHTFORWARD = -1


class Board(NamedTuple):
    """All that changes in an auction, and the tables that it needs. Each is a list or an array."""

    # By rank. `weight` is the seller's margin times (items + 1), less 1, so that fewer packages win a tie.
    masks: Any
    prices: Any
    weight: Any
    raised_in: Any  # the last round in which it was overdemanded
    last_wanted_in: Any
    last_wanted_by: Any
    # By bitmask: the weight of the best partition of those items, and the least rank in any such partition.
    best: Any
    block: Any
    # By bidder. No package gives him more than `surplus`, and none before `cursor` gives that much.
    values: Any
    surplus: Any
    cursor: Any
    demand: Any
    # The ranks that the seller offered in the round last played, then zeros.
    supply: Any
    on_sale: Any  # one bitmask: the items that no cap keeps off the market


def choose(values: Any, prices: Any, surplus: int, cursor: int) -> tuple[int, int]:
    """The first package of greatest surplus, and that surplus. Prices only rise, so the search resumes at `cursor`."""
    if surplus <= 0:
        return 0, 0
    for rank in range(cursor, len(prices)):
        if values[rank] - prices[rank] == surplus:
            return rank, surplus
    first, most = 0, 0
    for rank in range(1, len(prices)):
        gain = values[rank] - prices[rank]
        if gain > most:
            first, most = rank, gain
            if gain == surplus - 1:
                break
    return first, most


def offer(on_sale: int, masks: Any, block: Any, supply: Any) -> None:
    """Write out the seller's best partition. No margin is negative, so it takes every item."""
    left = on_sale
    for place in range(len(supply)):
        supply[place] = block[left]
        left ^= masks[block[left]]


def reconsider(rank: int, mask: int, weight: int, best: Any, block: Any) -> None:
    """Bring the best partitions up to date after one package has gained weight. Only its supersets can change."""
    if weight < best[mask]:
        return
    others = (len(best) - 1) ^ mask
    rest = others
    while True:
        whole, total = rest | mask, weight + best[rest]
        if total >= best[whole]:
            first = min(rank, block[rest]) if rest else rank
            block[whole] = first if total > best[whole] else min(first, block[whole])
            best[whole] = total
        if rest == 0:
            return
        rest = (rest - 1) & others


def play(board: Board, given: Any, step: int, first: int, stop: int) -> tuple[int, bool]:
    """Play the rounds from `first` until `stop` or the end. Gives the number of the next, and whether it has ended."""
    masks, prices, weight, raised_in, last_wanted_in, last_wanted_by, best, block = board[:8]
    values, surplus, cursor, demand, supply, on_sale = board[8:]
    for now in range(first, stop):
        offer(on_sale[0], masks, block, supply)
        for bidder in range(len(demand)):
            if given[bidder] == STRAIGHTFORWARD:
                cursor[bidder], surplus[bidder] = choose(values[bidder], prices, surplus[bidder], cursor[bidder])
                demand[bidder] = cursor[bidder]
            else:
                demand[bidder] = given[bidder]
        ended = True
        for bidder in range(len(demand)):
            rank = demand[bidder]
            if rank == 0 or raised_in[rank] == now:
                continue
            if last_wanted_in[rank] != now:
                last_wanted_in[rank], last_wanted_by[rank] = now, bidder
                supplied = False
                for place in range(len(supply)):
                    supplied |= supply[place] == rank
                if supplied:
                    continue
            ended, raised_in[rank] = False, now
            prices[rank] += step
            weight[rank] += step * (len(supply) + 1)
            reconsider(rank, masks[rank], weight[rank], best, block)
        if ended:
            return now + 1, True
    return stop, False


Play = Callable[[Board, Any, int, int, int], tuple[int, bool]]


@cache
def compiled_play() -> Play:
    import numba
    from numba.extending import register_jitable

    for helper in (choose, offer, reconsider):
        register_jitable(helper)
    compiled: Play
    try:
        compiled = numba.njit(cache=True, nogil=True)(play)
    except RuntimeError:  # no folder to keep the machine code in
        compiled = numba.njit(nogil=True)(play)
    return compiled
