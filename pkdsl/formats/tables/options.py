"""What a user can say about a table when the table itself does not."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, cast

from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import clip, closest
from pkdsl.language.python_values import as_name, is_number, write_number
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import NumberError, read_amount, read_written, whole_quantity
from pkdsl.market.names import split_list

Combine = Literal["xor", "or"]
ReadAs = Literal["sale", "tender"]
DecimalMark = Literal["point", "comma"]
# The units on sale of a table's one good, or of each item by name.
Supply = int | float | str | Mapping[str, int]

TENDER_ROLES = ("min", "max", "fixed", "fee")
ROLES = ("buyer", "supplier", "value", "package", "quantity", "group", "total", "bid", "sum", *TENDER_ROLES, "ignore")
STATE_NEEDS = "state what a tender buys in a file that comes first, as in `need Bolts quantity 1000`"
_FORM = "write it like `--columns buyer=bidder,value=pb,quantity=qb`"
_SUPPLY_FORM = 'write it like `--supply 10000`, or for several items `--supply "Beef=400,Veal=250"`'


@dataclass(frozen=True)
class TableOptions:
    """`columns` maps a role to the heading of its column. An empty heading means that no column has the role.

    The role `ignore` takes several headings, joined by `|`.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    combine: Combine | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    read_as: ReadAs | None = None
    supply: int | Mapping[str, int] | None = None

    def heading(self, role: str) -> str | None:
        """The heading given for a role. A `total` stands for the value column, and a `supplier` for the buyer's."""
        return self.columns.get(role, self.columns.get({"value": "total", "buyer": "supplier"}.get(role, role)))

    def check_reading(self, draft: Draft) -> None:
        """Some files say for themselves whether they are a tender, and `read_as` cannot overrule them."""
        if self.read_as and draft.supply and draft.is_tender != (self.read_as == "tender"):
            message = (
                f"--read-as {self.read_as} is given, but the first file is a {'tender' if draft.is_tender else 'sale'}"
            )
            draft.log.error(message, None, "a file with `need` is a tender, and one with `item` is a sale")

    @classmethod
    def of(
        cls,
        columns: str | Mapping[str, str] | None = None,
        combine: str | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        read_as: str | None = None,
        supply: Supply | None = None,
    ) -> "TableOptions":
        """The options as a user gave them. Raises InputError."""
        mark = {".": "point", ",": "comma"}.get(decimal or "", decimal)
        options = cls(
            _columns(columns),
            cast(Combine | None, _choice("combine", combine, ("xor", "or"))),
            cast(DecimalMark | None, _choice("decimal", mark, ("point", "comma"))),
            None if sheet is None else str(sheet),
            cast(ReadAs | None, _choice("read-as", read_as, ("sale", "tender"))),
        )
        if supply is None:
            return options
        if options.read_as == "tender" or "supplier" in options.columns:
            raise InputError.about("--supply is for a sale, and has no meaning in a tender", STATE_NEEDS)
        return replace(options, supply=_supply(supply, options.decimal))


def _choice(option: str, given: str | None, choices: tuple[str, str]) -> str | None:
    if given is None:
        return None
    if (word := str(given).strip().lower()) not in choices:
        raise InputError.about(f"--{option} must be {' or '.join(choices)}, not `{clip(str(given))}`")
    return word


def _supply(given: object, mark: DecimalMark | None) -> int | dict[str, int]:
    if isinstance(given, str) and "=" in given:
        # A comma that digits follow, up to the next comma, is part of a number.
        entries = [entry.rpartition("=") for entry in re.split(r"(?<=[0-9])\s*,(?![0-9]{3}\s*(?:,|$))", given)]
        pairs = [(name.strip().strip('"'), units) for name, _, units in entries if name or units.strip()]
    elif hasattr(given, "items"):
        pairs = [(as_name(name), units) for name, units in given.items()]
    else:
        return _units(given, "--supply", mark)
    supply: dict[str, int] = {}
    for name, units in pairs or [("", "")]:
        if not name or "=" in name:
            raise InputError.about("--supply needs a number, or a name and a number for each item", _SUPPLY_FORM)
        if name in supply:
            raise InputError.about(f"--supply gives {clip(name)} twice")
        supply[name] = _units(units, f"the supply of {clip(name)}", mark)
    return supply


def _units(given: object, what: str, mark: DecimalMark | None) -> int:
    if not isinstance(given, str) and not is_number(given):
        raise TypeError(f"a supply must be a number or a mapping of items to numbers, not {type(given).__name__}")
    text = "".join(str(given).split())
    if isinstance(given, str) and re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", text):
        if mark is None:
            raise InputError.about(f"{what} is `{text}`, which can be read in two ways", "write it without the point")
        text = text.replace(".", "") if mark == "comma" else text
    try:
        # Nobody writes a whole number with a decimal comma, so 10,000 is ten thousand.
        number = read_written(text, "point") if isinstance(given, str) else None
        value = read_amount(write_number(given)) if number is None else number.value
    except NumberError:
        number = value = None
    if value is None or (number and number.currency):
        raise InputError.about(f"{what} must be a number of units, not `{clip(str(given))}`", _SUPPLY_FORM)
    try:
        return whole_quantity(value, what)
    except NumberError as error:
        hint = "count in a smaller unit, here and in the bids" if value.denominator > 1 else None
        raise InputError.about(str(error), hint) from None


def _columns(given: str | Mapping[str, str] | None) -> dict[str, str]:
    pairs = _pairs(given) if isinstance(given, str) else (given or {}).items()
    columns: dict[str, str] = {}
    for name, heading in pairs:
        role = str(name).strip().lower()
        role = {"price": "value", "vendor": "supplier"}.get(role, role)
        if role not in ROLES:
            meant = closest(role, ROLES)
            hint = f"did you mean {meant}?" if meant else f"the roles are {', '.join(ROLES)}; {_FORM}"
            raise InputError.about(f"--columns has no role `{clip(role)}`", hint)
        if role == "ignore" and role in columns:
            heading = f"{columns.pop(role)}|{heading}"
        if role in columns:
            raise InputError.about(f"--columns gives the {role} column twice")
        columns[role] = str(heading).strip()
        if not columns[role] and role in ("buyer", "supplier", "value", "total"):
            raise InputError.about(f"--columns gives no heading for the {role} column", _FORM)
    for one, other in (("value", "total"), ("bid", "sum"), ("buyer", "supplier")):
        if one in columns and other in columns:
            raise InputError.about(f"--columns gives both a {one} and a {other} column", "give one of them")
    return columns


def _pairs(text: str) -> list[tuple[str, str]]:
    pairs = []
    for entry in filter(None, split_list(text)):
        role, equals, heading = entry.partition("=")
        if not equals:
            raise InputError.about(f"expected ROLE=HEADING in --columns, found `{clip(entry)}`", _FORM)
        pairs.append((role, heading.strip().removeprefix('"').removesuffix('"')))
    return pairs
