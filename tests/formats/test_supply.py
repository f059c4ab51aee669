"""Tables that need no seller's file, as `supply` says what is on sale."""

from fractions import Fraction

import pytest

import pkdsl
from pkdsl.formats import read_files


def read(*tables, **reading):
    return read_files([(f"bids{n}.csv", text.encode()) for n, text in enumerate(tables)], **reading)


def steps(market):
    return [(name, agent.copies, *(bid.value for bid in agent.bids)) for name, _, agent in market.agents()]


def refusal(*tables, **reading):
    with pytest.raises(pkdsl.InputError) as caught:
        read(*tables, **reading)
    return str(caught.value)


PLAIN = "bidder,quantity,price\na,60,10.5\nb,50,9\na,30,9\n"
STEPS = [("a", 60, Fraction("10.5")), ("a", 30, 9), ("b", 50, 9)]


@pytest.mark.parametrize(
    ("header", "warnings"),
    [
        ("bidder,quantity,price", 0),
        ("Company,Permits,Price per permit (£)", 0),
        ("Participant,No. of allowances,Bid", 0),
        ("Account,Lots,Limit price", 0),
        ("Trader,MW,EUR/MWh", 0),
        ("Bidder Name,Bid Quantity,Bid Price", 0),
        ("Bieter,Stück,Kurs", 1),
        ("Nom,Quantité,Prix", 1),
        ("dealer,amount,price", 1),
        ("bidder,EUAs,price", 1),
        ("bidder,qty,strike", 1),
    ],
)
def test_headings(header, warnings):
    text = PLAIN.replace("bidder,quantity,price", header)
    for saved in (text, text.replace(",", ";").replace("10.5", "10,5"), f"Auction 12\n\n{text}Total,140,\n"):
        market = read(saved, supply=100)
        assert (steps(market), [*market.supply.values()]) == (STEPS, [100])
        assert len(market.warnings) == warnings + ("Total" in saved)


def test_it_is_the_market_of_a_sellers_file():
    seller = read_files([("seller.pkd", b"item Permits supply 100"), ("bids.csv", PLAIN.encode())])
    assert read(PLAIN, supply="Permits=100") == read(PLAIN, supply={"Permits": 100}) == seller


@pytest.mark.parametrize(
    ("heading", "name"), [("item", "EUA"), ("Product", "EUA Dec 26"), ("lot", "1"), ("item", "Rye, No 2")]
)
def test_a_column_with_one_good_names_it(heading, name):
    market = read(f'{heading},bidder,qty,price\n"{name}",a,60,10.5\n"{name}",b,50,9\n"{name}",a,30,9\n', supply=100)
    assert (dict(market.supply), steps(market), market.warnings) == ({name: 100}, STEPS, ())


def test_rows_without_bidders_are_numbered():
    market = read("Sale of permits\n\nquantity;price\n60;10,5\n\n50;9\nSource: the registry\n", supply=100)
    assert steps(market) == [("bid 1", 60, Fraction("10.5")), ("bid 2", 50, 9)]
    assert "no column names the bidders" in market.notes[0]
    assert "bids0.csv:3:4: error: `ten` is not" in refusal("quantity,price\n60,9\n50,ten\n40,8\n", supply=100)


def test_a_total_or_a_second_table_without_bidders():
    table = "date,quantity,price\n1 May,60,10\n2 May,50,9\n"
    assert steps(read(f"{table}Total,110,9.5\n", supply=100)) == [("bid 1", 60, 10), ("bid 2", 50, 9)]
    assert "add a `bidder` column" in refusal(table, f"{table}3 May,1,1\n", supply=100)


def test_rows_without_quantities_can_all_win():
    assert steps(read("bidder,bid\na,10\na,9\nb,4\n", supply=2)) == [("a", 1, 10), ("a", 1, 9), ("b", 1, 4)]


def test_packages_of_the_good_stay_alternatives():
    market = read("buyer,package,value\na,60*X,600\na,30*X,400\n", supply=100)
    assert market == pkdsl.parse("item X supply 100\nbuyer a: 60*X = 600 xor 30*X = 400")


def test_a_bidder_called_total_is_kept():
    assert steps(read(f"{PLAIN}Total,10,8\n", supply=100))[-1] == ("Total", 10, 8)


def test_several_tables_and_several_goods():
    market = read(
        "bidder,item,qty,price\na,Beef,6,10\n", "bidder,item,qty,price\nb,Veal,5,9\n", supply="Beef=4, Veal=1,000"
    )
    assert market == pkdsl.parse(
        "item Beef supply 4\nitem Veal supply 1000\nbuyer a: 6 of (Beef = 10)\nbuyer b: 5 of (Veal = 9)"
    )


def test_a_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["Permit sale"], ["Permits", "Price"], [60, 10.1], [50, 9]):
        book.active.append(row)
    book.save(path := tmp_path / "bids.xlsx")
    assert steps(pkdsl.load(path, supply=100)) == [("bid 1", 60, Fraction("10.1")), ("bid 2", 50, 9)]


@pytest.mark.parametrize("given", ["10000", "10,000", "10 000", "10'000", "10_000", "1e4", 10000.0, Fraction(10000)])
def test_ways_to_write_a_supply(given):
    assert read(PLAIN, supply=given).items[0].supply == 10_000


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (0, "1 or more, not 0"),
        ("-5", "1 or more, not -5"),
        (2.5, "whole number"),
        ("10k", "must be a number of units, not `10k`"),
        ("$5", "must be a number of units"),
        (float("nan"), "must be a number of units"),
        ("10.000", "two ways"),
        ("A=1,A=2", "A twice"),
        ("=5", "a name and a number"),
        ({}, "a name and a number"),
    ],
)
def test_bad_supplies(given, message):
    assert message in refusal(PLAIN, supply=given)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("bidder,item,qty,price\na,Beef,6,10\nb,Veal,5,9\n", '--supply "Beef=9,Veal=9"'),
        ("bidder,commodity,qty,price\na,Beef,6,10\nb,Veal,5,9\n", "bids on Beef, Veal"),
        ("bidder,lot,qty,price\na,1,6,10\nb,2,5,9\n", "bids on 1, 2"),
        ("buyer,North,South\na,5,6\nb,7,3\n", "several goods"),
        ("buyer,A,B,value\na,2,0,6\nb,1,3,9\n", "several goods"),
        ("buyer,A,B,value\na,1,0,6\nb,1,1,9\n", "several goods"),
        ("supplier,qty,price\na,6,10\nb,5,9\n", "suppliers of a tender"),
        ("dealer,amount,yield\na,600,4.5\nb,500,4.25\n", "rates"),
        ("action,qty,price\nbuy,6,10\nsell,5,9\n", "offers to sell"),
    ],
)
def test_tables_that_are_no_sale_of_one_good(table, message):
    assert message in refusal(table, supply=9)


def test_a_tender_or_a_sellers_file_takes_no_supply():
    assert "no meaning in a tender" in refusal(PLAIN, supply=9, read_as="tender")
    with pytest.raises(pkdsl.InputError, match=r"seller\.pkd is no table"):
        read_files([("seller.pkd", b"item A supply 5"), ("bids.csv", PLAIN.encode())], supply=9)


def test_a_table_with_no_supply_names_the_flag():
    (warning,) = read(PLAIN).warnings
    assert "--supply" in warning.hint
    assert "--supply" in refusal(PLAIN.replace("quantity", "Permits"))
