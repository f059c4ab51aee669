"""What .xlsx files store beside plain cells: merged ranges, escapes, formulas and number formats."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

import pkdsl
from pkdsl.formats import read_bytes
from pkdsl.formats.tables.workbook.number_formats import number_format

SAMPLES = Path(__file__).parent / "workbooks"
HEAD = ["buyer", "package", "value"]


def read(rows, merged=(), styles=(), edits=()):
    book, saved, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for area in merged:
        book.active.merged_cells.add(area)
    for cell, style in styles:
        book.active[cell].number_format = style
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(edited, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode().replace("<v></v>", "<v/>").replace(" />", "/>")
            for before, after in edits:
                text = text.replace(before, after)
            new.writestr(name, text)
    return read_bytes(edited.getvalue(), "bids.xlsx")


def welfare(market):
    return pkdsl.solve(market).welfare


@pytest.mark.parametrize(
    ("name", "expected", "buyers"),
    [
        ("merged-group", 15, ["ann", "bob"]),
        ("escaped-line-end", 6, ["Acme\nLtd", "b", "c_x0041_"]),
        ("rows-out-of-order", 7, ["a", "b", "c"]),
        ("cad", 1200, ["ann"]),
        ("euro-padding", 1200, ["ann", "bob"]),
        ("strict", 10, ["ann"]),
        ("zero-formula", 6, ["a", "b"]),
    ],
)
def test_samples(name, expected, buyers):
    market = pkdsl.load(SAMPLES / f"{name}.xlsx")
    assert (welfare(market), [buyer.name for buyer in market.buyers]) == (expected, buyers)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("uncached-str-formula", "B3: .*no stored result"),
        ("date-cjk-56", "C2: .*2026-03-04"),
        ("usd-and-cad", "USD and CAD"),
        ("escaped-currencies", "USD and CHF"),
    ],
)
def test_refused_samples(name, cause):
    with pytest.raises(pkdsl.InputError, match=cause):
        pkdsl.load(SAMPLES / f"{name}.xlsx")


@pytest.mark.parametrize(
    ("rows", "merged", "bids"),
    [
        ([HEAD, [7, "A", 5], [None, "B", 4]], ["A2:A3"], "buyer 7: A = 5 xor B = 4"),
        ([HEAD, ["x", "A", 5], ["y", None, 4], ["y", "B", 1]], ["B2:B3"], "buyer x: A = 5\nbuyer y: A = 4 xor B = 1"),
        ([HEAD, ["x", "A + B", 5], []], ["A2:A3", "B2:B3", "C2:C3"], "buyer x: A + B = 5"),
        ([["Sale"], HEAD, ["x", "A + B", 5], ["Total", None, 5]], ["A1:C1", "A4:B4"], "buyer x: A + B = 5"),
        ([["buyer", "Details"], [None, *HEAD[1:]], ["x", "A + B", 5]], ["A1:A2", "B1:C1"], "buyer x: A + B = 5"),
        (
            [["Company Name", "Parcel", "Offer Amount"], [7, "A", 5], [None, "B", 4]],
            ["A2:A3"],
            "buyer 7: A = 5 xor B = 4",
        ),
        ([[*HEAD, None], ["x", "A + B", 5]], ["C1:D1", "C2:D2"], "buyer x: A + B = 5"),
    ],
)
def test_merged_names(rows, merged, bids):
    assert read(rows, merged) == pkdsl.parse(f"items A, B\n{bids}")


@pytest.mark.parametrize(
    ("rows", "area"),
    [
        ([HEAD, ["x", "A", 5], ["x", "B"]], "C2:C3"),
        ([HEAD, ["x", "A", "€5"], ["x", "B", "€5"]], "C2:C3"),
        ([["Bidder", "Bid for Lot 1", "Bid for Lot 2"], ["x", 19.5], ["y", 14.5, 13]], "B2:C2"),
        ([[*HEAD, "quantity"], ["x", "A", 5, 2], ["y", "A", 4]], "D2:D3"),
        ([["buyer", "A", "B", "value"], ["x", "x", None, 5], ["y", 1, 0, 3], ["z", 0, 1, 3]], "B2:C2"),
    ],
)
def test_a_merged_amount_is_refused(rows, area):
    with pytest.raises(pkdsl.InputError, match=f"merged cell {area}"):
        read(rows, [area])


def test_what_a_merged_cell_hides_is_not_read():
    market = read([HEAD, ["x", "A", 5], ["old", "B", 4]], ["A2:A3"])
    assert welfare(market) == 5
    assert "hides `old`" in market.warnings[0].message


def test_escapes_and_phonetic_guides():
    runs = "<r><t>a_x0020_</t></r><r><t>_xD83D__xDE00_</t></r><rPh><t>guide</t></rPh>"
    assert read([HEAD, ["NAME", "A", 1]], edits=[("<t>NAME</t>", runs)]).buyers[0].name == "a \U0001f600"


@pytest.mark.parametrize(
    ("formula", "is_zero"),
    [("C2-5", True), ("SUM(C2:C2,1)*0", True), ("0.1+0.2-0.3", True), ("2+3", False), ("C2*2", False), ("F(1)", False)],
)
def test_a_stored_zero_may_be_a_placeholder(formula, is_zero):
    rows, edits = [HEAD, ["x", "A", 5], ["y", "A", f"={formula}"]], [("<v/>", "<v>0</v>")]
    assert welfare(read(rows, edits=[*edits, ('fullCalcOnLoad="1"', "")])) == 5
    if is_zero:
        assert welfare(read(rows, edits=edits)) == 5
    else:
        with pytest.raises(pkdsl.InputError, match=r"C3: .*no stored result"):
            read(rows, edits=edits)


def test_shared_and_array_formulas():
    rows = [[*HEAD, "group"], ["x", "A", "=1", "=3"], ["x", "B", "=2"]]
    shared = [
        ("<f>1</f><v/>", '<f t="shared" ref="C2:C3" si="0">1</f><v>4</v>'),
        ("<f>2</f>", '<f t="shared" si="0"/>'),
    ]
    group = ("<f>3</f><v/>", "<v>1</v>")
    with pytest.raises(pkdsl.InputError, match=r"C3: .*no stored result"):
        read(rows, edits=[*shared, group])
    market = read(rows, edits=[*shared, group, ("<v/>", "<v>0</v>")])
    assert any("stored 0" in warning.message for warning in market.warnings)
    array = ("<f>3</f><v/>", '<f t="array" ref="D2:D3">3</f><v>1</v>')
    with pytest.raises(pkdsl.InputError, match=r"D3: .*no stored result"):
        read(rows, edits=[*shared, array, ("<v/>", "<v>2</v>")])


@pytest.mark.parametrize(
    ("code", "currency"),
    [
        ("General", None),
        ("0.00E+00", None),
        ('#,##0 "days";[Red]-#,##0', None),
        ("[$-409]#,##0.00_€", None),
        ("#,##0.00\\ [$€-407]", "EUR"),
        ("[$$-en-AU]0", "AUD"),
        ("[$$-C09]0", "AUD"),
        ("[$¥-804]0", "CNY"),
        ("[$kr.-406] 0", "DKK"),
        ("[$THB] 0", "THB"),
        ("0 SEK", "SEK"),
        ('"C$"0', "CAD"),
        ('0 "CHF/t"', "CHF"),
        ("\\£0", "GBP"),
        ('_("$"* #,##0_)', "$"),
    ],
)
def test_currency_formats(code, currency):
    assert number_format(164, code)[:2] == (False, currency)


@pytest.mark.parametrize("code", ["d/m/yy", "DD.MM.YYYY", "MMM", "[h]", "mm:ss.0", '[$-411]ggge"年"', "[$-F800]dddd"])
def test_date_formats(code):
    assert number_format(164, code).is_date


def test_a_bare_dollar_is_the_one_in_the_header():
    rows, styles = [["buyer", "package", "value (CAD)"], ["x", "A", 5]], [("C2", '"$"0')]
    assert welfare(read(rows, styles=styles)) == 5
