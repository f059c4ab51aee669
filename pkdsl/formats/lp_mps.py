"""The program of a sale or a tender for other solvers, in CPLEX's LP format and in free MPS."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from pkdsl.base.text import clip
from pkdsl.formats.named_program import Column, NamedProgram, Row, named_program
from pkdsl.market import Market
from pkdsl.market.names import cite_name

# Some readers take no line of more than 255 characters.
_WIDTH = 100
_LONGEST_COMMENT = 250
# Solvers let a row be off by a millionth of its size, which from here on is a whole unit.
_MANY_UNITS = 10**6
_LARGE_AMOUNT = 10**15


def write_program(market: Market, to: str, relax: bool) -> tuple[str, list[str]]:
    """The text in the format "lp" or "mps", and the warnings, which its comments repeat."""
    program = named_program(market)
    warnings = list(_warnings(market, program))
    mark, write = ("\\", _lp_lines) if to == "lp" else ("*", _mps_lines)
    comments = [*_introduction(market, relax), *(f"Warning: {warning}." for warning in warnings), *_legend(program)]
    lines = [clip(f"{mark} {each}".encode("ascii", "backslashreplace").decode(), _LONGEST_COMMENT) for each in comments]
    return "\n".join([*lines, *write(program, relax, market.tender is not None)]) + "\n", warnings


def _warnings(market: Market, program: NamedProgram) -> Iterator[str]:
    columns, rows = program
    entries = (abs(entry) for column in columns for _, entry in column.entries)
    if (units := max(*entries, *(abs(row.limit) for row in rows.values()))) >= _MANY_UNITS:
        breach = (
            "miss a need or a rule" if market.tender else "break a rule" if market.rules_in_force else "exceed a supply"
        )
        yield f"the program counts up to {units:,} units; another solver may refuse it, or {breach}"
    coefficients = {column.objective for column in columns}
    decimals = max(len(coefficient.partition(".")[2]) for coefficient in coefficients)
    if max(abs(Fraction(coefficient)) for coefficient in coefficients) * 10**decimals >= _LARGE_AMOUNT:
        yield "the program has amounts of more than 15 digits; another solver may refuse it, or miss the optimum"


def _introduction(market: Market, relax: bool) -> Iterator[str]:
    if market.tender:
        yield f"{'The linear relaxation of a tender' if relax else 'A tender'}, at least cost, written by pkdsl."
        yield "x: copies of a bid that win, at its amount plus the first-step cost of all that it takes."
    else:
        relaxation = (
            "The linear relaxation of SWP under rules" if market.rules_in_force else "SWLP, the linear relaxation"
        )
        yield f"{relaxation if relax else 'SWP, the welfare problem'}, written by pkdsl."
        yield "x: copies of a bid that win, at its value less the first-step cost of all that it takes."
    yield "y: dearer steps that are used, at their cost above that of the first step."
    if market.tender and market.tender.fees:
        yield "A fee is in the cost of the variable that says its supplier wins: a z, or each x of a lone agent."
    if market.scenario is not None:
        yield f"The rules are those in force in scenario {cite_name(market.scenario)}."


def _legend(program: NamedProgram) -> Iterator[str]:
    parts: list[Column | Row] = [*program.columns, *program.rows.values()]
    return (f"{part.name}: {part.meaning}" for part in parts)


def _sign(row: Row) -> int:
    """A row with a limit below 0 reads better as `>=`."""
    return -1 if row.limit < 0 else 1


def _lp_lines(program: NamedProgram, relax: bool, minimise: bool) -> Iterator[str]:
    columns, rows = program
    yield "Minimize" if minimise else "Maximize"
    yield from _wrapped(
        ["cost:" if minimise else "welfare:", *(_term(column.objective, column.name) for column in columns)]
    )
    yield "Subject To"
    terms: dict[int, list[str]] = {row: [] for row in rows}
    for column in columns:
        for row, entry in column.entries:
            terms[row].append(_term(str(entry * _sign(rows[row])), column.name))
    for row, (name, _, limit) in rows.items():
        yield from _wrapped([f"{name}:", *terms.pop(row), f">= {-limit}" if limit < 0 else f"<= {limit}"])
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


def _mps_lines(program: NamedProgram, relax: bool, minimise: bool) -> Iterator[str]:
    """Fields also sit in the columns of fixed MPS, for as long as they fit."""
    columns, rows = program
    objective = "cost" if minimise else "welfare"
    yield f"NAME          {'TENDER' if minimise else 'SWLP' if relax else 'SWP'}"
    if not minimise:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {objective}")
    yield from (f" {'G' if row.limit < 0 else 'L'}  {row.name}" for row in rows.values())
    yield "COLUMNS"
    if not relax:
        yield "    MARKER    'MARKER'                 'INTORG'"
    for column in columns:
        head = f"    {column.name:8}  "
        entries = [f"\n{head}{rows[row].name:8}  {entry * _sign(rows[row])}" for row, entry in column.entries]
        yield f"{head}{objective:8}  {column.objective}{''.join(entries)}"
    if not relax:
        yield "    MARKER    'MARKER'                 'INTEND'"
    yield "RHS"
    yield from (f"    RHS       {row.name:8}  {abs(row.limit)}" for row in rows.values())
    yield "BOUNDS"
    yield from (f" UP BOUND     {column.name:8}  {column.upper}" for column in columns)
    yield "ENDATA"
