"""Small random sales under rules and tenders, which use every form of the language."""

from fractions import Fraction
from itertools import combinations
from math import prod
from random import Random

from hypothesis import strategies as st

from tests.oracle.awards import UNLIMITED, Clause, Discount, Range, Rule, Terms, measured
from tests.oracle.spec import Spec, Steps

MOST_AWARDS = 500
LARGE = (2**31, 2**53, 2**64)


def terms(tender: bool, scale: int = 1) -> st.SearchStrategy[Terms]:
    return st.integers(0, 2**32).map(lambda seed: random_terms(Random(seed), tender, scale))


def random_terms(rng: Random, tender: bool, scale: int = 1) -> Terms:
    """Amounts are near multiples of `scale`, so their last digits decide."""
    draw = _Draw(rng, tender, scale)
    while prod(map(len, (made := draw.market()).lots())) > MOST_AWARDS:
        pass
    if tender:
        draw.tender_terms(made)
    draw.rules(made)
    return made


class _Draw:
    def __init__(self, rng, tender, scale):
        self.rng, self.tender, self.scale = rng, tender, scale
        self.items = "ABC"[: rng.choice([1, 2, 2, 3])]
        self.step = rng.choice([Fraction(1), Fraction(1), Fraction(1, 4), Fraction(1, 100)])
        self.spread = rng.choice([2, 9, 9])  # a small one makes ties

    def chance(self, share):
        return self.rng.random() < share

    def some(self, names):
        return self.rng.sample(sorted(names), self.rng.randint(1, len(names)))

    def money(self, size=1):
        noise = self.rng.randint(0, 3) * self.step if self.scale > 1 or self.step < 1 else 0
        return Fraction(self.rng.randint(0, self.spread * size) * self.scale + noise)

    def bids(self, count):
        packages = [tuple(sorted(self.rng.choices(self.items, k=self.rng.choice([1, 1, 2, 3])))) for _ in range(count)]
        return {package: self.money(len(package)) for package in packages}

    def clause(self):
        rng, ranges = self.rng, []
        while self.tender and self.chance(0.35) and len(ranges) < 2:
            low = rng.randint(0, 3)
            high = max(low + rng.randint(0, 3), 1)
            ranges.append(Range(rng.choice(self.items), low, high, self.money() * self.chance(0.6), self.money()))
        return Clause(self.bids(rng.randint(0, 1) + (not ranges)), tuple(ranges), rng.choice([1, 1, 1, 2, 3]))

    def market(self):
        rng = self.rng
        names = ["u", "v", "w", "x"][: rng.randint(2, 4)]
        bidders = {name: [self.clause() for _ in range(rng.choice([1, 1, 2]))] for name in names}
        supply = {item: UNLIMITED if self.tender else rng.randint(1, 4) for item in self.items}
        reserves = self.bids(2) if not self.tender and self.chance(0.25) else {}
        offered = sorted({package for bids in bidders.values() for c in bids for package, _ in c.options()})
        costs, edges = {}, ()
        if self.chance(0.35):
            for node in rng.sample(nodes := sorted({*offered, *((item,) for item in self.items)}), min(len(nodes), 3)):
                amounts = tuple(sorted(self.money() for _ in range(rng.randint(1, 2))))
                costs[node] = Steps(amounts, rng.choice(["same", "same", "assumed", "cap"]))
            self.discount_a_package(costs)
            edges = tuple(
                (source, target)
                for source in offered
                for target in costs
                if len(target) > 1 and target in combinations(source, len(source) - 1) and self.chance(0.5)
            )
        complete = bool(costs) and not edges and self.chance(0.3)
        return Terms(Spec(supply, {}, costs, edges, complete, reserves), bidders)

    def discount_a_package(self, costs):
        """By no more than the first unit of one of its items costs."""
        for node in costs:
            if len(node) > 1 and node[:1] in costs and self.chance(0.4):
                costs[node] = Steps((-costs[node[:1]].listed[0],), "same")
                return

    def tender_terms(self, made):
        rng = self.rng
        made.needs = {item: rng.choice([1, 1, 2, 3, 4]) for item in self.items}
        made.exact = {item for item in self.items if self.chance(0.3)}
        made.ceilings = {item: self.money(2) for item in self.items if self.chance(0.5)}
        made.fees = {name: self.money() for name in made.bidders if self.chance(0.25)}
        for name in made.bidders:
            if self.chance(0.3):
                by_units = self.chance(0.4)
                reached = {
                    measured("units" if by_units else "amount", dict.fromkeys(self.items, 1), [name], award)
                    + self.chance(0.3) * (1 if by_units else self.step)
                    for award in rng.choices(made.candidates, k=rng.randint(1, 3))
                }
                starts = sorted(map(Fraction, reached))
                rates = sorted(rng.sample([Fraction(5, 2), *map(Fraction, (3, 10, 25, 50, 90))], len(starts)))
                made.discounts[name] = Discount(list(zip(rates, starts, strict=True)), by_units)

    def rules(self, made):
        rng = self.rng
        made.sets = {"Some": self.some(self.items)}
        made.groups = {"Team": self.some(made.bidders) + ["absent"] * self.chance(0.1)}
        # Limits near those of one award bind, and often hold together.
        award = rng.choice([award for award in made.candidates if not made.unmet(award)] or made.candidates)
        for number in range(rng.randint(0 if self.tender else 1, 3)):
            made.rules[f"r{number}"] = self.rule(made, award)
        if made.rules and self.chance(0.2):
            made.scenarios = {"one": self.some(made.rules), "other": self.some(made.rules)}
            made.scenario = rng.choice([None, "one", "other"])

    def rule(self, made, award):
        rng = self.rng
        measure = rng.choice(["units", "packages", "winners", *["amount"] * (1 if self.scale == 1 else 4)])
        weights = [1, 1, 2, Fraction(5, 2), 10 * self.scale + 1] if measure == "units" else [1]
        named = self.some(self.items)
        if self.chance(0.3):
            named = ["Some", *(item for item in named if item not in made.sets["Some"])]
        items = rng.choice([None, None, "item", "Some", *[{name: Fraction(rng.choice(weights)) for name in named}] * 2])
        each = "each supplier" if self.tender else "each buyer"
        bidders = rng.choice([None, None, rng.choice([*made.bidders]), "Team", each, each, "each Team", "each winner"])
        share = bidders is not None and self.chance(0.25)
        rule = Rule(measure, items, bidders, rng.choice(["<=", "<=", "<=", ">=", ">=", "="]), Fraction(0), share)
        if share:
            return rule._replace(limit=Fraction(rng.choice(["0", "20", "25", "33.3", "50", "50", "60", "75", "100"])))
        values = [
            measured(measure, scope, names, award)
            for scope in made.item_scopes(rule)
            for names in made.bidder_scopes(rule, award)
        ]
        limit = (max if rule.relation == "<=" else min)(values, default=1)
        step = self.step if measure == "amount" else rng.choice([1, 1, 1, Fraction(1, 2)])
        return rule._replace(limit=Fraction(max(limit + step * rng.choice([-1, 0, 0, 0, 1]), 0)))
