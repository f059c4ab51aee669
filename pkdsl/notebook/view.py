"""What a notebook shows of a market or an answer, as HTML and as plain text. Its size is bounded."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from html import escape
from itertools import islice
from typing import NamedTuple

from pkdsl.base.money import format_amount
from pkdsl.base.text import clip, counted, display_width, printable
from pkdsl.report.result_tables import Value
from pkdsl.report.style import approximate

SHOWN_ROWS = 20

_LONGEST_TEXT = 200
_LONGEST_AMOUNT = 60
_SHOWN_LINES = 120
# MathJax finds no formula whose delimiter is in an element of its own, even where it ignores the classes below.
_DELIMITER = re.compile(r"[$\\]")
# No colours, so that the notebook's theme decides.
_FRAME = '<div class="pkdsl tex2jax_ignore mathjax_ignore">{}</div>'
_ROW = '<div style="display:flex;flex-wrap:wrap;align-items:flex-start;gap:0 2.5em">{}</div>'
_NOTE = '<p style="margin:0.3em 0;opacity:0.75">{}</p>'


class Section(NamedTuple):
    """The first rows of a table, as printable text."""

    title: str
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    notes: list[str]


class View(NamedTuple):
    headline: str
    sections: Sequence[Section] = ()
    notes: Sequence[str] = ()

    def html(self) -> str:
        first, *rest = self.headline.split("\n")
        headline = "<br>".join([f"<strong>{_text(first)}</strong>", *map(_text, rest)])
        tables = _ROW.format("".join(map(_table, self.sections)))
        return _FRAME.format(f'<p style="margin:0.3em 0">{headline}</p>{tables}{_notes(self.notes)}')

    def text(self) -> str:
        return "\n\n".join(filter(None, [self.headline, *map(_lines, self.sections), "\n".join(self.notes)]))


class Report(NamedTuple):
    """An answer that is prose rather than tables."""

    whole: str

    def html(self) -> str:
        return _FRAME.format(f'<pre style="white-space:pre-wrap">{_text(self.text())}</pre>')

    def text(self) -> str:
        lines = self.whole.split("\n")
        rest = [f"... and {counted(len(lines) - _SHOWN_LINES, 'more line')}"] if len(lines) > _SHOWN_LINES else []
        return "\n".join([*map(_short, lines[:_SHOWN_LINES]), *rest])


def section(
    title: str, columns: Sequence[str], rows: Iterable[Sequence[Value]], count: int, frame: str | None = None
) -> Section:
    """`count` is the number of all rows, which `to_frame(frame)` gives. A column with nothing in it is left out."""
    shown = list(islice(rows, SHOWN_ROWS))
    kept = [n for n in range(len(columns)) if any(row[n] is not None for row in shown)]
    numeric = [any(isinstance(row[n], int | Fraction) for row in shown) for n in kept]
    notes = [] if shown else ["None."]
    if count > len(shown):
        whole = f'; to_frame("{frame}") has them all' if frame else ""
        notes.append(f"... and {counted(count - len(shown), 'more row')}{whole}.")
    if any(isinstance(cell, Fraction) and _cell(cell)[0] == "~" for row in shown for cell in row):
        notes.append("Amounts marked ~ are too long to show; to_frame gives them exactly.")
    headings = [columns[n].replace("_", " ").capitalize() for n in kept]
    return Section(title, headings, numeric, [[_cell(row[n]) for n in kept] for row in shown], notes)


def remarks(notes: Sequence[str], warnings: Sequence[str], count: int) -> list[str]:
    """How the input was read, and the first of `count` warnings about it."""
    most = SHOWN_ROWS // 4
    lines = [_short(note, 1000) for note in notes[:most]] + [f"Warning: {_short(w, 1000)}" for w in warnings[:most]]
    for rest, noun in ((len(notes) - most, "note"), (count - most, "warning")):
        if rest > 0:
            lines.append(f"... and {counted(rest, f'more {noun}')} in .{noun}s.")
    return lines


def _cell(value: Value) -> str:
    if isinstance(value, Fraction):
        return text if len(text := format_amount(value)) <= _LONGEST_AMOUNT else _rounded(value, text)
    return "" if value is None else _short(str(value))


def _rounded(amount: Fraction, exact: str) -> str:
    return exact if (short := approximate(amount)) == f"~{exact}" else short


def _short(text: str, length: int = _LONGEST_TEXT) -> str:
    return clip(printable(text[: length + 1]), length)


def _text(text: str) -> str:
    return _DELIMITER.sub(r"<span>\g<0></span>", escape(text))


def _notes(notes: Iterable[str]) -> str:
    return "".join(_NOTE.format(_text(note)) for note in notes)


def _table(part: Section) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        styles = ("text-align:right" if right else "text-align:left;white-space:pre-wrap" for right in part.numeric)
        inner = (f'<{tag} style="{style}">{_text(cell)}</{tag}>' for style, cell in zip(styles, cells, strict=True))
        return f"<tr>{''.join(inner)}</tr>"

    head = f"<thead>{row('th', part.headings)}</thead>" if any(part.headings) else ""
    body = "".join(row("td", cells) for cells in part.rows)
    table = f'<table style="margin:0">{head}<tbody>{body}</tbody></table>' if body else ""
    title = f'<p style="margin:0.8em 0 0.2em"><strong>{_text(part.title)}</strong></p>'
    return f'<div style="max-width:100%;overflow-x:auto">{title}{table}{_notes(part.notes)}</div>'


def _lines(part: Section) -> str:
    rows = [part.headings, *part.rows] if any(part.headings) else part.rows
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]

    def line(cells: Sequence[str]) -> str:
        spaces = (" " * (width - display_width(cell)) for cell, width in zip(cells, widths, strict=True))
        padded = zip(cells, spaces, part.numeric, strict=True)
        return "  ".join(space + cell if right else cell + space for cell, space, right in padded).rstrip()

    return "\n  ".join([part.title, *map(line, rows), *part.notes])
