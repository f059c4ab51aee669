"""From the AST to a draft market: names, packages and numbers get their meaning."""

import re
from decimal import Decimal
from fractions import Fraction

from pkdsl.base.diagnostics import Place, Source
from pkdsl.language.amounts import AmountReader
from pkdsl.language.lexemes import LexemeReader
from pkdsl.language.packages import PackageReader
from pkdsl.language.parsing import syntax
from pkdsl.language.parsing.fast_path import BID, piece
from pkdsl.language.parsing.syntax import Lexeme
from pkdsl.language.terms import check_terms
from pkdsl.market import Bid, Package
from pkdsl.market.construction.cost_steps import ListedSteps
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import without_currency
from pkdsl.market.tender import QuantityRange

_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")
# `1,5` or `1.234,50`, or a list of such: `1,5, 2,5`.
_DECIMAL_COMMA = re.compile(r"-?(?:[0-9'’\s]++|[0-9]{1,3}(?:\.[0-9]{3})++),[0-9]++(?:,\s.*)?")


class Checker:
    """Feeds the statements of one source to a draft. Every item must be fed before any other statement."""

    def __init__(self, source: Source, draft: Draft, packages: PackageReader, amounts: AmountReader) -> None:
        self._source = source
        self._draft = draft
        self._log = draft.log
        self._package_reader = packages
        self._amounts = amounts
        self._read = LexemeReader(source, draft.log, amounts)
        # What each spelling stands for. Only sound ones are kept, so a mistake is reported wherever it is made.
        self._packages: dict[str, Package] = {}
        self._offered: dict[str, Package] = {}
        self._values: dict[str, Fraction] = {}
        self._costs: dict[str, Fraction] = {}

    def check(self, statement: syntax.Statement | syntax.PlainBuyer, start: int) -> None:
        """Take in the statement that begins at offset `start`."""
        self._read.start = start
        match statement:
            case syntax.PlainBuyer():
                self._plain_buyer(statement)
            case syntax.Buyer() | syntax.Supplier():
                self._buyer(statement)
            case syntax.CostSteps():
                self._cost_steps(statement)
            case syntax.Cost():
                self._cost(statement)
            case syntax.Items():
                self._items(statement)
            case syntax.Edge():
                self._edge(statement)
            case syntax.CompleteGraph():
                self._draft.connect_all((self._source, start, len(self._source.text)))
            case syntax.Values(kind):
                self._draft.complete_values(
                    "monotone" if kind.type == "MONOTONE" else "superadditive", self._read.place(kind)
                )
            case syntax.Reserve(package, value):
                if (bid := self._bid(package, value, "a reserve")) is not None:
                    self._draft.add_reserve(bid, self._read.place(package))
            case _:
                check_terms(statement, self._draft, self._read)

    def _items(self, statement: syntax.Items) -> None:
        supply = 1 if statement.supply is None else self._read.quantity(statement.supply, "a supply", least=0)
        for written in statement.names:
            if (name := self._read.name(written)) is not None:
                self._draft.add_item(name, supply or 0, self._read.place(written))

    def _cost(self, statement: syntax.Cost) -> None:
        amounts = statement.amounts
        if len(amounts) == 1:
            self._add_steps(statement.package, [(1, None, amounts[0], self._read.place(statement.package, amounts[0]))])
            return
        listed = self._source.text[self._read.start + amounts[0].start_pos : self._read.start + amounts[-1].end_pos]
        listed = without_currency(listed)
        if _THOUSANDS.fullmatch(listed):
            hint = f"write {listed.replace(',', '_')} for one amount, or put a space after each comma"
            place, groups = self._read.place(amounts[0], amounts[-1]), [Decimal(group) for group in listed.split(",")]
            if ",0" in listed or groups != sorted(groups):
                self._log.error("an amount cannot hold commas", place, hint)
                self._draft.doubt_costs(self._package(statement.package)[0])
                return
            self._log.warn(f"{listed} is read as {len(amounts)} steps", place, hint)
        elif _DECIMAL_COMMA.fullmatch(listed):
            self._amounts.doubt_list(listed, len(amounts), self._read.place(amounts[0], amounts[-1]))
        self._add_steps(
            statement.package, [(n, n, amount, self._read.place(amount)) for n, amount in enumerate(amounts, 1)]
        )

    def _cost_steps(self, statement: syntax.CostSteps) -> None:
        first = self._read.quantity(statement.first, "a step")
        last = first if statement.through is None else None
        if statement.last is not None:
            last = self._read.quantity(statement.last, "a step")
        if first is None or (statement.last is not None and last is None):
            self._draft.doubt_costs(self._package(statement.package)[0])
        else:
            place = self._read.place(statement.package, statement.amount)
            self._add_steps(statement.package, [(first, last, statement.amount, place)])

    def _add_steps(self, written: Lexeme, listed: list[tuple[int, int | None, Lexeme, Place]]) -> None:
        package, sound = self._package(written)
        for first, last, lexeme, place in listed:
            capped = lexeme.type == "INF"
            amount = self._costs.get(lexeme.value)
            if amount is None and not capped and (amount := self._read.amount(lexeme)) is not None:
                self._costs[lexeme.value] = amount
            if sound and (capped or amount is not None):
                self._draft.add_steps(package, ListedSteps(first, last, amount, place))
            else:
                self._draft.doubt_costs(package)

    def _edge(self, statement: syntax.Edge) -> None:
        source, sound_source = self._package(statement.source)
        for written in statement.targets:
            target, sound_target = self._package(written)
            if sound_source and sound_target:
                self._draft.add_edge(source, target, self._read.place(written))

    def _buyer(self, statement: syntax.Buyer | syntax.Supplier) -> None:
        name, place = self._read.name(statement.name), self._read.place(statement.name)
        self._mark(isinstance(statement, syntax.Supplier), place)
        if name is not None:
            self._draft.declare_buyer(name, place)
        pending = [(statement.bids, 1)]
        while pending:
            node, copies = pending.pop()
            if isinstance(node, syntax.Or):
                pending.extend((part, copies) for part in reversed(node.parts))
            elif isinstance(node, syntax.Copies):
                pending.append((node.body, self._read.quantity(node.number, "a count", times=copies) or 1))
            else:
                bids, ranges = self._alternatives(node)
                self._draft.add_agent(name or "", bids, copies, place, ranges)

    def _plain_buyer(self, statement: syntax.PlainBuyer) -> None:
        name, place = statement.name.value, self._read.place(statement.name)
        self._mark(statement.is_supplier, place)
        self._draft.declare_buyer(name, place)
        offered, values, bids = self._offered, self._values, []
        for match in BID.finditer(statement.text, statement.bids_start):
            written, amount, join = match.groups()
            if written in offered and amount in values:
                bids.append(tuple.__new__(Bid, (offered[written], values[amount])))
            elif bid := self._bid(piece("PACKAGE", match, 1), piece("AMOUNT", match, 2), "a bid"):
                bids.append(bid)
            if join != "xor":
                self._draft.add_agent(name, bids, statement.copies, place)
                bids = []

    def _mark(self, is_supplier: bool, place: Place) -> None:
        (self._draft.mark_suppliers if is_supplier else self._draft.mark_buyers)(place)

    def _alternatives(self, agent: syntax.Bids) -> tuple[list[Bid], list[QuantityRange]]:
        """The bids and ranges of one unit-demand agent."""
        bids, ranges = [], []
        pending = [agent]
        while pending:
            node = pending.pop()
            if isinstance(node, syntax.Bid):
                if (bid := self._bid(node.package, node.value, "a bid")) is not None:
                    bids.append(bid)
            elif isinstance(node, syntax.Range):
                if (offer := self._range(node)) is not None:
                    ranges.append(offer)
            elif isinstance(node, syntax.Xor):
                pending.extend(reversed(node.parts))
            elif isinstance(node, syntax.Or):
                self._log.error(
                    "an `or` cannot stand inside an `xor`: an agent wins one package at most",
                    self._read.place(node.keyword),
                    "bid on each combination instead: rewrite `(A = 1 or B = 2)` as `A = 1 xor B = 2 xor A + B = 3`",
                )
                pending.extend(reversed(node.parts))
            else:
                if self._read.quantity(node.number, "a count") not in (1, None):
                    self._log.error(
                        "a count cannot stand inside an `xor`: an agent wins one package at most",
                        self._read.place(node.number),
                        "put it outside, as in `2 of (A = 3 xor B = 5)`, or bid on several units, as in `2*A = 6`",
                    )
                pending.append(node.body)
        return bids, ranges

    def _range(self, node: syntax.Range) -> QuantityRange | None:
        low, high = (self._read.quantity(end, "a quantity", least=0) for end in (node.low, node.high))
        fixed, rate = Fraction(0) if node.fixed is None else self._read.amount(node.fixed), self._read.amount(node.rate)
        package, sound = self._package(node.item)
        if sound and not package.is_item:
            hint = "for copies of a package, write `50 of (A + B = 9)`"
            self._log.error("a range counts the units of one item", self._read.place(node.item), hint)
        elif sound and low is not None and high is not None and fixed is not None and rate is not None:
            offer = QuantityRange(package[0][0], low, high, fixed, rate)
            return offer if self._draft.accepts_range(offer, self._read.place(node.low, node.rate)) else None
        return None

    def _bid(self, written: Lexeme, amount: Lexeme, what: str) -> Bid | None:
        package, value = self._offered.get(written.value), self._values.get(amount.value)
        if package is None:
            candidate, sound = self._package(written)
            if sound:
                package = self._offered[written.value] = candidate
                self._draft.offer(package, self._read.place(written))
        if value is None:
            value = self._read.amount(amount)
            if value is None or not self._draft.accepts_value(value, self._read.place(amount), what):
                return None
            self._values[amount.value] = value
        return None if package is None else Bid(package, value)

    def _package(self, written: Lexeme) -> tuple[Package, bool]:
        if (package := self._packages.get(written.value)) is not None:
            return package, True
        package, sound = self._package_reader.read(written.value, self._source, self._read.start + written.start_pos)
        if sound:
            self._packages[written.value] = package
        return package, sound
