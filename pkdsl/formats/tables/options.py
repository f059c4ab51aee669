"""What a user can say about a table when the table itself does not."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, cast

from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import clip, closest
from pkdsl.market.construction.draft import Draft
from pkdsl.market.names import split_list

Combine = Literal["xor", "or"]
ReadAs = Literal["sale", "tender"]
DecimalMark = Literal["point", "comma"]

TENDER_ROLES = ("min", "max", "fixed", "fee")
ROLES = ("buyer", "supplier", "value", "package", "quantity", "group", "total", "bid", "sum", *TENDER_ROLES, "ignore")
_FORM = "write it like `--columns buyer=bidder,value=pb,quantity=qb`"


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
    ) -> "TableOptions":
        """The options as a user gave them. Raises InputError."""
        mark = {".": "point", ",": "comma"}.get(decimal or "", decimal)
        return cls(
            _columns(columns),
            cast(Combine | None, _choice("combine", combine, ("xor", "or"))),
            cast(DecimalMark | None, _choice("decimal", mark, ("point", "comma"))),
            None if sheet is None else str(sheet),
            cast(ReadAs | None, _choice("read-as", read_as, ("sale", "tender"))),
        )


def _choice(option: str, given: str | None, choices: tuple[str, str]) -> str | None:
    if given is None:
        return None
    if (word := str(given).strip().lower()) not in choices:
        raise InputError.about(f"--{option} must be {' or '.join(choices)}, not `{clip(str(given))}`")
    return word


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
