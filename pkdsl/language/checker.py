"""From the AST to a draft market: names, packages and numbers get their meaning."""

import re
from decimal import Decimal
from fractions import Fraction

from pkdsl.base.diagnostics import Place, Source
from pkdsl.language.amounts import AmountReader
from pkdsl.language.lexical import read_name
from pkdsl.language.packages import PackageReader
from pkdsl.language.parsing import syntax
from pkdsl.language.parsing.fast_path import BID, piece
from pkdsl.language.parsing.syntax import Lexeme, Mistake
from pkdsl.market import Bid, Package
from pkdsl.market.construction.cost_steps import ListedSteps
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import NumberError, whole_quantity, without_currency

_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f]")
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
        self._start = 0
        # What each spelling stands for. Only sound ones are kept, so a mistake is reported wherever it is made.
        self._packages: dict[str, Package] = {}
        self._offered: dict[str, Package] = {}
        self._values: dict[str, Fraction] = {}
        self._costs: dict[str, Fraction] = {}

    def check(self, statement: syntax.Statement | syntax.PlainBuyer, start: int) -> None:
        """Take in the statement that begins at offset `start`."""
        self._start = start
        match statement:
            case syntax.PlainBuyer():
                self._plain_buyer(statement)
            case syntax.Buyer():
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
                    "monotone" if kind.type == "MONOTONE" else "superadditive", self._place(kind)
                )
            case syntax.Reserve(package, value):
                if (bid := self._bid(package, value, "a reserve")) is not None:
                    self._draft.add_reserve(bid, self._place(package))

    def _items(self, statement: syntax.Items) -> None:
        supply = 1 if statement.supply is None else self._quantity(statement.supply, "a supply", least=0)
        for written in statement.names:
            if (name := self._name(written)) is not None:
                self._draft.add_item(name, supply or 0, self._place(written))

    def _cost(self, statement: syntax.Cost) -> None:
        amounts = statement.amounts
        if len(amounts) == 1:
            self._add_steps(statement.package, [(1, None, amounts[0], self._place(statement.package, amounts[0]))])
            return
        listed = self._source.text[self._start + amounts[0].start_pos : self._start + amounts[-1].end_pos]
        listed = without_currency(listed)
        if _THOUSANDS.fullmatch(listed):
            hint = f"write {listed.replace(',', '_')} for one amount, or put a space after each comma"
            place, groups = self._place(amounts[0], amounts[-1]), [Decimal(group) for group in listed.split(",")]
            if ",0" in listed or groups != sorted(groups):
                self._log.error("an amount cannot hold commas", place, hint)
                self._draft.doubt_costs(self._package(statement.package)[0])
                return
            self._log.warn(f"{listed} is read as {len(amounts)} steps", place, hint)
        elif _DECIMAL_COMMA.fullmatch(listed):
            self._amounts.doubt_list(listed, len(amounts), self._place(amounts[0], amounts[-1]))
        self._add_steps(statement.package, [(n, n, amount, self._place(amount)) for n, amount in enumerate(amounts, 1)])

    def _cost_steps(self, statement: syntax.CostSteps) -> None:
        first = self._quantity(statement.first, "a step")
        last = first if statement.through is None else None
        if statement.last is not None:
            last = self._quantity(statement.last, "a step")
        if first is None or (statement.last is not None and last is None):
            self._draft.doubt_costs(self._package(statement.package)[0])
        else:
            place = self._place(statement.package, statement.amount)
            self._add_steps(statement.package, [(first, last, statement.amount, place)])

    def _add_steps(self, written: Lexeme, listed: list[tuple[int, int | None, Lexeme, Place]]) -> None:
        package, sound = self._package(written)
        for first, last, lexeme, place in listed:
            capped = lexeme.type == "INF"
            amount = self._costs.get(lexeme.value)
            if amount is None and not capped and (amount := self._amount(lexeme)) is not None:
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
                self._draft.add_edge(source, target, self._place(written))

    def _buyer(self, statement: syntax.Buyer) -> None:
        name, place = self._name(statement.name), self._place(statement.name)
        if name is not None:
            self._draft.declare_buyer(name, place)
        pending = [(statement.bids, 1)]
        while pending:
            node, copies = pending.pop()
            if isinstance(node, syntax.Or):
                pending.extend((part, copies) for part in reversed(node.parts))
            elif isinstance(node, syntax.Copies):
                pending.append((node.body, self._quantity(node.number, "a count", times=copies) or 1))
            else:
                self._draft.add_agent(name or "", self._alternatives(node), copies, place)

    def _plain_buyer(self, statement: syntax.PlainBuyer) -> None:
        name, place = statement.name.value, self._place(statement.name)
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

    def _alternatives(self, agent: syntax.Bids) -> list[Bid]:
        """The bids of one unit-demand agent."""
        bids = []
        pending = [agent]
        while pending:
            node = pending.pop()
            if isinstance(node, syntax.Bid):
                if (bid := self._bid(node.package, node.value, "a bid")) is not None:
                    bids.append(bid)
            elif isinstance(node, syntax.Xor):
                pending.extend(reversed(node.parts))
            elif isinstance(node, syntax.Or):
                self._log.error(
                    "an `or` cannot stand inside an `xor`: an agent wins one package at most",
                    self._place(node.keyword),
                    "bid on each combination instead: rewrite `(A = 1 or B = 2)` as `A = 1 xor B = 2 xor A + B = 3`",
                )
                pending.extend(reversed(node.parts))
            else:
                if self._quantity(node.number, "a count") not in (1, None):
                    self._log.error(
                        "a count cannot stand inside an `xor`: an agent wins one package at most",
                        self._place(node.number),
                        "put it outside, as in `2 of (A = 3 xor B = 5)`, or bid on several units, as in `2*A = 6`",
                    )
                pending.append(node.body)
        return bids

    def _bid(self, written: Lexeme, amount: Lexeme, what: str) -> Bid | None:
        package, value = self._offered.get(written.value), self._values.get(amount.value)
        if package is None:
            candidate, sound = self._package(written)
            if sound:
                package = self._offered[written.value] = candidate
                self._draft.offer(package, self._place(written))
        if value is None:
            value = self._amount(amount)
            if value is None or not self._draft.accepts_value(value, self._place(amount), what):
                return None
            self._values[amount.value] = value
        return None if package is None else Bid(package, value)

    def _package(self, written: Lexeme) -> tuple[Package, bool]:
        if (package := self._packages.get(written.value)) is not None:
            return package, True
        package, sound = self._package_reader.read(written.value, self._source, self._start + written.start_pos)
        if sound:
            self._packages[written.value] = package
        return package, sound

    def _name(self, written: Lexeme) -> str | None:
        if _ODD_SPACE.search(written.value, 2, len(written.value) - 2):
            hint = "it is not the same name as with a plain space; to keep it, write an escape such as \\u00a0"
            self._log.warn("this name holds a no-break or thin space", self._place(written), hint)
        try:
            return read_name(written.value)
        except Mistake as mistake:
            start = self._start + written.start_pos
            self._log.error(str(mistake), (self._source, start + mistake.start, start + mistake.end), mistake.hint)
            return None

    def _amount(self, written: Lexeme) -> Fraction | None:
        try:
            return self._amounts.read(written.value, self._place(written))
        except NumberError as error:
            self._log.error(str(error), self._place(written), error.hint)
            return None

    def _quantity(self, written: Lexeme, what: str, least: int = 1, times: int = 1) -> int | None:
        text = written.value
        try:
            is_digits = len(text) < 10 and text.isdigit() and text.isascii()
            number = int(text) if is_digits else self._amounts.read(text, self._place(written), money=False)
            quantity = whole_quantity(number, what, least)
            return quantity if times == 1 else whole_quantity(quantity * times, "the product of nested counts")
        except NumberError as error:
            self._log.error(str(error), self._place(written), error.hint)
            return None

    def _place(self, first: Lexeme, last: Lexeme | None = None) -> Place:
        return self._source, self._start + first.start_pos, self._start + (last or first).end_pos
