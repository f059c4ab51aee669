"""Bids from CSV, TSV and .xlsx tables. Every start-up asks whether a file is one, so the readers load on use."""

import re

from pkdsl.base.diagnostics import Source
from pkdsl.formats.tables.options import Supply, TableOptions
from pkdsl.market.construction.draft import Draft

__all__ = ["Supply", "TableOptions", "is_workbook", "looks_like_table", "read_delimited", "read_workbook"]

_HEAD = 20_000
# Each statement of .pkd that can come first, up to where it parts from a header such as `buyer,package,value`.
_STATEMENT = re.compile(
    r"""^[^\S\n]*+(?: (?:items?|cost|edge|graph|reserve|values)(?:[^\S\n]++[^\s,;|]|["“”„(])
                    | buyer\b[^\n,;]*:
                    | needs?[ ]++(?:\w++|["“„][^\n"”“]*+["”“])[ ]*+(?:,|quantity\b|exactly\b|\#|$)
                    | (?:supplier|rule|scenario)[ ]++(?:\w++|["“„][^\n"”“]*+["”“])[ ]*+:
                    | (?:ceiling|fee|discount|set|group)[ ]++(?:\w++|["“„][^\n"”“]*+["”“])[ ]*+=
                    | (?:goods|bids|dummy)[^\S\n]++[0-9] )""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_COMMENT = re.compile(r"^[^\S\n]*+[#%].*", re.MULTILINE)
_TABBED_HEADER = re.compile(r'^(?=.*\b(?:buyer|bidder)"?(?:\t|$))(?=.*\t)[^:=,#\n]*$', re.IGNORECASE | re.MULTILINE)
_TABBED_VALUE = re.compile(r'(?:^|\t)"?(?:value|bid|price|amount)\b', re.IGNORECASE)


def is_workbook(data: bytes) -> bool:
    """Whether it is a zip archive, as .xlsx is, or an older Excel file, which gets its own message."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"))


def looks_like_table(text: str, name: str) -> bool:
    """By the extension, else by a delimited line near the top of a text that is neither .pkd nor CATS."""
    if name.lower().endswith((".csv", ".tsv")):
        return True
    head = _COMMENT.sub("", text[:_HEAD].replace("\r", "\n")).strip()
    lines = [line for line in head.split("\n") if line.strip()][:50]
    if not lines or head[0] in "{[":
        return False
    # With tabs, a header such as `item<tab>buyer<tab>value` begins as a statement does.
    if _TABBED_HEADER.match(lines[0]) and _TABBED_VALUE.search(lines[0]):
        return True
    if _STATEMENT.match(lines[0]) or re.match(
        r"[0-9]+\s+[0-9.]+(?:\s|$)|buyer\s+[\"“„][^\n]*[\"”“]\s*:", lines[0], re.I
    ):
        return False
    if name.lower().endswith((".pkd", ".cats")) and not re.match(r"\W*(?:buyer|bidder)\W*[,;]", lines[0], re.I):
        return False
    if any(_STATEMENT.match(line) for line in lines[1:]) and not re.search("[,;\t]", lines[0]):
        return False
    return any(sum(mark in line for line in lines) >= 2 for mark in ",;\t|")


def read_delimited(source: Source, draft: Draft, options: TableOptions, *, first: bool) -> None:
    """Add the bids of a CSV or TSV file. If no seller's file came before, `first` lets the table imply its items."""
    from pkdsl.formats.tables.delimited import DelimitedGrid
    from pkdsl.formats.tables.reader import read_grid

    read_grid(DelimitedGrid(source, options), draft, options, first=first)


def read_workbook(data: bytes, name: str, draft: Draft, options: TableOptions, *, first: bool) -> None:
    """Add the bids on one sheet of an .xlsx file."""
    from pkdsl.formats.tables.reader import read_grid
    from pkdsl.formats.tables.workbook import open_sheet

    read_grid(open_sheet(data, name, options, draft.log), draft, options, first=first)
