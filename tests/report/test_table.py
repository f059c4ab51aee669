"""A kind of result defines its tables once, and every output shows them."""

import csv
import io
from fractions import Fraction

import openpyxl

from pkdsl.report.html.style import PageStyle, html_rows
from pkdsl.report.layout import table_section
from pkdsl.report.result_tables import all_tables, summary_table, tables_of
from pkdsl.report.spreadsheet import spreadsheet
from pkdsl.report.style import Style
from pkdsl.report.table import Table, columns_of
from pkdsl.results.base import TabularDocument

ROWS = [("<b>\x1b", 2, Fraction(5, 2)), ("y", 10, None)]


class Offers(TabularDocument):
    pass


@all_tables.register
def _tables(answer: Offers) -> list[Table]:
    columns = columns_of(supplier=str, lots=int, unit_cost=Fraction)
    return [summary_table({"status": "optimal"}), Table("Offers", columns, ROWS, record="offer")]


def test_text():
    assert table_section(tables_of(Offers())[1], Style()).splitlines() == [
        "Offers",
        "  Supplier   Lots  Unit cost",
        "  <b>\\u001b     2        2.5",
        "  y            10",
    ]


def test_page():
    assert html_rows(tables_of(Offers())[1], PageStyle()) == [
        '<td>&lt;b&gt;\\u001b</td><td class="n">2</td><td class="n">2.5</td>',
        '<td>y</td><td class="n">10</td><td class="n"></td>',
    ]


def test_spreadsheets():
    rows = list(csv.reader(io.StringIO(spreadsheet(Offers(), ".csv").decode("utf-8-sig"))))
    assert rows[0] == ["record", "status", "supplier", "lots", "unit_cost"]
    assert rows[3] == ["offer", "optimal", "y", "10", ""]
    sheet = openpyxl.load_workbook(io.BytesIO(spreadsheet(Offers(), ".xlsx")))["Offers"]
    assert list(sheet.values)[1] == ("<b>\\u001b", 2, 2.5)


def test_notebook_and_frame():
    shown = Offers()._repr_html_()
    assert "Unit cost" in shown and "&lt;b&gt;" in shown
    frame = Offers().to_frame()
    assert list(frame["unit_cost"]) == [Fraction(5, 2), None] and frame["lots"].dtype == "int64"
