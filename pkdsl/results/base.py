"""What all reported models share: immutability, exact amounts, and JSON."""

import json
import re
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from inspect import cleandoc
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, ValidationError, WithJsonSchema

from pkdsl.base import display
from pkdsl.base.money import format_amount

if TYPE_CHECKING:
    import pandas as pd

_AMOUNT = r"^-?[0-9]+(\.[0-9]+|/[0-9]*[1-9][0-9]*)?$"
_LONGEST_AMOUNT = 100_000


def _exact(value: object) -> Fraction:
    if isinstance(value, Fraction):
        return value
    if isinstance(value, int) and not isinstance(value, bool):
        return Fraction(value)
    if isinstance(value, str) and len(value) <= _LONGEST_AMOUNT and re.match(_AMOUNT, value):
        above, _, below = value.partition("/")
        return Fraction(Decimal(above)) / Fraction(Decimal(below or 1))
    raise ValueError('an amount is a string such as "24.5" or "49/3"')


Amount = Annotated[
    Fraction,
    PlainValidator(_exact),
    PlainSerializer(format_amount, when_used="json"),
    WithJsonSchema({"type": "string", "pattern": _AMOUNT}),
]
Units = dict[str, int]
UnitsKey = frozenset[tuple[str, int]]
Stop = Literal["time_limit", "interrupt"]


def units_key(units: Units) -> UnitsKey:
    return frozenset(units.items())


def _has_key(text: str | bytes, key: str) -> bool:
    with suppress(ValueError, TypeError, RecursionError):
        document = json.loads(text, parse_int=str)
        return isinstance(document, dict) and key in document
    return False


def _drop_attributes(schema: dict[str, Any]) -> None:
    schema["description"] = schema.get("description", "").partition("\n\nAttributes:")[0]


class Record(BaseModel):
    """The `Attributes:` of a subclass's docstring describe its fields, for `help()` and the JSON Schemas alike."""

    # Deferred, so that a command pays only for the models that it uses.
    model_config = ConfigDict(frozen=True, populate_by_name=True, defer_build=True, json_schema_extra=_drop_attributes)

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        section = cleandoc(cls.__doc__ or "").partition("\nAttributes:")[2]
        for name, text in re.findall(r"\n {4}(\w+): (.*(?:\n {8}.*)*)", section):
            cls.model_fields[name].description = " ".join(text.split())


class Document(Record):
    """A whole JSON document.

    Attributes:
        schema_version: The version of the format. Later releases may add fields, and read what earlier ones wrote.
    """

    # A key that marks the JSON of a similar document, and what to say of it.
    _mistaken_for: ClassVar[tuple[str, str] | None] = None

    schema_version: Annotated[int, Field(alias="schema", ge=1, le=1)] = 1

    def to_json(self, indent: int | None = 2) -> str:
        """The JSON text. An amount is a string that `Fraction` reads: "24.5" where the decimal ends, else "49/3".

        Args:
            indent: The spaces for each level, or None for one line.
        """
        return self.model_dump_json(by_alias=True, indent=indent)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read what `to_json` or `--json` wrote, in this release or an earlier one.

        Args:
            text: The JSON document.

        Raises:
            ValueError: The text is not such a document.
        """
        try:
            return cls.model_validate_json(text)
        except ValidationError:
            if cls._mistaken_for is not None and _has_key(text, cls._mistaken_for[0]):
                raise ValueError(f"this is the result of {cls._mistaken_for[1]}") from None
            raise

    def _repr_html_(self) -> str:
        return str(display.load().view_of(self).html())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """IPython stores this beside the HTML. `repr` would put every price into the notebook."""
        printer.text(display.load().view_of(self).text())


class TabularDocument(Document):
    """A document that has tables."""

    def to_frame(self, table: str | None = None, *, floats: bool = False) -> "pd.DataFrame":
        """One table as a pandas frame. After a stop it holds what was found so far.

        Args:
            table: `winners` (the default), `prices`, `payments`, `unsold`, `kept`, `warnings` or `summary`, and for an
                auction also `rounds`. `solve` adds `rules` and `conflict`, and a tender has `outside` and `needs` in
                place of `prices`, `unsold` and `kept`. Price ranges have `ranges` (the default), `summary` and, if
                enumerated, `vectors`. A comparison has `cases` (the default), `amounts`, `awards`, `outside`, `rules`,
                `warnings` and `summary`.
            floats: Round amounts for plotting, with NaN for unknown and infinity for unlimited. Otherwise they are
                Fractions, or None.

        Raises:
            InputError: There is no such table.
        """
        frame: pd.DataFrame = display.load().frame_of(self, table, floats)
        return frame
