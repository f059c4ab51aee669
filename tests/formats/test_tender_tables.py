"""Tables as purchasing teams and freight tenders save them, with the least cost worked out beforehand.

In the tables, ` // ` ends a line.
"""

import re
import shlex

import pandas as pd
import pytest

import pkdsl
from pkdsl.formats import read_files

PALLETS = "need Pallets quantity 500"
BOLTS = "need Bolts exactly 1000"
SERVICES = "need Cleaning, Catering"
LANES = "need L1 quantity 10\nneed L2 quantity 20"
QUOTES = "Supplier,Item,Price // Ash,Cleaning,70 // Birch,Cleaning,80 // Birch,Catering,115 // Ash,Catering,120"
BY_COLUMN = "Lot,Ash,Birch // Cleaning,70,80 // Catering,no bid,115"


def load(first, table, **options):
    files = [("first.pkd", first.encode())] if first else []
    return read_files([*files, ("bids.csv", table.replace(" // ", "\n").encode())], **options)


def cost(market):
    return pkdsl.solve(market).total_cost


# The first file, the table, the least cost, and words of each warning.
READ = {
    "quotes": ("", QUOTES, 185),
    "bundle": ("", "Vendor Name,Lot(s),Quote (£) // Ash,Lot 1,70 // Ash,Lot 2,120 // Birch,Lots 1 & 2,185", 185),
    "grid": ("", "Supplier,Cleaning,Security,Catering // Ash,70,n/a,120 // Birch,80,40,115 // Cedar,,45,", 225),
    "grid with a fee": (SERVICES, "Vendor,Cleaning,Catering,Onboarding fee // Ash,70,120,30 // Birch,80,115,", 195),
    "grid with a capacity": ("", "Contractor,Lot 1,Lot 2,Max lots // Ash,5,6,1 // Birch,9,8,2", 13),
    "tiers": (
        BOLTS,
        "supplier,item,min,max,fixed,price // forge,Bolts,100,599,250,1.10 // forge,Bolts,600,800,0,0.95"
        " // mill,Bolts,1,1000,,1.50",
        1060,
    ),
    "price breaks": (
        PALLETS,
        "RFQ 2026-114 //  // Supplier,Part,MOQ,Unit Cost (EUR),Lead time (days) // Ash,Pallets,1,12,5"
        " // Ash,Pallets,520,9,10 // Birch,Pallets,100,10,7",
        4680,
    ),
    "unit prices": (PALLETS, "Supplier;Unit price;Capacity // Ash;9,50;300 // Birch;11;400", 5050),
    "extended price": (
        "need Paper quantity 10\nneed Toner quantity 2",
        "Vendor,Description,Qty,Unit Price,Extended Price // Ash,Paper,10,$4.00,$40.00 // Ash,Toner,2,$60.00,$120.00"
        " // Birch,Paper,10,$5.00,$50.00 // Birch,Toner,2,$55.00,$110.00",
        150,
    ),
    "lanes by their ends": (
        "",
        'Carrier,Origin,Destination,Miles,Rate // Swift,"Chicago, IL","Dallas, TX",925,1900'
        ' // Knight,"Chicago, IL","Dallas, TX",925,1850 // Swift,"Dallas, TX","Chicago, IL",925,1400'
        ' // Knight,"Dallas, TX","Chicago, IL",925,No Bid',
        3250,
    ),
    "lanes by name": ("", "Haulier,Lane,Cost // Ash,A-C,5 // Ash,A-B,4 // Birch,B/C,3 // Birch,A-C + A-B,8", 11),
    "rates and capacities": (
        LANES,
        "Lane ID,Carrier,Rate per load,Weekly capacity // L1,Swift,100,6 // L1,Knight,120,10 // L2,Swift,90,20",
        2880,
    ),
    "a column for each supplier": (SERVICES, BY_COLUMN + " // Total,70,195", 185, "summary"),
    "a column for each carrier": (
        "",
        "Lane,Origin,Destination,Annual loads,Miles,Carrier A,Carrier B,Lowest // L1,Leeds,York,10,25,100,120,100"
        " // L2,York,Hull,20,40,n/a,90,90",
        2800,
        "`Lowest` is ignored",
        "for one unit",
    ),
    "totals by supplier": (LANES, "Lane,Qty,Ash total,Birch total // L1,10,900,1000 // L2,20,,1500", 2400),
    "rates by supplier": (LANES, "Lane,Ash rate (£),Birch rate (£) // L1,9,10 // L2,-,15", 390),
    "bidders after needs": (SERVICES, "Bidder,Lot,Bid // Ash,Cleaning,7 // Ash,Catering,9 // Birch,Cleaning,8", 16),
    "groups": (SERVICES, "supplier,item,price,group // a,Cleaning,1,x // a,Catering,2,x // b,Catering,9,", 10),
    "the team's buyer": ("", "Buyer,Supplier,Item,Price // Jo,Ash,Desk,5 // Jo,Birch,Desk,4", 4),
    "fee as the price": ("", "Provider,Service,Annual fee // Ash,Audit,50 // Birch,Audit,45 // Ash,Payroll,9", 54),
    "setup cost": (PALLETS, "Supplier,Setup cost,Price each // Ash,600,9 // Birch,0,10", 5000),
    "upper limits": (PALLETS, "Supplier,Up to,Unit price // Ash,599,10 // Ash,2000,9", 5000),
    "quantities alone": ("", "Supplier,Item,Qty,Price // Ash,Desk,30,5 // Birch,Desk,20,4", 4, "needs one unit"),
    "tiers alone": ("", "supplier,item,min,max,price // Ash,Desk,1,9,5 // Ash,Desk,10,,4", 5, "needs one unit"),
    "discount": ("", "Supplier,Item,Price,Discount % // Ash,Desk,5,30% // Birch,Desk,4,0%", 4, "`Discount %`"),
    "surcharge": ("", "Carrier,Lane,Rate,Fuel surcharge // Ash,L1,5,1 // Birch,L1,4,3", 4, "`Fuel surcharge`"),
    "equipment": ("", "Carrier,Lane,Equipment,Linehaul // Ash,L1,Van,5 // Ash,L1,Reefer,8", 5, "differ in `Equipment`"),
    "namesakes": (
        "",
        "Carrier,From,From state,To,Rate // a,Salem,OR,B,5 // b,Salem,MA,B,4",
        4,
        "differ in `From state`",
    ),
    "own word for items": ("", "Supplier,Equipment,Price // Ash,Desk,5 // Ash,Chair,2 // Birch,Desk,4", 6),
    "empty corner": (SERVICES, ",Cleaning,Catering // Ash,70, // Birch,80,115", 185),
    "spaces": ("", "Supplier, Item, Price, Fee // Ash, A, 5, 2 // Ash, B, 5,  // Birch, B, 6, ", 12),
    "bid tabulation": (
        "",
        "Item,Unit,Qty,Vendor 1 Unit Price,Vendor 1 Total,Vendor 2 Unit Price,Vendor 2 Total"
        " // Desk,ea,2,5,10,4,8 // Chair,ea,3,1,3,2,6",
        11,
    ),
    "zero": ("", "Supplier,Desk,Chair // Ash,0,3 // Birch,4,5", 7, "0 in a grid"),
    "no quantity": ("need A quantity 2", "supplier,item,price // a,A,5 // b,A,7", 12, "one unit only"),
    "breaks as quantities": (PALLETS, "Supplier,Qty,Price // Ash,100,10 // Ash,900,9", 4500, "less for more"),
}


@pytest.mark.parametrize("name", READ)
def test_a_table_has_its_one_reading(name):
    first, table, least, *doubts = READ[name]
    market = load(first, table)
    messages = [warning.message for warning in market.warnings]
    assert len(messages) == len(doubts) and all(any(doubt in text for text in messages) for doubt in doubts), messages
    assert "a tender" in market.notes[-1]
    assert cost(market) == least


@pytest.mark.parametrize(
    ("first", "table", "options", "welfare"),
    [
        ("", QUOTES, {"columns": "buyer=Supplier"}, 200),
        ("items Cleaning, Catering", QUOTES, {}, 200),
        ("", "Bidder,Vendor,Lot,Bid // a,Ash,A,5 // b,Ash,A,7 // b,Birch,B,1 // c,Birch,B,2", {}, 9),
    ],
)
def test_a_supplier_read_as_a_buyer_is_warned_of(first, table, options, welfare):
    market = load(first, table, **options)
    assert ["highest price wins" in warning.message for warning in market.warnings] == [True]
    assert pkdsl.solve(market).welfare == welfare


def test_a_tenderer_buys_unless_told_otherwise():
    table = "Tenderer,Lot,Price // Ash,A,5 // Birch,A,7"
    assert pkdsl.solve(market := load("", table)).welfare == 7
    assert "--read-as tender" in market.notes[0]
    assert cost(load("", table, read_as="tender")) == cost(load("", table, columns="supplier=Tenderer")) == 5


def test_a_column_for_each_bidder_can_be_a_sale_or_a_tender():
    with pytest.raises(pkdsl.InputError, match=r"--read-as tender.*--read-as sale"):
        load("", BY_COLUMN)
    assert cost(load("", BY_COLUMN, read_as="tender")) == 185
    assert pkdsl.solve(load("", BY_COLUMN, read_as="sale", combine="or")).welfare == 195
    assert pkdsl.solve(load("items Cleaning, Catering", BY_COLUMN)).welfare == 185


@pytest.mark.parametrize(
    ("first", "table", "costs"),
    [
        ("", "Supplier,Item,Price,Delivery // Ash,A,5,1 // Ash,B,5,9 // Birch,B,8,0", [14, 10]),
        ("", "Supplier,Item,Price,Delivery // Ash,A,5,4 // Ash,B,5,4 // Birch,B,8,", [14, 17, 10]),
        ("", "Lane,Loads,Carrier A,Carrier B // L1,10,5,6 // L2,2,8,7", [64, 12]),
        ("", "Supplier,Item,List price,Net price // Ash,A,9,5 // Birch,A,8,6", [8, 5]),
    ],
)
def test_each_hint_gives_its_reading(first, table, costs):
    try:
        (doubt,) = load(first, table).warnings
    except pkdsl.InputError as error:
        (doubt,) = error.diagnostics
    flags = [shlex.split(flag)[0] for flag in re.findall("`--columns ([^`]*)`", doubt.hint)]
    markets = [load(first, table, columns=flag) for flag in flags]
    assert not any(market.warnings for market in markets)
    assert list(map(cost, markets)) == costs


@pytest.mark.parametrize(
    ("first", "table", "options", "message", "cell"),
    [
        (SERVICES, BY_COLUMN.replace("115", "1l5") + " // Cleaning,1,2 // Catering,3,4", {}, "not a number", "1l5"),
        (SERVICES, BY_COLUMN.replace("Catering", "Caterng"), {}, "unknown item", "Caterng"),
        ("", BY_COLUMN + " // Delivery fee,5,6", {"read_as": "tender"}, "no item", "Delivery fee"),
        (BOLTS, "supplier,min,max,price // a,90,10,1", {}, "backwards", "10"),
    ],
)
def test_a_mistake_is_shown_in_its_cell(first, table, options, message, cell):
    with pytest.raises(pkdsl.InputError, match=message) as caught:
        load(first, table, **options)
    span = caught.value.diagnostics[0].span
    assert table.split(" // ")[span.line - 1][span.column - 1 :][: span.length] == cell


def test_read_as_cannot_overrule_the_first_file():
    with pytest.raises(pkdsl.InputError, match="the first file is a tender"):
        load(SERVICES, QUOTES, read_as="sale")


def test_frames_and_workbooks(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    frame = pd.DataFrame({"Ash": [70.5, None], "Birch": [80, 115]}, pd.Index(["Cleaning", "Catering"], name="Lot"))
    assert cost(pkdsl.from_frame(frame, SERVICES)) == cost(pkdsl.from_frame(frame, read_as="tender")) == 185.5
    assert cost(pkdsl.from_frame(frame.T.rename_axis("Supplier"))) == 185.5
    for table in (QUOTES, BY_COLUMN):
        book = openpyxl.Workbook()
        book.active.append(["Instructions", "Fill in the next sheet"])
        sheet = book.create_sheet("Prices")
        for row in table.split(" // "):
            sheet.append([int(cell) if cell.isdigit() else cell for cell in row.split(",")])
        book.save(path := tmp_path / "quotes.xlsx")
        assert cost(pkdsl.load(path, read_as="tender")) == 185
