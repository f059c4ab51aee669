"""Rules, sets, groups and scenarios under construction, and the checks of the names in them."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from pkdsl.base.diagnostics import Place
from pkdsl.base.money import format_amount
from pkdsl.base.text import clip
from pkdsl.market.construction.checks import Origins
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.market import Market
from pkdsl.market.names import cite_name
from pkdsl.market.rules import NamedList, Rule

ListKind = Literal["set", "group", "scenario"]

_EXAMPLES = {"set": "set Spectrum = Low, Mid", "group": "group Large = alpha, bravo", "scenario": "scenario lean: few"}


class _StatedRule(NamedTuple):
    rule: Rule
    place: Place
    parts: Mapping[str, Place]
    # The number of the bidder's file that holds it, or None among the terms.
    file: int | None

    def at(self, part: str) -> Place:
        return self.parts.get(part, self.place)


class _StatedList(NamedTuple):
    place: Place
    members: dict[str, Place]


class RuleDraft:
    def __init__(self, log: ErrorLog, origins: Origins) -> None:
        self._log = log
        self._origins = origins
        self._rules: dict[tuple[int | None, str], _StatedRule] = {}
        self.lists: dict[ListKind, dict[str, _StatedList]] = {"set": {}, "group": {}, "scenario": {}}

    def add_rule(self, rule: Rule, place: Place, parts: Mapping[str, Place]) -> None:
        stated = _StatedRule(rule, place, parts, self._origins.later_file)
        if (first := self._rules.setdefault((stated.file, rule.name), stated)) is not stated:
            message = f"rule {cite_name(rule.name)} is stated twice"
            self._log.error(message, place, "give each rule a name of its own", first.place, "the first is here")
        if rule.limit < 0:
            self._log.error("a limit cannot be negative", stated.at("limit"), "what a rule counts is never below 0")
        elif rule.share and rule.limit > 1:
            message = f"a share can be at most 100%, not {clip(format_amount(100 * rule.limit))}%"
            self._log.error(message, stated.at("limit"), "for a limit that is not a share, leave out the `%`")
        elif rule.share and rule.bidders is None and rule.each is None:
            hint = "say whose share it limits, as in `for each winner`"
            self._log.warn("the share of all bidders together is always 100%", stated.at("limit"), hint)
        for name, weight in rule.items:
            if weight <= 0:
                message = f"the weight of {cite_name(name)} must be above 0"
                self._log.error(message, stated.at(f"of {name}"), "leave out an item that does not count")
            elif weight != 1 and rule.measure != "units":
                hint = f"for `{rule.measure}`, a bid counts in full if it holds any of the items"
                self._log.warn(f"the weight of {cite_name(name)} has no effect", stated.at(f"of {name}"), hint)
        if rule.each == "winner" and rule.bidders is not None:
            self._log.error("`each winner` cannot be narrowed to a bidder or a group", stated.at("for"), "name nobody")

    def add_list(self, kind: ListKind, name: str, members: Sequence[str], place: Place, at: Sequence[Place]) -> None:
        if not self._origins.may_set(f"{kind}s", place):
            self._log.excused.add(name)
            return
        stated, label = _StatedList(place, {}), f"{kind} {cite_name(name)}"
        if (first := self.lists[kind].setdefault(name, stated)) is not stated:
            hint = "declare it once, with all that it holds"
            self._log.error(f"{label} is declared twice", place, hint, first.place, "first declared here")
        if not members:
            self._log.error(f"{label} is empty", place, f"list what it holds, as in `{_EXAMPLES[kind]}`")
        for member, where in zip(members, at or [place] * len(members), strict=True):
            if member in stated.members:
                self._log.warn(f"{label} names {cite_name(member)} twice", where, "it counts once")
            stated.members.setdefault(member, where)

    def added_to(self, market: Market, log: ErrorLog) -> Market:
        """The market with the rules. What is wrong with their names goes to the log."""
        if not self._rules and not any(self.lists.values()):
            return market
        bidders = dict(market.buyers)
        self._check_sets(market.supply, log)
        self._check_groups(bidders, log)
        items, groups = [*market.supply, *self.lists["set"]], self.lists["group"]
        known = {**bidders, **groups, **{name: None for group in groups.values() for name in group.members}}
        for stated in self._rules.values():
            self._check_items(stated, market.supply, items, log)
            if stated.file is not None:
                self._check_own(stated, log)
            elif (name := stated.rule.bidders) is not None and name not in known:
                self._unknown_bidder(stated, name, known, name in items, log)
        rules = self._named_apart(log)
        names = dict.fromkeys(rule.name for rule in rules)
        for scenario in self.lists["scenario"].values():
            for name, place in scenario.members.items():
                if name not in names:
                    log.unknown("rule", name, names, place, f"state it, as in `rule {cite_name(name)}: winners <= 4`")
        lists = {
            kind: tuple(NamedList(name, tuple(members)) for name, (_, members) in stated.items())
            for kind, stated in self.lists.items()
        }
        return replace(market, rules=rules, sets=lists["set"], groups=lists["group"], scenarios=lists["scenario"])

    def _check_sets(self, items: Collection[str], log: ErrorLog) -> None:
        for name, (place, members) in self.lists["set"].items():
            if name in items:
                log.error(f"{cite_name(name)} is both an item and a set", place, "give the set another name")
            for member, where in members.items():
                if member not in items and member in self.lists["set"]:
                    log.error(f"a set cannot hold the set {cite_name(member)}", where, "list the items themselves")
                elif member not in items:
                    log.unknown_item(member, items, where)

    def _check_groups(self, bidders: Collection[str], log: ErrorLog) -> None:
        for name, (place, members) in self.lists["group"].items():
            if name in bidders:
                log.error(f"{cite_name(name)} is both a bidder and a group", place, "give the group another name")
            for member, where in members.items():
                if member not in bidders and member in self.lists["group"]:
                    log.error(f"a group cannot hold the group {cite_name(member)}", where, "list its members instead")
                elif member not in bidders:
                    guess = log.guess(member, [bidder for bidder in bidders if bidder not in members])
                    hint = guess and f"did you mean {cite_name(guess)}?"
                    log.warn(f"{cite_name(member)}, of group {cite_name(name)}, sent no bids", where, hint)

    def _check_items(self, stated: _StatedRule, items: Collection[str], known: list[str], log: ErrorLog) -> None:
        for name, _ in stated.rule.items:
            if name in items or name in self.lists["set"]:
                continue
            if name in self.lists["group"] or self._origins.file_of(name) is not None:
                message = f"`of` takes items, and {cite_name(name)} is not one"
                log.error(message, stated.at(f"of {name}"), f"did you mean `for {cite_name(name)}`?")
            elif not log.items_lost:
                hint = f"declare it with `{log.item_keyword} {cite_name(name)}` or `set {cite_name(name)} = ...`"
                log.unknown("item or set", name, known, stated.at(f"of {name}"), hint)

    def _unknown_bidder(
        self, stated: _StatedRule, name: str, known: Collection[str], is_item: bool, log: ErrorLog
    ) -> None:
        place = stated.at("for")
        if is_item:
            message = f"`for` takes bidders, and {cite_name(name)} is not one"
            log.error(message, place, f"did you mean `of {'each ' if stated.rule.each else ''}{cite_name(name)}`?")
        elif stated.rule.each:
            hint = f"`each` takes {log.bidder_keyword}, winner or a group, as in `group {cite_name(name)} = a, b`"
            log.unknown("group", name, [*self.lists["group"], log.bidder_keyword, "winner"], place, hint)
        elif name.lower().removesuffix("s") in ("buyer", "supplier", "winner", "each"):
            hint = f"write `for each {log.bidder_keyword}` or `for each winner`; for all together, leave out `for`"
            log.error(f"unknown bidder or group {cite_name(name)}", place, hint)
        else:
            log.absent_bidder(name, known, place, f"rule {cite_name(stated.rule.name)} counts 0 for it")

    def _check_own(self, stated: _StatedRule, log: ErrorLog) -> None:
        """A bidder's file may only narrow what that bidder can win."""
        rule = stated.rule
        if not rule.is_upper_limit or rule.each or rule.bidders is None or rule.bidders in self.lists["group"]:
            message = "a later file may only set an upper limit, not a share, on one of its own bidders"
            hint = f"write it like `units for NAME <= 8`; any other rule belongs in {self._origins.first_file}"
            log.error(message, stated.place, hint)
        else:
            self._origins.check_own(rule.bidders, stated.file, "a rule", stated.at("for"), log)

    def _named_apart(self, log: ErrorLog) -> tuple[Rule, ...]:
        """Bidders cannot see each other's files, so a name that several files use gets the bidder's added."""
        uses = Counter(name for _, name in self._rules)
        rules = []
        for rule, place, _, file in self._rules.values():
            name = rule.name
            if file is not None and uses[name] > 1:
                while name in uses:
                    name = f"{name} of {rule.bidders}"
                uses[name] = 1
                message = f"another file has a rule {cite_name(rule.name)} too, so this one is called {cite_name(name)}"
                log.warn(message, place)
            rules.append(rule._replace(name=name))
        return tuple(rules)
