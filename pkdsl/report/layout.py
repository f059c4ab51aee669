"""Tables and paragraphs in plain text, measured in terminal columns."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from pkdsl.base.text import counted, display_width
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric

SHOWN_ROWS = 50

_PARAGRAPH_WIDTH = 78
_SHOWN_CELL_LINES = 3


def section(title: str, lines: Sequence[str], style: Style) -> str:
    return "\n".join([style.paint(title, "strong"), *(f"  {line}".rstrip() for line in lines)])


def document(blocks: Sequence[str | None], style: Style) -> str:
    """The blocks that have content, and a footnote if any amount in them was rounded."""
    note = style.paint("Amounts marked ~ are rounded; --json gives them exactly.", "faint") if style.rounded else None
    return "\n\n".join(filter(None, [*blocks, note]))


def paragraph(text: str, margin: int = 0) -> list[str]:
    lines = textwrap.wrap(text, _PARAGRAPH_WIDTH - margin, break_long_words=False, break_on_hyphens=False)
    return [" " * margin + line for line in lines]


def table_section(table: Table, style: Style, empty: str | None = None) -> str | None:
    """The table under its name. If it has no rows, `empty` stands there, or else there is no section."""
    if table.rows:
        return section(table.name, table_lines(table, style), style)
    return empty and section(table.name, [empty], style)


def table_lines(table: Table, style: Style) -> list[str]:
    """Numbers line up on their decimal points."""
    table = table if style.complete else table.head(SHOWN_ROWS)
    columns, shown, grid = table.columns, table.rows, table.values(total=True)
    by_column = [_fit(column, [row[index] for row in grid], style) for index, column in enumerate(columns)]
    widths = [
        max(display_width(column.title), *(display_width(line) for cell in fitted for line in cell))
        for column, fitted in zip(columns, by_column, strict=True)
    ]

    def join(parts: Sequence[str]) -> str:
        padded = (pad(part, width, column.numeric) for part, width, column in zip(parts, widths, columns, strict=True))
        return "  ".join(padded).rstrip()

    blocks = [[join(parts) for parts in zip_longest(*row, fillvalue="")] for row in zip(*by_column, strict=True)]
    heading = join([column.title for column in columns])
    lines = [style.paint(heading, "faint")] if heading else []
    lines += [line for block in blocks[: len(shown)] for line in block]
    if rest := table.left_out:
        lines.append(style.paint(f"... and {counted(rest, 'more row')}; --all shows every row", "faint"))
    return lines + [style.paint(line, "strong") for block in blocks[len(shown) :] for line in block]


def figures(rows: Sequence[tuple[str, Cell]], style: Style) -> list[str]:
    """A few named numbers."""
    return table_lines(Table("", [Column(), *numeric("")], rows), style)


def wrap(text: str, width: int, most_lines: int | None = None) -> list[str]:
    """Lines that break after a comma or a `+`, or else between words. The last says so if the text is cut."""
    if display_width(text) <= width:
        return [text]
    lines, used = [""], 0
    for piece in _pieces(text, width):
        if used and used + display_width(piece.rstrip()) > width:
            lines.append("")
            used = 0
        for character in piece:
            size = display_width(character)
            if used + size > width and character != " ":
                lines.append("")
                used = 0
            lines[-1] += character
            used += size
        if most_lines is not None and len(lines) > most_lines:
            lines = [*lines[: most_lines - 1], "... (more with --all)"]
            break
    return [line.rstrip() for line in lines]


def _pieces(text: str, width: int) -> Iterator[str]:
    """In a list of packages, only one that is wider than a line is split."""
    for entry in re.split(r"(?<=, )", text):
        for term in [entry] if display_width(entry) <= width else re.split(r"(?<=\+ )", entry):
            yield from [term] if display_width(term.rstrip()) <= width else re.split("(?<= )", term)


def _fit(column: Column, cells: Sequence[Cell], style: Style) -> list[list[str]]:
    texts = [style.cell(cell) for cell in cells]
    if not column.numeric:
        return [wrap(text, column.width, None if style.complete else _SHOWN_CELL_LINES) for text in texts]
    tails = [len(text) - text.index(".") if "." in text else 0 for text in texts]
    longest = max(tails)
    return [[text + " " * (longest - tail)] for text, tail in zip(texts, tails, strict=True)]


def pad(text: str, width: int, right: bool) -> str:
    space = " " * (width - display_width(text))
    return space + text if right else text + space
