"""The integer program of a question, in a sale or a tender. No other code in the verifier builds one.

Saved certificates state this program, so its columns, rows and labels must keep their form and order.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import ceil, floor, gcd, lcm
from typing import NamedTuple

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.market.tender import QuantityRange
from pkdsl.verification.market_model import Demand
from pkdsl.verification.rules import Constraint, Counted, Offer, Quantity, Who
from pkdsl.verification.search.program import Label, Program, Terms
from pkdsl.verification.search.question import Question


class _Tier(NamedTuple):
    """One way for a bidder to take part: each amount is worth `factor` times itself, and `charge` comes off once.

    A discount's tier needs a total of `start` or more, and below `end`.
    """

    factor: Quantity
    charge: Quantity = 0
    start: Fraction | None = None
    end: Fraction | None = None


class AwardProgram:
    """`program` maximises the worth, in units of 1/`scale`, or nothing unless it is `valued`.

    Its first columns are the copies of `offers`. A bidder with several tiers has its offers once for each, so that
    no column holds an amount of money.
    """

    def __init__(self, question: Question, agents: Mapping[Who, Demand], *, valued: bool = True) -> None:
        self._question, self._model, self._valued = question, question.model, valued
        self.program = Program()
        self.offers: list[Offer] = []
        # By the column of its copies: each range, and where that stretch of it starts.
        self.ranges: dict[int, tuple[QuantityRange, int]] = {}
        # By column: a switch that is 1 whenever that column is above 0.
        self.switch_of: dict[int, int] = {}
        self._worths: list[Quantity] = []
        self._agents = agents
        self._steps: defaultdict[int, Terms] = defaultdict(list)
        self._switches: dict[tuple[int, ...], int] = {}
        self._columns_of: defaultdict[str | None, list[int]] = defaultdict(list)
        by_bidder: defaultdict[str | None, list[Who]] = defaultdict(list)
        for who in agents:
            by_bidder[who[0]].append(who)
        tiers = {
            bidder: [(tier, self._add_offers(own, tier)) for tier in self._tiers(bidder)]
            for bidder, own in with_checkpoints(by_bidder.items())
        }
        for bidder, its_tiers in with_checkpoints(tiers.items()):
            self._add_tiers(bidder, its_tiers)
        if question.prices is None:
            self._add_needs()
            self._add_costs()
        for constraint in with_checkpoints(self._model.rules.constraints(question.rules, self.offers)):
            self._add_rule(constraint)
        self.scale = lcm(*{worth.denominator for worth in self._worths}) if valued else 1
        if valued:
            self.program.columns = [
                column._replace(objective=worth.numerator * (self.scale // worth.denominator))
                for column, worth in zip(self.program.columns, self._worths, strict=True)
            ]

    def wins(self, point: Sequence[int]) -> Counter[Offer]:
        """The award at a feasible point. A range's units are spread evenly over its copies."""
        wins: Counter[Offer] = Counter()
        for column, (offer, copies) in enumerate(zip(self.offers, point, strict=False)):
            if copies and offer.is_package and offer.package.size:
                wins[offer] += copies
            elif copies and offer.is_package:
                unit = self.offers[column + 1]
                least, larger = divmod(point[column + 1], copies)
                for units, count in ((least, copies - larger), (least + 1, larger)):
                    package = Package.of({unit.package[0][0]: units})
                    wins[Offer(offer.who, package, offer.amount + unit.amount * units)] += count
        return +wins

    def _tiers(self, bidder: str | None) -> list[_Tier]:
        question, terms = self._question, self._model.terms
        if bidder is None or not self._valued:
            return [_Tier(1)]
        charge = question.charges.get(bidder, 0) + terms.fees.get(bidder, 0)
        if bidder == question.without:
            return [_Tier(0)]
        if not self._model.is_tender:
            return [_Tier(1, charge), _Tier(0)] if charge and question.fills_worthless_bids else [_Tier(1, charge)]
        tiers = [_Tier(-1, charge)]
        for start, rate in terms.discounts[bidder].tiers if bidder in terms.discounts else ():
            tiers[-1] = tiers[-1]._replace(end=start)
            tiers.append(_Tier(rate - 1, charge, start))
        return tiers

    def _add_offers(self, agents: list[Who], tier: _Tier) -> list[int]:
        model, prices, first = self._model, self._question.prices, len(self.offers)
        for who in with_checkpoints(agents):
            values, copies, ranges = self._agents[who]
            for package, amount in values.items():
                usage, offer = model.offered[package], Offer(who, package, amount)
                worth = amount if tier.factor == 1 else amount * tier.factor
                if prices is not None:
                    self._add_offer(offer, worth - prices[package], copies, [])
                elif usage.max_copies:
                    self._add_offer(offer, worth, min(copies, usage.max_copies), usage.steps)
            for whole in ranges:
                for stretch in model.stretches(whole):
                    self.ranges[len(self.offers)] = whole, stretch.low
                    self._add_range(who, stretch, copies, tier)
        return list(range(first, len(self.offers)))

    def _add_offer(self, offer: Offer, worth: Quantity, most: int, steps: Terms) -> int:
        model = self._model
        if model.market.costs:
            worth -= Fraction(sum(model.nodes[node].first * each for node, each in steps), model.scale)
        package = offer.package if offer.package.size else offer.package[0][0]
        kind = "units" if not offer.is_package else "bid" if offer.package.size else "range"
        column = self._add_column(worth, most, (*_agent_label(kind, offer.who), package))
        self.offers.append(offer)
        self._columns_of[offer.who[0]].append(column)
        for node, each in steps:
            self._steps[node].append((column, each))
        return column

    def _add_range(self, who: Who, stretch: QuantityRange, copies: int, tier: _Tier) -> None:
        item, low, high, fixed, rate = stretch
        node, usage = self._model.item_nodes[item], self._model.usage(Package.of({item: low}))
        copies, bundles = min(copies, usage.max_copies), [step for step in usage.steps if step[0] != node]
        count = self._add_offer(Offer(who, Package([(item, 0)]), fixed), fixed * tier.factor, copies, bundles)
        unit = Offer(who, Package.single(item), rate, is_package=False)
        units = self._add_offer(unit, rate * tier.factor, copies * high, [(node, 1)])
        self.program.add_row([(units, 1), (count, -low)], lower=0, label=("range_low", *who, item))
        self.program.add_row([(units, 1), (count, -high)], upper=0, label=("range_high", *who, item))

    def _add_tiers(self, bidder: str | None, tiers: list[tuple[_Tier, list[int]]]) -> None:
        """Each agent wins within its count, and all of a bidder's agents win in one tier."""
        if len(tiers) == 1:
            tier, columns = tiers[0]
            if tier.charge:
                self._worths[self._switch(columns)] -= tier.charge
                return
            for (who, copies), terms in self._by_agent(columns).items():
                if len(terms) > 1:
                    self.program.add_row(terms, upper=copies, label=_agent_label("agent", who))
            return
        switches = []
        for number, (tier, columns) in enumerate(tiers):
            switches.append(switch := self._add_switch(columns, -tier.charge, ("tier", bidder, number)))
            if bidder is None or (discount := self._model.terms.discounts.get(bidder)) is None:
                continue
            offers = [(column, self.offers[column]) for column in columns]
            total: Counted = [(column, o.package.size if discount.by_units else o.amount) for column, o in offers]
            grain = Fraction(1, lcm(*{each.denominator for _, each in total}))
            if tier.start is not None:
                self._add_row(
                    [*total, (switch, -ceil(tier.start / grain) * grain)], ">=", 0, ("tier_start", bidder, number)
                )
            if tier.end is not None:
                last = (ceil(tier.end / grain) - 1) * grain
                self._add_row([*total, (switch, -last)], "<=", 0, ("tier_end", bidder, number))
        self.program.add_row([(switch, 1) for switch in switches], upper=1, label=("one_tier", bidder))

    def _add_needs(self) -> None:
        model = self._model
        for item, need in with_checkpoints(model.supply.items() if model.is_tender else ()):
            # A package that meets the need alone counts as just the need, which tightens the relaxation.
            terms = [(column, min(units, need)) for column, units in self._steps[model.item_nodes[item]]]
            if item in model.terms.ceilings:
                terms.append((self._add_column(-model.terms.ceilings[item], need, ("outside", item)), 1))
            if need:
                self.program.add_row(terms, lower=need, label=("need", item))

    def _add_costs(self) -> None:
        """The supply, the caps and the steps that are dearer than the first."""
        model = self._model
        for number, terms in with_checkpoints(self._steps.items()):
            node, most = model.nodes[number], int(self._most(terms))
            limit = min(int(node.limit), most)
            rises = [(after, rise) for after, rise in node.rises if after < limit]
            # A column for each run of dearer steps. Steps only get dearer, so the cheaper runs are used first.
            extra, ends = 0, [*(after for after, _ in rises), limit]
            for (after, rise), end in with_checkpoints(zip(rises, ends[1:], strict=True)):
                extra += rise
                label = ("steps", node.package, after + 1)
                terms.append((self._add_column(Fraction(-extra, model.scale), end - after, label), -1))
            if ends[0] < most:
                self.program.add_row(terms, upper=ends[0], label=("supply", node.package))

    def _add_rule(self, constraint: Constraint) -> None:
        rule, item, bidder, own, everyone = constraint
        label = ("rule", rule.name, item, bidder)
        if rule.measure == "winners":
            own, everyone = self._winners(own), self._winners(everyone) if rule.share else []
        terms, limit = own, rule.limit
        if rule.share:
            terms, limit = [*own, *((column, -limit * each) for column, each in everyone)], Fraction(0)
        if rule.each != "winner":
            self._add_row(terms, rule.relation, limit, label)
            return
        wins = self._switch(self._columns_of[bidder])
        if not rule.share:
            self._add_row([*terms, (wins, -limit)], rule.relation, 0, label)
            return
        # A loser's share is 0, so only a lower limit has to be lifted for it.
        if rule.relation != ">=":
            self._add_row(terms, "<=", 0, label)
        if rule.relation != "<=":
            lift = rule.limit * self._most(everyone)
            self._add_row([*terms, (wins, -lift)], ">=", -lift, label)

    def _winners(self, counted: Counted) -> Counted:
        by_bidder = defaultdict(list)
        for column, _ in counted:
            by_bidder[self.offers[column].who[0]].append(column)
        return [(self._switch(columns), 1) for columns in by_bidder.values()]

    def _switch(self, columns: list[int]) -> int:
        """A column that is 1 if any of these offers wins. If there are rules to read it, it is 0 otherwise."""
        key = tuple(column for column in columns if self.offers[column].is_package)
        if key not in self._switches:
            bidder = self.offers[key[0]].who[0] if key else None
            self._switches[key] = switch = self._add_switch(key, 0, ("wins", bidder))
            if not self._question.allows_less:
                self.program.add_row(
                    [*((column, 1) for column in key), (switch, -1)], lower=0, label=("winner", bidder)
                )
        return self._switches[key]

    def _add_switch(self, columns: Iterable[int], worth: Quantity, label: Label) -> int:
        switch = self._add_column(worth, 1, label)
        if self._question.rules or self._model.is_tender:
            self.program.switches.append(switch)
        for (who, copies), terms in self._by_agent(columns).items():
            most = min(copies, int(self._most(terms)))
            self.switch_of |= {column: switch for column, _ in terms}
            self.program.add_row([*terms, (switch, -most)], upper=0, label=_agent_label("agent", who))
        return switch

    def _by_agent(self, columns: Iterable[int]) -> dict[tuple[Who, int], Terms]:
        by_agent = defaultdict(list)
        for column in columns:
            if (offer := self.offers[column]).is_package:
                by_agent[offer.who, self._agents[offer.who].copies].append((column, 1))
        return by_agent

    def _most(self, terms: Iterable[tuple[int, Quantity]]) -> Quantity:
        return sum(each * self.program.columns[column].upper for column, each in terms)

    def _add_column(self, worth: Quantity, most: int, label: Label) -> int:
        self._worths.append(worth)
        return self.program.add_column(0, 0, most, label)

    def _add_row(self, terms: Counted, relation: str, limit: Quantity, label: Label) -> None:
        """In the least whole numbers. The sum is then whole, so the limit is rounded inward."""
        merged: defaultdict[int, Quantity] = defaultdict(int)
        for column, each in terms:
            merged[column] += each
        scale = lcm(*{each.denominator for each in merged.values()})
        whole = [(column, each.numerator * (scale // each.denominator)) for column, each in merged.items()]
        divisor = gcd(*(each for _, each in whole)) or 1
        limit, whole = Fraction(limit * scale, divisor), [(column, each // divisor) for column, each in whole]
        lower, upper = None if relation == "<=" else ceil(limit), None if relation == ">=" else floor(limit)
        if lower is not None and upper is not None and lower > upper:
            whole, lower, upper = [], 1, None
        self.program.add_row(whole, lower, upper, label)


def _agent_label(kind: str, who: Who) -> Label:
    """An agent without a name is the seller's: her reserves, or a taker of the packages that she may plan to sell."""
    return (f"seller_{kind}",) if who[0] is None else (kind, *who)
