"""Tables against the same markets written in the language."""

import csv
import datetime
import io
import random
import zipfile
from collections import Counter
from fractions import Fraction

import openpyxl
import pytest

import pkdsl
from pkdsl.formats.tables import looks_like_table

HEAD = "buyer,package,value\n"


@pytest.fixture
def read(tmp_path):
    def read(table, seller=None, **options):
        path = tmp_path / ("bids.csv" if isinstance(table, str) else "bids.xlsx")
        path.write_bytes(table.encode() if isinstance(table, str) else table)
        (tmp_path / "seller.pkd").write_text(seller or "")
        return pkdsl.load(*([tmp_path / "seller.pkd"] if seller else []), path, **options)

    return read


def workbook(*sheets, styles=()):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet() if number else book.active
        for row in rows:
            sheet.append(row)
    for cell, style in styles:
        book.active[cell].number_format = style
    book.save(stream)
    return stream.getvalue()


def repacked(data, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("table", "options", "bids", "note"),
    [
        (HEAD + "x,A,1\nx,AB,2", {}, "A = 1 xor AB = 2", "at most one of a buyer's rows"),
        (HEAD + 'x,A,1\nx,"A, B",2', {"combine": "or"}, "A = 1 or AB = 2", "rows can win together"),
        ("Bidder,b,Bid,a\nx,0,1,x\nx,1,2,2", {}, "A = 1 xor AAB = 2", "column of units"),
        (
            "buyer,item,price,group\nx,A,1,g\nx,B,3,h\nx,B,2,g",
            {},
            "(A = 1 xor B = 2) or B = 3",
            "groups can win together",
        ),
        (
            "buyer,item,price,group\nx,A,1,g\nx,B,3,h",
            {"combine": "xor"},
            "A = 1 xor B = 3",
            "at most one of a buyer's rows",
        ),
        ("buyer,item,price,qty\nx,A,2,3\nx,A,1,4", {}, "3 of (A = 2) or 4 of (A = 1)", "demand schedule"),
        ("buyer,item,price,qty,group\nx,A,2,3,1\nx,B,1,3,1", {}, "3 of (A = 2 xor B = 1)", "groups can win together"),
        ("sep=;\nBids, May\n\nBUYER;Bundle;Price (EUR)\nx;A;1.234\n;;\nx;B;2,5 €", {}, "A = 1234 xor B = 2.5", "comma"),
        (HEAD + 'x,A,"1,234"', {"decimal": "comma"}, "A = 1.234", "decimal comma"),
        (HEAD + 'x,A,"$1,234"\nx,B,0.125', {}, "A = 1234 xor B = 0.125", "decimal point"),
        ("buyer,A,B,value\nx,1,0,1\nx,0,1,2\nTotal,1,1,3", {}, "A = 1 xor B = 2", "2 bids"),
        ('who,A,rank,v,note\nx,1,4,1,"a\nb"', {"columns": "buyer=who,value=v,ignore=rank"}, "A = 1", "rank, note"),
    ],
)
def test_readings(read, table, options, bids, note):
    seller = "items A, B supply 9\n"
    market = read(table, seller, **options)
    assert market.buyers == pkdsl.parse(f"{seller}buyer x: {bids}").buyers
    assert note in market.notes[0]


def test_a_table_alone_implies_one_unit_of_each_item(read):
    market = read(HEAD + "007,AB,3\nTotal,A,1\nTotal,B + Lot 7,1\nz,,5\n")
    assert market == pkdsl.parse('items A, B, "Lot 7"\nbuyer "007": AB = 3\nbuyer Total: A = 1 xor B + "Lot 7" = 1')
    assert [warning.message for warning in market.warnings] == ["z bids on nothing; the row is left out"]


@pytest.mark.parametrize(
    ("table", "seller", "expected"),
    [
        (HEAD + 'x,A,"1,234"', None, "--decimal"),
        ("buyer;package;value\nx;A;1.234", None, "--decimal"),
        ("buyer;package;value\nx;A;1.5\nx;B;2,5", None, "bids.csv:3:5"),
        (HEAD + "x,A,1,234", None, "more cells than the header"),
        ("buyer,package,value,group\nx,A,1,234,\ny,A,5,", None, "more cells than the header"),
        (HEAD + "x,A,$1\ny,A,€2", None, "mix currencies"),
        (HEAD + "x,A,10k", None, "not a number"),
        (HEAD + "x,A,10²", None, "not a number"),
        (HEAD + "x,A,-1", None, "negative"),
        (HEAD + "x,A,1e999999999", None, "exponent"),
        (HEAD + ",A,1", None, "no buyer"),
        (HEAD + '"x,A,1\ny,A,2', None, "quotes"),
        (HEAD + "x,Nort,1", "item North", "did you mean North?"),
        ("buyer,value,North,Suoth\nx,1,1,1", "items North, South", "did you mean South?"),
        ("buyer,value,A,Z\nx,1,1,1", "items A, B", "`Z` is not an item"),
        ("buyer,value,qb\nx,1,400", None, "`qb` may be a quantity, but the number of units on sale is not given"),
        ("buyer,value\nx,1", "items A, B", "which items"),
        ("buyer,price,amount\nx,1,2", None, "could each be the value"),
        ("buyer,item,value,quantty\nx,A,1,2", None, "--columns quantity=quantty"),
        ("buyer,item,value,qty,group\nx,A,1,2,g\nx,B,1,3,g", None, "share one quantity"),
        ("bidder,pb\nx,1", None, "--columns value=pb"),
        (HEAD + "x,A,?\n" * 1000, None, "151 more errors"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_mistakes(read, table, seller, expected):
    with pytest.raises(pkdsl.InputError) as caught:
        read(table, seller)
    assert expected in str(caught.value)


@pytest.mark.parametrize(
    "text", ["items A, B\ncost A = 1, 2", "item\tA\nitem\tB", "goods\t2\n0\t1\t0\t#", "2\t1\t#\n0\t1\t0\t#"]
)
def test_other_formats_are_not_tables(text):
    assert not looks_like_table(text, "market.txt")
    assert looks_like_table("item\tbuyer\tvalue\nA\tx\t1", "market.txt")


def test_workbook_numbers_and_sheets(read):
    rows = [["buyer", "package", "value"], [7, "A", 0.5], ["y", "A", 1.234]]
    data = workbook(rows, [["Remarks"]], styles=[("A2", "000")])
    data = repacked(data, lambda _, part: part.replace(b"<v>0.5</v>", b"<v>0.30000000000000004</v>"))
    assert read(data) == pkdsl.parse('item A\nbuyer "007": A = 0.30000000000000004\nbuyer y: A = 1.234')
    with pytest.raises(pkdsl.InputError, match="--sheet"):
        read(workbook(rows, rows[:2]))
    assert len(read(workbook(rows, rows[:2]), sheet="sheet1").buyers) == 1
    with pytest.raises(pkdsl.InputError, match="mix currencies"):
        read(workbook(rows, styles=[("C2", '"$"0.00'), ("C3", "0.00 [$€-407]")]))


@pytest.mark.parametrize(
    ("cell", "cause"), [("=1+1", "formula"), (datetime.date(2024, 1, 2), "date"), (True, "truth"), ("#N/A", "#N/A")]
)
def test_cells_that_are_not_numbers(read, cell, cause):
    with pytest.raises(pkdsl.InputError, match=f"bids.xlsx:Sheet!C2: .*{cause}"):
        read(workbook([["buyer", "package", "value"], ["x", "A", cell]]))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 2**24, "200 times its size"),
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet', "document type"),
        (b'<row r="2"', b'<row r="2000000000"', "1,048,576 rows"),
    ],
    ids=["size", "entities", "rows"],
)
def test_workbook_limits(read, old, new, cause):
    with pytest.raises(pkdsl.InputError, match=cause):
        read(repacked(workbook([["buyer", "value"], ["x", 1]]), lambda _, part: part.replace(old, new)))


@pytest.mark.parametrize("seed", range(20))
def test_every_dialect_reads_the_same(read, seed):
    rng, seller = random.Random(seed), "items N, S supply 2\n"
    names, packages = rng.sample(["007", "Zoë", "a;b, c", "O'Neil"], 3), [(1, 0), (0, 2), (1, 1)]
    bids = [(name, units, rng.randrange(10**9)) for name in names for units in rng.sample(packages, 2)]

    def package(units):
        return " + ".join(f"{n}*{item}" for n, item in zip(units, "NS", strict=True) if n)

    lines = [f'buyer "{n}": ' + " xor ".join(f"{package(u)} = {c}e-2" for b, u, c in bids if b == n) for n in names]
    expected = pkdsl.parse(seller + "\n".join(lines))
    for header, wanted in ((["Bundle"], lambda units: [package(units)]), (["N", "S"], list)):
        top = [["Sealed bids"], [], ["BIDDER", *header, "Amount"]]
        assert read(workbook(top + [[b, *wanted(u), c / 100] for b, u, c in bids]), seller) == expected
        for delimiter in ",;\t|":
            for group, mark in (("", "."), (",", "."), (".", ","), ("\u202f", ","), ("’", ".")):
                form, stream = rng.choice(["{}", "€{}", "{} EUR"]), io.StringIO()
                rows = [
                    [b, *wanted(u), form.format(f"{c // 100:_}{mark}{c % 100:02}".replace("_", group))]
                    for b, u, c in bids
                ]
                csv.writer(stream, delimiter=delimiter, quoting=rng.choice([0, 1])).writerows(top + rows)
                assert read(stream.getvalue(), seller) == expected


def test_mutations_give_a_market_or_an_input_error(read):
    rng, outcomes = random.Random(5), Counter()
    tables = [
        'buyer,package,value,qty,group\nx,2*A + B,"1,250.5",2,g\ny,AB,$3,1,\n',
        "buyer;A;B;bid\nx;1;0;1,5\ny;x;1;2\n",
    ]
    pieces = [*'",;\t\n.-+*0 9€²(', "1e999", "Total", "sep=", "buyer", "\u0663", ""]
    book = workbook([["buyer", "package", "value"], ["x", "A", 1.5], ["y", "B", 2]])

    def mutated(text):
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(pieces) + text[at + rng.randrange(3) :]
        return text

    inputs = [mutated(rng.choice(tables)) for _ in range(2500)]
    for _ in range(100):
        at = rng.randrange(4, len(book))
        inputs.append(book[:at] + rng.randbytes(2) + book[at + 2 :])
        inputs.append(repacked(book, lambda name, part: mutated(part.decode()) if "sheet1" in name else part))
    for table in inputs:
        try:
            outcomes[type(read(table, rng.choice([None, "items A, B"])))] += 1
        except pkdsl.InputError as error:
            outcomes[pkdsl.InputError] += len(str(error)) < 10_000
    assert outcomes.total() == len(inputs)
    assert min(outcomes[pkdsl.Market], outcomes[pkdsl.InputError]) > 100


@pytest.mark.parametrize("auction", [29775, 29840, 29965])
def test_swiss_meat_auctions(read, published_data, auction):
    text = (published_data / "tables" / f"swiss_meat_{auction}.csv").read_text()
    rows = [{key: Fraction(cell) for key, cell in row.items()} for row in csv.DictReader(io.StringIO(text))]
    market = read(text, f"item Meat supply {rows[0]['quotatot']}", columns="buyer=bidder,value=pb,quantity=qb")
    result = pkdsl.solve(market)
    assert result.welfare == sum(row["qr"] * row["pb"] for row in rows)
    margin, real, ours = min(row["pb"] for row in rows if row["qr"]), Counter(), Counter()
    for row in rows:
        real[str(row["bidder"]) if row["pb"] > margin else None, row["pb"]] += row["qr"]
    for award in result.allocation:
        ours[award.buyer if award.value > margin else None, award.value] += award.quantity
    assert ours == real


def test_published_item_columns(published_data):
    assert pkdsl.solve(pkdsl.load(published_data / "tables" / "CsvBidsTestFile.csv")).welfare == 240
    market = pkdsl.load(published_data / "tables" / "CsvGsvmTestFile.csv")
    assert repr(market) == "<Market of 18 items, 7 buyers and 693 bids>"


@pytest.mark.parametrize("other", ["SOUTH", "South.", "Ｓｏｕｔｈ"])
def test_names_that_are_nearly_the_same_get_a_warning(read, other):
    buyers, items = read(f"{HEAD}South,South,1\n{other},{other},2").warnings
    assert "two buyers" in buyers.message
    assert "one item" in items.message
