"""Python values in .pkd text, written so that none can be read as anything but itself."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from numbers import Rational

from pkdsl.base.diagnostics import Source
from pkdsl.base.text import clip, closest
from pkdsl.language.lexical import QUOTED, QUOTES, TIMES, blank_out
from pkdsl.language.parsing.statements import split_statements
from pkdsl.language.python_values import is_number, units_of, write_number
from pkdsl.market import Package
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.construction.parse_numbers import NumberError
from pkdsl.market.names import cite_name, in_quotes

# Quotes and comments are found as the reader finds them.
_PIECE = re.compile(rf"(?P<quoted>{QUOTED}|[{QUOTES}].*)|#.*|(?P<braces>\{{[^{{}}\n#{QUOTES}]*\}}|[{{}}])")
_PLACEHOLDER = re.compile(r"\{[^\W\d]\w*\}")
# What may stand right before and after a value. A sign after `1e` would make the value an exponent.
_BEFORE = re.compile(rf"(?:[\s(,:=>→≤≥]|{TIMES}|\.\.|(?<![0-9][eE])\+|[\s=,]-)\Z")
_AFTER = re.compile(rf"[\s),:=+#→%<>≤≥]|{TIMES}|\.\.|->|\Z")
# `1 500` and `1,5` are each one amount.
_JOINS = r"[,\s]"
_DIGITS_BEFORE = re.compile(rf"[0-9}}]{_JOINS}\Z")
_DIGITS_AFTER = re.compile(rf"{_JOINS}[0-9]")
_SURROGATE = re.compile("[\ud800-\udfff]")
# In these statements a list of names is no package.
_LISTING = ("item", "items", "need", "needs", "set", "group", "scenario")
_KINDS = "give a str, a number, a package (a list of names, a mapping of units or a Package), or a list of these"


class _Refusal(ValueError):
    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.hint = hint


def interpolate(template: str, /, **values: object) -> str:
    """The .pkd text with each `{name}` replaced by its value, which cannot add a statement.

    Args:
        template: .pkd text with placeholders. Comments are left as they are.
        **values: A str is one name. A number is exact, and a float counts as the decimal that it prints as. `math.inf`
            is a hard cap. A list or set of names, a mapping of units or a Package is a package. Other lists, and names
            in `items`, `need`, `set`, `group` and `scenario`, are joined by commas. In a rule, a mapping gives weights.

    Raises:
        InputError: The language cannot hold a value, or a placeholder is in quotes or against other text.
    """
    if not isinstance(template, str):
        raise TypeError(f"interpolate takes .pkd text as a str, not {type(template).__name__}")
    return fill(Source("<template>", template), values)


def fill(source: Source, values: Mapping[str, object]) -> str:
    """Every line keeps its number."""
    text, log = source.text, ErrorLog()
    code = blank_out(text)
    statements = list(split_statements(re.sub("[{}]", "_", code)))

    def replace(piece: re.Match[str]) -> str:
        start, end = piece.span()
        if piece["quoted"] and (inner := _PLACEHOLDER.search(text, start, end)):
            hint = r"make the whole name in Python, and drop the quotes; for a brace itself, write \u007b"
            log.error("a placeholder cannot stand inside quotes", (source, *inner.span()), hint)
        if not piece["braces"]:
            return piece[0]
        statement = statements[bisect_right(statements, start, key=lambda extent: extent.start) - 1]
        before = text[max(0, start - 3) : start].rjust(3)
        try:
            value = _look_up(piece[0], values)
            if not (_BEFORE.search(before) and _AFTER.match(text, end)):
                raise _Refusal("it touches other text", "put a space between them, or make the whole value in Python")
            written = _write(value, statement.keyword)
            if _is_multiplied(code, start) and not (isinstance(value, str) or is_number(value)):
                raise _Refusal("a count cannot multiply a package", 'give the units in a mapping, as in {"A": 2}')
        except (_Refusal, NumberError) as error:
            log.error(f"cannot fill {clip(piece[0])}: {error}", (source, start, end), error.hint)
            return ""
        left = " " if written[0].isdigit() and _DIGITS_BEFORE.search(before) else ""
        right = " " if written[-1].isdigit() and _DIGITS_AFTER.match(text, end) else ""
        return f"{left}{written}{right}"

    filled = _PIECE.sub(replace, text)
    log.raise_errors()
    return filled


def _look_up(placeholder: str, values: Mapping[str, object]) -> object:
    name = placeholder[1:-1]
    if not (name.isidentifier() and placeholder[0] == "{"):
        raise _Refusal("a placeholder is one Python name in braces, such as {price}", "compute the value beforehand")
    if name not in values:
        meant = closest(name, [key for key in values if isinstance(key, str)])
        raise _Refusal("no value has that name", meant and f"did you mean {{{meant}}}?")
    return values[name]


def _is_multiplied(code: str, start: int) -> bool:
    while start and code[start - 1].isspace():
        start -= 1
    return start > 0 and re.match(TIMES, code[start - 1]) is not None


def _write(value: object, keyword: str, listed: bool = False) -> str:
    if isinstance(value, str):
        return _name(value)
    if is_number(value):
        return _number(value, keyword)
    # A frame would iterate over its headings, and an array of no dimensions not at all.
    if isinstance(value, bytes | bytearray) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) != 1:
        raise _Refusal(f"the language has no {type(value).__name__}", _KINDS)
    declares = keyword in _LISTING
    if keyword == "rule" and isinstance(value, Mapping) and value:
        if not all(isinstance(name, str) and is_number(weight) for name, weight in value.items()):
            raise _Refusal("a rule takes a mapping of names to numbers")
        return " + ".join(f"{_number(weight, keyword)}*{_name(name)}" for name, weight in value.items())
    if isinstance(value, Package | Mapping):
        if declares or (units := units_of(value)) is None:
            subject = "items are declared by" if keyword.startswith("item") else f"`{keyword}` takes"
            raise _Refusal(f"{subject} a list of names" if declares else "the keys must be items' names")
        return _package(units)
    entries = list(value)
    if isinstance(value, set | frozenset):
        if not all(isinstance(entry, str) for entry in entries):
            raise _Refusal("a set has no order", "give a list")
        entries.sort()
    if not entries:
        raise _Refusal("it is empty")
    if not declares and (units := units_of(entries)) is not None:
        return _package(units)
    if listed:
        raise _Refusal("only a package can be a list within a list", _KINDS)
    return ", ".join(_write(entry, keyword, listed=True) for entry in entries)


def _name(name: str) -> str:
    """Always in quotes: a bare word could be a keyword, a number, or a run of one-letter items."""
    if _SURROGATE.search(name):
        raise _Refusal(f"the name {cite_name(name)} is not valid Unicode")
    return in_quotes(name)


def _number(number: object, keyword: str) -> str:
    word = "" if isinstance(number, Rational) else str(number).lower()
    if keyword == "cost" and word.startswith("inf"):
        return "inf"
    if "nan" in word or "inf" in word:
        raise _Refusal(f"{number} is not an amount", "only a cost can be infinite, and no amount can be missing")
    return write_number(number)


def _package(units: Mapping[str, int]) -> str:
    if not units:
        raise _Refusal("a package must hold at least one item")
    return " + ".join(_name(item) if count == 1 else f"{count}*{_name(item)}" for item, count in units.items())
