"""Random draws that are the same in every version of Python."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

Choice = TypeVar("Choice")


class StableRandom:
    """Python promises a stable sequence for `random()` alone, so all else is made from that in whole numbers."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed).random

    def between(self, least: int, most: int) -> int:
        return least + (int(self._random() * 2**53) * (most - least + 1) >> 53)

    def pick(self, choices: Sequence[Choice]) -> Choice:
        return choices[self.between(0, len(choices) - 1)]

    def percent(self, amount: int, least: int, most: int) -> int:
        """Between `least` and `most` per cent of the amount."""
        return amount * self.between(least * 100, most * 100) // 10_000
