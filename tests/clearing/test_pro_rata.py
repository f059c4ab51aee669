"""Pro rata, held against its definition, worked cases and real auctions; and the note on unequal treatment."""

import csv
from collections import Counter
from fractions import Fraction
from math import floor
from random import Random

import pytest

import pkdsl
from pkdsl.clearing.ties import divisions, pro_rata
from pkdsl.report.text.result import render_result
from tests.clearing.test_rules_against_oracle import chosen, solved
from tests.oracle.awards import winners
from tests.oracle.tied_terms import ticket, tied_terms

SALE = "item A supply 500\nbuyer a: 600 of (A = 5)\nbuyer b: 300 of (A = 5)\nbuyer c: 100 of (A = 5)\n"
TENDER = "need A quantity 150\nsupplier a: 1..120 * A = 2 each\nsupplier b: 100 of (A = 2)\n"
SMALL = "item A supply 10\nbuyer a: 100 of (A = 1)\nbuyer b: A = 1\n"


def units(result) -> Counter:
    won = Counter()
    for award in result.allocation:
        won[getattr(award, "buyer", None) or award.supplier] += sum(award.package.values()) * award.quantity
    return won


def verified(market, result) -> bool:
    return {claim.status for claim in pkdsl.verify(market, result).claims} == {"holds"}


def largest_remainder(total, quantities, seed, amount):
    quotas = {name: Fraction(total * n, sum(quantities.values())) for name, n in quantities.items()}
    luck = {name: ticket(seed, name, 1, [n, [[[["A", 1]], amount]]], [["A", 1]]) for name, n in quantities.items()}
    ranked = sorted(quotas, key=lambda name: (quotas[name] % 1, luck[name]), reverse=True)
    extra = set(ranked[: total - sum(map(floor, quotas.values()))])
    return Counter({name: floor(quota) + (name in extra) for name, quota in quotas.items()})


@pytest.mark.parametrize(
    ("text", "rules", "expected", "shares"),
    [
        (SALE, "pro-rata", [300, 150, 50], "proportional"),
        (SALE, "most-units,pro-rata,lottery", [300, 150, 50], "proportional"),
        (SALE + "rule r: units for each buyer <= 300", "pro-rata", [300, 150, 50], "proportional"),
        (SALE + "rule r: units for each buyer <= 260", "pro-rata", [260, 180, 60], "constrained"),
        (SALE + "rule r: units for each buyer <= 40%", "pro-rata", [200, 200, 100], "constrained"),
        (SALE + "rule r: amount for c >= 400", "pro-rata", [280, 140, 80], "constrained"),
        (SALE + "group g = a, b\nrule r: units for g <= 420", "pro-rata", [280, 140, 80], "constrained"),
        (SALE + "rule r: winners <= 2", "pro-rata", [333, 167], "constrained"),
        (SALE + "rule r: units for each winner >= 80", "pro-rata", [280, 140, 80], "constrained"),
        (SALE + "rule r: units for each winner >= 180", "pro-rata", [320, 180], "constrained"),
        (SMALL, "most-winners,pro-rata", [9, 1], "constrained"),
        (SMALL, "pro-rata,most-winners", [10], "proportional"),
        (TENDER, "pro-rata", [82, 68], "proportional"),
        (TENDER + "supplier c: 80 of (A = 2)", "pro-rata", [60, 50, 40], "proportional"),
        (TENDER + "supplier c: 62..80 * A = 2 each", "pro-rata", [48, 40, 62], "constrained"),
        (TENDER + "supplier c: 80 of (A = 2)\nfee c = 1", "pro-rata", [82, 68], "constrained"),
        (TENDER + "discount a = 5% from 10\ndiscount b = 5% from 75 units", "pro-rata", [75, 75], "constrained"),
    ],
)
def test_worked_cases(text, rules, expected, shares):
    result, plain = pkdsl.solve(text, tie_break=rules), pkdsl.solve(text)
    assert units(result) == dict(zip("abc", expected, strict=False))
    assert [entry.shares for entry in result.equal_bids] == [shares]
    total = "total_cost" if "need" in text else "welfare"
    assert getattr(result, total) == getattr(plain, total)
    assert ("could not be shared in exact proportion" in render_result(result)) == (shares == "constrained")
    assert verified(text, result)


@pytest.mark.parametrize("tender", [False, True], ids=["sale", "tender"])
def test_largest_remainder_and_then_the_published_lottery(tender):
    """Each bidder's quantity comes in several rows, in any order, among bids above and below the margin."""
    for seed in range(40):
        rng = Random(seed)
        quantities = {f"b{n}": rng.choice([1, 2, 2, 7, 10**12 * (seed % 2) + 3]) for n in range(rng.randint(2, 6))}
        total, role = rng.randrange(1, sum(quantities.values())), "supplier" if tender else "buyer"
        lines = [f"{'need A quantity' if tender else 'item A supply'} {total + 4}"]
        lines += [f"{role} sure: 4 of (A = {2 if tender else 3})", f"{role} out: 9 of (A = {3 if tender else 2})"]
        for name, quantity in quantities.items():
            rows = filter(None, [first := rng.randrange(quantity), quantity - first])
            forms = ["{} of (A = 2.5)", "1..{} * A = 2.5 each"][: 1 + tender]
            lines.append(f"{role} {name}: {' or '.join(rng.choice(forms).format(n) for n in rows)}")
        rng.shuffle(lines)
        result = pkdsl.solve(text := "\n".join(lines), tie_break="pro-rata", seed=seed)
        assert units(result) == largest_remainder(total, quantities, seed, "5/2") + Counter(sure=4), text
        assert verified(text, result), text


def test_thousands_of_large_bids_take_no_search(monkeypatch):
    monkeypatch.setattr(divisions, "search", None)
    rng = Random(0)
    quantities = {f"b{n}": rng.randint(10**6, 10**11) for n in range(2000)}
    total = sum(quantities.values()) // 3
    bids = (f"buyer {name}: {quantity} of (A = 5)" for name, quantity in quantities.items())
    market = pkdsl.parse("\n".join([f"item A supply {total}", *bids]))
    result = pkdsl.solve(market, tie_break="pro-rata")
    assert units(result) == largest_remainder(total, quantities, 0, "5")
    assert {(claim.status, claim.rests_on) for claim in pkdsl.verify(market, result).claims} == {
        ("holds", "arithmetic")
    }


def test_of_suppliers_with_equal_fees_the_largest_share_the_need():
    sizes = {f"s{n}": (n + 1) * 10**11 for n in range(12)}
    lines = [f"supplier {name}: {size} of (A = 5)\nfee {name} = 10" for name, size in sizes.items()]
    result = pkdsl.solve(text := "\n".join([f"need A quantity {2 * 10**12}", *lines]), tie_break="pro-rata")
    assert units(result) == largest_remainder(2 * 10**12, {name: sizes[name] for name in ("s10", "s11")}, 0, "5")
    assert verified(text, result)


def test_an_agent_competes_with_the_copies_that_its_other_bids_leave():
    text = "item A supply 22\nitem B supply 90\nbuyer a: 100 of (A = 5 xor B = 9)\nbuyer b: 100 of (A = 5)"
    assert units(pkdsl.solve(text, tie_break="pro-rata")) == {"a": 92, "b": 20}


def test_a_cap_over_two_ties_leaves_each_in_proportion():
    bids = "6 of (A = 5) or 6 of (B = 9)"
    text = f"item A supply 6\nitem B supply 6\nbuyer a: {bids}\nbuyer b: {bids}\nrule r: units for each buyer <= 6"
    assert [award.quantity for award in pkdsl.solve(text, tie_break="pro-rata").allocation] == [3, 3, 3, 3]


def test_later_rules_choose_how_much_equal_bids_win():
    text = "item A supply 4\nbuyer a: 4 of (A = 5)\nbuyer b: 4 of (A = 5)\nbuyer c: 2 of (2*A = 10)"
    assert units(pkdsl.solve(text, tie_break="pro-rata,most-winners")) == {"a": 1, "b": 1, "c": 2}
    drawn = {tuple(units(pkdsl.solve(text, tie_break="pro-rata,lottery", seed=seed)).items()) for seed in range(12)}
    assert drawn == {(("a", 2), ("b", 2)), (("c", 4),)}


@pytest.mark.parametrize("tender", [False, True], ids=["sale", "tender"])
def test_the_award_stays_optimal_and_keeps_the_earlier_rules(tender):
    seen = Counter()
    for seed in range(60):
        made = tied_terms(seed, tender)
        if optima := made.optima():
            result = solved(made, tie_break="most-winners,pro-rata", seed=seed)
            assert chosen(result) in optima, made
            assert len(winners(chosen(result))) == max(len(winners(award)) for award in optima), made
            seen.update(entry.shares for entry in result.equal_bids)
    assert seen.keys() == {"proportional", "constrained"}


def test_shares_that_do_not_settle_are_reported(monkeypatch):
    monkeypatch.setattr(pro_rata, "_MOST_ROUNDS", 0)
    text = "item A supply 3\nitem B supply 3\nrule r: winners <= 2\n"
    text += "\n".join(f"buyer {name}: {n} of (A = 5) or {n} of (B = 5)" for name, n in {"a": 4, "b": 4, "c": 4}.items())
    results = [pkdsl.solve(text, tie_break="pro-rata", seed=seed) for seed in range(4)]
    result = next(each for each in results if "unsettled" in [entry.shares for entry in each.equal_bids])
    assert "were not shared pro rata" in render_result(result)
    assert [claim.name for claim in pkdsl.verify(text, result).claims if claim.status != "holds"] == ["tie_break"]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("equilibrium", [50, 30, 10]), ("bid", [70, 30, 10]), ("vcg", [50, 30, 10]), ("core", [50, 30, 10])],
)
@pytest.mark.parametrize("prices", ["dual", "lowest", "highest"])
def test_payments_follow_the_shares(rule, expected, prices):
    text = "item A supply 18\nbuyer top: 10 of (A = 7)\nbuyer a: 30 of (A = 5)\nbuyer b: 10 of (A = 5)"
    result = pkdsl.solve(text, tie_break="pro-rata", payments=rule, prices=prices)
    # Without a, b takes 10 in place of 2, of which 6 are a's. Without b, a takes its 2.
    assert result.payments == dict(zip(["top", "a", "b"], expected, strict=True))
    assert verified(text, result)


@pytest.mark.parametrize("auction", [29775, 29840, 29965])
def test_the_real_awards_of_swiss_meat_quotas(published_data, auction, tmp_path):
    path = published_data / "tables" / f"swiss_meat_{auction}.csv"
    rows, real = list(csv.DictReader(path.read_text("utf-8").splitlines())), Counter()
    for row in rows:
        real[row["bidder"]] += Fraction(row["qr"])
    (seller := tmp_path / "seller.pkd").write_text(f"item Meat supply {rows[0]['quotatot']}")
    market = pkdsl.load(seller, path, columns="buyer=bidder,value=pb,quantity=qb")
    ours = units(result := pkdsl.solve(market, tie_break="pro-rata"))
    assert max(abs(ours[bidder] - real[bidder]) for bidder in real) <= 2
    assert verified(market, result)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SALE, (3, 1000, 500)),
        (TENDER, (2, 220, 150)),
        ("item A\nbuyer a: A = 5\nbuyer b: A = 5\nbuyer c: A = 4", (2, 2, 1)),
        ("item A supply 2\nbuyer a: A = 5\nbuyer b: A = 5\nbuyer c: A = 4\nbuyer d: A = 4", None),
        ("item A supply 3\nbuyer a: 2 of (A = 5) or 2 of (A = 5)", None),
        ("items A, B\nbuyer a: A = 5 xor B = 9\nbuyer b: A = 5", None),
        ("item A supply 2\nbuyer a: 2 of (A = 5)\nbuyer b: 2 of (A = 5)\nrule r: units for each buyer <= 1", None),
        ("item A\nreserve A = 5\nbuyer a: A = 5", None),
    ],
)
def test_with_no_rule_unequal_treatment_is_named(text, expected):
    result = pkdsl.solve(text)
    found = [(entry.bidders, entry.quantity, entry.filled, entry.shares) for entry in result.equal_bids]
    assert found == ([(*expected, "unequal")] if expected else [])
    assert ("--tie-break pro-rata" in render_result(result)) == bool(expected)
    assert "--tie-break pro-rata" not in render_result(pkdsl.solve(text, tie_break="lottery"))
