"""Clearing a tender, and what that has found as a TenderResult."""

from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple

from pkdsl.base.diagnostics import headlines
from pkdsl.base.errors import EngineError
from pkdsl.base.gc import collector_paused
from pkdsl.clearing.options import SolveOptions
from pkdsl.clearing.payments.under_rules import charge_under_rules
from pkdsl.clearing.payments.winners import Payments
from pkdsl.clearing.stages import Stages
from pkdsl.clearing.winner_determination import BestAward
from pkdsl.engine.arrays import Integers
from pkdsl.formulation.tender import TenderModel
from pkdsl.market import Market, Package
from pkdsl.market.fingerprint import fingerprint
from pkdsl.results import Evidence, TenderAward
from pkdsl.results.tender import SupplierAccount, TenderResult, TenderTies


class TenderClearing(Stages):
    def __init__(self, market: Market) -> None:
        super().__init__()
        self._job.tender = True
        self.model = TenderModel(market)
        self.allocation = BestAward(self.model)

    def run(self, options: SolveOptions) -> None:
        if not self._award(options):
            return
        awards = self.model.awards(self.allocation.x)
        self._job.winners = tuple(awards)
        if options.payments in ("vcg", "core"):
            self._job.enter("payments")
            totals = {name: account.total for name, account in _costs(self.model.market, awards).suppliers.items()}
            charge_under_rules(
                options.payments, self.allocation, totals, lambda x: (self.model.awards(x), None), self._record
            )
        if options.alternatives is not None:
            self._list_optima(options.alternatives + 1)

    @collector_paused()
    def result(self, options: SolveOptions) -> TenderResult:
        market, allocation, conflict = self.model.market, self.allocation, self.rule_conflict
        awards = self.model.awards(allocation.x) if allocation.found else []
        costs = _costs(market, awards) if allocation.found else _Costs({}, {}, Fraction(0), Fraction(0))
        # Short of the optimum, a point may pay a fee or miss a discount that its award does not.
        modelled = allocation.money(allocation.welfare)
        if allocation.found and (costs.total > modelled or (allocation.proven and costs.total < modelled)):
            raise EngineError("the award's cost failed its exact check")
        if allocation.found and options.payments in (None, "bid"):
            self._record("bid", Payments({name: account.total for name, account in costs.suppliers.items()}))
        ties = None
        if (most := options.alternatives) is not None and conflict is None:
            ties = TenderTies(others=list(map(self.model.awards, self.other_optima[:most])), **self.ties(most))
        return TenderResult(
            status=allocation.status,
            stopped_by=self.stopped_by,
            total_cost=costs.total if allocation.found else None,
            cost_bound=None if allocation.status == "infeasible" else allocation.money(allocation.bound),
            allocation=awards,
            **costs._asdict(),
            payments=self.payments.amounts if self.payments else None,
            payment_rule=self.payment_rule,
            conflict=None if conflict is None else conflict.rules + conflict.needs,
            conflicting_needs=[] if conflict is None else conflict.needs,
            needs=dict(market.supply),
            exact_needs=[item for item in market.supply if market.tender and item in market.tender.exact],
            rules={rule.name: market.wording(rule) for rule in market.rules_in_force},
            scenario=market.scenario,
            tie_break=list(self.tie_break),
            seed=self._job.seed,
            ties=ties,
            equal_bids=self.equal_bids,
            warnings=headlines(market.warnings),
            notes=list(market.notes),
            fingerprint=fingerprint(market),
            evidence=Evidence(core=self.payments.core if self.payments else None),
        )

    def _is_new(self, x: Integers) -> bool:
        """Two points are one award if they differ only in tiers, or in which of two ranges gives a quantity."""
        return self.model.awards(x) not in map(self.model.awards, [self.allocation.x, *self.other_optima])


class _Costs(NamedTuple):
    suppliers: dict[str, SupplierAccount]
    outside: dict[str, int]
    outside_cost: Fraction
    own_cost: Fraction

    @property
    def total(self) -> Fraction:
        return sum((account.total for account in self.suppliers.values()), self.outside_cost + self.own_cost)


def _costs(market: Market, awards: list[TenderAward]) -> _Costs:
    """From the definitions, without the program."""
    terms = market.tender
    assert terms is not None
    amounts, units = defaultdict[str, Fraction](Fraction), Counter[str]()
    partition, supplied = Counter[Package](), Counter[str]()
    for award in awards:
        amounts[award.supplier] += award.amount * award.quantity
        units[award.supplier] += sum(award.package.values()) * award.quantity
        partition[Package.of(award.package)] += award.quantity
        supplied.update({item: count * award.quantity for item, count in award.package.items()})
    suppliers = {}
    for name, amount in amounts.items():
        off = amount * (terms.discounts[name].rate(amount, units[name]) if name in terms.discounts else 0)
        fee = terms.fees.get(name, Fraction(0))
        suppliers[name] = SupplierAccount(amount=amount, discount=off, fee=fee, total=amount - off + fee)
    outside = {item: need - supplied[item] for item, need in market.items if need > supplied[item]}
    own_cost = market.cost(partition) if market.costs else Fraction(0)
    surplus = any(supplied[item] > market.supply[item] for item in terms.exact)
    if own_cost is None or surplus or not outside.keys() <= terms.ceilings.keys():
        raise EngineError("the award failed its exact check")
    return _Costs(
        suppliers, outside, sum((n * terms.ceilings[item] for item, n in outside.items()), Fraction(0)), own_cost
    )
