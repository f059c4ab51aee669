"""Bids from CSV, TSV and .xlsx tables. Every start-up asks whether a file is one, so the readers load on use."""

from pkdsl.base.diagnostics import Source
from pkdsl.formats.tables.detect import is_workbook, looks_like_table
from pkdsl.formats.tables.options import TableOptions
from pkdsl.market.construction.draft import Draft

__all__ = ["TableOptions", "is_workbook", "looks_like_table", "read_delimited", "read_workbook"]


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
