"""A certificate as a stream of words and numbers. Only one line is held at a time."""

import re
from fractions import Fraction
from math import lcm
from typing import BinaryIO

from pkdsl.base.job import current_job
from pkdsl.base.limits import MAX_CERTIFICATE_BYTES, MAX_CERTIFICATE_DIGITS, MAX_CERTIFICATE_LINE
from pkdsl.base.text import clip, printable

_NUMBER = re.compile(rb"[-+]?(\d+(/0*[1-9]\d*)?|\d+\.\d*|\.\d+)")
_LARGEST = 10**MAX_CERTIFICATE_DIGITS


class InvalidCertificate(Exception):
    """The message gives the cause. `Words.line` is the place."""


class Words:
    def __init__(self, file: BinaryIO) -> None:
        self.line = 0
        self._file, self._size, self._job = file, 0, current_job()
        self._words: list[bytes] = []
        self._place = 0

    def skip_comments(self) -> None:
        while (word := self.peek()) is not None and word.startswith(b"%"):
            self.skip_line()

    def skip_line(self) -> None:
        self._place = len(self._words)

    def peek(self) -> bytes | None:
        """None at the end of the file."""
        while self._place == len(self._words):
            if not (line := self._next_line()):
                return None
            self._words, self._place = line.split(), 0
        return self._words[self._place]

    def word(self) -> bytes:
        if self._place == len(self._words) and self.peek() is None:
            raise InvalidCertificate("the file ends too soon")
        self._place += 1
        return self._words[self._place - 1]

    def take(self, count: int) -> list[bytes]:
        taken: list[bytes] = []
        while len(taken) < count:
            taken.append(self.word())
            more = self._words[self._place : self._place + count - len(taken)]
            taken += more
            self._place += len(more)
        return taken

    def expect(self, *wanted: bytes) -> bytes:
        if (word := self.word()) not in wanted:
            raise InvalidCertificate(f"expected {' or '.join(map(cite, wanted))}, and found {cite(word)}")
        return word

    def match(self, line: bytes) -> None:
        """The words of this line must come next, however they are laid out."""
        if self._place == len(self._words) and line:
            if (found := self._next_line()).rstrip() == line:
                return
            self._words, self._place = found.split(), 0
        for wanted in line.split():
            if (word := self.word()) != wanted:
                where = f"`{printable(clip(line.decode(), 50))}` has {cite(wanted)} where the file has {cite(word)}"
                raise InvalidCertificate(f"this is not the market's program, in which {where}")

    def index(self, what: str, end: int, first: int = 0) -> int:
        word = self.word()
        if len(word) > 18 or not word.removeprefix(b"-").isdigit() or not first <= int(word) < end:
            raise InvalidCertificate(f"{what} must be from {first} to {end - 1}, and is {cite(word)}")
        return int(word)

    def number(self) -> int | Fraction:
        return number(self.word())

    def _next_line(self) -> bytes:
        line = self._file.readline(MAX_CERTIFICATE_LINE + 1)
        self.line, self._size = self.line + bool(line), self._size + len(line)
        if len(line) > MAX_CERTIFICATE_LINE:
            raise InvalidCertificate(f"the line is longer than the limit of {MAX_CERTIFICATE_LINE:,} bytes")
        if self._size > MAX_CERTIFICATE_BYTES:
            raise InvalidCertificate(f"the file is larger than the limit of {MAX_CERTIFICATE_BYTES:,} bytes")
        if self.line % 64 == 0:
            self._job.checkpoint()
        return line


def number(word: bytes) -> int | Fraction:
    if len(word) > MAX_CERTIFICATE_DIGITS:
        raise InvalidCertificate(f"a number is longer than the limit of {MAX_CERTIFICATE_DIGITS:,} digits")
    if word.removeprefix(b"-").isdigit():
        return int(word)
    if not _NUMBER.fullmatch(word):
        raise InvalidCertificate(f"expected a number, and found {cite(word)}")
    return Fraction(word.decode())


def whole_numbers(words: list[bytes]) -> list[int] | None:
    """Quickly, if that is what they all are."""
    try:
        return None if b"_" in b"".join(words) else list(map(int, words))
    except ValueError:
        return None


def over_one_denominator(values: list[int | Fraction]) -> tuple[list[int], int]:
    denominator = 1
    for own in {value.denominator for value in values}:
        if (denominator := lcm(denominator, own)) >= _LARGEST:
            raise InvalidCertificate(f"a common denominator passes the limit of {MAX_CERTIFICATE_DIGITS:,} digits")
    return [value.numerator * (denominator // value.denominator) for value in values], denominator


def cite(word: bytes) -> str:
    return f"`{printable(clip(word[:200].decode(errors='replace'), 40))}`"
