"""An auction under way, and its record of rounds."""

import math
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pkdsl.ascending import kernel
from pkdsl.ascending.cycles import Choices, Cycle, final_period
from pkdsl.ascending.instance import Instance
from pkdsl.base.job import current_job
from pkdsl.base.money import format_amount
from pkdsl.base.native import compiled

# Unless told how many rounds to keep, keep all while they hold this many prices and demands, and else a sample.
_WHOLE_RECORD = 2_000_000
_SAMPLE = 100_000
_SAMPLED_ROUNDS = (32, 1000)

_SECONDS_BEFORE_COMPILING = 0.4
_SECONDS_BETWEEN_CHECKS = 0.05
# A partition's weight is under 2^10 times the largest amount.
_LARGEST_COMPILED = 2**50

# A cycle is sought in a window of rounds, which doubles each time that it yields no long jump.
_FIRST_WINDOW, _LARGEST_WINDOW = 32, 2**16
_LONG_JUMP_WINDOWS = 16
# Machine code plays so many windows between two searches, since a search goes at Python's pace.
_COMPILED_WINDOWS = 256
# Advice is due once a window this large has failed, if the increments to go, times the packages, are this many.
_ADVICE_WINDOW, _ADVICE_WORK = 512, 10**8
_ADVISED_INCREMENTS = 10**5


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
        self._play, self._compile_at = kernel.play, math.inf

    @property
    def prices(self) -> list[int]:
        return kernel.listed(self.state.prices)

    @property
    def rounds(self) -> list[Snapshot]:
        """Those kept, and the latest."""
        if self.latest is None:
            return []
        earlier = [snapshot for snapshot in self._kept if snapshot.number < self.latest.number]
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
        played, choices = self._played(self.state, self.played, rounds, demands)
        prices = self.prices
        for rank in choices.overdemanded:
            prices[rank] -= self.instance.step
        latest = Snapshot(played - 1, prices, *choices)
        self.latest, self.played, self.ended = latest, played, not choices.overdemanded
        self._make_room(played)
        if latest.number % self.stride == 0:
            self._kept.append(latest)
        return latest

    def run(self) -> None:
        """Play to the end with straightforward bidders, and jump over cycles. Raises TimeLimitReached."""
        window, self._compile_at = _FIRST_WINDOW, time.monotonic() + _SECONDS_BEFORE_COMPILING
        while not self.ended:
            if self._jump(window) >= _LONG_JUMP_WINDOWS * window:
                window = max(window // 2, _FIRST_WINDOW)
                continue
            if window >= _ADVICE_WINDOW:
                self._advise()
            if self._play is not kernel.play:
                self._play_until(self.played + _COMPILED_WINDOWS * window)
            window = min(2 * window, _LARGEST_WINDOW)

    def _played(self, state: kernel.State, first: int, rounds: int, demands: Mapping[int, int]) -> tuple[int, Choices]:
        """Play on this state. Gives the number of the next round, and the choices in the last."""
        given: Any = [demands.get(bidder, kernel.STRAIGHTFORWARD) for bidder in range(state.bidders)]
        play = kernel.play
        if not isinstance(state.prices, list):
            given, play = np.array(given, dtype=np.int64), self._play
        played = abs(play(state, given, self.instance.step, first, first + rounds))
        demand = kernel.listed(state.demand)
        raised = sorted({rank for rank in demand if state.raised_in[rank] == played - 1})
        return played, Choices(sorted(filter(None, kernel.listed(state.supply))), demand, raised)

    def _make_room(self, played: int) -> None:
        """Thin the record until it has room for its share of so many rounds."""
        while (played - 1) // self.stride >= self._room:
            self._room = min(self._room, self._room_for_sample)
            self._kept, self.stride = self._kept[::2], self.stride * 2

    def _checkpoint(self) -> None:
        job = current_job()
        job.enter(f"round {self.played:,}")
        job.checkpoint()
        if time.monotonic() >= self._compile_at:
            self._compile_at = math.inf
            self.compile()

    def _play_until(self, stop: int) -> None:
        batch = 1
        while not self.ended and self.played < stop:
            self._checkpoint()
            before = time.monotonic()
            self.advance(min(batch, -self.played % self.stride + 1, stop - self.played), {})
            quick = time.monotonic() - before < _SECONDS_BETWEEN_CHECKS
            batch = min(batch * 2, self.stride) if quick else max(1, batch // 2)

    def _jump(self, window: int) -> int:
        """Play so many rounds. If they end in a cycle, go on to its last repetition. Gives the rounds skipped."""
        seen: list[Choices] = []
        while not self.ended and len(seen) < window:
            self._checkpoint()
            seen.append(Choices(*self.advance(1, {})[2:]))
        if self.ended or not (period := final_period(seen)):
            return 0
        first = self.played
        cycle = Cycle(seen[-period:], self.state, first, self.instance.step)
        state, played = cycle.end(lambda state, number: self._played(state, number, 1, {})[1])

        def snapshot(number: int) -> Snapshot:
            prices, choices = cycle.round(number)
            return Snapshot(number, prices, *choices)

        self._make_room(played)
        self._kept += map(snapshot, range(first + -first % self.stride, played, self.stride))
        self.state, self.latest, self.played = state, snapshot(played - 1), played
        return played - first

    def _advise(self) -> None:
        instance, job = self.instance, current_job()
        surplus = max(kernel.listed(self.state.surplus))
        if job.advice is None and surplus // instance.step * len(instance.masks) >= _ADVICE_WORK:
            larger = 10 ** len(str(max(surplus // _ADVISED_INCREMENTS, instance.step)))
            job.advice = (
                f"prices can still rise by {surplus // instance.step:,} increments, so this auction may take long; "
                f"--increment {format_amount(instance.amount(larger))} is quicker, but can end short of an equilibrium"
            )

    def compile(self) -> None:
        """Go on in machine code, if the amounts fit in 64 bits."""
        instance = self.instance
        tables = [self.prices, instance.costs, *instance.values]
        largest = max(max(map(abs, table)) for table in tables) + instance.step
        # A round raises some price, so this also keeps the numbers of the rounds within 64 bits.
        if largest >= min(_LARGEST_COMPILED, 2**60 // len(instance.masks)) or not instance.values:
            return
        if (play := compiled(kernel.play)) is not None:
            parts = (np.array(part, dtype=np.int64) if isinstance(part, list) else part for part in self.state)
            self.state, self._play = kernel.State._make(parts), play
