"""Tables as a land agent, a treasury and a permit office save them, with the welfare worked out beforehand.

In the tables, ` // ` ends a line.
"""

import re
import shlex

import pytest

import pkdsl

PERMITS = "item Permit supply 100"
BILLS = "item Bill supply 100"
GRAIN = "item Oats supply 4\nitem Rye supply 3"
LOTS = 'items "Lot 1", "Lot 2", "Lot 3"'
FARM = 'items "Mill Field", "Top Wood", "Bed and Breakfast"'
STEPS = " // Ash,12,50 // Birch,10,80 // Cedar,9,40"


@pytest.fixture
def load(tmp_path):
    def load(seller, *tables, **options):
        files = {"seller.pkd": seller} if seller else {}
        files |= {f"bids{n}.csv": table.replace(" // ", "\n") for n, table in enumerate(tables)}
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return pkdsl.load(*(tmp_path / name for name in files), **options)

    return load


def flags(diagnostic):
    """The value of each `--columns` in a hint, as a shell would pass it on."""
    return [shlex.split(flag)[0] for flag in re.findall("`--columns ([^`]*)`", diagnostic.hint or "")]


READ = {
    "ampersand": ("", "bidder,lots,price // Ash,Lot 1,5 // Birch,Lot 2,4 // Cedar,Lot 1 & Lot 2,12", 12),
    "shared prefix": ("", "bidder,lots,price // Ash,Lot 1,5 // Birch,Lot 2,4 // Cedar,Lot 1+2,12", 12),
    "spaces": ("", "bidder,lots,price // Ash,8 9,5 // Birch,9 10,8 // Cedar,10 11,4", 9),
    "range": ("", "Bidder,Lots,Bid // Ash,Lots 1-3,14 // Birch,Lot 2,7 // Cedar,Lot 1,5 // Damson,Lot 3,1", 14),
    "everyday headings": ("", "Bidder Name,Parcel(s),Offer Amount (£) // Ash,North,9 // Birch,South,8", 17),
    "number of": (PERMITS, "Bidder,Price,Number of permits" + STEPS, 1100),
    "per unit": (PERMITS, "Bidder,Price per permit,Permits" + STEPS, 1100),
    "lots as quantity": (PERMITS, "bidder,bid price,lots // Ash,15.5,60 // Birch,14,100 // Cedar,16,40", 1570),
    "price per good": (GRAIN, "buyer,quantity,Oats,Rye // Ash,4,9,7 // Birch,3,5,6", 54),
    # A land agent
    "title rows": (
        "",
        "Home Farm sale,, // Best offers by 1 May,, // ,, // Purchaser,Lot(s) bid for,Offer (£) // "
        'Ash,Lot 1,"£250,000.00" // Birch,Lots 2 and 3,"£300,000.00" // Cedar,The Whole,"£540,000.00"',
        550000,
    ),
    "comma list": ("", 'Tenderer,Lot No.,Sum offered // A,"Lots 1, 2 & 3",20 // B,lot 2,9 // C,Lot 3.,8', 20),
    "slash": ("", "Name of bidder;Plots;Purchase price // A;Plot 4/5;10,5 // B;5;7 // C;Plot 4;4", 11),
    "bare numbers": (LOTS, "Applicant\tLots\tTender sum // A\t1 & 2\t10 // B\t2-3\t11 // C\t1\t3", 14),
    "all except": (LOTS, "Buyer,Lots,Offer // A,All except Lot 2,10 // B,LOT 2,4 // C,All lots,13", 14),
    "real name": ("", "Buyer,Property,Offer // A,Bed and Breakfast,9 // B,Barn,4 // C,Bed and Breakfast & Barn,12", 13),
    "declared names": (
        FARM,
        "Buyer,Land,Offer // A,mill field and top wood,9 // B,Bed & Breakfast,4 // C,Top Wood,5",
        13,
    ),
    "shared suffix": ("", "Buyer,Field,Offer // A,North Field,5 // B,South Field,4 // C,North & South Fields,10", 10),
    "described": ("", "Buyer,Lot,Offer // A,Lot 1 (Farmhouse),5 // B,Lot 1,6 // C,Lot 2 only,3 // D,Lot 2,2", 9),
    "letters": ("", "Bidder|Blocks|Bid // A|Blocks A-C|10 // B|Block B|7 // C|Block D|1 // D|Block C to Block D|5", 12),
    "acres": ("", "Bidder,Tract,Acres,Offer amount,Deposit,Solicitor // A,1,80,400,40,X // B,2,40,300,30,Y", 700),
    "lot grid": ("", "Bidder,Lot 1 (£),Lot 2 (£),Lots 1 & 2 (£),Notes // A,5,,,cash // B,-,4,8, // C,3,3,10,", 10),
    "priced grid": (LOTS, "Bidder;Bid for Lot 1;Bid for Lot 2;Bid for Lot 3 // A;5;6;no bid // B;4;;2", 10),
    "number and name": ("", "Bidder ID,Bidder Name,Lot,Bid // 1,Ash,A,5 // 2,Birch,B,4 // 1,Ash,B,6", 9),
    "both": ("", "Bidder,Parcel,Bid // A,North,5 // B,South,4 // C,Both,8", 9),
    "codes": ("", "Bidder,Lot,Bid // A,1-1,5 // B,1-2,4 // C,2-1,3 // D,2-3,2", 14),
    "hyphens": ("", "Bidder,Lots,Bid // A,1-3,10 // B,3-5,9 // C,4,2", 12),
    "oxford comma": ("", 'Buyer,Lots,Offer // A,"Lots 1, 2, and 3",9 // B,Lot 3,5 // C,Lot #1,5', 10),
    "sub-lots": ("", "Buyer,Lot no,Offer // A,Lot 1a & 1b,9 // B,Lot 1A,5 // C,Lot 1b,3 // D,Lot 10,1", 10),
    "roman": ("", "Buyer,Lots,Offer // A,Lots I & II,9 // B,Lot II,5 // C,Lot I,3", 9),
    "no spaces": ("", "Buyer,Lots,Offer // A,Lot1&2,9 // B,Lot1,5 // C,Lot 2,3 // D,Lots 1 to 2,7", 9),
    "codes listed": ("", "Buyer,Parcel ID,Offer // A,P1-P3,9 // B,P2,5 // C,P3/P4,6", 11),
    "words listed": ("", "Buyer,Parcels,Offer // A,Mill Field Top Wood,9 // B,Top Wood,5 // C,Mill Field,3", 9),
    "named lots": ("", "Buyer,Lots,Offer // A,Lots North & South,9 // B,Lot North,5 // C,Lot South,3", 9),
    "whole farm": ("", 'Buyer,Lots,Offer // A,Whole Farm (Lots 1-3),9 // B,Lot 1,5 // C,"Lot 2, Lot 3",3', 9),
    "all three": ("", "Buyer,Lots,Offer // A,All 3 parcels,9 // B,East,5 // C,West,3 // D,All Saints Field,2", 10),
    "lot and name": ("", "Offeror,Lot #,Lot name,Amount offered // A,1,Barn,9 // B,2,Wood,5 // C,1,Barn,3", 14),
    "price words": ("", "Bidder,Price Lot A,Price Lot B // A,5,6 // B,4,1", 10),
    "numbered grid": ("", "Sale of plots // Bidder;1;2;3 // A;5;6,5;2 // B;4;;2", 10.5),
    "ticks": ("", "Purchaser,Lot 1,Lot 2,Total offer (GBP) // A,x,,5 // B,x,x,8 // C,,x,4", 9),
    "ticks spelt": (LOTS, "Purchaser,Lot1,Lot2,Lot3,Offer price // A,x,,,5 // B,x,x,,8 // C,,x,,4", 9),
    "bid number": ("", "Bid,Bidder,Lot,Offer amount // B1,A,1,50 // B2,B,1,80", 80),
    "bid for both": ("", "Bidder,Lot 1,Lot 2,Bid for both // A,5,,9 // B,4,3,", 9),
    "repeated prefix": ("", "Bidder,Lots,Bid // A,Lot 1 Lot 2,9 // B,Lot 2 Lot 3,5 // C,Lot Three,2", 11),
    "plurals": ("", "Bidder,Lots,Bid // A,Stalls 1-3,9 // B,Stall 2,5 // C,Stall 4,7 // D,Stalls 4 & 5,6", 16),
    "whole of": ("", "Bidder,Lots,Bid // A,Whole of Home Farm,9 // B,1,5", 9),
    # A treasury
    "lots bid": (BILLS, "Bidder,Price,Lots bid" + STEPS, 1100),
    "amount of bid": (BILLS, "Institution,Par amount ($),Price per 100 // A,60,99.5 // B,100,98", 9890),
    "bonds": ("item Bond supply 100", "Primary dealer,Offered price,Bonds" + STEPS, 1100),
    "nominal": (BILLS, "Dealer,Nominal amount,Price (%) // A,60,99.5 // B,100,98 // C,40,99.9", 9966),
    "face value": (BILLS, "Bank;ISIN;Face value (EUR);Bid price // A;Bill;60;99,5 // B;Bill;100;98", 9890),
    "with total": (BILLS, "Investor,Quantity,Price,Amount // A,60,2,120 // B,70,3,210", 270),
    "dealer steps": (
        BILLS,
        "Bid ref,Participant,Volume bid,Clean price,Time // 1,A,50,99,9:00 // 2,A,80,98,9:01",
        9850,
    ),
    "two bonds": (
        "item Short supply 10\nitem Long supply 5",
        "Counterparty,Security,Qty requested,Limit price // A,Short,8,3 // A,Long,5,4 // B,short,6,2",
        48,
    ),
    "all buy": (BILLS, "Trader,Side,Quantity,Price // A,Buy,60,2 // B,Buy,60,3", 260),
    # A permit office
    "units and total": (GRAIN, "Buyer,Oats,Rye,Total price // A,4,3,50 // B,2,2,30 // C,2,1,25", 55),
    "licences": ("item Licence supply 100", "Applicant,Bid (£ each),Licences sought" + STEPS, 1100),
    "megawatts": ("item Capacity supply 100", "Participant ID,Price [EUR/MWh],Capacity requested [MW]" + STEPS, 1100),
    "fee": (PERMITS, "Business name,Offer per permit,# of permits" + STEPS, 1100),
    "grid by unit": (GRAIN, "Buyer,Tonnes,Oats (£/t),Rye (£/t) // Ash,4,9,7 // Birch,3,5,6", 54),
    "allowances": ("item EUA supply 100", "Operator,Bid price (€/tCO2),No. of allowances" + STEPS, 1100),
    "applied for": (PERMITS, "Company name,Bid per permit ($),Permits applied for" + STEPS, 1100),
    "tonnes": ("item Quota supply 100", "Applicant Name,EUR/tonne,Tonnes" + STEPS, 1100),
    "camel case": (PERMITS, "BidderName,UnitPrice,PermitsRequested" + STEPS, 1100),
    "german": (PERMITS, "Bieter;Preis je Stück;Menge // A;12,5;50 // B;10;80", 1125),
    "zones": (GRAIN, "Firm,Max quantity,Oats price,Rye price // Ash,4,9,7 // Birch,3,5,6", 54),
    "one item named": (PERMITS, "Bidder,Price per permit,Permit" + STEPS, 1100),
}


@pytest.mark.parametrize("name", READ)
def test_tables_with_one_reading(load, name):
    seller, table, welfare = READ[name]
    market = load(seller, table)
    assert pkdsl.solve(market).welfare == welfare
    assert not market.warnings


# The welfare as read, words of the warning, and the welfare after each of its flags.
WARNED = {
    "letter case": ("", "Bidder,Lots,Bid // Ash,North,9 // Birch,NORTH,8", 9, "one item", []),
    "auctions": ("", "id,auction,bidder,item,bid // 1,1,Ash,Vase,40 // 3,2,Cedar,Vase,70", 70, "one auction", [70]),
    "counts": ("", "bidder,bid price,lots // Ash,15,60 // Birch,14,100 // Cedar,16,40", 45, "names of items", [45]),
    "units": (PERMITS, "Bidder,Price,Permit" + STEPS, 21, "one amount", [1100, 21]),
    "unknown count": (PERMITS, "Bidder,Price,Antal" + STEPS, 31, "one unit", [1100, 31]),
    "half known": ("", "Bidder,Lots,Bid // A,North & South,9 // B,North,8", 9, "North + South", []),
    "within": ("", "Bidder,Lots,Bid // A,North,9 // B,North Wood,8", 17, "unrelated", []),
    "reserve": ("", "Bidder,Lot,Guide price,Offer // A,1,10,9 // B,2,5,8", 17, "limits no bid", [17]),
    "yield too": (BILLS, "Dealer,Nominal,Price,Yield // A,60,99,1.0 // B,60,98,2.0", 9860, "rates", [9860]),
    "lump sum": (PERMITS, "Bidder,Bid amount,No. of permits" + STEPS, 1100, "whole quantity", [21, 1100]),
    "chain": ("", "Bidder,Lots,Bid // A,North South,9 // B,South East,5", 14, "unrelated", []),
    "grid total": (LOTS, "Bidder,Lot 1,Lot 2,Lot 3 // A,5,6,2 // B,4,,2 // Total,9,6,4", 10, "no buyer's", []),
}


@pytest.mark.parametrize("name", WARNED)
def test_warnings_and_their_flags(load, name):
    seller, table, welfare, words, after = WARNED[name]
    market = load(seller, table)
    [warning] = market.warnings
    assert pkdsl.solve(market).welfare == welfare
    assert words in warning.message
    markets = [load(seller, table, columns=flag) for flag in flags(warning)]
    assert [pkdsl.solve(market).welfare for market in markets] == after
    assert not any(market.warnings for market in markets)


# Words of the first error, and the welfare after each of its flags.
REFUSED = {
    "row per item": (
        "",
        "id,bidder,item,price // 1,Ash,North,20 // 1,Ash,South,20 // 2,Birch,North,12 // 3,Cedar,South,11",
        "share one `id`",
        [23, 40, 32],
    ),
    "parts": ("", "Bid No,Bidder,Lot,Price // 1,A,X,5 // 1,A,Y,6 // 2,B,X,7", "share one", [11, 13]),
    "sell": ("", "bidder,side,quantity,price // Ash,buy,10,50 // Birch,sell,10,70", "offers to sell", []),
    "type": (BILLS, "Bidder,Type,Quantity,Price // A,B,50,12 // B,S,80,10", "offers to sell", []),
    "percent": (BILLS, "Bidder,Amount,Bid (%) // A,50,3.1 // B,80,3.2", "rates", []),
    "per annum": (BILLS, "Bidder,Quantity,Bid (% p.a.) // A,50,3.1 // B,80,3.2", "rates", [318]),
    "b/s": (BILLS, "Dealer,Buy/Sell,Qty,Price // A,B,10,50 // B,S,10,70", "offers to sell", []),
    "yield": (PERMITS, "Bidder,Bid amount,Yield // Ash,50,3.1 // Birch,80,3.2", "rates", []),
    "rate": (BILLS, "Bank;Amount (EUR m);Bid rate (%) // A;50;3,1 // B;80;3,2", "rates", []),
    "amount": (PERMITS, "bidder,amount,price // a,60,99.5 // b,100,98.0 // c,40,99.9", "each be", [9966, 297.4]),
    "total": (PERMITS, "Applicant,Permits,Total bid ($) // A,60,600 // B,50,450 // C,50,400", "whole", [850, 54000]),
    "per acre": ("", "Bidder,Tract,Acres,Price per acre // A,1,80,5 // B,2,40,6", "whole package", [11]),
    "withdrawn": ("", "Bidder,Lot,Offer,Status // A,1,9,Withdrawn // B,1,8,Valid", "withdrawn", []),
    "choice": ("", "Bidder,Lot,Offer // A,Lot 1 or Lot 2,9 // B,Lot 1,8", "choice", []),
    "empty": ("", "bidder,package,price // Ash,,5 // Birch,,4", "`package` is empty", [5]),
    "two headings": ("", 'Who,Lot,"Cash, net" // A,1,9 // B,2,8', "no buyer column", [17]),
    "three headings": (PERMITS, "Navn,Kurs,Antal // A,12.5,50 // B,10,80", "no buyer column", [1125]),
    "no supply": ("", "Bidder,Price,Number of permits" + STEPS, "units on sale is not given", [12]),
    "beyond the lots": (LOTS, "Bidder,Lots,Bid // A,Lots 2-4,9", 'unknown item "Lots 4"', []),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals_and_their_flags(load, name):
    seller, table, words, after = REFUSED[name]
    with pytest.raises(pkdsl.InputError) as caught:
        load(seller, table)
    error = caught.value.diagnostics[0]
    assert words in error.message
    assert [float(pkdsl.solve(load(seller, table, columns=flag)).welfare) for flag in flags(error)] == after


def test_a_quantity_is_not_dropped_when_the_value_is_named(load):
    table = "bidder,amount,price // a,60,99.5 // b,100,98.0 // c,40,99.9"
    with pytest.raises(pkdsl.InputError) as caught:
        load(PERMITS, table, columns="value=price")
    assert pkdsl.solve(load(PERMITS, table, columns=flags(caught.value.diagnostics[0])[0])).welfare == 9966


def test_a_price_grid(load):
    table = "Bidder,North,South // Ash,17.5,16 // Birch,18,17.5 // Cedar,17,16.5"
    assert "--combine or" in load("", table).notes[0]
    assert [pkdsl.solve(load("", table, combine=combine)).welfare for combine in (None, "or")] == [35, 35.5]


def test_combine_is_named_only_if_rows_could_win_together(load):
    assert "--combine" not in load("", "buyer,package,value // x,A,1 // x,A + B,2").notes[0]


def test_a_repeated_package_is_cited_at_both_rows(load):
    [warning] = load("", "buyer,package,value // x,A,1 // y,A,2 // x,B,3 // x,B,4").warnings
    assert warning.span.line == 5
    assert "bids0.csv:4:" in warning.message


@pytest.mark.parametrize("package", ["Lots 1 & 2", "All", "Lot 2 + Lot 3 // a,All"])
def test_a_later_table_cannot_imply_part_of_an_earlier_bid(load, package):
    earlier = "buyer,package,value // a," + package.replace(" //", ",1 //") + ",9"
    later = "buyer,package,value // b,Lot 1,5"
    with pytest.raises(pkdsl.InputError, match="seller's file"):
        load("", earlier, later)
    assert pkdsl.solve(load(LOTS, earlier, later)).welfare == 9
