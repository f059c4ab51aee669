"""The JSON that the Spectrum Auction Test Suite exports: XOR or XOR-Q bids, of several bidders or of one."""

import re
from json import JSONDecodeError
from pathlib import PurePath

from pkdsl.base.diagnostics import Place, Source
from pkdsl.base.job import SETUP_GRACE, current_job
from pkdsl.base.text import clip
from pkdsl.formats.json.entries import ShapeError, amount_at, fields_at, list_at, name_at, object_at, quantity_at
from pkdsl.formats.json.scanner import JsonText, Path, Value, write_path
from pkdsl.market import Bid, Package
from pkdsl.market.construction.draft import Draft
from pkdsl.market.names import cite_name

_OPENING = re.compile(
    r'\s*+\[\s*+\{\s*+(?:"(?:bidder|value)"\s*+:[^,{}]*+,\s*+)?"(bids|licenses|quantities)"\s*+:\s*+\['
)


def is_sats(text: str) -> bool:
    return _OPENING.match(text) is not None


def read_sats(source: Source, draft: Draft, *, first: bool) -> None:
    """Each bidder is a buyer with one XOR. With `first`, the licences that are bid on are the items."""
    _SatsReader(source, draft).read(first)


class _SatsReader:
    def __init__(self, source: Source, draft: Draft) -> None:
        opening = _OPENING.match(source.text)
        assert opening is not None
        self._one_bidder = opening[1] != "bids"
        self._name, self._text, self._draft = source.name, JsonText(source), draft
        self._licences: dict[str, Place] = {}
        self._generic: dict[str, Place] = {}
        self._bids: list[Bid] = []

    def read(self, first: bool) -> None:
        text, draft = self._text, self._draft
        start = text.skip(0)
        try:
            if (end := text.skip(text.walk(start, self._entry))) < len(text.text):
                raise text.error("there is more text after the bids", end)
        except JSONDecodeError as error:
            draft.log.error(*text.explain(error))
        if self._one_bidder:
            self._add_buyer(PurePath(self._name).stem, text.place(start))
        if first:
            for licence in sorted(self._licences.keys() - draft.supply.keys(), key=lambda name: (len(name), name)):
                draft.add_item(licence, 1, self._licences[licence])
        if missing := [name for name in self._generic if name not in draft.supply]:
            message = (
                f"XOR-Q bids do not say how many units are on sale of {clip(', '.join(map(cite_name, missing)), 300)}"
            )
            hint = f"give a seller's file first, with a line like `item {cite_name(missing[0])} supply 4` for each"
            draft.log.error(message, self._generic[missing[0]], hint)
            draft.log.excused.update(missing)
        draft.note(f"{self._name}: bids from the Spectrum Auction Test Suite; at most one of each bidder's bids wins")

    def _entry(self, index: str | int, start: int) -> int:
        entry, end = self._text.value(start)
        place = self._text.place(start)
        try:
            if self._one_bidder:
                self._bid(entry, (), place)
            else:
                bidder, self._bids = fields_at(entry, (), {"bidder", "bids"}), []
                for number, bid in enumerate(list_at(bidder["bids"], ("bids",), may_be_empty=True)):
                    self._bid(bid, ("bids", number), place)
                self._add_buyer(_label(bidder["bidder"], ("bidder",)), place)
        except ShapeError as error:
            message = f"at {write_path((index, *error.path))}: {error}"
            self._draft.log.error(message, self._text.place(start, error.path), error.hint)
        return end

    def _add_buyer(self, name: str, place: Place) -> None:
        self._draft.declare_buyer(name, place)
        if self._bids:
            self._draft.add_agent(name, self._bids, 1, place)

    def _bid(self, bid: Value, path: Path, place: Place) -> None:
        if len(self._bids) % 1024 == 0:
            current_job().checkpoint(SETUP_GRACE)
        key = "quantities" if "quantities" in object_at(bid, path) else "licenses"
        fields, units = fields_at(bid, path, {key, "value"}), dict[str, int]()
        for number, wanted in enumerate(list_at(fields[key], (*path, key), may_be_empty=True)):
            at = (*path, key, number)
            item, count = (_label(wanted, at), 1) if key == "licenses" else _quantity(wanted, at)
            if item in units:
                raise ShapeError(f"{cite_name(item)} is in this bid twice", at)
            units[item] = count
            (self._licences if key == "licenses" else self._generic).setdefault(item, place)
        if (value := amount_at(fields["value"], (*path, "value"))) < 0:
            raise ShapeError("a value cannot be negative", (*path, "value"))
        if package := Package(sorted(pair for pair in units.items() if pair[1])):
            self._draft.offer(package, place)
            self._bids.append(Bid(package, value))
        elif value:
            raise ShapeError("a bid on nothing must have the value 0", (*path, key))


def _quantity(value: Value, path: Path) -> tuple[str, int]:
    """The item of {"band": "A", "region": 3} is A_3."""
    fields, at = fields_at(value, path, {"generic definition", "quantity"}), (*path, "generic definition")
    if not (definition := object_at(fields["generic definition"], at)):
        raise ShapeError("this definition names no band", at)
    name = "_".join(_label(definition[key], (*at, key)) for key in sorted(definition))
    return name, quantity_at(fields["quantity"], (*path, "quantity"), "a quantity", least=0)


def _label(value: Value, path: Path) -> str:
    return name_at(value, path) if isinstance(value, str) else str(quantity_at(value, path, "an id", least=0))
