"""The DER section of a VIPR 1.0 certificate, written a line at a time."""

from fractions import Fraction
from typing import BinaryIO, NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.base.limits import MAX_CERTIFICATE_BYTES, MAX_CERTIFICATE_DIGITS
from pkdsl.engine.arrays import Indices, Integers, largest

_ABSURDITY = "L -1 0"
# It leaves digits for the right-hand sides, which are sums of products.
_TOO_LONG = 10 ** (MAX_CERTIFICATE_DIGITS - 500)


class ProofTooLarge(Exception):
    """The certificate would pass a limit on its size, or its tree the memory that a search may take."""


class ClaimRefuted(EngineError):
    def __init__(self) -> None:
        super().__init__("the search for a proof found a better solution")


class Combination(NamedTuple):
    """Constraints by their indices, with multipliers that make a `<=`, and the right-hand side of that."""

    indices: Indices
    multipliers: Integers
    rhs: int


class Derivations:
    """Each method writes constraints, and returns their indices. `first` is the number of the program's own."""

    def __init__(self, file: BinaryIO, first: int) -> None:
        self._file, self._first, self._next, self._job = file, first, first, current_job()
        self._count_at = file.tell()
        self._size = self._count_at + file.write(self._heading())

    def finish(self) -> None:
        self._file.seek(self._count_at)
        self._file.write(self._heading())

    def split(self, variables: Indices, entries: Integers, most: int) -> tuple[int, int]:
        """The assumptions that a sum is at most so much, and that it is more."""
        terms = _pairs(variables, entries)
        return self.add(f"L {most} {terms}", "asm"), self.add(f"G {most + 1} {terms}", "asm")

    def unsplit(self, one: int, assuming: int, other: int, otherwise: int, stated: str = _ABSURDITY) -> int:
        return self.add(stated, f"uns {one} {assuming} {other} {otherwise}")

    def combine(self, combination: Combination, stated: str = _ABSURDITY) -> int:
        """A constraint that is stated with `G` is the combination's negative."""
        multipliers = -combination.multipliers if stated[0] == "G" else combination.multipliers
        return self.add(stated, f"lin {_pairs(combination.indices, multipliers)}")

    def round(self, index: int, multiplier: Fraction, stated: str) -> int:
        return self.add(stated, f"rnd 1 {index} {multiplier}")

    def add(self, stated: str, reason: str) -> int:
        self._size += self._file.write(f"d{self._next} {stated} {{ {reason} }} -1\n".encode())
        if self._size > MAX_CERTIFICATE_BYTES:
            raise ProofTooLarge
        self._next += 1
        if self._next % 32 == 0:
            self._job.checkpoint()
        return self._next - 1

    def _heading(self) -> bytes:
        """It leaves room for the final count."""
        return f"DER {self._next - self._first:<10}\n".encode()


def at_most(variables: Indices, entries: Integers, rhs: int) -> str:
    return f"L {rhs} {_pairs(variables, entries)}"


def _pairs(indices: Indices, values: Integers) -> str:
    if values.dtype == object and largest(values) >= _TOO_LONG:
        raise ProofTooLarge
    used = np.flatnonzero(values)
    flat = np.empty(2 * len(used), dtype=values.dtype)
    flat[0::2], flat[1::2] = indices[used], values[used]
    return ("%d" + " %d %d" * len(used)) % (len(used), *flat.tolist())
