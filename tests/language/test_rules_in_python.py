"""Rules and tenders through the builder, `interpolate`, JSON, frames, `check` and `pkdsl.theory`."""

import json
from fractions import Fraction

import pytest

import pkdsl
from pkdsl import InputError, MarketBuilder, theory
from pkdsl.report.text.market import render_guarantee, render_market

TENDER = """
need A, B
need Bolts exactly 1000
ceiling A = 12
supplier omni: A = 80 xor A + B = 185
supplier forge: 2 of (B = 3 xor 100..599 * Bolts = 250 + 1.10 each)
fee forge = 400
discount omni = 3% from 100, 5% from 180
set S = A, B
group G = omni, forge
rule few: winners of AB <= 4
rule spread: units of 2.5*S + Bolts for each G <= 60%
scenario lean: few
"""
SALE = "items A, B\nbuyer x: AB = 1\n"


def test_the_builder_gives_what_the_text_does():
    builder = MarketBuilder().rule("few", "winners of AB <= 4  # before its items\n").scenario("lean", "few")
    builder.rule("spread", "units", "<=", "60%", items={"S": 2.5, "Bolts": 1}, bidders="G", each="bidder")
    builder.supplier("omni", [("A", 80), (["A", "B"], 185)]).discount("omni", {100: "3%", 180: 0.05})
    builder.supplier("forge", [("B", 3)], ranges=[("Bolts", 100, 599, 250, "1.10")], count=2).fee("forge", 400)
    builder.need("A").need("B").need("Bolts", 1000, exact=True).ceiling("A", 12)
    builder.set("S", {"B", "A"}).group("G", ["omni", "forge"])
    assert builder.build() == builder.build() == pkdsl.parse(TENDER)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda b: b.rule("r", "winners <= 1\nsupplier y: A = 0"), "<rule>"),
        (lambda b: b.rule("r", ""), "<rule>"),
        (lambda b: b.rule("r", "units of C <= 1"), "unknown item or set C"),
        (lambda b: b.rule("r", "unit", "<=", 1), "measure of rule r must be one of units"),
        (lambda b: b.rule("r", "units", "<", 1), "relation of rule r"),
        (lambda b: b.rule("r", "units", "<=", 1, each="buyer"), "bidder, winner"),
        (lambda b: b.rule("r", "units", "<=", "many%").scenario("s", ["r"]), "the limit of rule r"),
        (lambda b: b.discount("x", {100: 3}), "from 0% to 100%"),
        (lambda b: b.supplier("y", ranges=[("A", 5, 2, 0, 1)]), "runs backwards"),
        (lambda b: b.supplier("y", ranges=[("A", 1, 2, 0, Fraction(1, 3))]), "the range of y on A"),
        (lambda b: b.supplier("y"), "has no bids"),
        (lambda b: b.bid("y", "A", 1), "cannot mix"),
    ],
)
def test_a_mistake_is_one_error_at_build(call, words):
    builder = call(MarketBuilder().need("A").supplier("x", [("A", 1)]))
    with pytest.raises(InputError, match=words) as caught:
        builder.build()
    assert len(caught.value.diagnostics) == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda b: b.rule("r", "units", "<="),
        lambda b: b.rule("r", "units <= 1", bidders="x"),
        lambda b: b.supplier("x", ranges=("A", 1, 2, 0, 1)),
        lambda b: b.discount("x", [(100, "3%")]),
        lambda b: b.group("G", [1]),
    ],
)
def test_a_wrong_type_is_refused_at_once(call):
    with pytest.raises(TypeError):
        call(MarketBuilder())


def test_values_fill_rules_and_tenders():
    template = TENDER.replace("A, B", "{items}").replace("100..599 * Bolts", "{low}..{high} * {bolts}")
    template = template.replace("3% from 100, 5%", "{three}% from {low}, {five}%").replace("omni, forge", "{both}")
    template = template.replace("2.5*S + Bolts for each G <= 60", "{weights} for each {group}<={share}")
    values = {"items": ["A", "B"], "low": 100, "high": 599, "bolts": "Bolts", "three": 3, "five": 5, "share": 60}
    values |= {"both": ["omni", "forge"], "weights": {"S": 2.5, "Bolts": 1}, "group": "G", "rules": ["few"]}
    text = pkdsl.interpolate(template.replace("lean: few", "lean: {rules}"), **values)
    assert pkdsl.parse(text) == pkdsl.parse(TENDER)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"exact": true', '"exact": 1', r"needs\[2\].exact: expected true or false"),
        ('"amount": "80"', '"value": "80"', 'unknown key "value"'),
        ('"rate": "3%"', '"rate": 3', r"discounts\[0\].tiers\[0\].rate: a rate is a percentage"),
        ('"low": 100', '"low": 600', "runs backwards"),
        ('"measure": "winners"', '"measure": ["winners"]', r'rules\[0\].measure: expected "units"'),
        ('"60%"', '"160%"', "at most 100%"),
        ('"rules": ["few"]', '"rules": ["feww"]', "did you mean few"),
        ('"schema": 1', '"schema": 1, "items": [{"name": "C"}]', "cannot mix"),
    ],
)
def test_a_mistake_in_json_has_its_place(tmp_path, old, new, words):
    text = pkdsl.convert(TENDER, "json")
    (path := tmp_path / "tender.json").write_text(text.replace(old, new))
    json.loads(path.read_text())
    with pytest.raises(InputError, match=words) as caught:
        pkdsl.load(path)
    assert all(each.span is not None for each in caught.value.diagnostics)


def test_a_tender_is_shown_in_its_own_words():
    market = pkdsl.parse(TENDER).in_scenario("lean")
    assert repr(market) == "<Market: tender of 3 needs, 2 suppliers and 4 bids, with 2 rules, in scenario lean>"
    for shown in (market._repr_html_(), render_market(market)):
        assert all(word in shown for word in ("3 needs", "2 suppliers", "4 bids", "spread", "lean", "400", "180"))
        assert "buyer" not in shown.lower() and "seller" not in shown
    assert market.to_frame("ranges").values.tolist() == [["forge", 1, "Bolts", 2, 100, 599, 250, Fraction("1.1")]]
    assert market.to_frame("needs").values.tolist()[::2] == [["A", 1, False, 12], ["Bolts", 1000, True, None]]
    assert market.to_frame("rules")["in_force"].tolist() == [True, True]
    assert pkdsl.parse(TENDER).to_frame("rules")["in_force"].tolist() == [False, True]


def test_the_bids_of_a_tender_come_back_from_a_frame():
    market = pkdsl.parse("need A, B\nsupplier x: 2 of (A = 1 xor AB = 3) or B = 2\nsupplier y: B = 4")
    assert (back := pkdsl.from_frame(market.to_frame(), "need A, B")) == market and not back.warnings
    ranged = pkdsl.parse(TENDER)
    warnings = pkdsl.from_frame(ranged.to_frame(), ranged, replace_bids=True).warnings
    assert any("drops the suppliers' ranges" in warning.message for warning in warnings)


@pytest.mark.parametrize(
    ("text", "condition", "words"),
    [
        (TENDER, "sale", "A tender has no equilibrium verdict"),
        (SALE + "rule few: winners <= 1", "no_rules", "Not defined under rule few"),
        (SALE + "rule cap: units for x <= 1", "no_rules", "rule cap is in force"),
        (SALE + "rule few: winners <= 1\nscenario s: few", None, "without the rules that only scenarios"),
    ],
)
def test_the_theory_says_where_it_does_not_apply(text, condition, words):
    market = pkdsl.parse(text)
    breach = theory.guarantee(market).breach
    assert (breach and breach.condition) == condition
    assert words in " ".join(render_guarantee(market).split())
    if condition:
        with pytest.raises(InputError, match="is defined"):
            theory.demand(market, "x", {"AB": 1})
