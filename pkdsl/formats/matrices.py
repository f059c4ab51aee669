"""Benchmark layouts that list the bids' values, then a row for each item: set packing and the knapsack problem."""

import re
from fractions import Fraction
from itertools import islice

from pkdsl.base.diagnostics import Diagnostic, InputError, Place, Source, locate
from pkdsl.base.job import with_checkpoints
from pkdsl.base.limits import MAX_CATS_GOODS, MAX_QUANTITY
from pkdsl.base.text import clip, counted
from pkdsl.market import Bid, Package
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import NumberError, read_amount

_COUNTS = r"\s*+[0-9]{1,18}+[^\S\n]++([0-9]{1,18}+)"
_PACKING = re.compile(rf"{_COUNTS}[^\S\n]*+\n(?=\s*+[0-9])")
_KNAPSACK = re.compile(rf"{_COUNTS}[^\S\n]++[0-9.]++[^\S\n]*+\n\s*+[0-9][0-9. \t]*+\n[^#]*+\Z")
_ROW_SIZE = re.compile(r"[^\S\n]*+\n\s*+[0-9]++[^\S\n]*+\n")
_FIELD = re.compile(r"\S+")
_PACKING_FORM = "set packing is written `rows columns`, the weights, then for each row its size and its columns"
_KNAPSACK_FORM = "a knapsack is written `bids goods optimum`, the values, a row of units for each good, the supplies"
# So many weights do not rise by chance, and OR-Library's set covering files list their costs in order.
_SORTED_WEIGHTS = 20

# Each bid's value, its place and its units.
_Column = tuple[Fraction, Place, dict[str, int]]


def is_knapsack(text: str) -> bool:
    return _KNAPSACK.match(text) is not None


def is_set_packing(source: Source) -> bool:
    """Whether the numbers fit the layout to the last one."""
    if not _PACKING.match(source.text):
        return False
    try:
        _set_packing(source)
    except InputError:
        return False
    return True


def opens_as_set_packing(text: str) -> bool:
    """Whether the weights are followed by a line with one number, which no bid of Lau and Goh's is."""
    if (header := _PACKING.match(text)) is None or not int(header[1]):
        return False
    last = next(islice(_FIELD.finditer(text, header.end()), int(header[1]) - 1, None), None)
    return last is not None and _ROW_SIZE.match(text, last.end()) is not None


def read_set_packing(source: Source, draft: Draft) -> None:
    """Rows become items and columns become buyers, both numbered from 1."""
    rows, place, columns = _set_packing(source)
    draft.add_goods(map(str, range(1, rows + 1)), place)
    _add_bids(columns, draft)
    draft.note(f"{source.name}: set packing, with {counted(rows, 'row')} as items and the columns as bids")
    weights = [weight for weight, _, _ in columns]
    rising = len(weights) >= _SORTED_WEIGHTS and weights[0] < weights[-1] and weights == sorted(weights)
    if rising or re.search(r"(?:^|[/\\])scp[^/\\]*$", source.name):
        message = "this looks like a set covering file, but it is read as set packing, which has the same layout"
        draft.log.warn(message, place, "the weights are bids to maximise, not the costs of a cover")


def read_knapsack(source: Source, draft: Draft) -> None:
    """Goods become items and bids become buyers, both numbered from 1."""
    numbers = _Numbers(source, _KNAPSACK_FORM)
    bids = numbers.whole("the number of bids", 1)
    goods = [str(good + 1) for good in range(numbers.whole("the number of goods", 1, MAX_CATS_GOODS))]
    numbers.amount("the optimum")
    columns = numbers.columns(bids)
    for good in goods:
        for _, _, units in columns:
            if count := numbers.whole("a number of units"):
                units[good] = count
    supplies = [(good, numbers.whole("a supply"), numbers.place) for good in goods]
    numbers.end()
    for good, supply, place in supplies:
        draft.add_item(good, supply, place)
    _add_bids(columns, draft)
    draft.note(f"{source.name}: a knapsack problem, with {counted(bids, 'bid')} on {counted(len(goods), 'good')}")


def _set_packing(source: Source) -> tuple[int, Place, list[_Column]]:
    numbers = _Numbers(source, _PACKING_FORM)
    rows, place = numbers.whole("the number of rows", 1, MAX_CATS_GOODS), numbers.place
    columns = numbers.columns(numbers.whole("the number of columns", 1))
    for row in map(str, range(1, rows + 1)):
        for _ in range(numbers.whole("the size of a row")):
            columns[numbers.whole("a column", 1, len(columns)) - 1][2][row] = 1
    numbers.end()
    return rows, place, columns


def _add_bids(columns: list[_Column], draft: Draft) -> None:
    for number, (value, place, units) in enumerate(with_checkpoints(columns), 1):
        if not units:
            # It conflicts with nothing and counts in the optimum, but a package cannot be empty.
            units[f"free{number}"] = 1
            draft.add_goods(units, place)
        package = Package(sorted(units.items()))
        draft.offer(package, place)
        draft.add_agent(str(number), [Bid(package, value)], 1, place)


class _Numbers:
    """A file's numbers in turn, however its lines are broken. The first mistake is raised, as it shifts the rest."""

    def __init__(self, source: Source, form: str) -> None:
        self._source, self._form = source, form
        self._fields = with_checkpoints(_FIELD.finditer(source.text), 4096)
        self.place: Place = None

    def whole(self, what: str, least: int = 0, most: int = MAX_QUANTITY) -> int:
        text = self._next(what)
        if not (text.isascii() and text.isdigit() and len(text) < 20 and least <= int(text) <= most):
            raise self._mistake(f"expected {what} from {least} to {most:,}, found `{clip(text)}`")
        return int(text)

    def amount(self, what: str) -> Fraction:
        try:
            value = read_amount(self._next(what))
        except NumberError as error:
            raise self._mistake(str(error)) from None
        if value < 0:
            raise self._mistake(f"{what} cannot be negative")
        return value

    def columns(self, count: int) -> list[_Column]:
        return [(self.amount("a bid"), self.place, {}) for _ in range(count)]

    def end(self) -> None:
        for field in self._fields:
            self.place = (self._source, *field.span())
            raise self._mistake("the file has more numbers than its first line announces")

    def _next(self, what: str) -> str:
        for field in self._fields:
            self.place = (self._source, *field.span())
            return field[0]
        raise self._mistake(f"expected {what} after this number, but the file ends")

    def _mistake(self, message: str) -> InputError:
        return InputError([Diagnostic("error", message, locate(self.place), hint=self._form)])
