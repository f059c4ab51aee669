"""Reading a market in JSON. docs/convert.md describes the document."""

import re
from collections.abc import Callable
from json import JSONDecodeError
from typing import NoReturn

from pkdsl.base.diagnostics import Diagnostic, InputError, Place, Source, locate
from pkdsl.base.text import clip
from pkdsl.formats.json.award_entries import AwardEntries
from pkdsl.formats.json.entries import Entries, ShapeError, unknown_key
from pkdsl.formats.json.scanner import JsonText, Path, Value, describe, write_path
from pkdsl.market.construction.draft import Draft

SCHEMA_VERSION = 1

# Past so many, the file is of another kind, and finding the place of each would only take time.
_MOST_MISTAKES = 100
_SETTINGS = ("$schema", "schema", "graph", "values")
_ANSWER_KEYS = frozenset({"allocation", "claims", "equilibrium", "ranges", "rounds", "stopped_by", "welfare"})


def read_json_market(source: Source, draft: Draft) -> None:
    """Raises InputError if the document's form is at fault, since the draft's rules would then mislead."""
    _Document(source, draft).read()


class _Document:
    """Entries are decoded one at a time, so memory holds the market and never the whole tree."""

    def __init__(self, source: Source, draft: Draft) -> None:
        self._name = source.name
        self._text = JsonText(source)
        self._draft = draft
        entries, award = Entries(self._text, draft), AwardEntries(self._text, draft)
        self._lists: dict[str, Callable[[Value, int], None]] = {
            "items": entries.item,
            "costs": entries.cost,
            "edges": entries.edge,
            "reserves": entries.reserve,
            "buyers": entries.buyer,
            "needs": award.need,
            "suppliers": entries.supplier,
            "fees": award.fee,
            "discounts": award.discount,
            "sets": award.set,
            "groups": award.group,
            "rules": award.rule,
            "scenarios": award.scenario,
        }
        self._offsets: dict[str, int] = {}
        self._mistakes: list[Diagnostic] = []

    def read(self) -> None:
        text = self._text
        start = text.skip(0)
        try:
            if not text.text.startswith("{", start):
                self._refuse(f"a market in JSON is an object, not {describe(text.value(start)[0])}", text.place(start))
            if (end := text.skip(text.walk(start, self._member))) < len(text.text):
                raise text.error("there is more text after the market", end)
        except JSONDecodeError as error:
            self._refuse(*text.explain(error))
        self._check_kind(start)
        if self._mistakes:
            raise InputError(self._mistakes)

    def _check_kind(self, start: int) -> None:
        keys = self._offsets.keys()
        if "schema" in keys and not _ANSWER_KEYS.isdisjoint(keys):
            hint = "give the market that it came from; `pkdsl verify MARKET --result FILE` checks a result"
            self._refuse(f"{self._name} is a saved result, not a market", None, hint)
        if "schema" not in keys:
            hint = f'a market opens with {{"schema": {SCHEMA_VERSION}, ...; `pkdsl schema market` describes the rest'
            self._refuse('this is not a market: "schema" is missing', self._text.place(start), hint)
        version, place = self._text.value(self._offsets["schema"])[0], self._text.place(self._offsets["schema"])
        if not isinstance(version, bytes):
            self._refuse(f"at schema: expected the number {SCHEMA_VERSION}, found {describe(version)}", place)
        if not re.fullmatch(rf"{SCHEMA_VERSION}(\.0+)?", version.decode()):
            message = f"this market has schema {clip(version.decode())}, and this version reads {SCHEMA_VERSION}"
            self._refuse(message, place, "a newer pkdsl may read it")

    def _member(self, step: str | int, start: int) -> int:
        key = str(step)
        repeated = key in self._offsets
        self._offsets.setdefault(key, start)
        if key in self._lists and not repeated and self._text.text.startswith("[", start):
            return self._text.walk(start, lambda index, offset: self._entry(key, index, offset))
        value, end = self._text.value(start)
        try:
            if repeated:
                raise ShapeError("this key is given twice")
            self._setting(key, value, self._text.place(start))
        except ShapeError as error:
            self._note(error, (key,), start)
        return end

    def _entry(self, key: str, index: str | int, start: int) -> int:
        entry, end = self._text.value(start)
        if len(self._mistakes) < _MOST_MISTAKES:
            try:
                self._lists[key](entry, start)
            except ShapeError as error:
                self._note(error, (key, index), start)
        return end

    def _setting(self, key: str, value: Value, place: Place) -> None:
        if key in self._lists:
            raise ShapeError(f"expected a list, found {describe(value)}")
        if key not in _SETTINGS:
            raise unknown_key(key, [*self._lists, *_SETTINGS[1:]], ())
        if key == "graph" and value is not None:
            if value != "complete":
                raise ShapeError('the graph can be "complete" or null', hint='list single connections under "edges"')
            self._draft.connect_all(place)
        if key == "values" and value is not None:
            if value not in ("monotone", "superadditive"):
                raise ShapeError('values can be "monotone", "superadditive" or null')
            self._draft.complete_values("monotone" if value == "monotone" else "superadditive", place)

    def _note(self, error: ShapeError, path: Path, start: int) -> None:
        if len(self._mistakes) < _MOST_MISTAKES:
            message = f"at {write_path(path + error.path)}: {error}"
            span = locate(self._text.place(start, error.path))
            self._mistakes.append(Diagnostic("error", message, span, hint=error.hint))

    def _refuse(self, message: str, place: Place, hint: str | None = None) -> NoReturn:
        raise InputError([Diagnostic("error", message, locate(place), hint=hint)]) from None
