"""The ascending clock auction: the rounds of the paper's Algorithm 2, in whole numbers.

An auction of twelve items takes hundreds of thousands of rounds. So these functions are a kernel:
they run as they stand on lists, with amounts of any size, and compiled on arrays once an auction is long.

A package is known by its rank in the order of `Market.packages`, with 0 for nothing, or by the bitmask of its items.
"""

from typing import Any, NamedTuple

from pkdsl.base.native import Int64s

STRAIGHTFORWARD = -1


class State(NamedTuple):
    """All that changes in an auction, and the tables that it needs. A table is a list or an array."""

    items: int
    bidders: int
    # By rank. `weight` is the seller's margin times (items + 1), less 1, so that fewer packages win a tie.
    masks: Int64s
    prices: Int64s
    weight: Int64s
    raised_in: Int64s  # the last round in which it was overdemanded
    last_wanted_in: Int64s
    last_wanted_by: Int64s
    # By bitmask: the weight of the best partition of those items, and the least rank in any such partition.
    best: Int64s
    block: Int64s
    # By bidder. No package gives him more than `surplus`, and none before `cursor` gives that much.
    values: Int64s  # by rank, one bidder after another
    surplus: Int64s
    cursor: Int64s
    demand: Int64s
    # The ranks that the seller offered in the round last played, then zeros.
    supply: Int64s
    on_sale: int  # a bitmask: the items that no cap keeps off the market


def listed(table: Any) -> list[int]:
    """A copy, in Python's integers."""
    return list(table) if isinstance(table, list) else table.tolist()


def choose(state: State, bidder: int) -> tuple[int, int]:
    """The first package of greatest surplus, and that surplus. Prices only rise, so the search resumes at `cursor`."""
    values, prices, surplus, size = state.values, state.prices, state.surplus[bidder], 1 << state.items
    if surplus <= 0:
        return 0, 0
    for rank in range(state.cursor[bidder], size):
        if values[bidder * size + rank] - prices[rank] == surplus:
            return rank, surplus
    first, most = 0, 0
    for rank in range(1, size):
        gain = values[bidder * size + rank] - prices[rank]
        if gain > most:
            first, most = rank, gain
            if gain == surplus - 1:
                break
    return first, most


def offer(state: State, supply: Any) -> None:
    """Write out the seller's best partition. No margin is negative, so it takes every item."""
    left, masks, block = state.on_sale, state.masks, state.block
    for place in range(state.items):
        supply[place] = block[left]
        left ^= masks[block[left]]


def raise_price(state: State, rank: int, amount: int) -> None:
    """Raise it, and bring the best partitions up to date. Only those of the package's supersets can change."""
    state.prices[rank] += amount
    state.weight[rank] += amount * (state.items + 1)
    mask, weight, best, block = state.masks[rank], state.weight[rank], state.best, state.block
    if weight < best[mask]:
        return
    others = ((1 << state.items) - 1) ^ mask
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


def play(state: State, given: Int64s, step: int, first: int, stop: int) -> int:
    """Play the rounds from `first` until `stop` or the end. Gives the number of the next, negated at the end."""
    raised_in, last_wanted_in, last_wanted_by = state[5:8]
    surplus, cursor, demand, supply = state[11:15]
    for now in range(first, stop):
        offer(state, supply)
        for bidder in range(state.bidders):
            if given[bidder] == STRAIGHTFORWARD:
                cursor[bidder], surplus[bidder] = choose(state, bidder)
                demand[bidder] = cursor[bidder]
            else:
                demand[bidder] = given[bidder]
        ended = True
        for bidder in range(state.bidders):
            rank = demand[bidder]
            if rank == 0 or raised_in[rank] == now:
                continue
            if last_wanted_in[rank] != now:
                last_wanted_in[rank], last_wanted_by[rank] = now, bidder
                supplied = False
                for place in range(state.items):
                    supplied |= supply[place] == rank
                if supplied:
                    continue
            ended, raised_in[rank] = False, now
            raise_price(state, rank, step)
        if ended:
            return -now - 1
    return stop
