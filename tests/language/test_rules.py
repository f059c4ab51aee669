"""Rules, scenarios and tenders: what each form means, which file may say it, and how it is formatted."""

from fractions import Fraction as F
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pkdsl
from pkdsl.formats.files import read_files
from pkdsl.language.parsing.statements import KEYWORDS
from pkdsl.market.rules import Rule
from pkdsl.market.tender import Discount, QuantityRange

TESTS = Path(__file__).parents[1]
SAMPLES = [*sorted(TESTS.glob("clearing/rules/*.pkd")), TESTS / "editors/tricky_tender.pkd"]
SALE = "items A, B, Low, each\nset S = A, Low\ngroup G = x\nbuyer x: A = 1\nbuyer each: B = 1\n"
TENDER = "need A, B quantity 5\nsupplier x: A = 1 or B = 1\n"
WORDS = [*KEYWORDS, "each", "for", "from", "of", "units", "packages", "amount", "winners", "winner", "quantity"]
WORDS += ["exactly", "Each", "ITEM", "AB", "7"]


def load(*texts):
    return read_files([(f"{number}.pkd", text.encode()) for number, text in enumerate(texts, 1)])


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("winners >= 3", Rule("r", "winners", ">=", 3)),
        ("PACKAGES For Each Buyer == 1", Rule("r", "packages", "=", 1, each="bidder")),
        ("units of 2.5*A+S≤8", Rule("r", "units", "<=", 8, items=(("A", F(5, 2)), ("S", 1)))),
        ("units of 3*AB =< 8", Rule("r", "units", "<=", 8, items=(("A", 3), ("B", 3)))),
        ("units of each item ≥ 1", Rule("r", "units", ">=", 1, each_item=True)),
        ("units of each S for G => 1", Rule("r", "units", ">=", 1, False, (("S", 1),), True, "G")),
        ("units of each for each <= 1", Rule("r", "units", "<=", 1, False, (("each", 1),), False, "each")),
        ("amount for each G <= 12,5 %", Rule("r", "amount", "<=", F(1, 8), True, bidders="G", each="bidder")),
        ("amount for each winner >= €1,000.50", Rule("r", "amount", ">=", F(2001, 2), each="winner")),
        (
            "# why\n  units of A +\n  B for x <= 1 000",
            Rule("r", "units", "<=", 1000, False, (("A", 1), ("B", 1)), False, "x"),
        ),
    ],
)
def test_a_rule_means_what_it_says(written, meant):
    assert pkdsl.parse(f"rule r: {written}\n{SALE}").rules == (meant,)


def test_a_tender_keeps_its_terms():
    market = pkdsl.parse(
        "supplier x: A = 7 or 2 of (0..1 000 * B = $250 + $1.10 each\n  xor 5..9*A = 2 each xor AB = 4)\n"
        "need A\nneed B exactly 1_000\nceiling A = 12 USD\nfee x = 400\ndiscount x = 3% from 100,5% from 1 800"
    )
    tender = market.tender
    assert (market.items, tender.exact) == ((("A", 1), ("B", 1000)), {"B"})
    assert (tender.ceilings, tender.fees) == ({"A": 12}, {"x": 400})
    assert tender.discounts == {"x": Discount(((100, F(3, 100)), (1800, F(5, 100))))}
    assert tender.ranges == {("x", 2): (QuantityRange("B", 1, 1000, 250, F(11, 10)), QuantityRange("A", 5, 9, 0, 2))}
    assert [(len(bids), copies) for bids, copies in market.buyers[0].agents] == [(1, 1), (1, 2)]
    assert not market.warnings


def test_the_cheaper_of_two_offers_counts():
    assert pkdsl.parse("need A\nsupplier x: A = 5 xor A = 3 xor A = 4").buyers[0].agents[0].bids[0].value == 3


@pytest.mark.parametrize("word", WORDS)
def test_no_word_is_reserved(word):
    text = "item Z,\n  {0} supply 2\ncost Z +\n  {0} step 1 = 1\nbuyer {0}:\n  {0} = 3 or (Z +\n  {0} = 4)\n"
    market = pkdsl.parse(text.format(word))
    assert market == pkdsl.parse(text.format(f'"{word}"'))
    assert market.supply == {"Z": 2, word: 2}


@given(
    item=st.sampled_from(WORDS),
    bidder=st.sampled_from(WORDS),
    weight=st.sampled_from([1, F(5, 2)]),
    each_item=st.booleans(),
    each=st.sampled_from([None, "bidder"]),
)
def test_the_wording_of_a_rule_reads_back(item, bidder, weight, each_item, each):
    text = f'items A, B, "{item}"\nbuyer someone: A = 1\ngroup "{bidder}" = someone\n'
    rule = Rule("r", "units", "<=", F(2, 5), True, ((item, weight),), each_item, bidder, each)
    assert pkdsl.parse(f"{text}rule r: {pkdsl.parse(text).wording(rule)}").rules == (rule,)


def test_suppliers_state_their_own_terms_under_any_name():
    own = "supplier {0}: A = 2\nfee {0} = 3\ndiscount {0} = 1% from 2 units\nrule cap: units for {0} <= 4"
    market = load(TENDER + "rule cap: winners <= 2\nscenario s: cap", own.format("y"), own.format("z"))
    assert [rule.name for rule in market.rules_in_force] == ["cap of y", "cap of z"]
    assert set(market.tender.fees) == set(market.tender.discounts) == {"y", "z"}


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        *((f"rule r: units {rest}", "may only set an upper limit") for rest in ["for y >= 1", "for y = 1", "<= 1"]),
        *((f"rule r: units for {rest}", "may only set an upper") for rest in ["y <= 5%", "each winner <= 1", "G <= 1"]),
        ("rule r: units for x <= 0", "only for its own bidders"),
        ("rule r: units for z <= 0", "only for its own bidders"),
        ("fee z = 9", "only for its own bidders"),
        ("discount x = 9% from 0", "only for its own bidders"),
        *((line, "only the first file") for line in ["need C", "ceiling A = 1", "set S = A", "group H = y"]),
        ("scenario s: r", "only the first file"),
        ("buyer w: A = 1", "cannot mix"),
    ],
)
def test_a_later_file_speaks_only_for_itself(statement, message):
    with pytest.raises(pkdsl.InputError) as raised:
        load(TENDER + "group G = y", f"supplier y: A = 2\n{statement}", "supplier z: B = 1")
    (error,) = raised.value.diagnostics
    assert message in error.message
    assert (error.span.file, error.span.line) == ("2.pkd", 2)


def test_the_purchasers_file_opens_before_any_bids_are_in():
    market = pkdsl.parse("need A\nfee mill = 4\nrule r: units for mill <= 1")
    assert [warning.message.split(",")[0] for warning in market.warnings] == ["mill sent no bids"] * 2


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_formatting_keeps_the_meaning_and_is_final(path):
    text = path.read_text(encoding="utf-8")
    formatted = pkdsl.format_text(text)
    assert pkdsl.parse(formatted) == pkdsl.parse(text)
    assert pkdsl.format_text(formatted) == formatted


@pytest.mark.parametrize(
    ("messy", "tidy"),
    [
        ("RULE r:UNITS OF 2 × A+B FOR EACH Buyer≤40 %", "rule r: units of 2*A + B for each buyer <= 40%"),
        ("rule r: # why\nWinners OF Each ITEM==1", "rule r:  # why\n    winners of each item = 1"),
        ("Supplier x:1 … 5×A=2+3 EACH XOR B=1", "supplier x: 1..5 * A = 2 + 3 each xor B = 1"),
        ("DISCOUNT x=3 % FROM 1 Units,5% from 2 units", "discount x = 3% from 1 units, 5% from 2 units"),
        ("NEED A,B EXACTLY 3\nFEE Fee=1\nCeiling A=2", "need A, B exactly 3\nfee Fee = 1\nceiling A = 2"),
        ("SET S=A, # one\nB\nGROUP G=x\nSCENARIO s:r,t", "set S = A,  # one\n    B\ngroup G = x\nscenario s: r, t"),
    ],
)
def test_the_layout(messy, tidy):
    assert pkdsl.format_text(messy) == tidy + "\n"


@pytest.mark.parametrize(
    "first", ["need C, D", "set S = A, B", 'group "G H" = x, y', "discount x = 1% from 1, 2% from 2"]
)
def test_a_tender_with_many_commas_is_no_table(first):
    assert read_files([("<stdin>", f"{first}\n{TENDER}".encode())]).tender
