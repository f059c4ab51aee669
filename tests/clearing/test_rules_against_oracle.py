"""Sales under rules and tenders clear as the enumeration of their awards says."""

from collections import Counter
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl.formulation import rules as rule_rows
from tests.oracle import Inequality, maximise, package
from tests.oracle.awards import Win, in_order, winners
from tests.oracle.random_terms import LARGE, terms

KINDS = pytest.mark.parametrize("tender", [False, True], ids=["sale", "tender"])
TIE_SCORES = {
    "most-winners": lambda award: len(winners(award)),
    "most-units": lambda award: sum(len(win.package) for win in award if win.bidder),
}


def solved(made, text=None, **options):
    extra = {} if made.needs else {"allocation_only": True}
    return pkdsl.solve(text or made.text(), scenario=made.scenario, workers=1, **extra, **options)


def award_of(allocation, kept=None):
    wins = [Win(None, 1, package(kept.package), kept.value)] if kept else []
    for entry in allocation:
        name, amount = (entry.buyer, entry.value) if hasattr(entry, "buyer") else (entry.supplier, entry.amount)
        wins += [Win(name, entry.agent, package(entry.package), amount)] * entry.quantity
    return in_order(wins)


def chosen(result):
    return award_of(result.allocation, getattr(result, "kept", None))


def check_award(made):
    result, best = solved(made), made.best()
    figures = (result.total_cost, result.cost_bound) if made.needs else (result.welfare, result.welfare_bound)
    assert list(result.rules) == made.in_force()
    if best is None:
        assert (result.status, figures, result.allocation) == ("infeasible", (None, None), [])
        conflict = set(result.conflict)
        assert conflict <= {*made.in_force(), *made.needs}
        assert not made.can_hold(conflict)
        assert all(made.can_hold(conflict - {name}) for name in conflict)
        return
    award = chosen(result)
    assert (result.status, result.conflict) == ("optimal", None)
    assert figures == (-best if made.needs else best,) * 2
    assert award in made.optima()
    if made.needs:
        totals = {name: made.total(award, name) for name in winners(award)}
        assert {name: account.total for name, account in result.suppliers.items()} == totals == result.payments
        assert (result.outside, result.own_cost) == (made.outside(award), made.own_cost(award))


def check_payments(made):
    if (best := made.best()) is None:
        if not (made.needs and made.forcing_rules()):
            assert solved(made, payments="core").payments is None
        return
    if made.needs:
        present = winners(chosen(solved(made)))
        if causes := made.forcing_rules() + [name for name in present if made.best([name]) is None]:
            for rule in ("vcg", "core"):
                with pytest.raises(pkdsl.InputError, match=rf"\b({'|'.join(causes)})\b"):
                    solved(made, payments=rule)
            return

    def surpluses(rule):
        result, sign = solved(made, payments=rule), 1 if made.needs else -1
        award = chosen(result)
        assert award in made.optima()
        assert result.payments.keys() == winners(award)
        return {name: sign * (paid - made.total(award, name)) for name, paid in result.payments.items()}

    most, kept = surpluses("vcg"), surpluses("core")
    assert most == {name: best - made.best([name]) for name in kept}
    # Under rules a loser's bid may still be filled, so coalitions range over all bidders.
    groups = [group for size in range(len(made.bidders)) for group in combinations(made.bidders, size + 1)]
    core = [
        Inequality({name: 1 for name in group if name in kept}, best - rest)
        for group in groups
        if (rest := made.best(group)) is not None
    ]
    assert all(surplus >= 0 for surplus in kept.values())
    assert all(row.holds(kept) for row in core)
    total = maximise(dict.fromkeys(kept, 1), core).value
    assert sum(kept.values()) == total
    toward = {name: most[name] - kept[name] for name in kept}
    furthest = maximise(toward, [*core, Inequality(dict.fromkeys(kept, -1), -total)]).value
    assert furthest == sum(toward[name] * kept[name] for name in kept)


def check_ties(made, rules):
    result, optima = solved(made, tie_break=rules, alternatives=6), made.optima()
    if not optima:
        assert result.status == "infeasible"
        return
    award = chosen(result)
    assert award in optima
    rank = {each: [TIE_SCORES[rule](each) for rule in rules if rule != "lottery"] for each in optima}
    assert rank[award] == max(rank.values())
    others = [award_of(other) if made.needs else chosen(other) for other in result.ties.others]
    assert set(others) <= optima - {award}
    assert max(Counter(others).values(), default=1) == 1
    # The ways to divide one total among the copies of a range are one award.
    if not any(clause.ranges and clause.copies > 1 for bids in made.bidders.values() for clause in bids):
        assert len(others) == min(len(optima) - 1, 6)
        assert (result.ties.unique, result.ties.complete) == (len(optima) == 1, len(optima) <= 7)
    if "lottery" in rules:
        backwards = "\n".join(reversed(made.text().splitlines()))
        assert chosen(solved(made, backwards, tie_break=rules)) == award


TIE_RULES = [["most-winners", "most-units"], ["most-units", "most-winners", "lottery"], ["lottery"]]


@KINDS
@settings(max_examples=20)
@given(data=st.data())
def test_the_award_or_a_minimal_conflict(method, tender, data):
    check_award(data.draw(terms(tender)))


@KINDS
@settings(max_examples=25)
@given(data=st.data())
def test_shares_of_a_total_that_has_its_own_column(tender, data):
    made = data.draw(terms(tender).filter(lambda made: any(rule.share for rule in made.rules.values())))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rule_rows, "_FEWEST_SHARES", 1)
        check_award(made)


@KINDS
@settings(max_examples=40)
@given(data=st.data())
def test_vcg_and_core_payments(tender, data):
    check_payments(data.draw(terms(tender)))


@KINDS
@settings(max_examples=30)
@given(data=st.data())
def test_ties(tender, data):
    check_ties(data.draw(terms(tender)), data.draw(st.sampled_from(TIE_RULES)))


@KINDS
@pytest.mark.parametrize("scale", LARGE, ids=["2^31", "2^53", "2^64"])
@settings(max_examples=10)
@given(data=st.data())
def test_large_amounts_in_rules(tender, scale, data):
    made = data.draw(terms(tender, scale))
    check_award(made)
    check_payments(made)
    check_ties(made, data.draw(st.sampled_from(TIE_RULES)))
