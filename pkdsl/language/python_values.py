"""Python's and NumPy's values as the numbers and packages of a market."""

from collections import Counter
from collections.abc import Collection, Iterable, KeysView, Mapping, Set
from decimal import Decimal
from numbers import Integral, Rational, Real
from typing import Any

from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import closest
from pkdsl.language.reader import parse_package
from pkdsl.market import Market, Package
from pkdsl.market.construction.parse_numbers import NumberError, exact_amount, whole_quantity
from pkdsl.market.names import cite_name
from pkdsl.market.serialise import write_amount

PackageLike = str | Package | Mapping[str, int] | Collection[str]


def is_number(value: object) -> bool:
    # NumPy's spans of time count as integers, but have no index.
    if isinstance(value, Integral):
        return not isinstance(value, bool) and hasattr(value, "__index__")
    return isinstance(value, Real | Decimal)


def write_number(number: Any) -> str:
    """The exact decimal. A float of any width counts as the shortest decimal that gives it. Raises NumberError."""
    given: Any = number if isinstance(number, float | Rational) else str(number)
    amount = exact_amount(given)
    try:
        return write_amount(amount)
    except InputError:
        raise NumberError("the number has too many digits") from None


def units_of(value: object) -> dict[str, int] | None:
    """The units of a Package, a mapping or a collection of names, and None for anything else. Raises NumberError."""
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return None
    if not isinstance(value, Package | Mapping):
        names = list(value)
        if not all(isinstance(name, str) for name in names):
            return None
        return Counter(sorted(names) if isinstance(value, set | frozenset) else names)
    units = {}
    for item, count in dict(value).items():
        if not isinstance(item, str):
            return None
        what = f"the units of {cite_name(item)}"
        if not is_number(count):
            raise NumberError(f"{what} must be a number, not {type(count).__name__}")
        units[item] = whole_quantity(exact_amount(write_number(count)), what, least=0)
    return {item: count for item, count in units.items() if count}


def as_package(value: object, market: Market | None) -> Package:
    """The package that an argument stands for, which may be empty. Text is read as in a bid, and needs the market."""
    if isinstance(value, str) and market is not None:
        return parse_package(value, market) if value.strip() else Package()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Package | Mapping):
        value = list(value)
        if all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in value):
            value = dict(value)
    try:
        if isinstance(value, Mapping):
            value = {item: exact_amount(count) if isinstance(count, str) else count for item, count in value.items()}
        units = dict(value) if isinstance(value, Package) else units_of(value)
    except NumberError as error:
        raise InputError.about(str(error), error.hint) from None
    if units is None:
        raise TypeError("a package must be text, a Package, a mapping of names to units, or a list of names")
    for item in units:
        if market is not None and item not in market.supply:
            meant = closest(item, market.supply)
            hint = meant and f"did you mean {cite_name(meant)}?"
            raise InputError.about(f"unknown item: the market has no item {cite_name(item)}", hint)
    return Package.of(units)


def as_nonempty_package(value: object, market: Market) -> Package:
    if not (package := as_package(value, market)):
        raise InputError.about("the package is empty", "name at least one item")
    return package


def as_names(names: Iterable[str]) -> list[str]:
    """A string is one name. A set has no order of its own, and is sorted."""
    listed = [names] if isinstance(names, str) else list(map(as_name, names))
    return sorted(listed) if isinstance(names, Set) and not isinstance(names, KeysView) else listed


def as_name(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a name must be a str, not {type(name).__name__}")
    return name
