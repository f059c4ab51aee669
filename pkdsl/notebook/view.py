"""What a notebook shows of a market or an answer, as HTML and as plain text. Its size is bounded."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from html import escape
from itertools import starmap
from typing import NamedTuple

from pkdsl.base.money import format_amount
from pkdsl.base.text import clip, counted, display_width, printable
from pkdsl.report.layout import pad
from pkdsl.report.style import approximate
from pkdsl.report.table import Cell, Column, Table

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


class View(NamedTuple):
    """`titles` replace the names of some tables."""

    headline: str
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    titles: Mapping[str, str] = {}

    def _shown(self) -> list[tuple[Table, list[str]]]:
        return [_abridged(table, self.titles.get(table.name, table.name)) for table in self.tables]

    def html(self) -> str:
        first, *rest = self.headline.split("\n")
        headline = "<br>".join([f"<strong>{_text(first)}</strong>", *map(_text, rest)])
        tables = _ROW.format("".join(starmap(_table, self._shown())))
        return _FRAME.format(f'<p style="margin:0.3em 0">{headline}</p>{tables}{_notes(self.notes)}')

    def text(self) -> str:
        return "\n\n".join(filter(None, [self.headline, *starmap(_lines, self._shown()), "\n".join(self.notes)]))


class Report(NamedTuple):
    """An answer that is prose rather than tables."""

    whole: str

    def html(self) -> str:
        return _FRAME.format(f'<pre style="white-space:pre-wrap">{_text(self.text())}</pre>')

    def text(self) -> str:
        lines = self.whole.split("\n")
        rest = [f"... and {counted(len(lines) - _SHOWN_LINES, 'more line')}"] if len(lines) > _SHOWN_LINES else []
        return "\n".join([*map(_short, lines[:_SHOWN_LINES]), *rest])


def _abridged(whole: Table, title: str) -> tuple[Table, list[str]]:
    """The first rows as printable text, and notes on what that leaves out. A column with nothing in it is left out."""
    table = whole.head(SHOWN_ROWS)
    shown = table.values()
    kept = [n for n in range(len(table.columns)) if any(row[n] is not None for row in shown)]
    kinds = [Fraction if any(isinstance(row[n], int | Fraction) for row in shown) else str for n in kept]
    notes = [] if shown else ["None."]
    if table.left_out:
        notes.append(f'... and {counted(table.left_out, "more row")}; to_frame("{table.name.lower()}") has them all.')
    if any(isinstance(cell, Fraction) and _cell(cell)[0] == "~" for row in shown for cell in row):
        notes.append("Amounts marked ~ are too long to show; to_frame gives them exactly.")
    columns = [Column(table.columns[n].title, kind) for n, kind in zip(kept, kinds, strict=True)]
    return Table(title, columns, [[_cell(row[n]) for n in kept] for row in shown]), notes


def remarks(notes: Sequence[str], warnings: Sequence[str], count: int) -> list[str]:
    """How the input was read, and the first of `count` warnings about it."""
    most = SHOWN_ROWS // 4
    lines = [_short(note, 1000) for note in notes[:most]] + [f"Warning: {_short(w, 1000)}" for w in warnings[:most]]
    for rest, noun in ((len(notes) - most, "note"), (count - most, "warning")):
        if rest > 0:
            lines.append(f"... and {counted(rest, f'more {noun}')} in .{noun}s.")
    return lines


def _cell(value: Cell) -> str:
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


def _table(part: Table, notes: list[str]) -> str:
    headings = [column.title for column in part.columns]

    def row(tag: str, cells: Sequence[str]) -> str:
        styles = ("text-align:right" if c.numeric else "text-align:left;white-space:pre-wrap" for c in part.columns)
        inner = (f'<{tag} style="{style}">{_text(cell)}</{tag}>' for style, cell in zip(styles, cells, strict=True))
        return f"<tr>{''.join(inner)}</tr>"

    head = f"<thead>{row('th', headings)}</thead>" if any(headings) else ""
    body = "".join(row("td", cells) for cells in part.rows)
    table = f'<table style="margin:0">{head}<tbody>{body}</tbody></table>' if body else ""
    title = f'<p style="margin:0.8em 0 0.2em"><strong>{_text(part.name)}</strong></p>'
    return f'<div style="max-width:100%;overflow-x:auto">{title}{table}{_notes(notes)}</div>'


def _lines(part: Table, notes: list[str]) -> str:
    headings = [column.title for column in part.columns]
    rows = [headings, *part.rows] if any(headings) else part.rows
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]

    def line(cells: Sequence[str]) -> str:
        return "  ".join(map(pad, cells, widths, (column.numeric for column in part.columns))).rstrip()

    return "\n  ".join([part.name, *map(line, rows), *notes])
