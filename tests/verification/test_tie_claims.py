"""The claims about ties, held against enumeration: every optimum is put forward as the chosen one."""

from collections import Counter
from random import Random

import pytest

import pkdsl
from pkdsl.base.errors import EngineError
from pkdsl.certification import certify
from pkdsl.results import Award, Kept, TenderAward
from pkdsl.verification.checks import ties
from tests.clearing.test_rules_against_oracle import chosen, solved
from tests.oracle.tied_terms import score, tied_terms

KINDS = pytest.mark.parametrize("tender", [False, True], ids=["sale", "tender"])
ORDERS = ["most-winners", "most-units,most-winners", "lottery", "most-winners,most-units,lottery"]
SALE = "item A supply 500\nbuyer a: 600 of (A = 5)\nbuyer b: 300 of (A = 5)\nbuyer c: 100 of (A = 5)\n"


def claim(market, result, name, **options):
    return next(each for each in pkdsl.verify(market, result, **options).claims if each.name == name)


def with_award(result, award):
    update = {"allocation": [], "kept": None}
    for (bidder, agent, package, amount), copies in Counter(award).items():
        fields = {"agent": agent, "package": Counter(package), "quantity": copies}
        if bidder is None:
            update["kept"] = Kept(package=Counter(package), value=amount)
        elif isinstance(result, pkdsl.Result):
            update["allocation"].append(Award(buyer=bidder, value=amount, **fields))
        else:
            update["allocation"].append(TenderAward(supplier=bidder, amount=amount, **fields))
    return result.model_copy(update=update)


def tied_markets(tender, seeds, ranges=True):
    return ((seed, made) for seed in seeds if len((made := tied_terms(seed, tender, ranges)).optima()) > 1)


@KINDS
@pytest.mark.parametrize("listed", [0, 4], ids=["by search", "by listing"])
def test_an_optimum_passes_just_if_the_rules_prefer_no_other(tender, listed, monkeypatch):
    monkeypatch.setattr(ties, "_MOST_LISTED", listed)
    seen = Counter()
    for seed, made in tied_markets(tender, range(listed * 25, listed * 25 + (100 if tender else 40))):
        rules, market = ORDERS[seed % 4].split(","), pkdsl.parse(made.text())
        result = solved(made, tie_break=rules, seed=seed)
        ranks = {award: [score(made, rule, seed, award) for rule in rules] for award in sorted(made.optima(), key=str)}
        assert ranks[chosen(result)] == max(ranks.values()), made
        for award in [chosen(result), *Random(seed).sample(list(ranks), min(len(ranks), 3))]:
            status = claim(market, with_award(result, award), "tie_break").status
            assert status == ("holds" if ranks[award] == max(ranks.values()) else "fails"), (made, rules, award)
            seen[status] += 1
    assert min(seen["holds"], seen["fails"]) >= 10


@KINDS
def test_of_all_divisions_of_a_tie_only_one_passes(tender):
    def shares(award, tie):
        equal = [w for w in award if w.bidder and Counter(w.package) == tie.package and w.amount == tie.amount]
        return Counter(win.bidder for win in equal), [win for win in award if win not in equal]

    seen = Counter()
    for seed, made in tied_markets(tender, range(120), ranges=False):
        result = solved(made, tie_break=["pro-rata", "most-winners,pro-rata"][seed % 2], seed=seed)
        market = pkdsl.parse(made.text())
        assert claim(market, result, "tie_break").status == "holds", made
        ranged = {span.item for spans in market.tender.ranges.values() for span in spans} if tender else set()
        for tie in [tie for tie in result.equal_bids if ranged.isdisjoint(tie.package)]:
            own, rest = shares(chosen(result), tie)
            others = [a for a in made.optima() if (s := shares(a, tie))[1] == rest and s[0] != own]
            for award in [a for a in sorted(others, key=str) if len(a) == len(chosen(result))][:4]:
                assert claim(market, with_award(result, award), "tie_break").status == "fails", (made, award)
                seen[tie.shares] += 1
    assert seen.total() >= 10


@pytest.mark.parametrize(
    ("rule", "forged", "detail"),
    [
        ("", [301, 149, 50], "buyer b wins 149 of the equal bids of 5 for A, and pro rata gives 150"),
        ("rule r: units for each buyer <= 260", [260, 190, 50], "pro rata gives 60"),
        ("rule r: winners <= 2", [429, 0, 71], "is left out"),
        ("rule r: winners <= 2", [334, 166, 0], "could be nearer"),
    ],
)
def test_forged_shares_fail_with_their_cause(rule, forged, detail):
    result = pkdsl.solve(SALE + rule, tie_break="pro-rata")
    awards = [
        Award(buyer=name, agent=1, package={"A": 1}, quantity=n, value=5)
        for name, n in zip("abc", forged, strict=True)
        if n
    ]
    found = claim(SALE + rule, result.model_copy(update={"allocation": awards}), "tie_break")
    assert found.status == "fails"
    assert detail in found.detail


def test_the_seed_and_the_account_of_the_shares_are_checked():
    text = "item A\n" + "\n".join(f"buyer b{n}: A = 5" for n in range(9))
    results = [pkdsl.solve(text, tie_break="pro-rata", seed=seed) for seed in range(5)]
    other = next(each for each in results if each.allocation != results[0].allocation)
    assert claim(text, results[0].model_copy(update={"seed": other.seed}), "tie_break").status == "fails"
    capped = SALE + "rule r: units for each buyer <= 260"
    result = pkdsl.solve(capped, tie_break="pro-rata")
    for shares in ("proportional", "unsettled"):
        entries = [result.equal_bids[0].model_copy(update={"shares": shares})]
        assert claim(capped, result.model_copy(update={"equal_bids": entries}), "tie_break").status == "fails"


def test_a_rule_after_pro_rata_is_checked():
    text = "item A supply 4\nbuyer a: 4 of (A = 5)\nbuyer b: 4 of (A = 5)\nbuyer c: 2 of (2*A = 10)"
    for seed in range(6):
        result = pkdsl.solve(text, tie_break="pro-rata,lottery", seed=seed)
        assert claim(text, result, "tie_break").status == "holds"
        forged = result.model_copy(update={"tie_break": ["pro-rata", "most-winners"]})
        assert "more winners" in claim(text, forged, "tie_break").detail


@KINDS
def test_uniqueness_holds_just_as_it_is_true(tender):
    seen = Counter()
    for seed in range(50):
        made = tied_terms(seed, tender)
        if not 0 < len(made.optima()) < 12:
            continue
        market, result = pkdsl.parse(made.text()), solved(made, alternatives=12)
        others = result.ties.others
        assert claim(market, result, "uniqueness").status == "holds", made
        stated = [
            ({"unique": True, "others": []}, not others),
            ({"unique": False, "others": [], "complete": False}, bool(others)),
            ({"others": others[1:]}, len(others) == 0),
        ]
        for update, true in stated[: 2 if len(others) == 1 else 3]:
            forged = result.model_copy(update={"ties": result.ties.model_copy(update=update)})
            assert claim(market, forged, "uniqueness").status == ("holds" if true else "fails"), (made, update)
        seen[bool(others)] += 1
    assert min(seen[True], seen[False]) >= 5


@pytest.mark.parametrize(("second", "unique"), [(4, True), (5, False)])
def test_uniqueness_among_large_quantities(second, unique):
    text = f"item A supply {10**12}\nbuyer a: {3 * 10**12} of (A = 5)\nbuyer b: {10**12} of (A = {second})"
    result = pkdsl.solve(text, alternatives=0)
    assert (result.ties.unique, claim(text, result, "uniqueness").status) == (unique, "holds")
    lie = result.ties.model_copy(update={"unique": not unique, "complete": not unique})
    assert claim(text, result.model_copy(update={"ties": lie}), "uniqueness").status == "fails"


@KINDS
def test_certificates_settle_every_search(tender, tmp_path):
    rules = [*ORDERS, "pro-rata", "most-winners,pro-rata,lottery", "pro-rata,most-winners"]
    bases = Counter()
    for seed, made in tied_markets(tender, range(45)):
        folder, market = tmp_path / str(seed), pkdsl.parse(made.text())
        result = solved(made, tie_break=rules[seed % 7], alternatives=[None, 0, 20][seed % 3], proof=folder)
        claims = pkdsl.verify(market, result, proof=folder).claims
        assert {each.status for each in claims} == {"holds"}, made
        bases.update((each.name, each.rests_on) for each in claims)
    assert {basis for _, basis in bases} == {"arithmetic", "certificate"}
    assert min(bases["tie_break", "certificate"], bases["uniqueness", "certificate"]) >= 2


@pytest.mark.parametrize("rule", ["", "rule r: winners <= 2"])
def test_no_certificate_supports_a_forgery(rule, tmp_path):
    market = pkdsl.parse(SALE + rule)
    rules = "pro-rata" if rule else "lottery"
    result = pkdsl.solve(market, tie_break=rules, alternatives=0, proof=tmp_path)
    assert pkdsl.verify(market, result, proof=tmp_path).holds
    awards = [Award(buyer=name, agent=1, package={"A": 1}, quantity=n, value=5) for name, n in [("a", 450), ("c", 50)]]
    lies = {
        "tie_break": {"allocation": awards},
        "uniqueness": {"ties": result.ties.model_copy(update={"unique": True})},
    }
    for name, update in lies.items():
        forged = result.model_copy(update=update)
        assert claim(market, forged, name, proof=tmp_path).status in ("fails", "undecided")
        (folder := tmp_path / name).mkdir()
        with pytest.raises(EngineError):
            certify(market, forged, folder)


def test_a_ban_by_a_fraction_of_a_winner_has_a_limit_of_0():
    text = "item A supply 3\nbuyer a: 2 of (A = 9)\nbuyer b: 5 of (A = 4)\nrule r: winners for a <= 0.5"
    assert pkdsl.verify(text, pkdsl.solve(text)).holds
