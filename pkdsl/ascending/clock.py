"""An auction under way, and its record of rounds."""

import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pkdsl.ascending import kernel
from pkdsl.ascending.instance import Instance
from pkdsl.base.job import current_job
from pkdsl.base.native import compiled

# Unless told how many rounds to keep, keep all while they hold this many prices and demands, and else a sample.
_WHOLE_RECORD = 2_000_000
_SAMPLE = 100_000
_SAMPLED_ROUNDS = (32, 1000)

_SECONDS_BEFORE_COMPILING = 0.4
_SECONDS_BETWEEN_CHECKS = 0.05
# A partition's weight is under 2^10 times the largest amount.
_LARGEST_COMPILED = 2**50


class Snapshot(NamedTuple):
    """One round, by rank and in ticks. `prices` are those at which it was played."""

    number: int
    prices: list[int]
    supply: list[int]
    demand: list[int]
    overdemanded: list[int]


class Clock:
    """Keeps every `stride`th round, and doubles the stride when it has too many, so any auction fits in memory."""

    def __init__(self, instance: Instance, most_rounds: int | None) -> None:
        self.instance = instance
        self.played, self.ended, self.stride = 0, False, 1
        self.latest: Snapshot | None = None
        self._kept: list[Snapshot] = []
        size, bidders, items = len(instance.masks), len(instance.bidders), len(instance.items)
        fewest, most = _SAMPLED_ROUNDS
        self._room = most_rounds or _WHOLE_RECORD // (size + bidders)
        self._room_for_sample = most_rounds or min(most, max(fewest, _SAMPLE // (size + bidders)))
        # Opening margins are zero or superadditive, so each set of items is best sold whole.
        weight = [
            (price - cost) * (items + 1) - 1
            for price, cost in zip(instance.opening_prices, instance.costs, strict=True)
        ]
        weight[0] = 0
        block = [instance.rank_of_mask[mask] for mask in range(size)]
        self.state = kernel.State(
            items=items,
            bidders=bidders,
            masks=instance.masks,
            prices=list(instance.opening_prices),
            weight=weight,
            raised_in=[-1] * size,
            last_wanted_in=[-1] * size,
            last_wanted_by=[-1] * size,
            best=[weight[rank] for rank in block],
            block=block,
            values=[value for values in instance.values for value in values],
            surplus=[max(map(int.__sub__, values, instance.opening_prices)) for values in instance.values],
            cursor=[1] * bidders,
            demand=[0] * bidders,
            supply=[0] * items,
            on_sale=instance.on_sale,
        )
        self._play = kernel.play

    @property
    def prices(self) -> list[int]:
        return _listed(self.state.prices)

    @property
    def rounds(self) -> list[Snapshot]:
        """Those kept, and the latest."""
        if self.latest is None:
            return []
        earlier = [snapshot for snapshot in self._kept if snapshot is not self.latest]
        return [*earlier[: self._room - 1], self.latest]

    def supply(self) -> list[int]:
        """What the seller offers at the current prices."""
        offered = [0] * len(self.instance.items)
        kernel.offer(self.state, offered)
        return sorted(int(rank) for rank in offered if rank)

    def straightforward(self, bidder: int) -> int:
        return kernel.choose(self.state, bidder)[0]

    def advance(self, rounds: int, demands: Mapping[int, int]) -> Snapshot:
        """Play so many rounds, or to the end. Bidders not in `demands` bid straightforwardly."""
        state, step = self.state, self.instance.step
        given: Any = [demands.get(bidder, kernel.STRAIGHTFORWARD) for bidder in range(len(state.demand))]
        if self._play is not kernel.play:
            given = np.array(given, dtype=np.int64)
        signed = self._play(state, given, step, self.played, self.played + rounds)
        played, ended = abs(signed), signed < 0
        prices, demand = self.prices, _listed(state.demand)
        raised = sorted({rank for rank in demand if state.raised_in[rank] == played - 1})
        for rank in raised:
            prices[rank] -= step
        latest = Snapshot(played - 1, prices, sorted(filter(None, _listed(state.supply))), demand, raised)
        self.latest, self.played, self.ended = latest, played, ended
        if latest.number % self.stride == 0:
            self._kept.append(latest)
        while len(self._kept) > self._room:
            self._room = min(self._room, self._room_for_sample)
            self._kept, self.stride = self._kept[::2], self.stride * 2
        return latest

    def run(self) -> None:
        """Play to the end with straightforward bidders. Raises TimeLimitReached."""
        job, started, batch = current_job(), time.monotonic(), 1
        may_compile = self._play is kernel.play
        while not self.ended:
            job.enter(f"round {self.played:,}")
            job.checkpoint()
            if may_compile and time.monotonic() - started >= _SECONDS_BEFORE_COMPILING:
                may_compile = False
                self.compile()
            before = time.monotonic()
            self.advance(min(batch, -self.played % self.stride + 1), {})
            quick = time.monotonic() - before < _SECONDS_BETWEEN_CHECKS
            batch = min(batch * 2, self.stride) if quick else max(1, batch // 2)

    def compile(self) -> None:
        """Go on in machine code, if the amounts fit in 64 bits."""
        instance = self.instance
        tables = [self.prices, instance.costs, *instance.values]
        if max(max(map(abs, table)) for table in tables) + instance.step >= _LARGEST_COMPILED or not instance.values:
            return
        current_job().enter("compiling")
        if (play := compiled(kernel.play)) is not None:
            parts = (np.array(part, dtype=np.int64) if isinstance(part, list) else part for part in self.state)
            self.state, self._play = kernel.State._make(parts), play


def _listed(numbers: Any) -> list[int]:
    return list(numbers) if isinstance(numbers, list) else list(numbers.tolist())
