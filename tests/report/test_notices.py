"""Notices: each sentence against the enumeration of every award, and nothing of a rival's on any page."""

import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pkdsl
from pkdsl.base.file_names import file_stems
from pkdsl.report.notices.limits import Breach
from pkdsl.report.notices.page import Notices
from tests.oracle.awards import Win, in_order, measured
from tests.oracle.random_terms import random_terms
from tests.report.pages import MARKUP, ODD_NAMES, Page, number, text


def pages(market, folder, result=None, *, thresholds=False, **options):
    result = result or pkdsl.solve(market, workers=1, **options)
    files = pkdsl.write_notices(market, result, folder, thresholds=thresholds, workers=1)
    return {name: Page(file.read_text(encoding="utf-8")) for name, file in files.items()}


def flat(units):
    return tuple(sorted(Counter(dict(units)).elements()))


def solved_terms(seed):
    """A random sale or tender that has an award, with the result and that award."""
    rng = Random(seed)
    while not (terms := random_terms(rng, tender=seed % 2)).scores:
        pass
    if seed % 3 == 0:
        terms = replace(terms, rules={}, scenarios={}, scenario=None)
    market = pkdsl.parse(terms.text()).in_scenario(terms.scenario)
    result = pkdsl.solve(market, payments="bid", workers=1, tie_break="lottery", seed=seed)
    wins = []
    for won in result.allocation:
        name, amount = (won.supplier, won.amount) if terms.needs else (won.buyer, won.value)
        wins += [Win(name, won.agent, flat(won.package), amount)] * won.quantity
    if not terms.needs and result.kept:
        wins.append(Win(None, 1, flat(result.kept.package), result.kept.value))
    return terms, market, result, in_order(wins)


def is_true(reason, terms, result, award, ends, won):
    """`ends` are the copies that the bid could win, and `won` those that it did."""
    one, sign = ends[0], -1 if terms.needs else 1
    own = tuple(win for win in award if win.bidder == one.bidder)
    sold = [win for win in award if win.bidder]
    with_it = [other for other in terms.scores if any(end in other for end in ends)]
    if isinstance(reason, Breach):
        rules = [terms.rules[name] for name in terms.in_force() if reason.rule in (None, name)]
        if reason.kind == "under":
            theirs = [other for other in terms.candidates if any(win.bidder == one.bidder for win in other)]
            return any(not any(terms.holds(rule, other) for other in theirs) for rule in rules)
        held = () if reason.kind == "over_alone" else own
        grown = [(*held, one)]
        for win in won:
            rest = tuple((Counter(held) - Counter([win])).elements())
            grown += [(*rest, end) for end in ends if len(end.package) == len(win.package) + 1]
        return any(
            measured(rule.measure, weights, [one.bidder], lots) > rule.limit
            for rule in rules
            for weights in terms.item_scopes(rule)
            for lots in grown
            if rule.relation != ">=" and any(s is None or one.bidder in s for s in terms.bidder_scopes(rule, lots))
        )
    match reason:
        case "no_supply" | "over_need":
            return not with_it
        case "alternative_won":
            taken = [win for win in own if win.agent == one.agent]
            return len(taken) == terms.bidders[one.bidder][one.agent - 1].copies > len(won)
        case "tie":
            rivals = [win for win in sold if win.bidder != one.bidder and win[2:] == one[2:]]
            swaps = [in_order((Counter(award) - Counter([win]) + Counter([one])).elements()) for win in rivals]
            for rival in {win.bidder for win in sold if not own}:
                # The loser makes every bid that the rival won, by any of its agents.
                rest, lots = (
                    Counter(w for w in award if w.bidder != rival),
                    sorted(w[2:] for w in sold if w.bidder == rival),
                )
                swaps += [
                    other
                    for other in terms.scores
                    if Counter(w for w in other if w.bidder != one.bidder) == rest
                    and sorted(w[2:] for w in other if w.bidder == one.bidder) == lots
                    and any(end in other for end in ends)
                ]
            return any(terms.scores.get(swap) == terms.best() for swap in swaps)
        case "below_cost":
            more = terms.own_cost((*award, one))
            return one.amount <= (terms.own_cost((one,)) if more is None else more - terms.own_cost(award))
        case "below_reserve":
            return any(w.bidder is None and w.package == one.package and w.amount > one.amount for w in award)
        case "below_price":
            return one.amount < next(entry.price for entry in result.prices if flat(entry.package) == one.package)
        case "above_ceiling":
            return all(end.amount > sum(terms.ceilings[item] for item in end.package) for end in ends)
        case "outbid":
            return min(sign * win.amount for win in sold if win.package == one.package) > sign * one.amount
        case "outbid_per_unit":
            rates = [sign * win.amount / len(win.package) for win in sold if one.package[0] in win.package]
            return min(rates) > max(sign * end.amount / len(end.package) for end in ends)
        case "sold_out":
            return won and terms.own_cost((*award, one)) is None
        case "need_met":
            return won and terms.outside(award).keys().isdisjoint(one.package)
    return reason == "not_best" and terms.scores[award] == terms.best()


def copies_of(bid, agent):
    if (span := bid.span) is None:
        return [Win(bid.bidder, agent, flat(bid.package), bid.amount)]
    sizes = range(span.low, span.high + 1)
    return [Win(bid.bidder, agent, (span.item,) * n, span.fixed + n * span.rate) for n in sizes]


def test_every_reason_is_true():
    seen = Counter()
    for seed in range(240):
        terms, market, result, award = solved_terms(seed)
        notices, agents, listed = Notices(market, result), list(market.agents()), []
        for name, bids in notices.bids.items():
            reasons = {bid.place: reason for bid, reason in notices.unfilled[name]}
            for bid in bids:
                agent = agents[bid.place[0]][1]
                won = [Win(name, agent, flat(units), amount) for units, amount, n in bid.won for _ in range(n)]
                ends = copies_of(bid, agent)
                listed += won
                if reason := reasons.get(bid.place):
                    assert is_true(reason, terms, result, award, ends, won), (seed, bid, reason)
                    seen[getattr(reason, "kind", reason)] += 1
                else:
                    assert won == [ends[-1]] * bid.copies
        assert Counter(listed) == Counter(win for win in award if win.bidder)
    assert len(seen) >= 14, seen


@pytest.mark.parametrize("seed", range(40))
def test_thresholds_against_enumeration(seed, tmp_path):
    terms, market, result, _ = solved_terms(seed)
    notices, agents = Notices(market, result), list(market.agents())
    for name, page in pages(market, tmp_path, result, thresholds=True).items():
        for (bid, _), entry in zip(notices.unfilled[name], page.root.iter("li"), strict=True):
            agent = agents[bid.place[0]]
            if bid.won or len(entry) < 3 or terms.bidders[name][agent[1] - 1].ranges:
                continue
            [win], said = copies_of(bid, agent[1]), text(entry[2])
            gaps = [(terms.best() - score) / award.count(win) for award, score in terms.scores.items() if win in award]
            if found := re.search(r"any (?:bid above|ask below) (\S+)", said):
                assert number(found[1]) == bid.amount + (-1 if terms.needs else 1) * min(gaps)
            elif "at any amount" in said:
                assert not gaps
            elif "of 0" in said:
                assert min(gaps) >= bid.amount if terms.needs else bid.amount + min(gaps) < 0
            else:
                assert name in terms.discounts or any(rule.measure == "amount" for rule in terms.rules.values())


NAMES = ["Quixote Holdings", "zanzibar", "Œuvre-Böhm", "ヤマト運輸", "Kwyjibo & Sons"]


@pytest.mark.parametrize("seed", range(24))
def test_a_notice_holds_nothing_of_a_rival(seed, tmp_path):
    rng, tender = Random(seed), seed % 2
    role = "supplier" if tender else "buyer"
    amounts = {name: [rng.randrange(10**6, 10**7) for _ in range(4)] for name in NAMES}
    lines = ["need A, B quantity 3" if tender else "items A, B supply 3"]
    for name, (a, b, c, d) in amounts.items():
        # The second bid on A draws a warning, which names its bidder.
        lines.append(f'{role} "{name}": A = {a} xor A = {a} xor A + B = {b} or 2 of (B = {c})')
        lines += [f'fee "{name}" = {d}'] * tender
    lines += [
        f'group Cartel = "{NAMES[0]}", zanzibar',
        "rule like_QUIXOTE: units for each winner <= 2",
        "rule keepZanzibarOut: units of A for each winner <= 1",
        "rule big_two: units for each Cartel <= 1",
        f'rule yamato: packages for "{NAMES[3]}" <= 1',
        f"rule cartel_proof: packages for each {role} <= 2",
    ]
    source = tmp_path / "zanzibar.pkd"
    source.write_text("\n".join(lines), encoding="utf-8")
    result = pkdsl.solve(source, payments=rng.choice(["bid", "vcg", "core"]), workers=1)
    assert result.warnings
    for name, page in pages(source, tmp_path / "out", result).items():
        html, rivals = page.html.casefold(), [rival for rival in NAMES if rival != name]
        words = [word for rival in rivals for word in re.findall(r"\w{5,}", rival)]
        words += ["cartel", "big_two", result.fingerprint[-12:], *["yamato"] * (name != NAMES[3])]
        assert [word for word in words if word.casefold() in html] == []
        # Stronger than the lack of rivals' amounts: every large figure follows from the bidder's own and the payment.
        a, b, c, d = amounts[name]
        own = {x + y for x in (0, a, b) for y in (0, c, 2 * c)} | {d}
        paid = result.payments.get(name, 0)
        own |= {int(paid), *(int(paid - d - total) for total in own)}
        shown = {
            int(figure.replace(",", ""))
            for figure in re.findall(r"\b\d{1,3}(?:,\d{3})+", " ".join(page.root[1].itertext()))
        }
        assert {a, b, c} <= shown <= own | {int(paid * n) for n in range(1, 1000) if paid % 1}
        assert not any(str(amount) in html for rival in rivals for amount in amounts[rival])


def test_losers_are_not_told_the_price_and_a_bid_at_the_price_need_not_be_a_tie(tmp_path):
    market = "item A\nbuyer high: A = 9876\nbuyer next: A = 5432\nbuyer low: A = 1111"
    high, second, low = pages(market, tmp_path, prices="lowest").values()
    assert high.says("verdict") == "Your bid won. You pay 5,432."
    assert "Every winning bid for this package was higher" in second.says("lost")
    assert "below the equilibrium" in low.says("lost")
    assert "5,432" not in low.html


def test_a_tie_and_a_part(tmp_path):
    market = "item A supply 70\nbuyer x: 50 of (A = 8)\nbuyer y: 50 of (A = 8)"
    result = pkdsl.solve(market, tie_break="pro-rata")
    for page in pages(market, tmp_path, result).values():
        assert page.says("verdict") == "Your bid won in part. You pay 280."
        assert "50 units of A (15 of them did not win)" in page.says("lost")
        assert "had to share" in page.says("lost")
        assert "in proportion to the quantities bid" in text(page.root)


def test_a_rule_is_named_with_the_scenario_of_the_result(tmp_path):
    market = "items A, B\nbuyer xx: A = 5 or B = 4\nrule cap: units for each buyer <= 1\nscenario s: cap"
    assert "with what you won, it would break the rule “cap”" in pages(market, tmp_path, scenario="s")["xx"].says(
        "lost"
    )


def test_a_supplier_sees_how_the_payment_adds_up(tmp_path):
    market = "need A\nsupplier x: A = 100\nsupplier y: A = 150\nfee x = 7\ndiscount x = 10% from 50"
    page = pages(market, tmp_path, payments="vcg")["x"]
    assert [number(text(row[1])) for row in page.root.find(".//table[@class='ledger summed']")] == [
        100,
        -10,
        7,
        53,
        150,
    ]


def test_completed_values_list_only_what_was_stated_or_won(tmp_path):
    market = "items A, B, C, D\nvalues superadditive\nbuyer x: A = 5 or B = 4\nbuyer y: C + D = 3 xor A = 1"
    page = pages(market, tmp_path, payments="bid")["x"]
    assert (page.table("Bids that won"), len(list(page.root.iter("li")))) == ([{"Package": "A + B", "Bid": "9"}], 2)


def test_names_stay_text_and_files_stay_in_the_folder(tmp_path):
    shown = pages(ODD_NAMES, tmp_path, payments="bid")
    assert shown[MARKUP].says("bidder") == MARKUP
    assert len(list(tmp_path.iterdir())) == 3


@given(st.sets(st.text("aAıIiİßẞsS./\\ -_éé\u0301\ufe0f\u202e\0東ｱア１1", max_size=3) | st.text() | st.just("NUL")))
def test_file_names_are_safe_and_differ(names):
    stems = file_stems(names, any_script=True).values()
    for fold in str.upper, str.lower, str.casefold:
        assert len(set(map(fold, stems))) == len(names)
    for stem in stems:
        assert stem.isprintable() and not re.search(r'[\\/:*?"<>|\s]|^[.-]|(?i:^nul(\.|$))', stem)
        assert 0 < len(stem.encode()) < 250


def test_a_thousand_notices_take_no_search(tmp_path, monkeypatch):
    market = pkdsl.parse("item A supply 900\n" + "\n".join(f"buyer b{n}: 3 of (A = {n})" for n in range(1000)))
    result = pkdsl.solve(market)
    monkeypatch.setattr("pkdsl.formulation.welfare.WelfareModel.__init__", None)
    assert len(pkdsl.write_notices(market, result, tmp_path)) == len(list(tmp_path.iterdir())) == 1000
    with pytest.raises(TypeError):
        pkdsl.write_notices(market, result, tmp_path, thresholds=True)


def test_thresholds_that_the_time_limit_leaves_out_are_marked(tmp_path):
    market = "item A\nbuyer x: A = 2\nbuyer y: A = 1"
    with pytest.warns(RuntimeWarning, match="left 1 threshold out"):
        files = pkdsl.write_notices(market, pkdsl.solve(market), tmp_path, thresholds=True, time_limit=0)
    assert "not worked out" in files["y"].read_text(encoding="utf-8")


def test_a_result_that_does_not_fit_is_refused(tmp_path):
    market = "item A\nbuyer x: A = 2"
    result = pkdsl.solve(market)
    altered = result.model_copy(update={"allocation": [result.allocation[0].model_copy(update={"value": Fraction(3)})]})
    for text_of, stated, message in [
        (market + "1", result, "another market"),
        (market, altered, "was not bid"),
        (market, pkdsl.auction(market), "ascending"),
        (market, result.model_copy(update={"stopped_by": "time_limit"}), "was stopped"),
    ]:
        with pytest.raises(pkdsl.InputError, match=message):
            pkdsl.write_notices(text_of, stated, tmp_path)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("terms", "second", "tied"),
    [
        ("", "5 of (Salt = 95) or 9 of (Grit = 38)", True),
        ("fee x = 7\nfee y = 7", "5 of (Salt = 95) or 3 of (Grit = 38)", True),
        ("fee y = 7", "5 of (Salt = 95) or 3 of (Grit = 38)", False),
        ("rule barred: winners for y <= 0", "5 of (Salt = 95) or 3 of (Grit = 38)", False),
        ("", "5 of (Salt = 95) or 3 of (Grit = 39)", False),
        ("", "5 of (Salt = 95) or 2 of (Grit = 38)", False),
        ("", "5 of (Salt = 95 xor Grit = 38)", False),
    ],
)
def test_a_tie_under_a_limit_on_winners(terms, second, tied, tmp_path):
    market = (
        f"need Salt quantity 4\nneed Grit quantity 3\nrule one: winners <= 1\n{terms}\n"
        f"supplier x: 5 of (Salt = 95) or 3 of (Grit = 38)\nsupplier y: {second}"
    )
    result = pkdsl.solve(market, tie_break="pro-rata,lottery")
    [loser] = {"x", "y"} - set(result.payments)
    said = text(pages(market, tmp_path, result)[loser].root)
    assert said.count("It lost a tie") == 2 * tied
    assert ("as far as the rules and terms allowed, then by lottery" in said) == tied


def test_a_bidder_is_not_said_to_have_chosen_how_a_table_is_read(tmp_path):
    rows = [{"bidder": "x", "lot": "North", "bid": 5}, {"bidder": "x", "lot": "South", "bid": 4}]
    assert "they counted as alternatives" in pages(rows, tmp_path, payments="bid")["x"].says("lost")
