"""Explanations under rules and in tenders, against the enumeration of every award."""

import json
from collections import Counter
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl.report.text.explanation import render_explanation

CASES = Path(__file__).parent / "rules"
# An award is a list of (bidder, package, amount), one for each copy.
RULES = {
    "units for each {role} <= 2": lambda won: all(sum(len(p) for n, p, _ in won if n == name) <= 2 for name in "xyz"),
    "winners >= 2": lambda won: len({name for name, _, _ in won}) >= 2,
    "winners <= 1": lambda won: len({name for name, _, _ in won}) <= 1,
    "packages for x >= 1": lambda won: any(name == "x" for name, _, _ in won),
    "units of A for x <= 0": lambda won: not any(name == "x" and "A" in p for name, p, _ in won),
    "amount for y <= 9": lambda won: sum(amount for name, _, amount in won if name == "y") <= 9,
}


def scores(agents, rules, tender):
    """By the copies of each bid: the welfare at a cost of 3 for each A, or minus the cost with a fee of 2 for x."""
    found = {}
    for copies in product(*(range(most + 1) for *_, most in agents)):
        won = [agent[:3] for agent, n in zip(agents, copies, strict=True) for _ in range(n)]
        units, total = Counter("".join(p for _, p, _ in won)), sum(amount for *_, amount in won)
        fits = all(units[item] >= 2 if tender else units[item] <= 2 for item in "AB")
        if fits and all(RULES[rule](won) for rule in rules):
            found[copies] = -total - 2 * any(name == "x" for name, _, _ in won) if tender else total - 3 * units["A"]
    return found


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.booleans())
def test_thresholds_and_the_rules_that_keep_bids_out(seed, tender):
    rng, role = Random(seed), "supplier" if tender else "buyer"
    agents = [(name, rng.choice(("A", "B", "AB")), rng.randint(1, 12), rng.randint(1, 2)) for name in "xxyyzz"]
    rules = {f"r{n}": rule for n, rule in enumerate(rng.sample(list(RULES), rng.randint(1, 2)))}
    lines = ["need A, B quantity 2\nfee x = 2" if tender else "item A supply 2\nitem B supply 2\ncost A = 3"]
    for name in "xyz":
        lines.append(f"{role} {name}: " + " or ".join(f"{c} of ({p} = {v})" for n, p, v, c in agents if n == name))
    lines += [f"rule {name}: {rule.format(role=role)}" for name, rule in rules.items()]
    name = rng.choice("xy")
    answer = pkdsl.explain("\n".join(lines), supplier=name, workers=1)
    assert render_explanation(answer)

    def without(dropped):
        return scores(agents, [rule for key, rule in rules.items() if key not in dropped], tender)

    if not (awards := without([])):
        assert answer.status == "infeasible" and not without(rules.keys() - set(answer.conflicting_rules))
        return
    best = max(awards.values())
    assert (-answer.total_cost if tender else answer.welfare) == best
    for bid in answer.buyer.bids:
        at = 2 * "xy".index(name) + bid.agent - 1
        rivals = {a: score for a, score in awards.items() if (a[at] < bid.won if bid.won else a[at])}
        if not rivals:
            assert bid.no_threshold == ("required" if bid.won else "forbidden")
            assert bid.won or not any(a[at] for a in without(rules.keys() - set(bid.forbidden_by)))
        elif name == "y" and "amount for y <= 9" in rules.values():
            assert (bid.no_threshold, bid.loss) == ("amount_rule", best - max(rivals.values()))
        else:
            shift = min((Fraction(best - score, a[at] - bid.won) for a, score in rivals.items()), key=abs)
            assert bid.threshold.amount == (bid.value - shift if tender else max(bid.value + shift, 0))
        if not bid.won and bid.loss != 0:

            def wins(dropped, at=at):
                scored = without(dropped)
                return any(a[at] and score == max(scored.values()) for a, score in scored.items())

            causes = [[rule] for rule in rules if wins([rule])] or [list(rules)] * wins(rules)
            costs = [(cause, max(without(cause).values()) - best) for cause in causes]
            assert [(cause.rules, cause.cost) for cause in bid.kept_out_by] == costs


def test_the_text_names_the_rule_and_its_cost():
    text = " ".join(render_explanation(pkdsl.explain(CASES / "capped_rival.pkd", buyer="both")).split())
    assert "The rule cap (units for each buyer <= 1) keeps it out" in text and "The rule costs 4 of welfare" in text


def test_a_range_wins_below_its_highest_ask():
    tender = "need U exactly 10\nsupplier a: 1..10 * U = {} + 2 each\nsupplier b: 4..10 * U = 3 each"
    [bid] = pkdsl.explain(tender.format(15), supplier="a").buyer.bids
    assert (bid.won, bid.value, bid.up_to, bid.threshold.amount) == (0, 17, 10, 12)
    assert [pkdsl.solve(tender.format(fixed)).allocation[0].supplier for fixed in ("9.99", "10.01")] == ["a", "b"]


def test_a_discount_leaves_no_highest_ask():
    answer = pkdsl.explain("need A\nsupplier a: A = 10\nsupplier b: A = 8\ndiscount a = 10% from 10", supplier="a")
    assert [(bid.threshold, bid.no_threshold, bid.loss) for bid in answer.buyer.bids] == [(None, "discount", 1)]
    assert "discount" in render_explanation(answer)


def test_a_scenario_can_make_a_market_infeasible():
    sale = "item A\nbuyer a: A = 3\nrule two: winners >= 2\nscenario wide: two"
    assert pkdsl.explain(sale).status == "optimal"
    assert json.loads(pkdsl.explain(sale, buyer="a", scenario="wide").to_json())["conflicting_rules"] == ["two"]


def test_a_tender_has_no_price_to_explain():
    with pytest.raises(pkdsl.InputError, match="a tender has no equilibrium"):
        pkdsl.explain("need A\nsupplier s: A = 1", package="A")
