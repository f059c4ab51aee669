"""The welfare program for other solvers, in CPLEX's LP format and in free MPS."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from pkdsl.base.money import format_amount
from pkdsl.base.text import clip
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market import Market
from pkdsl.market.construction.cost_steps import write_steps
from pkdsl.market.names import cite_name

# Some readers take no line of more than 255 characters.
_WIDTH = 100
_LONGEST_COMMENT = 250
# Solvers let a row be off by a millionth of its size, which from here on is a whole unit.
_MANY_UNITS = 10**6
_LARGE_AMOUNT = 10**15


class _Column(NamedTuple):
    name: str
    meaning: str
    objective: str
    upper: int
    entries: tuple[tuple[int, int], ...]


class _Row(NamedTuple):
    name: str
    meaning: str
    limit: int


class _Program(NamedTuple):
    """Never without a column, a row, or an entry in each row: several solvers refuse such a file."""

    columns: list[_Column]
    rows: dict[int, _Row]


def write_program(market: Market, to: str, relax: bool) -> tuple[str, list[str]]:
    """The text in the format "lp" or "mps", and the warnings, which its comments repeat."""
    program = _named_program(market)
    lines = _lp_lines(program, relax) if to == "lp" else _mps_lines(program, relax)
    return "\n".join(lines) + "\n", list(_warnings(program))


def _warnings(program: _Program) -> Iterator[str]:
    columns, rows = program
    entries = (abs(entry) for column in columns for _, entry in column.entries)
    if (units := max(*entries, *(row.limit for row in rows.values()))) >= _MANY_UNITS:
        yield f"the program counts up to {units:,} units; another solver may refuse it, or exceed a supply"
    coefficients = {column.objective for column in columns}
    decimals = max(len(coefficient.partition(".")[2]) for coefficient in coefficients)
    if max(abs(Fraction(coefficient)) for coefficient in coefficients) * 10**decimals >= _LARGE_AMOUNT:
        yield "the program has amounts of more than 15 digits; another solver may refuse it, or miss the optimum"


def _named_program(market: Market) -> _Program:
    model = WelfareModel(market)
    program, supply, label = model.program, model.supply, cache(market.label)
    money = cache(lambda scaled: format_amount(Fraction(scaled, model.scale)))
    nodes = [supply.nodes[number] for number in supply.row_nodes.tolist()]
    owners = [
        "the seller's reserves" if buyer is None else f"buyer {cite_name(buyer)}, agent {number}"
        for buyer, number, _ in model.agents
    ]
    bids = model.column_bids
    offers = zip(*(part[bids].tolist() for part in (model.bid_agents, model.bid_packages, model.values)), strict=True)
    limits = program.rhs.tolist()
    meanings = {row: f"steps of {label(node)}" for row, node in enumerate(nodes)}
    steps_before = limits[: len(nodes)]

    columns: list[_Column] = []
    data = zip(program.objective.tolist(), program.upper.tolist(), program.matrix.each_column(), strict=True)
    for number, (coefficient, upper, (rows, entries)) in enumerate(data, 1):
        if number <= program.bid_columns:
            agent, package, value = next(offers)
            name, meaning = f"x{number}", f"{owners[agent]}: {label(market.packages[package])} = {money(value)}"
            if rows and max(rows) >= len(nodes):
                meanings[max(rows)] = f"wins of {owners[agent]}"
        else:
            row = rows[0]
            steps = write_steps(steps_before[row] + 1, steps_before[row] + upper)
            steps_before[row] += upper
            name, meaning = f"y{number - program.bid_columns}", f"{steps} of {label(nodes[row])}"
        columns.append(_Column(name, meaning, money(coefficient), upper, tuple(zip(rows, entries, strict=True))))

    used = sorted({row for column in columns for row, _ in column.entries})
    named = {row: _Row(f"r{number}", meanings[row], limits[row]) for number, row in enumerate(used, 1)}
    if not named:
        # Every bid takes units of an item, so without a row there is no bid either.
        filler = _Column("x0", "stands in for the bids, of which none can win", "0", 0, ((0, 1),))
        return _Program([filler], {0: _Row("r0", "keeps x0 at 0", 0)})
    return _Program(columns, named)


def _comments(program: _Program, relax: bool, mark: str) -> Iterator[str]:
    yield f"{mark} {'SWLP, the linear relaxation' if relax else 'SWP, the welfare problem'}, written by pkdsl."
    yield f"{mark} x: copies of a bid that win, at its value less the first-step cost of all that it takes."
    yield f"{mark} y: dearer steps that are used, at their cost above that of the first step."
    yield from (f"{mark} Warning: {warning}." for warning in _warnings(program))
    parts: list[_Column | _Row] = [*program.columns, *program.rows.values()]
    for part in parts:
        comment = f"{mark} {part.name}: {part.meaning}"
        yield clip(comment.encode("ascii", "backslashreplace").decode(), _LONGEST_COMMENT)


def _lp_lines(program: _Program, relax: bool) -> Iterator[str]:
    columns, rows = program
    yield from _comments(program, relax, "\\")
    yield "Maximize"
    yield from _wrapped(["welfare:", *(_term(column.objective, column.name) for column in columns)])
    yield "Subject To"
    terms: dict[int, list[str]] = {row: [] for row in rows}
    for column in columns:
        for row, entry in column.entries:
            terms[row].append(_term(str(entry), column.name))
    for row, (name, _, limit) in rows.items():
        yield from _wrapped([f"{name}:", *terms.pop(row), f"<= {limit}"])
    yield "Bounds"
    yield from (f" 0 <= {column.name} <= {column.upper}" for column in columns)
    if not relax:
        yield "General"
        yield from _wrapped(column.name for column in columns)
    yield "End"


def _term(factor: str, name: str) -> str:
    sign, size = ("-", factor[1:]) if factor[0] == "-" else ("+", factor)
    return f"{sign} {name}" if size == "1" else f"{sign} {size} {name}"


def _wrapped(words: Iterable[str]) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(line) + len(word) >= _WIDTH:
            yield line
            line = "  "
        line += f" {word}"
    yield line


def _mps_lines(program: _Program, relax: bool) -> Iterator[str]:
    """Fields also sit in the columns of fixed MPS, for as long as they fit."""
    columns, rows = program
    yield from _comments(program, relax, "*")
    yield from (f"NAME          {'SWLP' if relax else 'SWP'}", "OBJSENSE", "    MAX", "ROWS", " N  welfare")
    yield from (f" L  {row.name}" for row in rows.values())
    yield "COLUMNS"
    if not relax:
        yield "    MARKER    'MARKER'                 'INTORG'"
    for column in columns:
        head = f"    {column.name:8}  "
        entries = [f"\n{head}{rows[row].name:8}  {entry}" for row, entry in column.entries]
        yield f"{head}welfare   {column.objective}{''.join(entries)}"
    if not relax:
        yield "    MARKER    'MARKER'                 'INTEND'"
    yield "RHS"
    yield from (f"    RHS       {row.name:8}  {row.limit}" for row in rows.values())
    yield "BOUNDS"
    yield from (f" UP BOUND     {column.name:8}  {column.upper}" for column in columns)
    yield "ENDATA"
