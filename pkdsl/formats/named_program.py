"""A market's program, with a name and a meaning for each column and row."""

import re
from fractions import Fraction
from functools import cache
from math import gcd
from typing import NamedTuple

from pkdsl.base.money import format_amount
from pkdsl.formulation.builder import Label
from pkdsl.formulation.tender import TenderModel
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market import Market, Package
from pkdsl.market.construction.cost_steps import write_steps
from pkdsl.market.names import cite_name

_LONGEST_NAME = 48
_NOT_IN_NAMES = re.compile("[^A-Za-z0-9]+")


class Column(NamedTuple):
    name: str
    meaning: str
    objective: str
    upper: int
    entries: tuple[tuple[int, int], ...]


class Row(NamedTuple):
    """A row of `<=`."""

    name: str
    meaning: str
    limit: int


class NamedProgram(NamedTuple):
    """Never without a column, a row, or an entry in each row: several solvers refuse such a file.

    The objective is the welfare, or a tender's cost.
    """

    columns: list[Column]
    rows: dict[int, Row]


def named_program(market: Market) -> NamedProgram:
    return _Namer(market).named()


class _Namer:
    def __init__(self, market: Market) -> None:
        self._market, self._label = market, cache(market.label)
        self._bidder = "supplier" if market.tender else "buyer"
        self._rules = {rule.name: rule for rule in market.rules_in_force}
        self._model = model = TenderModel(market) if market.tender else WelfareModel(market)
        self._money = cache(lambda scaled: format_amount(Fraction(scaled, model.scale)))
        # The first rows count the steps of these.
        if isinstance(model, TenderModel):
            self._nodes = model.costed_nodes
        else:
            self._nodes = [model.supply.nodes[number] for number in model.supply.row_nodes.tolist()]

    def named(self) -> NamedProgram:
        model, program, nodes = self._model, self._model.program, self._nodes
        column_labels = model.builder.column_labels if model.builder else {}
        row_labels = model.builder.row_labels if model.builder else {}
        limits = program.rhs.tolist()
        # Money enters rows in the model's finest unit, which other solvers need not be burdened with.
        common = {row: abs(limits[row]) for row in row_labels}
        for row, entry in zip(program.matrix.rows.tolist(), program.matrix.entries.tolist(), strict=True):
            if row in common:
                common[row] = gcd(common[row], entry)
        divisors = [common.get(row) or 1 for row in range(len(limits))]
        limits = [limit // divisor for limit, divisor in zip(limits, divisors, strict=True)]
        # The words of each row's name, and its meaning.
        said = {row: (f"steps {self._label(node)}", f"steps of {self._label(node)}") for row, node in enumerate(nodes)}
        said |= {row: self._added_row(label) for row, label in row_labels.items()}
        steps_before, offers, owners = limits[: len(nodes)], self._offers(), model.offers.agents.tolist()
        sign, added = -1 if self._market.tender else 1, len(program.objective) - len(column_labels)

        columns: list[Column] = []
        data = zip(program.objective.tolist(), program.upper.tolist(), program.matrix.each_column(), strict=True)
        for number, (coefficient, upper, (rows, entries)) in enumerate(data):
            if number < len(offers):
                code, (words, meaning) = f"x{number + 1}", offers[number]
                for row in rows:
                    if row not in said:
                        said[row] = self._choice(*model.agents[owners[number]][:2])
            elif number < added:
                row, code = rows[0], f"y{number + 1 - len(offers)}"
                steps = write_steps(steps_before[row] + 1, steps_before[row] + upper)
                steps_before[row] += upper
                words, meaning = said[row][0], f"{steps} of {self._label(nodes[row])}"
            else:
                code, (words, meaning) = f"z{number + 1 - added}", self._added_column(column_labels[number])
            terms = tuple([(row, entry // divisors[row]) for row, entry in zip(rows, entries, strict=True)])
            columns.append(Column(self._name(code, words), meaning, self._money(sign * coefficient), upper, terms))

        used = {row for column in columns for row, _ in column.entries}
        unmet = [row for row, limit in enumerate(limits) if limit < 0 and row not in used]
        named = {
            row: Row(self._name(f"r{number}", said[row][0]), said[row][1], limits[row])
            for number, row in enumerate(sorted(used.union(unmet)), 1)
        }
        if unmet:
            columns.append(
                Column("x0", "stands in for the bids in rows that have none", "0", 0, tuple((row, -1) for row in unmet))
            )
        elif not named:
            columns.append(Column("x0", "stands in for the bids, of which no row has any", "0", 0, ((0, 1),)))
            named[0] = Row("r0", "keeps x0 at 0", 0)
        return NamedProgram(columns, named)

    def _name(self, code: str, words: str) -> str:
        """The code keeps it apart from all others. A sale with no rules keeps the short names that fixed MPS needs."""
        if not self._market.tender and not self._rules:
            return code
        return _NOT_IN_NAMES.sub("_", f"{code} {words}")[:_LONGEST_NAME].rstrip("_")

    def _offers(self) -> list[tuple[str, str]]:
        model, offers, tender = self._model, self._model.offers, self._market.tender
        items, described = list(self._market.supply), []
        tiers = model.tiers.tolist() if isinstance(model, TenderModel) else [0] * len(offers.agents)
        fields = (field.tolist() for field in (offers.agents, offers.bids, offers.amounts, offers.packages))
        for agent, bid, amount, counts, tier, units in zip(*fields, tiers, offers.units.each_column(), strict=True):
            name, number, own = model.agents[agent]
            if is_range := bid >= len(own.bids):
                package = Package((items[item], n) for item, n in zip(*units, strict=True))
            else:
                package = own.bids[bid].package
            label, discounted = self._label(package), ""
            if tender and tier:
                discounted = f", less {format_amount(100 * tender.discounts[name or ''].tiers[tier - 1][1])}%"
            part = "" if not is_range else ", the least of a range" if counts else " for each further unit of a range"
            words = f"{name or 'reserve'} {'' if counts else 'more '}{label}{f' tier{tier}' if tier else ''}"
            described.append((words, f"{self._owner(name, number)}: {label} = {self._money(amount)}{part}{discounted}"))
        return described

    def _owner(self, name: str | None, number: object) -> str:
        return "the seller's reserves" if name is None else f"{self._bidder} {cite_name(name)}, agent {number}"

    def _choice(self, name: str | None, number: object) -> tuple[str, str]:
        return f"agent {name or 'reserve'} {number}", f"wins of {self._owner(name, number)}"

    def _added_column(self, label: Label) -> tuple[str, str]:
        match label:
            case "outside", str(item):
                meaning = f"units of {cite_name(item)} that are bought outside"
            case "wins", str(name), item:
                meaning = f"1 if {self._bidder} {cite_name(name)} wins{_holding(item)}"
            case "tier", str(name), tier:
                meaning = f"1 if supplier {cite_name(name)} is paid at tier {tier} of its discount"
            case "total", str(rule), item:
                meaning = f"the total of which rule {cite_name(rule)} limits shares{_holding(item)}"
            case _:
                meaning = _words(label)
        return _words(label), meaning

    def _added_row(self, label: Label) -> tuple[str, str]:
        match label:
            case "rule", str(name), bidder, item:
                scope = "".join(f", {cite_name(part)}" for part in (bidder, item) if part is not None)
                return _words(label[1:]), f"rule {cite_name(name)}{scope}: {self._market.wording(self._rules[name])}"
            case "agent", name, number:
                return self._choice(name, number)
            case "need", str(item):
                meaning = f"the need of {cite_name(item)}"
            case "range", name, number:
                meaning = f"further units come only with the least of their range, for {self._owner(name, number)}"
            case "tier", str(name), None:
                meaning = f"supplier {cite_name(name)} is paid at one tier at most"
            case _:
                meaning = f"defines the variable that is {self._added_column(label)[1]}"
        return _words(label), meaning


def _words(label: Label) -> str:
    return " ".join(filter(None, label))


def _holding(item: str | None) -> str:
    return "" if item is None else f", for {cite_name(item)}"
