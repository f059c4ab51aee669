"""True results pass and false ones fail, with the oracle to say which is which."""

from collections import Counter
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

import pkdsl
from pkdsl.results import Award, Kept, Price
from pkdsl.verification import search
from tests import oracle
from tests.oracle.enumeration import partition_of, welfare_of

MARKETS = {"enumeration": 40, "scip": 20}
NUDGES = (1, -1, 3, -3, Fraction(1, 7), Fraction(-1, 7))


@pytest.fixture(params=["enumeration", "scip"])
def markets(request, monkeypatch):
    """Random markets. Under SCIP their amounts are kept within what doubles can hold."""
    if request.param == "scip":
        monkeypatch.setattr(search, "ENUMERATION_BUDGET", 0)

    def markets(**options):
        for seed in range(MARKETS[request.param]):
            rng = Random(f"{request.param} {seed}")
            spec = oracle.random_spec(rng, scale=1 if request.param == "scip" else None)
            market = pkdsl.parse(spec.text())
            yield rng, spec, market, pkdsl.solve(market, workers=1, **options)

    return markets


def altered(record, **changes):
    return record.model_copy(update=changes)


def balanced(result, **changes):
    """Altered, with the seller's account made to agree, so that only a deeper check can object."""
    result, revenue = altered(result, one_good=None, **changes), None
    if result.prices is not None:
        prices = oracle.prices_of(result)
        revenue = sum((prices[oracle.package(a.package)] * a.quantity for a in result.allocation), Fraction(0))
    kept = result.kept.value if result.kept else 0
    profit = None if revenue is None else revenue - result.seller.cost + kept
    paid = revenue if result.payments is None else sum(result.payments.values(), Fraction(0))
    return altered(result, seller=altered(result.seller, revenue=revenue, profit=profit, payments_total=paid))


def failures(market, result):
    verification = pkdsl.verify(market, result.to_json())
    assert verification.holds is not None
    return {claim.name for claim in verification.claims if claim.status == "fails"}


@pytest.mark.parametrize(
    "options",
    [
        {"alternatives": 3, "payments": "bid"},
        {"prices": "lowest", "payments": "equilibrium", "tie_break": "most-winners"},
        {"prices": "highest", "payments": "core"},
        {"allocation_only": True, "payments": "vcg"},
        {"time_limit": 0},
    ],
    ids=str,
)
def test_true_results_hold(markets, options):
    for _, spec, market, result in markets(**options):
        assert failures(market, result) == set(), spec


def test_a_price_passes_only_if_it_keeps_the_equilibrium(markets):
    seen = Counter()
    for rng, spec, market, result in markets():
        for number, entry in enumerate(result.prices or ()):
            prices = list(result.prices)
            prices[number] = Price(package=entry.package, price=entry.price + rng.choice(NUDGES))
            forged = balanced(result, prices=prices, price_rule=None)
            failed = failures(market, forged)
            assert (not failed) == oracle.is_equilibrium(spec, oracle.prices_of(forged), oracle.allocation_of(result))
            seen.update(failed or ["true"])
    assert set(seen) == {"prices", "buyers", "seller", "true"}


@pytest.mark.parametrize("allocation_only", [False, True])
def test_other_winners_pass_only_if_they_are_efficient(markets, allocation_only):
    seen = Counter()
    for rng, spec, market, result in markets(allocation_only=allocation_only):
        for allocation in [*rng.choices(oracle.allocations(spec), k=3), oracle.efficient_allocations(spec)[-1]]:
            awards, kept, unsold = [], None, Counter(spec.supply)
            for (buyer, agent, won), copies in allocation.items():
                bid = {"package": Counter(won), "value": spec.agents()[buyer, agent].bids[won]}
                if buyer is None:
                    kept = Kept(**bid)
                else:
                    awards.append(Award(buyer=buyer, agent=agent, quantity=copies, **bid))
                    unsold -= Counter(won * copies)
            welfare = Fraction(welfare_of(spec, allocation))
            seller = altered(result.seller, cost=oracle.cost(spec, partition_of(allocation)))
            totals = {"welfare": welfare, "welfare_bound": welfare, "unsold": dict(unsold), "seller": seller}
            failed = failures(market, balanced(result, allocation=awards, kept=kept, **totals))
            assert ("optimality" in failed) == bool(failed) == (welfare < oracle.welfare(spec)), spec
            assert failed <= {"optimality", "buyers", "seller", "verdict", "swlp"}
            seen[bool(failed)] += 1
    assert seen[True] and seen[False]


def test_a_lottery_passes_only_if_the_oracle_takes_it(markets):
    rejected = 0
    for rng, spec, market, result in markets():
        if (lottery := result.equilibrium.lottery) is None:
            continue
        for moved in (Fraction(1, 100), Fraction(1, 3)):
            draws, welfare = list(lottery.partitions), lottery.welfare
            for number, change in [(rng.randrange(len(draws)), moved), (rng.randrange(len(draws)), -moved)]:
                draws[number] = altered(draws[number], weight=draws[number].weight + change)
                lots = {oracle.package(lot.package): lot.quantity for lot in draws[number].packages}
                welfare -= change * oracle.cost(spec, lots)
            forged = altered(lottery, partitions=draws, welfare=welfare)
            failed = failures(market, altered(result, equilibrium=altered(result.equilibrium, lottery=forged)))
            if failed:
                assert failed == {"lottery"}
                with pytest.raises(AssertionError):
                    oracle.check_lottery(spec, forged)
                rejected += 1
            else:
                oracle.check_lottery(spec, forged)
    assert rejected


def test_every_other_verdict_fails(markets):
    for _, spec, market, result in markets():
        steps = {oracle.package(entry.package): entry.price for entry in result.evidence.step_prices}
        nested = {sold: sum(steps[n] * r for n, r in oracle.usage(spec, {sold: 1}).items()) for sold in spec.offered()}
        prices = result.prices or [Price(package=Counter(sold), price=max(0, p)) for sold, p in nested.items()]
        for reason in {"lp_tight", "supporting_prices", "improving_lottery"} - {oracle.verdict(spec)}:
            exists = reason != "improving_lottery"
            equilibrium = altered(result.equilibrium, exists=exists, reason=reason, lottery=None)
            forged = balanced(result, equilibrium=equilibrium, prices=prices if exists else None, price_rule=None)
            assert failures(market, forged)
            assert failures(market, altered(forged, swlp=result.welfare + (reason != "lp_tight")))


@pytest.mark.parametrize("rule", ["equilibrium", "bid", "vcg", "core"])
def test_every_other_payment_fails(markets, rule):
    seen = Counter()
    for rng, spec, market, result in markets(payments=rule):
        for buyer in result.payments or ():
            payments = result.payments | {buyer: result.payments[buyer] + rng.choice(NUDGES)}
            failed = failures(market, balanced(result, payments=payments))
            in_core = rule == "core" and is_in_core(spec, result, payments)
            assert failed == {"core_choice" if in_core else "payments"}, spec
            seen.update(failed)
    assert seen["payments"] and (seen["core_choice"] or rule != "core")


def is_in_core(spec, result, payments):
    surplus = {buyer: -payments.get(buyer, 0) for buyer in spec.buyers}
    for award in result.allocation:
        surplus[award.buyer] += award.value * award.quantity
    coalitions = (members for size in range(len(surplus) + 1) for members in combinations(surplus, size))
    return min(surplus.values()) >= 0 and all(
        oracle.welfare(spec, members) <= result.welfare - sum(u for buyer, u in surplus.items() if buyer not in members)
        for members in coalitions
    )
