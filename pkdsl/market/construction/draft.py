"""A market under construction. Every reader feeds one, so the rules of the model are applied in one place."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from pkdsl.base.currency import currency_code, currency_label
from pkdsl.base.diagnostics import Place, in_source_order
from pkdsl.base.job import SETUP_GRACE, current_job, with_checkpoints
from pkdsl.market.construction.checks import Origins, check_first_copies, check_needs, check_supply
from pkdsl.market.construction.cost_steps import ListedSteps, make_schedule
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.construction.rule_draft import RuleDraft
from pkdsl.market.construction.tender_draft import TenderDraft
from pkdsl.market.graph import CostGraph
from pkdsl.market.market import Agent, Bid, Buyer, CompletionKind, Item, Market
from pkdsl.market.names import cite_name, cite_package
from pkdsl.market.package import Package
from pkdsl.market.rules import Rule
from pkdsl.market.tender import Discount, QuantityRange

# Makes a named tuple in half the time that its constructor takes.
_make = tuple.__new__


class Draft:
    """Takes the parts of a market in any order, and collects mistakes instead of stopping at them.

    Readers pass numbers that `pkdsl.market.construction.parse_numbers` has accepted.
    """

    def __init__(self) -> None:
        self.log = ErrorLog()
        self.supply: dict[str, int] = {}
        self._item_places: dict[str, Place] = {}
        self._buyer_places: dict[str, Place] = {}
        self._agents: defaultdict[str, list[Agent]] = defaultdict(list)
        self._reserves: dict[Package, Bid] = {}
        self._steps: defaultdict[Package, list[ListedSteps]] = defaultdict(list)
        self._edges: dict[tuple[Package, Package], None] = {}
        self._complete = False
        self._completion: tuple[CompletionKind, Place] | None = None
        self._named: dict[Package, Place] = {}
        self._offered: dict[Package, Place] = {}
        self._doubtful: set[Package] = set()
        self._notes: dict[str, None] = {}
        self._origins = Origins(self.log)
        self._currencies: dict[str | None, tuple[str, Place]] = {}
        # What each source says its amounts are in. None is a multiple of a currency, such as thousands.
        self.currency_labels: set[str | None] = set()
        self._rules = RuleDraft(self.log, self._origins)
        self._tender = TenderDraft(self.log, self._origins)

    @property
    def is_tender(self) -> bool:
        """Whether what has been read so far makes it a tender."""
        return self._tender.is_tender

    @property
    def is_sale(self) -> bool:
        """Whether items on sale have been declared."""
        return bool(self.supply) and not self.is_tender

    def mark_suppliers(self, place: Place = None) -> None:
        """Say that bidders are suppliers, which is a mistake in a sale. They are added as buyers are."""
        self._tender.mark("supplier", True, place)

    def mark_buyers(self, place: Place = None) -> None:
        """Say that bidders are buyers, which is a mistake in a tender."""
        self._tender.mark("buyer", False, place)

    def begin_file(self, name: str, *, sets_terms: bool) -> None:
        """All that follows comes from this file. Unless it `sets_terms`, it can only add buyers."""
        current_job().checkpoint(SETUP_GRACE)
        self._origins.begin(name, sets_terms)

    def end_file(self) -> None:
        if self._origins.sets_terms:
            self.log.items_lost = bool(self.log.errors) and not self.supply
        elif not self._origins.has_bids:
            self.log.warn(f"{self._origins.file} holds no bids", None)

    def use_currency(self, sign: str, place: Place) -> None:
        code = currency_code(sign)
        if self._currencies and code not in self._currencies:
            other, first = next(iter(self._currencies.values()))
            message, hint = f"amounts are in both {other} and {sign}", "convert them to one currency"
            self.log.error(message, place, hint, first, f"{other} is used here")
        self._currencies.setdefault(code, (sign, place))
        self.currency_labels.add(code and currency_label(code))

    def note(self, text: str) -> None:
        """Say how the input was read, where there was a choice."""
        self._notes[text] = None

    def add_item(self, name: str, supply: int, place: Place = None) -> None:
        self._declare("item", name, supply, place)

    def add_need(self, name: str, quantity: int, place: Place = None, *, exact: bool = False) -> None:
        self._declare("need", name, quantity, place)
        if exact:
            self._tender.exact.add(name)

    def _declare(self, keyword: str, name: str, supply: int, place: Place) -> None:
        if not self._origins.may_set(f"{keyword}s", place):
            self.log.excused.add(name)
            return
        self._tender.mark(keyword, keyword == "need", place)
        if name in self.supply:
            hint = f"declare it once, with its whole {'quantity' if keyword == 'need' else 'supply'}"
            first = self._item_places[name]
            self.log.error(f"{keyword} {cite_name(name)} is declared twice", place, hint, first, "first declared here")
        else:
            self.supply[name] = supply
            self._item_places[name] = place

    def add_ceiling(self, item: str, price: Fraction, place: Place = None) -> None:
        self._tender.add_ceiling(item, price, place)

    def add_fee(self, supplier: str, amount: Fraction, place: Place = None) -> None:
        self._tender.add_fee(supplier, amount, place)

    def add_discount(self, supplier: str, discount: Discount, place: Place = None, at: Sequence[Place] = ()) -> None:
        """`at` may give the place of each tier."""
        self._tender.add_discount(supplier, discount, place, at)

    def add_rule(self, rule: Rule, place: Place = None, parts: Mapping[str, Place] | None = None) -> None:
        """`parts` may give closer places: of `limit`, of `for`, and of `of NAME` for each item or set."""
        self._rules.add_rule(rule, place, parts or {})

    def add_set(self, name: str, items: Sequence[str], place: Place = None, at: Sequence[Place] = ()) -> None:
        """`at` may give the place of each member, here and in groups and scenarios."""
        self._rules.add_list("set", name, items, place, at)

    def add_group(self, name: str, bidders: Sequence[str], place: Place = None, at: Sequence[Place] = ()) -> None:
        self._rules.add_list("group", name, bidders, place, at)

    def add_scenario(self, name: str, rules: Sequence[str], place: Place = None, at: Sequence[Place] = ()) -> None:
        self._rules.add_list("scenario", name, rules, place, at)

    def is_set(self, name: str) -> bool:
        return name in self._rules.lists["set"]

    def add_goods(self, names: Iterable[str], place: Place) -> None:
        """For formats whose header must list the items. In a bidder's file it can only repeat the seller's."""
        self._tender.mark("item", False, place)
        for name in names:
            if self._origins.sets_terms or name not in self.supply:
                self.add_item(name, 1, place)

    def add_steps(self, package: Package, steps: ListedSteps) -> None:
        if not self._origins.may_set("costs", steps.place):
            return
        self._named.setdefault(package, steps.place)
        if steps.last is not None and steps.last < steps.first:
            message = f"steps {steps.first}..{steps.last} of {self._cite(package)} run backwards"
            self.log.error(message, steps.place, f"did you mean {steps.last}..{steps.first}?")
            self.doubt_costs(package)
        else:
            self._steps[package].append(steps)

    def add_edge(self, source: Package, target: Package, place: Place = None) -> None:
        if not self._origins.may_set("edges", place):
            return
        if source != target and target.fits_in(source):
            self._edges[source, target] = None
            self._named.setdefault(source, place)
            self._named.setdefault(target, place)
            return
        larger, smaller = self._cite(source), self._cite(target)
        hint = f"did you mean `edge {smaller} -> {larger}`?" if source != target and source.fits_in(target) else None
        self.log.error(f"an edge must point to a proper subset, and {smaller} is not one of {larger}", place, hint)

    def connect_all(self, place: Place = None) -> None:
        if self._origins.may_set("the graph", place):
            self._complete = True

    def complete_values(self, kind: CompletionKind, place: Place = None) -> None:
        if not self._origins.may_set("`values`", place):
            return
        self._tender.mark("values", False, place)
        if self._completion is not None and self._completion[0] != kind:
            message, hint = "values are completed in two ways", "keep one; superadditive values are monotone too"
            self.log.error(message, place, hint, self._completion[1], "the other is here")
        else:
            self._completion = (kind, place)

    def doubt_costs(self, package: Package) -> None:
        """Note that a mistake has lost some of the package's costs, so that their absence is not reported too."""
        self._doubtful.add(package)

    def declare_buyer(self, name: str, place: Place) -> None:
        """For formats that give all of a buyer's bids in one statement."""
        if not self._origins.claim(name, place):
            return
        if name in self._buyer_places:
            message, first = f"{self.log.bidder_keyword} {cite_name(name)} has two statements", self._buyer_places[name]
            self.log.error(message, place, "join them into one with `or`", first, "the first is here")
        else:
            self._buyer_places[name] = place

    def offer(self, package: Package, place: Place = None) -> None:
        """Have a package that is bid on checked against the items, their supply and their costs. Once is enough."""
        self._offered.setdefault(package, place)

    def accepts_value(self, value: Fraction, place: Place, what: str = "a bid") -> bool:
        if value.numerator < 0:
            self.log.error(f"{what} cannot be negative", place)
        return value.numerator >= 0

    def accepts_range(self, offer: QuantityRange, place: Place) -> bool:
        """Check a range at a place of its own. `add_agent` checks it too, but at the agent's."""
        return self._tender.accepts_range(offer, place)

    def add_agent(
        self,
        buyer: str,
        bids: Sequence[Bid],
        copies: int = 1,
        place: Place = None,
        ranges: Sequence[QuantityRange] = (),
    ) -> None:
        """The `ranges` are alternatives to the bids. They need no `offer`, and one from 0 is read as from 1."""
        self._origins.claim(buyer, place)
        bids = self._distinct(buyer, bids, place) if len(bids) > 1 else bids
        self._agents[buyer].append(_make(Agent, (tuple(bids), copies)))
        if ranges:
            self._tender.add_ranges((buyer, len(self._agents[buyer])), ranges, place)

    def add_xor_buyers(self, buyers: Mapping[str, Sequence[Bid]], places: Mapping[str, Place]) -> None:
        """As `add_agent` for each buyer, but faster."""
        claimed = self._origins.claim_all(places)
        for buyer, bids in with_checkpoints(buyers.items(), 4096):
            if claimed and len(bids) == 1:
                self._agents[buyer] = [_make(Agent, (tuple(bids), 1))]
            else:
                self.add_agent(buyer, bids, 1, places[buyer])

    def add_reserve(self, bid: Bid, place: Place = None) -> None:
        if self._origins.may_set("reserves", place):
            self._tender.mark("reserve", False, place)
            self._keep_best(self._reserves, bid, "the seller", place)

    def build(self) -> Market:
        """The checked market, or an InputError with every mistake. The draft can go on growing afterwards."""
        log = self.log.copy()
        offered = self._offered | self._tender.least_packages()
        named = self._declared_only(offered | self._named, log)
        if not self.supply and not log.errors:
            if self.is_tender:
                log.error("the tender has no needs", None, "declare what is to be bought, as in `need A quantity 2`")
            else:
                log.error("the market has no items", None, "declare what is on sale, as in `item A supply 2`")

        schedules = {
            package: make_schedule(package, listed, self.supply, log, package in self._doubtful)
            for package, listed in self._steps.items()
            if package in named
        }
        market = Market(
            items=tuple(map(Item._make, self.supply.items())),
            buyers=tuple([_make(Buyer, (name, tuple(agents))) for name, agents in self._agents.items()]),
            costs=tuple(schedule for schedule in schedules.values() if schedule is not None),
            graph=CostGraph(tuple(self._edges), self._complete),
            reserves=tuple(self._reserves.values()),
            tender=self._tender.build(self.supply, self._agents, log),
        )
        market = self._rules.added_to(market, log)
        doubtful = self._doubtful | {package for package, schedule in schedules.items() if schedule is None}
        if self._completion is not None and not log.errors:
            from pkdsl.market.construction.completion import complete  # NumPy is slow to import

            market = complete(market, *self._completion, log)
            named = dict.fromkeys(market.packages, self._completion[1]) | named
        check_first_copies(market, named, doubtful, log)
        log.raise_errors()
        if self.is_tender:
            check_needs(market, offered, self._item_places, log)
        else:
            check_supply(offered, self.supply, log)
        currency = next(iter(self.currency_labels)) if len(self.currency_labels) == 1 else None
        warnings = in_source_order(log.all_warnings())
        return replace(market, warnings=warnings, notes=tuple(self._notes), currency=currency)

    def _declared_only(self, named: dict[Package, Place], log: ErrorLog) -> dict[Package, Place]:
        unknown = [(package, item) for package in named for item, _ in package if item not in self.supply]
        for package, item in unknown:
            log.unknown_item(item, self.supply, named.pop(package, None))
        return named

    def _distinct(self, buyer: str, bids: Sequence[Bid], place: Place) -> Sequence[Bid]:
        if len(dict(bids)) == len(bids):
            return bids
        best: dict[Package, Bid] = {}
        for bid in bids:
            self._keep_best(best, bid, f"one agent of {cite_name(buyer)}", place)
        return list(best.values())

    def _keep_best(self, best: dict[Package, Bid], bid: Bid, bidder: str, place: Place) -> None:
        if (rival := best.get(bid.package)) is not None:
            verb, best_is = ("offers", "lowest") if self.is_tender else ("values", "highest")
            message = f"{bidder} {verb} {self._cite(bid.package)} more than once; only the {best_is} amount counts"
            self.log.warn(message, place)
        if rival is None or (bid.value < rival.value if self.is_tender else bid.value > rival.value):
            best[bid.package] = bid

    def _cite(self, package: Package) -> str:
        return cite_package(package, self.supply)
