"""Which column holds what. Every column is used, or ignored and listed, or questioned."""

from collections.abc import Mapping

from pkdsl.base.diagnostics import InputError
from pkdsl.base.limits import MAX_TABLE_COLUMNS
from pkdsl.formats.tables.columns import headings, one_good, tender
from pkdsl.formats.tables.columns.others import account_for_others
from pkdsl.formats.tables.columns.roles import assign_roles
from pkdsl.formats.tables.columns.survey import Survey
from pkdsl.formats.tables.columns.transposed import transposed
from pkdsl.formats.tables.grid import CellErrors, Grid, Row
from pkdsl.formats.tables.layout import Layout
from pkdsl.formats.tables.options import TableOptions


def find_layout(
    grid: Grid, supply: Mapping[str, int], options: TableOptions, first: bool, stated: bool | None, errors: CellErrors
) -> Layout:
    """With `first`, no seller's file says what is on sale. `stated` is whether earlier files made a tender."""
    header = header_of(grid, options)
    survey = Survey(Layout(grid, *header, total="total" in options.columns), supply, options, first, errors)
    if turned := transposed(survey, stated):
        survey.report()
        return turned
    if survey.one_good:
        survey = one_good.with_bidders(survey)
    tender.choose_reading(survey, stated)
    assign_roles(survey)
    if not errors.failed:
        account_for_others(survey)
        tender.warn_of_supplier_as_buyer(survey)
    survey.report()
    return survey.layout


def header_of(grid: Grid, options: TableOptions) -> Row:
    header = headings.find_header(grid.rows(), options) or headings.likeliest_header(grid.rows(), options)
    if header is None:
        raise InputError.about(f"{grid.title} is empty", "a table starts with a header such as `buyer,package,value`")
    if len(header[1]) > MAX_TABLE_COLUMNS:
        raise InputError.about(f"{grid.title} has more than {MAX_TABLE_COLUMNS:,} columns")
    return header
