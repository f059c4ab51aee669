"""Files of the Combinatorial Auction Test Suite: a header of counts, then `id price good... #` for each bid."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from pkdsl.diagnostics import Place, Source
from pkdsl.job import SETUP_GRACE, current_job
from pkdsl.limits import MAX_CATS_GOODS, MAX_CATS_LINE
from pkdsl.market import Bid, Package
from pkdsl.market.draft import Draft
from pkdsl.market.numbers import NumberError, read_amount
from pkdsl.market.written import read_written
from pkdsl.phrasing import clip, closest, counted

_OPENING = re.compile(
    r"(?:\s|%.*)*+(?:(?:goods|bids|dummy)[^\S\n]+\S|[0-9]++\s++[0-9.]++(?:[^\S\n]|[0-9])*+#)", re.IGNORECASE
)
_BID_END = re.compile(r"[0-9][^\S\n]*+#[^\S\n]*+$", re.MULTILINE)
# A line that is not empty. If it looks like a plain bid: its id, its price, its other goods and its last one.
_PLAIN_ID = r"0|[1-9][0-9]{0,17}+"
_LINE = re.compile(
    rf"({_PLAIN_ID})[ \t]++([0-9][0-9.e-]*+)[ \t]++([0-9 \t]*[ \t]|)({_PLAIN_ID})[ \t]++#[ \t]*+$|.+", re.MULTILINE
)
_FIELD = re.compile(r"#|[^\s#]+")
_ID = re.compile(r"0*([0-9]{1,18})")
_COUNTS = ("goods", "bids", "dummy")
_BID_FORM = "a bid is written `id price good... #`"

# The bid for its real goods, its dummies from lowest to highest, and the offset of its line.
_Entry = tuple[Bid, tuple[str, ...], int]


class _Field(NamedTuple):
    text: str
    place: Place


def is_cats(text: str) -> bool:
    return _OPENING.match(text) is not None


def has_cats_bid(text: str) -> bool:
    return _BID_END.search(text) is not None


def read_cats(source: Source, draft: Draft, decimal: str | None = None) -> None:
    """Goods become items named by their number. A buyer is named by his bid's id, or by his dummy, as in `d64`."""
    _CatsReader(source, draft, decimal).read()


class _CatsReader:
    def __init__(self, source: Source, draft: Draft, decimal: str | None) -> None:
        self._source = source
        self._decimal = decimal
        self._earlier_errors = len(draft.findings.errors)
        self._draft = draft
        self._findings = draft.findings
        self._header: dict[str, tuple[int, Place]] = {}
        # One (name, 1) pair a good, shared by all the packages.
        self._goods: dict[str, tuple[str, int]] = {}
        self._dummies: dict[str, int] = {}
        self._packages: dict[str, Package] = {}
        self._prices: dict[str, Fraction] = {}
        self._entries: dict[str, _Entry] = {}

    def read(self) -> None:
        job, lines = current_job(), _LINE.finditer(self._source.text)
        while batch := list(islice(lines, 512)):
            job.checkpoint(SETUP_GRACE)
            for line in self._take_plain_bids(batch):
                if len(line[0]) > MAX_CATS_LINE:
                    message = f"a line can have at most {MAX_CATS_LINE:,} characters"
                    self._findings.error(message, self._line(line.start()))
                elif line[0][0] != "%":
                    self._read_line(line[0], line.start())
        self._require_goods((self._source, 0, 0))
        self._check_counts()
        self._add_buyers()

    def _take_plain_bids(self, lines: list[re.Match[str]]) -> Iterator[re.Match[str]]:
        """Take the faultless bids whose only dummy, if any, comes last, and give the other lines in their turn.

        Nearly all bids are such, and they need no places.
        """
        goods, packages, prices, entries = self._goods, self._packages, self._prices, self._entries
        dummies, make = self._dummies, tuple.__new__
        for line in lines:
            name, price, listed, last = line.groups()
            start, end = line.span()
            if name is None or name in entries or end - start > MAX_CATS_LINE:
                yield line
                continue
            if is_good := last in goods:
                listed += last
            try:
                if (package := packages.get(listed)) is None:
                    ids = listed.split()
                    ids.sort()
                    package = Package(map(goods.__getitem__, ids))
                    if not 0 < len(ids) == len(set(ids)):
                        yield line
                        continue
                    packages[listed] = package
                if (value := prices.get(price)) is None:
                    value = prices[price] = read_amount(price)
            except (NumberError, KeyError):
                yield line
                continue
            if not is_good:
                dummies.setdefault(last, start)
            entries[name] = (make(Bid, (package, value)), () if is_good else (last,), start)

    def _read_line(self, line: str, start: int) -> None:
        matches = _FIELD.finditer(line.partition("%")[0])
        fields = [_Field(match[0], (self._source, start + match.start(), start + match.end())) for match in matches]
        if not fields:
            return
        first = fields[0]
        if first.text.lower() in _COUNTS:
            self._read_count(fields)
        elif not self._header and [field.text for field in fields[2:]] == ["#"]:
            # The short header: `goods bids #`.
            self._set_count("goods", first, first.place)
            self._set_count("bids", fields[1], first.place)
        elif first.text[0].isdigit():
            self._require_goods(first.place)
            self._read_bid(fields, start)
        else:
            meant = closest(first.text, _COUNTS)
            hint = f"did you mean {meant}?" if meant else f"{_BID_FORM}, and comments start with `%`"
            self._findings.error(f"expected a bid or a count, found `{clip(first.text)}`", first.place, hint)

    def _read_count(self, fields: list[_Field]) -> None:
        keyword, place = fields[0].text.lower(), fields[0].place
        if keyword in self._header:
            first = self._header[keyword][1]
            self._findings.error(f"`{keyword}` is given twice", place, related=first, note="first given here")
        elif len(fields) != 2:
            self._findings.error(f"expected one number after `{keyword}`", place)
        else:
            self._set_count(keyword, fields[1], place)

    def _set_count(self, keyword: str, field: _Field, place: Place) -> None:
        if (digits := self._id(field, "a count")) is None:
            return
        count = int(digits)
        if keyword == "goods" and not 0 < count <= MAX_CATS_GOODS:
            self._findings.error(f"the number of goods must be from 1 to {MAX_CATS_GOODS:,}", field.place)
            return
        self._header[keyword] = (count, field.place)
        if keyword == "goods":
            self._goods.update((good, (good, 1)) for good in map(str, range(count)))
            self._draft.add_goods(self._goods, place)

    def _require_goods(self, place: Place) -> None:
        """Stop if the goods are unknown, since no bid can then be understood."""
        if not self._goods:
            if len(self._findings.errors) == self._earlier_errors:
                self._findings.error(
                    "the number of goods is missing", place, "put a line like `goods 64` before the bids"
                )
            self._findings.raise_errors()

    def _read_bid(self, fields: list[_Field], start: int) -> None:
        end = next((index for index, field in enumerate(fields) if field.text == "#"), None)
        if end is None:
            self._findings.error("this bid does not end in `#`", fields[-1].place, _BID_FORM)
        elif end + 1 < len(fields):
            self._findings.error("expected the end of the line after `#`", fields[end + 1].place, "one bid a line")
        elif end < 3:
            self._findings.error("this bid needs a price and at least one good", fields[end].place, _BID_FORM)
        else:
            name, value, ids = self._bid_id(fields[0]), self._price(fields[1]), self._good_ids(fields[2:end])
            if name is not None and value is not None and ids is not None:
                dummies = tuple(sorted(ids - self._goods.keys(), key=int))
                for dummy in dummies:
                    self._dummies.setdefault(dummy, start)
                package = Package(self._goods[good] for good in sorted(ids) if good in self._goods)
                self._entries[name] = (Bid(package, value), dummies, start)

    def _bid_id(self, field: _Field) -> str | None:
        name = self._id(field, "a bid's id")
        if name is not None and name in self._entries:
            first = self._line(self._entries[name][2])
            self._findings.error(f"two bids have the id {name}", field.place, related=first, note="the first is here")
            return None
        return name

    def _price(self, field: _Field) -> Fraction | None:
        try:
            value, currency, _ = read_written(field.text, self._decimal)
        except NumberError as error:
            self._findings.error(str(error), field.place, error.hint)
            return None
        if currency is not None:
            self._draft.use_currency(currency, field.place)
        return value if self._draft.accepts_value(value, field.place) else None

    def _good_ids(self, fields: list[_Field]) -> set[str] | None:
        ids: set[str] = set()
        for field in fields:
            if (good := self._id(field, "a good's number")) is None:
                return None
            if good in ids:
                self._findings.error(f"good {good} is in this bid twice", field.place, "there is one unit of each good")
                return None
            ids.add(good)
        return ids

    def _id(self, field: _Field, what: str) -> str | None:
        if (match := _ID.fullmatch(field.text)) is None:
            self._findings.error(f"expected {what}, found `{clip(field.text)}`", field.place)
            return None
        return match[1]

    def _check_counts(self) -> None:
        if "bids" in self._header and (stated := self._header["bids"])[0] != len(self._entries):
            message = f"the header announces {counted(stated[0], 'bid')}, but the file has {len(self._entries):,}"
            self._findings.warn(message, stated[1])
        highest = max(self._dummies, key=int, default="0")
        announced = len(self._goods) + self._header.get("dummy", (0, None))[0]
        if int(highest) >= announced:
            message = f"the header's goods and dummies end at {announced - 1}, but ids go up to {highest}"
            self._findings.warn(message, self._line(self._dummies[highest]), "the extra ids are read as dummies")

    def _add_buyers(self) -> None:
        """A dummy that is the highest id of all its bids is an XOR buyer. Any other can only be kept as an item."""
        shared = {dummy for _, dummies, _ in self._entries.values() if len(dummies) > 1 for dummy in dummies[:-1]}
        for dummy in sorted(shared, key=int):
            place = self._line(self._dummies[dummy])
            self._draft.add_item(dummy, 1, place)
            message = f"dummy {dummy} is read as an item, not a buyer: it is not the highest id of every bid it is in"
            self._findings.warn(message, place)

        buyers: dict[str, list[Bid]] = {}
        places: dict[str, Place] = {}
        source, end = self._source, len(self._source.text)
        for name, (bid, dummies, start) in self._entries.items():
            if shared and not shared.isdisjoint(dummies):
                bid = Bid(Package(sorted([*bid.package, *((d, 1) for d in dummies if d in shared)])), bid.value)
            if not bid.package:
                self._findings.error("this bid names a buyer's dummy but no good", self._line(start), _BID_FORM)
            buyer = "d" + dummies[-1] if dummies and dummies[-1] not in shared else name
            if buyer in buyers:
                buyers[buyer].append(bid)
            else:
                buyers[buyer], places[buyer] = [bid], (source, start, end)
        self._draft.add_xor_buyers(buyers, places)

    def _line(self, start: int) -> Place:
        return self._source, start, len(self._source.text)
