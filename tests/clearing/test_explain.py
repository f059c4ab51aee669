"""Explanations, held against the oracle's enumeration."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import pkdsl
from pkdsl.report.text.explanation import render_explanation
from tests.oracle import (
    Agent,
    Spec,
    allocation_of,
    cost,
    efficient_allocations,
    maximise,
    package,
    price_polytope,
    prices_of,
    random_spec,
    usage,
)
from tests.oracle.enumeration import partition_of, step_cost
from tests.oracle.known import KNOWN

HAIR = Fraction(1, 10**4)


def markets(count, family=None):
    return [random_spec(Random(f"explain {seed}"), family, scale=1) for seed in range(count)]


def explained(spec, **question):
    answer = pkdsl.explain(spec.text(), **question)
    assert type(answer).from_json(answer.to_json()) == answer
    assert render_explanation(answer)
    return answer


def copies_won(spec, buyer, bid, value):
    """In each efficient allocation, once this one bid is changed."""
    agents, wanted = list(spec.buyers[buyer]), package(bid.package)
    agents[bid.agent - 1] = Agent(agents[bid.agent - 1].bids | {wanted: value}, agents[bid.agent - 1].copies)
    changed = replace(spec, buyers=spec.buyers | {buyer: agents})
    return [allocation.get((buyer, bid.agent, wanted), 0) for allocation in efficient_allocations(changed)]


def added_up(spec, argument, allocation):
    """The net weight of each price, after checking that each condition is one of equilibrium."""
    sold, net = partition_of(allocation), Counter()
    for condition in argument.conditions:
        terms = Counter({package(lot.package): lot.quantity for lot in condition.left})
        terms.subtract({package(lot.package): lot.quantity for lot in condition.right})
        if condition.kind == "seller":
            other = Counter(sold)
            other.update(terms)
            assert min(other.values()) >= 0
            assert condition.constant == cost(spec, +other) - cost(spec, sold)
        elif condition.kind == "agent":
            choice = condition.choice
            agent = spec.agents()[choice.buyer, choice.agent]
            held = {won: n for (*who, won), n in allocation.items() if who == [choice.buyer, choice.agent]}
            assert package(choice.holds.package) in held if choice.holds else sum(held.values()) < agent.copies
            assert terms == {package(o.package): sign for o, sign in ((choice.holds, 1), (choice.other, -1)) if o}
            assert condition.constant == sum(agent.bids[wanted] * sign for wanted, sign in terms.items())
        else:
            assert (list(terms.values()), condition.constant) == ([-1], 0)
        assert condition.weight > 0
        net.update({priced: condition.weight * n for priced, n in terms.items()})
    assert argument.total == sum(condition.weight * condition.constant for condition in argument.conditions)
    return {priced: weight for priced, weight in net.items() if weight}


def test_a_bid_wins_just_above_its_threshold_and_loses_just_below():
    seen = Counter()
    for spec in markets(60):
        buyer = next(iter(spec.buyers))
        answer = explained(spec, buyer=buyer, max_bids=None)
        seen[answer.equilibrium.reason] += 1
        for bid in answer.buyer.bids:
            needed = max(bid.won, 1)
            if not bid.can_win:
                assert max(copies_won(spec, buyer, bid, Fraction(10**6))) == 0
                seen["never"] += 1
                continue
            least = bid.threshold.amount
            assert min(copies_won(spec, buyer, bid, least + HAIR)) >= needed, spec
            at = copies_won(spec, buyer, bid, least)
            assert max(at) >= needed
            assert (min(at) < needed) == bid.threshold.tie, spec
            if bid.threshold.tie:
                assert max(copies_won(spec, buyer, bid, least - HAIR)) < needed, spec
            changes = bid.threshold.changes
            assert bid.threshold.extra_cost - sum(c.value * c.quantity for c in changes) == bid.threshold.welfare_lost
            seen["won" if bid.won else "lost"] += 1
    assert all(seen[kind] for kind in ("never", "won", "lost", "lp_tight", "improving_lottery")), seen


@pytest.mark.parametrize(("value", "won"), [(1, 0), (20, 3)])
def test_copies_that_win_or_lose_together_share_the_threshold(value, won):
    text = f"item A supply 3\nbuyer small: 3 of (A = {value})\nbuyer large: AAA = 10\n"
    (bid,) = pkdsl.explain(text, buyer="small").buyer.bids
    assert (bid.won, bid.threshold.amount) == (won, Fraction(10, 3))


def test_a_conflict_adds_up_to_a_contradiction():
    conflicts = 0
    for spec in [KNOWN["table2.pkd"], *markets(120)]:
        result, answer = pkdsl.solve(spec.text()), explained(spec)
        assert (answer.conflict is None) == result.equilibrium.exists
        if answer.conflict:
            assert added_up(spec, answer.conflict, allocation_of(result)) == {}
            assert answer.conflict.total < 0
            conflicts += 1
    assert conflicts >= 10


@pytest.mark.parametrize("rule", ["dual", "lowest", "highest"])
def test_a_price_is_its_nested_sum_or_lies_between_proven_bounds(rule):
    seen = Counter()
    for spec in markets(60 if rule == "dual" else 15):
        result = pkdsl.solve(spec.text(), prices=rule)
        for priced, price in list(prices_of(result).items())[-3:] if result.prices else ():
            account = explained(spec, package=Counter(priced), prices=rule).package
            assert account.price == price
            if account.nested_sum:
                check_nested_sum(spec, priced, account, partition_of(allocation_of(result)))
                seen["nested"] += 1
                continue
            assert (account.highest is None) == (cost(spec, {priced: 1}) is None)
            for bound, sign in ((account.lowest, -1), (account.highest, 1)):
                if bound:
                    assert added_up(spec, bound.argument, allocation_of(result)) == {priced: sign}
                    best = maximise({priced: sign}, price_polytope(spec))
                    assert bound.argument.total == sign * bound.price == best.value
            seen["bounds"] += 1
    assert seen["bounds"] >= 5
    assert (seen["nested"] >= 20) == (rule == "dual")


def check_nested_sum(spec, priced, account, sold):
    nested, used = account.nested_sum, usage(spec, sold)
    assert {package(part.node): part.steps for part in nested.parts} == +usage(spec, {priced: 1})
    assert sum(part.steps * (part.step_cost + part.rent) for part in nested.parts) == nested.total
    assert nested.total + nested.adjustment == account.price
    assert (nested.adjusted is None) == (nested.adjustment == 0)
    for part in nested.parts:
        node = package(part.node)
        assert (part.used, part.next_cost) == (used[node], step_cost(spec, node, used[node] + 1))
        assert part.rent >= 0
        assert part.next_cost is None or part.own <= part.next_cost
        assert part.step is None or part.step_cost == step_cost(spec, node, part.step)


def test_many_bids_get_thresholds_for_the_nearest_only():
    items = [f"L{n}" for n in range(30)]
    rival = " or ".join(f"{item} = 100" for item in items)
    many = " xor ".join(f"{item} = {n}" for n, item in enumerate(items))
    text = f"items {', '.join(items)}\nbuyer rival: {rival}\nbuyer many: {many}\n"
    bids = pkdsl.explain(text, buyer="many", max_bids=3, prices="highest").buyer.bids
    assert [(bid.value, bid.threshold.amount) for bid in bids if bid.threshold] == [(29, 100), (28, 100), (27, 100)]
    assert len(bids) == 30
    (bid,) = pkdsl.explain(text, buyer="many", package="L0").buyer.bids
    assert (bid.value, bid.threshold.amount) == (0, 100)


def test_an_interrupt_keeps_the_thresholds_found():
    def interrupt(progress):
        if progress.stage.startswith("least winning bid 3"):
            raise KeyboardInterrupt

    with pytest.raises(pkdsl.Interrupted) as stop:
        pkdsl.explain(KNOWN["table2.pkd"].text(), buyer="one", progress=interrupt)
    assert [bid.threshold is not None for bid in stop.value.result.buyer.bids] == [True] * 2 + [False] * 5
    assert "5 bids, marked ?" in render_explanation(stop.value.result)


def test_a_nested_sum_counts_units_and_follows_edges():
    text = (
        "item A supply 5\nitems B, C\ncost A = 2\ncost AB = 3\ncost AABC = -1\nedge AABC -> AB\n"
        "buyer x: AABC = 20\nbuyer y: AB = 1\n"
    )
    answer = pkdsl.explain(text, package="AABC")
    parts = answer.package.nested_sum.parts
    assert [(part.steps, part.step_cost) for part in parts] == [(2, 2), (1, 0), (1, 0), (1, 3), (1, -1)]
    assert parts[3].nested == 2 + parts[1].rent + 3
    assert parts[4].nested == answer.package.price


def test_the_nearest_tie_may_give_up_neither_the_fewest_copies_nor_the_most():
    text = "item A supply 4\ncost A = 2\ncost AAA = 4\nbuyer x: 3 of (A = 7 xor AAA = 12)\n"
    bid = pkdsl.explain(text, buyer="x").buyer.bids[0]
    assert (bid.won, bid.threshold.amount) == (3, 3)


def test_many_copies_against_lumpy_rivals():
    for seed in range(40):
        rng = Random(seed)
        rivals = {f"r{n}": [Agent({("A",) * n: Fraction(rng.randint(0, 9 * n))})] for n in rng.sample(range(1, 7), 3)}
        spec = Spec({"A": 6}, {"x": [Agent({("A",): Fraction(rng.choice((0, 12)))}, 5)], **rivals})
        (bid,) = pkdsl.explain(spec.text(), buyer="x").buyer.bids
        above, below = (copies_won(spec, "x", bid, bid.threshold.amount + step) for step in (HAIR, -HAIR))
        assert min(above) >= max(bid.won, 1) > max(below), spec


def test_a_negative_sum_is_raised_to_zero():
    answer = pkdsl.explain("items A, B\ncost A = 3\ncost B step 1 = inf\ncost AB = -9\nbuyer x: AB = 0\n", package="AB")
    nested = answer.package.nested_sum
    assert (nested.total, nested.adjustment, nested.adjusted, answer.package.price) == (-6, 6, "not_negative", 0)
    assert "-6 is raised to 0" in render_explanation(answer)
