"""Rounds that repeat while prices rise, and how long they go on repeating.

The prices at which the seller and the bidders make given choices are a convex set, since each takes the greatest of
linear functions and breaks ties in a fixed order. Each repetition of a cycle adds the same amounts to the prices. So if
one repetition far ahead has the cycle's choices, all those between have them too.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple

from pkdsl.ascending import kernel
from pkdsl.base.job import with_checkpoints


class Choices(NamedTuple):
    """What one round's seller and bidders chose, and the prices that then rose. All by rank."""

    supply: list[int]
    demand: list[int]
    overdemanded: list[int]


# Plays the round of this number on the state.
Play = Callable[[kernel.State, int], Choices]


def final_period(rounds: Sequence[Choices]) -> int:
    """The period of the longest ending that holds it twice, or 0. `borders` is Knuth, Morris and Pratt's table."""
    backwards, borders, period = rounds[::-1], [0], 0
    for length, choices in enumerate(backwards[1:], 2):
        border = borders[-1]
        while border and backwards[border] != choices:
            border = borders[border - 1]
        borders.append(border + (backwards[border] == choices))
        if 2 * borders[-1] >= length:
            period = length - borders[-1]
    return period


class Cycle:
    """`rounds` are the last that were played. They led to `state`, whose next round has the number `first`."""

    def __init__(self, rounds: Sequence[Choices], state: kernel.State, first: int, step: int) -> None:
        self._rounds, self._state, self._first, self._step = rounds, state, first, step
        self._rises = defaultdict[int, list[int]](list)
        for place, choices in enumerate(rounds):
            for rank in choices.overdemanded:
                self._rises[rank].append(place)

    def round(self, number: int) -> tuple[list[int], Choices]:
        """The prices and choices of a later round, if the cycle lasts until then."""
        repetitions, place = divmod(number - self._first, len(self._rounds))
        prices = kernel.listed(self._state.prices)
        for rank, places in self._rises.items():
            prices[rank] += self._step * (repetitions * len(places) + bisect_left(places, place))
        return prices, self._rounds[place]

    def end(self, play: Play) -> tuple[kernel.State, int]:
        """The state after the last whole repetition, and the number of its next round. By exponential search."""
        state, good, bad = self._state, 0, 0
        while good + 1 != bad:
            trial = (good + bad) // 2 if bad else 2 * good + 1
            if (reached := self._after(trial, play)) is None:
                bad = trial
            else:
                state, good = reached, trial
        return state, self._first + good * len(self._rounds)

    def _after(self, repetitions: int, play: Play) -> kernel.State | None:
        """The state after so many, or None if the last of them differs from the cycle."""
        state = kernel.State._make(part if part is self._state.values else copy(part) for part in self._state)
        for rank, places in self._rises.items():
            kernel.raise_price(state, rank, self._step * (repetitions - 1) * len(places))
        first = self._first + (repetitions - 1) * len(self._rounds)
        rounds = with_checkpoints(enumerate(self._rounds, first))
        return state if all(play(state, number) == choices for number, choices in rounds) else None
