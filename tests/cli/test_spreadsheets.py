import csv
import re
from fractions import Fraction

import openpyxl
import pytest

import pkdsl
from pkdsl.report.spreadsheet import xlsx

SALE = (
    "item A supply 3\nitem B\ncost A = 1\nbuyer x: 2 of (A = 5.07)\nbuyer y: A = 4 or B = 9\nbuyer z: A = 3 or B = 2\n"
)
NAMES = ["=1+1", "+1", "-1", "@x", " =1", "\t=1", "\r=1", "007", "1/3", "Mar 1", "#N/A", "'x", "a\0\x1b\uffff", "7"]


def rows(name, delimiter=","):
    with open(name, encoding="utf-8-sig", newline="") as file:  # noqa: PTH123
        return list(csv.DictReader(file, delimiter=delimiter, strict=True))


def sheets(name):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(name)}


def paying(payments):
    return pkdsl.solve("item A\nbuyer x: A = 1", payments="bid").model_copy(update={"payments": payments})


def test_workbook(run):
    assert run("solve", "-", "--prices", "lowest", "-o", "out.XLSX", stdin=SALE).status == 0
    book = sheets("out.XLSX")
    assert book["Winners"][1:] == [("x", "A", 2, 5.07, 3), ("y", "A", 1, 4, 3), ("y", "B", 1, 9, 2)]
    assert book["Prices"] == [("package", "price", "sold"), ("A", 3, 3), ("B", 2, 1)]
    assert book["Payments"][1:] == [("x", 10.14, 6, 4.14), ("y", 13, 5, 8)]
    assert dict(book["Summary"]).items() >= {"status": "optimal", "welfare": 20.14, "revenue": 11, "profit": 8}.items()
    assert {sheet.freeze_panes for sheet in openpyxl.load_workbook("out.XLSX")} == {"A2"}


@pytest.mark.parametrize(("name", "delimiter"), [("out.csv", ","), ("out.tsv", "\t")])
def test_one_rectangular_table(run, folder, name, delimiter):
    run("solve", "-", "--payments", "bid", "-o", name, stdin=SALE)
    table = rows(name, delimiter)
    assert (folder / name).read_bytes().startswith(b"\xef\xbb\xbfrecord")
    assert [row["record"] for row in table] == ["summary", *["winner"] * 3, *["price"] * 2, *["payment"] * 2]
    assert all(row["status"] == "optimal" and None not in (*row, *row.values()) for row in table)
    assert [(row["buyer"], row["payment"]) for row in table[-2:]] == [("x", "10.14"), ("y", "13")]
    assert (table[0]["revenue"], table[1]["price"]) == ("23.14", "")


def test_auction_prices_and_no_equilibrium(run):
    run("auction", "one.pkd", "-o", "a.xlsx")
    assert sheets("a.xlsx")["Payments"][1:] == [("high", 3, 2, 1)]
    run("prices", "one.pkd", "--enumerate", "-o", "p.xlsx")
    assert sheets("p.xlsx")["Ranges"][1:] == [("A", 2, 3, 1)]
    assert sheets("p.xlsx")["Vectors"][1:] == [(1, "A", 2), (2, "A", 3)]
    run("solve", "none.pkd", "-o", "n.csv")
    assert rows("n.csv")[0]["equilibrium"] == "none exists" and not any(row["price"] for row in rows("n.csv"))


@pytest.mark.parametrize(("status", "shown"), [("stopped", "stopped"), ("optimal", "incomplete")])
def test_a_stop_shows_everywhere(status, shown):
    result = pkdsl.solve(SALE).model_copy(update={"status": status, "stopped_by": "time_limit"})
    pkdsl.save(result, "s.csv")
    pkdsl.save(result, "s.xlsx")
    assert {row["status"] for row in rows("s.csv")} == {shown}
    assert len(sheets("s.xlsx")[f"Payments ({shown})"]) == 1


def test_names_stay_text():
    result = paying(dict.fromkeys(NAMES, Fraction(1)))
    pkdsl.save(result, "n.xlsx")
    pkdsl.save(result, "n.csv")
    shown = [*NAMES[:5], r"\t=1", r"\r=1", *NAMES[7:12], r"a\u0000\u001b\uffff", "7"]
    cells = openpyxl.load_workbook("n.xlsx")["Payments"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in shown]
    expected = [name if "\\" in name or name == "7" else f"'{name}" for name in shown]
    assert [row["buyer"] for row in rows("n.csv") if row["record"] == "payment"] == expected


@pytest.mark.parametrize(
    ("amount", "is_number"),
    [("-0.07", True), ("9" * 15, True), ("9" * 16, False), ("1/3", False), ("0.30000000000000004", False)],
)
def test_amounts_are_exact(amount, is_number):
    pkdsl.save(paying({"x": Fraction(amount)}), "a.xlsx")
    pkdsl.save(paying({"x": Fraction(amount)}), "a.csv")
    cell = sheets("a.xlsx")["Payments"][1][2]
    assert (str(cell), isinstance(cell, str)) == (amount, not is_number)
    assert rows("a.csv")[-1]["payment"] == (amount if is_number else f"'{amount}")


def test_nothing_is_lost_to_a_workbooks_limits(monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_SHEET_ROWS", 4)
    long = "🌾" * 40_000
    pkdsl.save(paying(dict.fromkeys(["a", "b", "c", "d", long], Fraction(1))), "l.xlsx")
    book = sheets("l.xlsx")
    assert [row[0][0] for name in ("Payments", "Payments 2") for row in book[name][1:]] == [*"abcd🌾"]
    assert "".join(piece for _, piece in book["Long texts"][1:]) == long
    assert max(len(piece.encode("utf-16-le")) // 2 for _, piece in book["Long texts"]) <= 32_767


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("explain bad.pkd -o x.csv", "not a table"),
        ("quote bad.pkd A -o x.xlsx", "not a table"),
        ("verify bad.pkd --result r.json -o x.tsv", "not a table"),
        ("solve bad.pkd --json -o x.csv", "--json asks for JSON"),
        *((f"solve bad.pkd -o x.{suffix}", f"written as .{suffix}") for suffix in ("xls", "html", "pkd")),
        ("solve bad.pkd bids.csv -o bids.csv", "it is an input"),
    ],
)
def test_a_wrong_name_is_refused_before_reading(run, folder, command, cause):
    (folder / "bids.csv").write_text("buyer,value\n")
    status, _, err = run(*command.split())
    assert status == 2 and cause in err and not list(folder.glob("x.*"))


def test_save_replaces_only_when_told(folder):
    result = pkdsl.solve(SALE)
    (folder / "r.json").write_text("bids")
    for name in ("r.json", "r.xls"):
        with pytest.raises(pkdsl.InputError, match="cannot write"):
            pkdsl.save(result, name)
    assert (folder / "r.json").read_text() == "bids"
    pkdsl.save(result, folder / "r.json", overwrite=True)
    assert pkdsl.Result.from_json((folder / "r.json").read_text()) == result


@pytest.mark.parametrize(
    "command",
    [
        *("check", "solve --payments core --alternatives 2", "solve --json", "solve -o OUT", "prices --enumerate"),
        *("quote ITEM", "quote NAME", "explain", "explain --buyer NAME", "explain --package ITEM", "auction"),
        *("auction --rule sun-yang", "verify --result r.json", "fmt --check --diff", "fmt", "convert -o OUT"),
    ],
)
@pytest.mark.parametrize("tail", ["", "buyer NAME: Z = 1\n", "buyer b: ITEM + A = 9\nbuyer c: ITEM = 9 xor A = 9\n"])
def test_names_do_nothing_to_a_terminal(run, folder, command, tail):
    name = "[red]\x1b[2J\x07\x9b\u202e\x08[/x]"
    market = f"item  ITEM, A\nbuyer NAME: ITEM = 3\nbuyer low: ITEM = 3\n{tail}"
    (folder / f"{name[:-4]}.pkd").write_text(market.replace("ITEM", f'"i{name}"').replace("NAME", f'"{name}"'), "utf-8")
    pkdsl.save(paying({name: Fraction(1)}), "r.json")
    words = {"ITEM": f'"i{name}"', "NAME": name, "OUT": f"{name[:-4]}.json"}
    verb, *flags = (words.get(word, word) for word in command.split())
    status, out, err = run(verb, f"{name[:-4]}.pkd", *flags)
    assert status in (0, 1, 2) and not re.search("[\0-\t\x0b-\x1f\x7f-\x9f\u202e]", out + err)
    assert "[red]" in out + err or status or "No equilibrium" in out
