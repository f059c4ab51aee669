"""Errors and warnings about input: records that know their place and can show it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, islice
from typing import Literal

from pkdsl.base.text import clip, counted, display_width, printable

_SHOWN_ERRORS = 50
_WINDOW = 100
_BLOCK = 2**14
_LINE = re.compile(".+")
_LONGEST_MESSAGE = 500
_STYLES = {"error": "1;31", "warning": "1;33", "note": "1;34", "hint": "1;36", "strong": "1", "margin": "2"}


@dataclass(frozen=True, slots=True)
class Span:
    """`length` characters of one line. Lines and columns count from 1, and columns count characters."""

    file: str
    line: int
    column: int
    length: int
    source_line: str = field(repr=False)

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class Source:
    """A named text, with its line ends made uniform."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        # A long line with many mistakes is found and copied once.
        self._cited: dict[int, str] = {}
        self._latest = (-1, "")

    def span(self, start: int, end: int) -> Span:
        """The span between two offsets, cut off at the end of its first line."""
        first, line = self._latest
        if not first <= start <= first + len(line):
            first, last = self.text.rfind("\n", 0, start) + 1, self.text.find("\n", start)
            line = self._cited.setdefault(first, self.text[first : last if last >= 0 else None])
        self._latest = (first, line)
        block, column = min(first, len(self.text)) // _BLOCK, start - first
        number = self._lines_before[block] + self.text.count("\n", block * _BLOCK, first) + 1
        return Span(self.name, number, column + 1, max(1, min(end - start, len(line) - column)), line)

    @cached_property
    def _lines_before(self) -> list[int]:
        """By block, since a list of the lines themselves would be many times the size of the text."""
        blocks = range(0, len(self.text), _BLOCK)
        return list(accumulate((self.text.count("\n", start, start + _BLOCK) for start in blocks), initial=0))


def lines_of(text: str, start: int = 0) -> Iterator[tuple[int, str]]:
    """Each line that is not empty, with its offset."""
    for line in _LINE.finditer(text, start):
        yield line.start(), line[0]


# Two offsets into a source, or None for input that was never text. Far cheaper to keep than a Span.
Place = tuple[Source, int, int] | None


def locate(place: Place) -> Span | None:
    return None if place is None else place[0].span(place[1], place[2])


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One mistake or doubt about the input.

    Attributes:
        severity: An error stops the reading, and a warning does not.
        message: What is wrong.
        span: Its place in the source, if it has one.
        related: A second place that bears on it.
        note: What the second place has to do with it.
        hint: How to mend it.
    """

    severity: Literal["error", "warning"]
    message: str
    span: Span | None = None
    related: Span | None = None
    note: str | None = None
    hint: str | None = None

    def render(self, color: bool = False) -> str:
        """The message, each place marked in its source line, and the hint. Safe to send to a terminal.

        Args:
            color: Use terminal colours.
        """
        margin = max((len(str(span.line)) for span in (self.span, self.related) if span), default=0)
        lines = _section(self.severity, self.message, self.span, margin, color)
        if self.related and self.note:
            lines += _section("note", self.note, self.related, margin, color)
        if self.hint:
            lines.append(f"  {_paint('hint:', 'hint', color)} {printable(clip(self.hint, _LONGEST_MESSAGE))}")
        return "\n".join(lines)

    def one_line(self, file: str) -> str:
        """`file:line:column: severity: message`, for editors.

        Args:
            file: The file to name if the diagnostic has no place.
        """
        span, parts = self.span, [clip(self.message, _LONGEST_MESSAGE)]
        place = f"{span.file}:{span.line}:{span.column}" if span else f"{file}:1:1"
        if span and str(span) != place:
            # A cell of a workbook has an address, and no column of text.
            place, parts = f"{span.file}:{span.line}:1", [f"{str(span).removeprefix(span.file + ':')}: {parts[0]}"]
        if self.related and self.note:
            parts.append(f"{clip(self.note, _LONGEST_MESSAGE)} ({self.related})")
        if self.hint:
            parts.append(f"hint: {clip(self.hint, _LONGEST_MESSAGE)}")
        return printable(f"{place}: {self.severity}: {'; '.join(parts)}")

    def __str__(self) -> str:
        return self.render()


class InputError(ValueError):
    """Bad input or a bad option. It is a ValueError, and prints as the command does.

    Args:
        diagnostics: Every mistake. The attribute `diagnostics` holds them in the order of the source.
    """

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = in_source_order(diagnostics)
        super().__init__(self.diagnostics)

    @classmethod
    def about(cls, message: str, hint: str | None = None) -> "InputError":
        """An error that has no place in any text.

        Args:
            message: What is wrong.
            hint: How to mend it.
        """
        return cls([Diagnostic("error", message, hint=hint)])

    def render(self, color: bool = False) -> str:
        """The first 50 mistakes, and the number of the rest.

        Args:
            color: Use terminal colours.
        """
        blocks = [diagnostic.render(color) for diagnostic in self.diagnostics[:_SHOWN_ERRORS]]
        if (rest := len(self.diagnostics) - len(blocks)) > 0:
            blocks.append(f"... and {counted(rest, 'more error')}")
        return "\n\n".join(blocks)

    def __str__(self) -> str:
        return self.render()


def in_source_order(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Each diagnostic once. Files keep their order. Those without a place come last, as they were given."""
    unique = dict.fromkeys(diagnostics)
    files = {file: rank for rank, file in enumerate(dict.fromkeys(each.span.file for each in unique if each.span))}

    def position(diagnostic: Diagnostic) -> tuple[bool, int, int, int]:
        span = diagnostic.span
        return (False, files[span.file], span.line, span.column) if span else (True, 0, 0, 0)

    return tuple(sorted(unique, key=position))


def headlines(warnings: Iterable[Diagnostic]) -> list[str]:
    """The first hundred, a line each, to be kept with a result."""
    return [f"{w.span}: {w.message}" if w.span else w.message for w in islice(warnings, 100)]


def _section(kind: str, message: str, span: Span | None, margin: int, color: bool) -> list[str]:
    heading = f"{_paint(kind + ':', kind, color)} {_paint(printable(clip(message, _LONGEST_MESSAGE)), 'strong', color)}"
    if span is None:
        return [heading]
    before, marked, after = _window(span)
    marks = " " * display_width(before) + _paint("^" * max(1, display_width(marked)), kind, color)
    return [
        f"{printable(str(span)[-_LONGEST_MESSAGE:])}: {heading}",
        f"{_paint(f'  {span.line:>{margin}} |', 'margin', color)} {before}{marked}{after}".rstrip(),
        f"{_paint(' ' * (margin + 3) + '|', 'margin', color)} {marks}",
    ]


def _window(span: Span) -> list[str]:
    """What is shown before, inside and after the span."""
    line, start = span.source_line, span.column - 1
    end = start + min(span.length, _WINDOW)
    left = max(0, min(start - _WINDOW // 3, len(line) - _WINDOW))
    right = max(end, left + _WINDOW)
    before = ("..." if left else "") + line[left:start]
    after = line[end:right] + ("..." if right < len(line) else "")
    return [printable(part.replace("\t", "    ")) for part in (before, line[start:end], after)]


def _paint(text: str, style: str, color: bool) -> str:
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if color else text
