"""The spreadsheet formats, by extension. Light to import, as every command checks its --output against them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pkdsl.results.base import Document

SHEET_SUFFIXES = (".xlsx", ".csv", ".tsv")


def spreadsheet(answer: "Document", suffix: str) -> bytes:
    """The content of a file that ends in one of SHEET_SUFFIXES."""
    from pkdsl.report.result_tables import tables_of

    if suffix == ".xlsx":
        from pkdsl.report.spreadsheet.xlsx import workbook

        return workbook(tables_of(answer))
    from pkdsl.report.spreadsheet.csv import delimited

    return delimited(tables_of(answer), "\t" if suffix == ".tsv" else ",")
