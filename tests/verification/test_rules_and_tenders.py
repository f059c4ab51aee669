"""Results under rules and of tenders: true ones hold, forged ones fail, and the program agrees with enumeration."""

from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import combinations_with_replacement, product
from pathlib import Path
from random import Random

import pytest

import pkdsl
from pkdsl.market import Package
from pkdsl.verification.errors import ClaimFailed
from pkdsl.verification.market_model import MarketModel
from pkdsl.verification.rules import Offer
from pkdsl.verification.search import Searcher
from pkdsl.verification.search.problem import Problem
from pkdsl.verification.search.question import Question
from tests.verification.test_claims import claims, edited

CASES = Path(__file__).parents[1] / "clearing/rules"
SIZES = [1, 2**31, 2**53]


def random_market(rng, size, tender, caps=False):
    def money():
        return rng.randint(1, 9) * size + rng.randint(0, 2)

    word = "supplier" if tender else "buyer"
    lines = [f"item {item} supply {rng.randint(1, 3)}" for item in "AB"]
    if tender:
        lines = [f"need {item} {rng.choice(['quantity', 'quantity', 'exactly'])} {rng.randint(1, 2)}" for item in "AB"]
        threshold = rng.choice([f"{money()}", "2 units"])
        terms = [f"ceiling A = {money()}", f"fee x = {money()}", f"discount y = 25% from {threshold}"]
        lines += rng.sample(terms, rng.randint(1, 3))
    lines += rng.sample(["cost A step 1..2 = 1", "cost 2*A = 2", "cost A + B = 1"], rng.randint(0, 1))
    for name in "xyz":
        bids = [f"{package} = {money()}" for package in rng.sample(["A", "B", "A + B", "2*A", "2*B"], 3)]
        if tender and rng.random() < 0.4:
            bids[0] = f"1..3 * A = {money()} + {money()} each"
        shape = rng.choice(["{} xor {}", "{} or {}", "2 of ({})", "{} xor {} or {}"])
        lines.append(f"{word} {name}: {shape.format(*bids)}")
    lines.append("group G = x, y")
    for number in range(rng.randint(1, 2)):
        measure = rng.choice(["units", "packages", "amount", "winners"])
        of = rng.choice(["", "", " of A", " of each item", " of 2*A + B" if measure == "units" else " of A + B"])
        whom = rng.choice(
            [" for x", f" for each {word}", " for each G", " for each winner", *[" for G", ""] * (not caps)]
        )
        limit = money() if measure == "amount" else rng.randint(1, 2)
        if whom and not caps and rng.random() < 0.3:
            limit = rng.choice(["50%", "70%"])
        lines.append(
            f"rule r{number}: {measure}{of}{whom} {'<=' if caps else rng.choice(['<=', '<=', '>=', '='])} {limit}"
        )
    return "\n".join(lines)


def random_markets(count, size, tender, caps=False):
    for seed in range(count):
        with suppress(pkdsl.InputError):
            text = random_market(Random(f"{size} {seed}"), size, tender, caps)
            yield text, pkdsl.parse(text)


def best_by_enumeration(question):
    choices, worths = [], []
    for who, (values, copies, ranges) in question.taking_part.items():
        offers = [Offer(who, *bid) for bid in values.items()]
        for r in ranges:
            offers += [Offer(who, Package.of({r.item: n}), r.fixed + r.rate * n) for n in range(r.low, r.high + 1)]
        choices.append([won for n in range(copies + 1) for won in combinations_with_replacement(offers, n)])
    for award in product(*choices):
        with suppress(ClaimFailed):
            worths.append(question.judge(Counter(offer for won in award for offer in won)).worth)
    return max(worths, default=None)


def objections(market, result):
    return {name: c.detail for name, c in claims(market, result).items() if c.status in ("fails", "undecided")}


@pytest.mark.parametrize("tender", [False, True])
@pytest.mark.parametrize("size", SIZES)
def test_the_program_agrees_with_enumeration(size, tender):
    feasible = Counter()
    for number, (text, market) in enumerate(random_markets(18, size, tender)):
        model = MarketModel(market)
        changes = [{}, {"without": "x"}, {"charges": {"x": Fraction(size), "y": Fraction(7 * size, 3)}}][number % 3]
        question = Question(model, model.agents, model.rules.in_force, **changes)
        best = best_by_enumeration(question)
        feasible[best is not None] += 1
        Searcher().settle(problem := Problem("any", question, None))
        assert (problem.found is None) == (best is None), text
        if best is not None:
            Searcher().settle(problem := Problem("best", question, best, or_equal=True))
            assert problem.found.worth == best, text
    assert feasible[True] > 3


@pytest.mark.parametrize("kind", ["rules", "caps", "tender"])
@pytest.mark.parametrize("size", SIZES)
def test_true_results_hold_and_a_payment_one_off_fails(size, kind):
    nudged = 0
    for number, (text, market) in enumerate(random_markets(12, size, kind == "tender", kind == "caps")):
        try:
            result = pkdsl.solve(market, payments=["vcg", "core"][number % 2], alternatives=2, workers=1)
        except pkdsl.InputError:
            result = pkdsl.solve(market, workers=1)
        assert objections(market, result.to_json()) == {}, text
        for winner, paid in list((result.payments or {}).items())[:1]:
            forged = result.model_copy(update={"payments": result.payments | {winner: paid + (-1) ** (number // 2)}})
            assert {"payments", "core_choice"} & set(objections(market, forged)), text
            nudged += 1
    assert nudged


@pytest.mark.parametrize("path", sorted(CASES.glob("*.pkd")), ids=lambda path: path.stem)
@pytest.mark.parametrize("time_limit", [None, 0])
def test_the_examples_hold(path, time_limit):
    market = pkdsl.load(path)
    assert objections(market, pkdsl.solve(market, time_limit=time_limit).to_json()) == {}


NO_AWARD = {"status": "infeasible", "allocation": [], "payments": None, "payment_rule": None}


@pytest.mark.parametrize(
    ("case", "changes", "name", "detail"),
    [
        ("conflict", {"conflict": ["cap", "anchor", "rivals"]}, "minimality", "without rule cap"),
        ("conflict", {"conflict": ["anchor"]}, "conflict", "selling {A + B} to a meets"),
        ("conflict", {"conflict": ["anchor", "other"]}, "conflict", "is not in force"),
        ("two_winners", {"rules": {}}, "scenario", "is not listed"),
        ("two_winners", {"scenario": "lean"}, "scenario", "no scenario lean"),
        ("two_winners", {"equilibrium.rules": []}, "verdict", "are few"),
        ("two_winners", NO_AWARD | {"welfare": None, "conflict": ["few"]}, "infeasibility", "meets all"),
        ("capped_rival", {"equilibrium.reason": "not_defined"}, "verdict", "not_defined needs a rule"),
        ("capped_rival", {"prices.0.price": "9"}, "buyers", "within the caps would rather have"),
        ("cover", NO_AWARD | {"total_cost": None, "conflict": []}, "infeasibility", "buying"),
        ("cover", {"allocation": lambda d: d["allocation"][:1]}, "needs", "and gets 0"),
        ("cover", {"status": "stopped", "stopped_by": "time_limit", "cost_bound": "10"}, "bound", "above the cost"),
        ("discount", {"suppliers.x.discount": "0"}, "accounts", "the discount of supplier x is 22"),
        ("discount", {"total_cost": "220"}, "total_cost", "is 198"),
        ("spread", {"outside": {"D": 5}}, "outside", "says 5"),
        ("tiers", {"allocation.0.amount": "1"}, "bids", "but the result says 1"),
    ],
)
def test_a_false_field_is_named(case, changes, name, detail):
    market = pkdsl.load(CASES / f"{case}.pkd")
    claim = claims(market, edited(pkdsl.solve(market), changes))[name]
    assert claim.status == "fails"
    assert detail in claim.detail


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("tender", [False, True])
def test_a_limit_that_is_one_off_breaks_the_rule_or_loses_the_optimum(size, tender):
    def market(limit):
        head, word, other = ("need A, B", "supplier", 3 * size + 9) if tender else ("items A, B", "buyer", 1)
        bids = f"{word} x: A = {size + 1} or B = {size + 2}\n{word} y: A = {other} or B = {other}"
        return pkdsl.parse(f"{head}\n{bids}\nrule spend: amount for x <= {limit}")

    def moved(source, target):
        result = pkdsl.solve(source, **({} if tender else {"allocation_only": True}))
        return result.model_copy(update={"fingerprint": None, "rules": pkdsl.solve(target).rules})

    loose, tight = market(2 * size + 3), market(2 * size + 2)
    assert set(objections(tight, moved(loose, tight))) == {"rules"}
    assert set(objections(loose, moved(tight, loose))) == {"optimality"}


def test_a_result_is_checked_in_its_own_scenario_and_kind():
    text = (CASES / "two_winners.pkd").read_text() + "scenario lean: few\n"
    result = pkdsl.solve(text, scenario="lean")
    assert pkdsl.verify(text, result).holds
    assert not pkdsl.verify(text, result.model_copy(update={"scenario": None})).holds
    assert objections(CASES / "cover.pkd", result) == {
        "fingerprint": "the result is of a sale, and this market is a tender"
    }


def test_a_lottery_under_caps_needs_whole_holdings_within_them():
    lotteries = 0
    for text, market in random_markets(60, 1, tender=False, caps=True):
        result = pkdsl.solve(market, workers=1)
        assert objections(market, result) == {}, text
        if (lottery := result.equilibrium.lottery) and lottery.holdings:
            lotteries += 1
            halved = str(lottery.holdings[0].weight / 2)
            assert "lottery" in objections(market, edited(result, {"equilibrium.lottery.holdings.0.weight": halved}))
    assert lotteries
