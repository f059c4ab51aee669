"""The entries of a JSON market's lists, checked and fed to a draft."""

from collections.abc import Collection
from fractions import Fraction

from pkdsl.base.diagnostics import Place
from pkdsl.base.job import SETUP_GRACE, current_job
from pkdsl.base.text import clip, closest
from pkdsl.formats.json.scanner import JsonText, Path, Value, describe
from pkdsl.market import Bid, Package, QuantityRange
from pkdsl.market.construction.cost_steps import ListedSteps
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import NumberError, read_amount, whole_quantity

_BID_KEYS = {key: frozenset({"package", key}) for key in ("value", "amount")}


class ShapeError(Exception):
    """A value that is not what the format has at this path, which starts from its entry."""

    def __init__(self, message: str, path: Path = (), hint: str | None = None) -> None:
        super().__init__(message)
        self.path = path
        self.hint = hint


class Entries:
    """Each public method takes an entry with its offset in the text, and raises ShapeError for its first mistake."""

    def __init__(self, text: JsonText, draft: Draft) -> None:
        self._text = text
        self._draft = draft
        self._job = current_job()
        self._bids_read = 0
        # Bids repeat a few packages and values many times, and each spelling is checked once.
        self._offered: dict[object, Package] = {}
        self._values: dict[object, Fraction] = {}

    def item(self, entry: Value, start: int) -> None:
        fields = fields_at(entry, (), {"name"}, ("supply",))
        supply = quantity_at(fields.get("supply", b"1"), ("supply",), "a supply", least=0)
        self._draft.add_item(name_at(fields["name"], ("name",)), supply, self._text.place(start))

    def cost(self, entry: Value, start: int) -> None:
        fields = fields_at(entry, (), {"package", "steps"})
        package = _package(fields["package"], ("package",))
        for index, run in enumerate(list_at(fields["steps"], ("steps",))):
            path = ("steps", index)
            steps = fields_at(run, path, {"amount"}, ("first", "last"))
            first = quantity_at(steps.get("first", b"1"), (*path, "first"), "a step")
            last = None if steps.get("last") is None else quantity_at(steps["last"], (*path, "last"), "a step")
            amount = None if steps["amount"] == "inf" else amount_at(steps["amount"], (*path, "amount"))
            self._draft.add_steps(package, ListedSteps(first, last, amount, self._text.place(start, path)))

    def edge(self, entry: Value, start: int) -> None:
        fields = fields_at(entry, (), {"from", "to"})
        source, target = _package(fields["from"], ("from",)), _package(fields["to"], ("to",))
        self._draft.add_edge(source, target, self._text.place(start))

    def reserve(self, entry: Value, start: int) -> None:
        place = self._text.place(start)
        self._draft.add_reserve(self._bid(entry, (), start, place), place)

    def buyer(self, entry: Value, start: int) -> None:
        fields = fields_at(entry, (), {"name", "agents"})
        name, place = name_at(fields["name"], ("name",)), self._text.place(start)
        self._draft.mark_buyers(place)
        self._draft.declare_buyer(name, place)
        for number, listed in enumerate(list_at(fields["agents"], ("agents",))):
            agent = fields_at(listed, ("agents", number), {"bids"}, ("count",))
            copies = quantity_at(agent["count"], ("agents", number, "count"), "a count") if "count" in agent else 1
            path = ("agents", number, "bids")
            bids = [self._bid(bid, (*path, n), start, place) for n, bid in enumerate(list_at(agent["bids"], path))]
            self._draft.add_agent(name, bids, copies, place)

    def supplier(self, entry: Value, start: int) -> None:
        fields = fields_at(entry, (), {"name", "agents"})
        name, place = name_at(fields["name"], ("name",)), self._text.place(start)
        self._draft.mark_suppliers(place)
        self._draft.declare_buyer(name, place)
        for number, listed in enumerate(list_at(fields["agents"], ("agents",))):
            path = ("agents", number)
            agent = fields_at(listed, path, set(), ("count", "bids", "ranges"))
            copies = quantity_at(agent.get("count", b"1"), (*path, "count"), "a count")
            stated, spans = (list_at(agent[key], (*path, key)) if key in agent else [] for key in ("bids", "ranges"))
            if not stated and not spans:
                raise ShapeError('"bids" or "ranges" is missing', path)
            bids = [self._bid(bid, (*path, "bids", n), start, place, "amount") for n, bid in enumerate(stated)]
            ranges = [self._range(span, (*path, "ranges", n), start) for n, span in enumerate(spans)]
            self._draft.add_agent(name, bids, copies, place, [offer for offer in ranges if offer is not None])

    def _range(self, entry: Value, path: Path, start: int) -> QuantityRange | None:
        fields = fields_at(entry, path, {"item", "low", "high", "rate"}, ("fixed",))
        low, high = (quantity_at(fields[key], (*path, key), "a quantity", least=0) for key in ("low", "high"))
        fixed, rate = (amount_at(fields.get(key, b"0"), (*path, key)) for key in ("fixed", "rate"))
        offer = QuantityRange(name_at(fields["item"], (*path, "item")), low, high, fixed, rate)
        return offer if self._draft.accepts_range(offer, self._text.place(start, path)) else None

    def _bid(self, bid: Value, path: Path, start: int, place: Place, key: str = "value") -> Bid:
        if self._bids_read % 1024 == 0:
            self._job.checkpoint(SETUP_GRACE)
        self._bids_read += 1
        fields = fields_at(bid, path, _BID_KEYS[key])
        units, amount = fields["package"], fields[key]
        try:
            package, value = self._offered.get(units), self._values.get(amount)
        except TypeError:  # It holds a list, which is reported below.
            package = value = None
        if package is None:
            package = self._offered[units] = _package(units, (*path, "package"))
            # Finding the exact place takes time, so it is done only if the draft may have something to say.
            doubtful = any(count > self._draft.supply.get(item, 0) for item, count in package)
            self._draft.offer(package, self._text.place(start, (*path, "package")) if doubtful else place)
        if value is None:
            value = amount_at(amount, (*path, key))
            if value.numerator < 0:
                raise ShapeError(f"{'a value' if key == 'value' else 'an amount'} cannot be negative", (*path, key))
            self._values[amount] = value
        return Bid(package, value)


def unknown_key(key: str, known: Collection[str], path: Path) -> ShapeError:
    meant = closest(key, known)
    hint = f'did you mean "{meant}"?' if meant else f"the keys here are {', '.join(sorted(known))}"
    return ShapeError(f'unknown key "{clip(key)}"', path, hint)


def object_at(value: Value, path: Path, expected: str = "an object") -> dict[str, Value]:
    if not isinstance(value, tuple):
        raise ShapeError(f"expected {expected}, found {describe(value)}", path)
    fields = dict(value)
    if len(fields) < len(value):
        seen = set()
        for key, _ in value:
            if key in seen:
                raise ShapeError("this key is given twice", (*path, key))
            seen.add(key)
    return fields


def fields_at(
    value: Value, path: Path, required: set[str] | frozenset[str], optional: tuple[str, ...] = ()
) -> dict[str, Value]:
    fields = object_at(value, path)
    if fields.keys() != required:
        for key in fields:
            if key not in required and key not in optional:
                raise unknown_key(key, [*required, *optional], (*path, key))
        if missing := required - fields.keys():
            raise ShapeError(f'"{min(missing)}" is missing', path)
    return fields


def list_at(value: Value, path: Path, may_be_empty: bool = False) -> list[Value]:
    if not isinstance(value, list):
        raise ShapeError(f"expected a list, found {describe(value)}", path)
    if not value and not may_be_empty:
        raise ShapeError("this list cannot be empty", path)
    return value


def name_at(value: Value, path: Path) -> str:
    if not isinstance(value, str):
        raise ShapeError(f"expected a name in double quotes, found {describe(value)}", path)
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise ShapeError("this name holds half of a surrogate pair, which is not a character", path)
    return value


def _package(value: Value, path: Path) -> Package:
    listed = object_at(value, path, 'a package such as {"A": 2, "B": 1}').items()
    units = [(item, quantity_at(count, (*path, item), "a number of units", least=0)) for item, count in listed]
    if not (package := Package(sorted([pair for pair in units if pair[1]]))):
        raise ShapeError("a package must hold at least one item", path)
    return package


def amount_at(value: Value, path: Path) -> Fraction:
    if not isinstance(value, str | bytes):
        raise ShapeError(f'expected an amount such as "10.25", found {describe(value)}', path)
    try:
        return read_amount(value if isinstance(value, str) else value.decode())
    except NumberError as error:
        raise ShapeError(str(error), path, error.hint) from None


def quantity_at(value: Value, path: Path, what: str, least: int = 1) -> int:
    if value == b"1":
        return 1
    if not isinstance(value, bytes):
        raise ShapeError(f"{what} must be a number, not {describe(value)}", path)
    try:
        return whole_quantity(read_amount(value.decode()), what, least)
    except NumberError as error:
        raise ShapeError(str(error), path) from None
