"""What clearing has found, as a Result."""

from fractions import Fraction

import numpy as np

from pkdsl.base.diagnostics import headlines
from pkdsl.base.errors import EngineError
from pkdsl.base.gc import collector_paused
from pkdsl.base.job import current_job
from pkdsl.clearing.equilibrium.nonexistence import ImprovingLottery
from pkdsl.clearing.one_good import one_good_of
from pkdsl.clearing.pipeline import Clearing
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.arrays import Rationals
from pkdsl.formulation.decode import Decoder
from pkdsl.market.fingerprint import fingerprint
from pkdsl.results import (
    Alternative,
    Award,
    Equilibrium,
    Evidence,
    Lottery,
    Result,
    RulePrice,
    SellerAccount,
    Share,
    Ties,
    WeightedHolding,
    WeightedPartition,
)

_EXISTS = {"lp_tight": True, "supporting_prices": True, "improving_lottery": False}


@collector_paused()
def result_of(clearing: Clearing, alternatives: int | None = None) -> Result:
    model, allocation, market = clearing.model, clearing.allocation, clearing.model.market
    decoder, won = Decoder(model), allocation.won
    awards, kept = clearing.awards or decoder.awards(won)
    welfare, cost = _checked_welfare(allocation) if allocation.found else (None, Fraction(0))
    sold = model.sold_to_buyers(won)
    revenue = None if clearing.prices is None else decoder.money(clearing.prices.weighted(sold))
    # After a stop, the prices may stand in for a payment rule that was not reached.
    paid = None if clearing.stopped_by else revenue
    if clearing.payments:
        paid = sum(clearing.payments.amounts.values(), Fraction())
    units_sold = model.supply.steps.times(sold).tolist()
    left = {item.name: item.supply - units for item, units in zip(market.items, units_sold, strict=False)}
    prices = None if clearing.prices is None else decoder.prices(clearing.prices)
    of_one_good = len(market.items) == 1 and allocation.status == "optimal"
    return Result(
        status=allocation.status,
        stopped_by=clearing.stopped_by,
        welfare=welfare,
        welfare_bound=None if allocation.status == "infeasible" else decoder.money(allocation.bound),
        swlp=decoder.money(clearing.swlp.value) if clearing.swlp else None,
        equilibrium=equilibrium_of(clearing),
        allocation=awards,
        prices=prices,
        payments=clearing.payments.amounts if clearing.payments else None,
        kept=kept,
        unsold={item: units for item, units in left.items() if units},
        seller=SellerAccount(
            cost=cost,
            revenue=revenue,
            profit=None if revenue is None else revenue - cost + (kept.value if kept else 0),
            payments_total=paid,
        ),
        price_rule=clearing.price_rule,
        price_order=[market.units(package) for package in clearing.price_order],
        payment_rule=clearing.payment_rule,
        tie_break=list(clearing.tie_break),
        seed=current_job().seed,
        ties=None if alternatives is None or clearing.rule_conflict else _ties(clearing, decoder, alternatives),
        equal_bids=clearing.equal_bids,
        warnings=headlines(market.warnings),
        notes=list(market.notes),
        fingerprint=fingerprint(market),
        evidence=_evidence(clearing, decoder),
        conflict=clearing.rule_conflict.rules if clearing.rule_conflict else None,
        rules={rule.name: market.wording(rule) for rule in market.rules_in_force},
        scenario=market.scenario,
        one_good=one_good_of(market, awards, prices) if of_one_good else None,
    )


def equilibrium_of(clearing: Clearing) -> Equilibrium:
    lottery = _lottery(clearing.lottery, Decoder(clearing.model)) if clearing.lottery else None
    causes = clearing.model.market.rules_without_equilibrium if clearing.reason == "not_defined" else ()
    rules = [rule.name for rule in causes]
    return Equilibrium(exists=_EXISTS.get(clearing.reason), reason=clearing.reason, lottery=lottery, rules=rules)


def _lottery(lottery: ImprovingLottery, decoder: Decoder) -> Lottery:
    return Lottery(
        welfare=decoder.money(lottery.welfare),
        partitions=[WeightedPartition(weight=w, packages=decoder.lots(drawn)) for w, drawn in lottery.partitions],
        bids=[Share(**decoder.bid(bid), quantity=share) for bid, share in lottery.bids.items()],
        holdings=[
            WeightedHolding(
                buyer=buyer, weight=w, bids=[Award(**decoder.bid(bid), quantity=n) for bid, n in sorted(bids.items())]
            )
            for w, (buyer, bids) in lottery.holdings
        ],
    )


def _ties(clearing: Clearing, decoder: Decoder, most: int) -> Ties:
    others = [decoder.awards(clearing.model.won(x)) for x in clearing.other_optima[:most]]
    return Ties(others=[Alternative(allocation=awards, kept=kept) for awards, kept in others], **clearing.ties(most))


def _evidence(clearing: Clearing, decoder: Decoder) -> Evidence:
    relaxed = None
    if clearing.swlp is not None and clearing.swlp.value != clearing.allocation.welfare:
        x = clearing.swlp.x
        shares = Rationals(clearing.model.won(x.numerators), x.denominator)
        relaxed = [Share(**decoder.bid(b), quantity=shares.at(b)) for b in np.flatnonzero(shares.numerators).tolist()]
    binding = None
    if clearing.prices is not None and clearing.price_rule != "dual":
        from pkdsl.clearing.equilibrium.price_evidence import price_evidence

        binding = price_evidence(clearing.support, clearing.prices, decoder)
    return Evidence(
        step_prices=decoder.step_prices(clearing.step_prices),
        rule_prices=_rule_prices(clearing),
        relaxed_bids=relaxed,
        supply_prices=decoder.step_prices(clearing.supply_prices),
        price_rule=binding,
        core=clearing.payments.core if clearing.payments else None,
    )


def _rule_prices(clearing: Clearing) -> list[RulePrice] | None:
    model = clearing.model
    if clearing.swlp is None or model.builder is None:
        return None
    prices = []
    for row, (_, rule, bidder, item) in model.builder.row_labels.items():
        if dual := clearing.swlp.duals.at(row):
            assert rule is not None and bidder is not None
            price = dual * model.rule_factors[row] / model.scale
            prices.append(RulePrice(rule=rule, bidder=bidder, item=item, price=price))
    return prices


def _checked_welfare(allocation: WinnerDetermination) -> tuple[Fraction, Fraction]:
    """The welfare and the cost by Definition 7. Only a point short of the optimum may pay for steps it does not use."""
    model, won = allocation.model, allocation.won
    partition, modelled = model.partition(won), allocation.money(allocation.welfare)
    cost = model.market.cost({model.supply.packages[p]: int(partition[p]) for p in np.flatnonzero(partition)})
    welfare = Rationals(model.values, model.scale).weighted(won) - (cost or 0)
    if cost is None or welfare < modelled or (allocation.proven and welfare > modelled):
        raise EngineError("the allocation's welfare failed its exact check")
    return welfare, cost
