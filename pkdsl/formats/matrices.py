"""Benchmark layouts that list a matrix of items and bids: set packing, set covering and the knapsack problem."""

import re
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, islice
from typing import NamedTuple

from pkdsl.base.diagnostics import Diagnostic, InputError, Place, Source, locate
from pkdsl.base.job import current_job, with_checkpoints
from pkdsl.base.limits import MAX_CATS_GOODS, MAX_QUANTITY
from pkdsl.base.text import clip, counted
from pkdsl.market import Bid, Package
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import NumberError, read_amount

_COUNTS = r"\s*+[0-9]{1,18}+[^\S\n]++([0-9]{1,18}+)"
_TWO_COUNTS = re.compile(rf"{_COUNTS}[^\S\n]*+\n(?=\s*+[0-9])")
_KNAPSACK = re.compile(rf"{_COUNTS}[^\S\n]++[0-9.]++[^\S\n]*+\n\s*+[0-9][0-9. \t]*+\n[^#]*+\Z")
_ROW_SIZE = re.compile(r"[^\S\n]*+\n\s*+[0-9]++[^\S\n]*+\n")
_FIELD = re.compile(r"\S+")
_ROWS_FORM = (
    "set packing or covering is written `rows columns`, the weights, then for each row its size and its columns"
)
_KNAPSACK_FORM = "a knapsack is written `bids goods optimum`, the values, a row of units for each good, the supplies"
# So many columns do not show a pattern by chance.
_MANY = 20


class Matrix(NamedTuple):
    """Items and bids, numbered from 1. `layout` is "rows", "columns" or "triples"."""

    layout: str
    rows: int
    weights: list[Fraction]
    # The rows of each column.
    columns: list[list[int]]


def is_knapsack(text: str) -> bool:
    return _KNAPSACK.match(text) is not None


def find_matrix(source: Source, read_as: str | None) -> Matrix | None:
    """The matrix, if the numbers fit one of its layouts to the last one."""
    if not _TWO_COUNTS.match(source.text):
        return None
    fields = source.text.split()
    layouts: tuple[Callable[[_Numbers], Matrix | None], ...] = (_triples, _by_rows, _by_columns)
    for read in layouts:
        with suppress(InputError):
            matrix = read(_Numbers(source, fields))
            # A few lines of Lau and Goh's can fit the layouts that only covering has.
            if matrix and (matrix.layout == "rows" or read_as == "tender" or _is_no_accident(matrix)):
                return matrix
    return None


def opens_as_matrix(text: str) -> bool:
    """Whether the weights are followed by a line with one number, which no bid of Lau and Goh's is."""
    if (header := _TWO_COUNTS.match(text)) is None or not int(header[1]):
        return False
    last = next(islice(_FIELD.finditer(text, header.end()), int(header[1]) - 1, None), None)
    return last is not None and _ROW_SIZE.match(text, last.end()) is not None


def read_matrix(source: Source, matrix: Matrix | None, draft: Draft, read_as: str | None) -> None:
    """Rows become items and columns become bidders. Without a `matrix`, the file's mistake is raised."""
    matrix = matrix or _by_rows(_Numbers(source, source.text.split(), _ROWS_FORM))
    place, rows = _place(source, 0), counted(matrix.rows, "row")
    sign = None if read_as or draft.supply else _sign_of_covering(source, matrix)
    tender = draft.is_tender if draft.supply else read_as == "tender" or sign is not None
    names = list(map(str, range(matrix.rows + 1)))
    if tender:
        for name in names[1:]:
            if name not in draft.supply:
                draft.add_need(name, 1, place)
        other = f", since {sign}; --read-as sale reads it as set packing" if sign else ""
        draft.note(f"{source.name}: set covering, with {rows} as needs and the columns as suppliers{other}")
    else:
        draft.add_goods(names[1:], place)
        other = "" if read_as else "; --read-as tender reads it as set covering"
        draft.note(f"{source.name}: set packing, with {rows} as items and the columns as bids{other}")
    units = [(name, 1) for name in names]
    columns = [sorted(map(units.__getitem__, column)) for column in with_checkpoints(matrix.columns, 4096)]
    _add_bids(matrix.weights, columns, draft, place)


def read_knapsack(source: Source, draft: Draft) -> None:
    """Goods become items and bids become buyers, both numbered from 1."""
    numbers, place = _Numbers(source, source.text.split(), _KNAPSACK_FORM), _place(source, 0)
    bids = numbers.whole("the number of bids", 1)
    goods = [str(good + 1) for good in range(numbers.whole("the number of goods", 1, MAX_CATS_GOODS))]
    numbers.amounts(1, "the optimum")
    values = numbers.amounts(bids)
    columns: list[list[tuple[str, int]]] = [[] for _ in values]
    for good in goods:
        for column, count in zip(columns, numbers.wholes(bids, "a number of units"), strict=True):
            if count:
                column.append((good, count))
    supplies = numbers.wholes(len(goods), "a supply")
    numbers.end()
    for good, supply in zip(goods, supplies, strict=True):
        draft.add_item(good, supply, place)
    _add_bids(values, list(map(sorted, columns)), draft, place)
    draft.note(f"{source.name}: a knapsack problem, with {counted(bids, 'bid')} on {counted(len(goods), 'good')}")


def _sign_of_covering(source: Source, matrix: Matrix) -> str | None:
    """Delorme's packing files have random weights on one line and random rows. OR-Library's covering files do not."""
    weights, name = matrix.weights, re.split(r"[/\\]", source.name)[-1].lower()
    if matrix.layout != "rows":
        return "it lists Steiner triples" if matrix.layout == "triples" else "it lists the rows of each column"
    if name.startswith("pb_") or len(set().union(*matrix.columns)) < matrix.rows:
        return None
    if len(weights) >= _MANY and weights == sorted(weights):
        if weights[0] < weights[-1]:
            return "its costs rise in order"
        if len(source.text.lstrip().split("\n", 2)[1].split()) < len(weights):
            return "its costs are equal and fill several lines"
        if len(set(map(len, matrix.columns))) == 1:
            return "its columns are all of one cost and size"
    return "its name starts with scp" if name.startswith("scp") else None


def _is_no_accident(matrix: Matrix) -> bool:
    if matrix.layout == "columns":
        return len(matrix.columns) >= _MANY
    # In a Steiner system, every two columns share one triple.
    size = len(matrix.columns)
    if size < 7 or 6 * matrix.rows != size * (size - 1):
        return False
    return all(not first.isdisjoint(second) for first, second in combinations(map(set, matrix.columns[:_MANY]), 2))


def _by_rows(numbers: "_Numbers") -> Matrix:
    rows = numbers.whole("the number of rows", 1, MAX_CATS_GOODS)
    weights = numbers.amounts(numbers.whole("the number of columns", 1))
    columns: list[list[int]] = [[] for _ in range(len(weights) + 1)]
    for row in range(1, rows + 1):
        for column in set(numbers.wholes(numbers.whole("the size of a row"), "a column", 1, len(weights))):
            columns[column].append(row)
    numbers.end()
    return Matrix("rows", rows, weights, columns[1:])


def _by_columns(numbers: "_Numbers") -> Matrix:
    """OR-Library's rail files: `rows columns`, then for each column its cost, its size and its rows."""
    rows = numbers.whole("the number of rows", 1, MAX_CATS_GOODS)
    weights, columns = [], []
    for _ in range(numbers.whole("the number of columns", 1)):
        weights += numbers.amounts(1)
        columns.append(list(set(numbers.wholes(numbers.whole("the size of a column", 1), "a row", 1, rows))))
    numbers.end()
    return Matrix("columns", rows, weights, columns)


def _triples(numbers: "_Numbers") -> Matrix | None:
    """Steiner triple covering: `columns rows`, then the three columns of each row. Every column costs 1."""
    size = numbers.whole("the number of columns", 3, MAX_CATS_GOODS)
    rows = numbers.whole("the number of rows", 1, MAX_CATS_GOODS)
    if numbers.left != 3 * rows:
        return None
    columns: list[list[int]] = [[] for _ in range(size + 1)]
    for row in range(1, rows + 1):
        if len(triple := set(numbers.wholes(3, "a column", 1, size))) < 3:
            return None
        for column in triple:
            columns[column].append(row)
    return Matrix("triples", rows, [Fraction(1)] * size, columns[1:])


def _add_bids(values: list[Fraction], columns: list[list[tuple[str, int]]], draft: Draft, place: Place) -> None:
    bids = {}
    for number, (value, units) in enumerate(with_checkpoints(zip(values, columns, strict=True), 4096), 1):
        if not units and draft.is_tender:
            continue
        if not units:
            # It conflicts with nothing and counts in the optimum, but a package cannot be empty.
            units = [(f"free{number}", 1)]
            draft.add_goods([f"free{number}"], place)
        draft.offer(package := Package(units), place)
        bids[str(number)] = [Bid(package, value)]
    draft.add_xor_buyers(bids, dict.fromkeys(bids, place))


def _place(source: Source, index: int) -> Place:
    return source, *next(islice(_FIELD.finditer(source.text), index, None)).span()


class _Numbers:
    """A file's numbers in turn, however its lines are broken. The first mistake is raised, as it shifts the rest."""

    def __init__(self, source: Source, fields: list[str], form: str | None = None) -> None:
        self._source, self._fields, self._form = source, fields, form
        self._at = 0
        self._amounts: dict[str, Fraction] = {}
        self._job = current_job()

    @property
    def left(self) -> int:
        return len(self._fields) - self._at

    def whole(self, what: str, least: int = 0, most: int = MAX_QUANTITY) -> int:
        return self.wholes(1, what, least, most)[0]

    def wholes(self, count: int, what: str, least: int = 0, most: int = MAX_QUANTITY) -> list[int]:
        start, texts = self._at, self._next(count, what)
        digits = "".join(texts)
        if digits.isascii() and digits.isdigit() and max(map(len, texts)) < 20:
            numbers = list(map(int, texts))
            if least <= min(numbers) and max(numbers) <= most:
                return numbers
        for index, text in enumerate(texts, start):
            if not (text.isascii() and text.isdigit() and len(text) < 20 and least <= int(text) <= most):
                raise self._mistake(f"expected {what} from {least} to {most:,}, found `{clip(text)}`", index)
        return []

    def amounts(self, count: int, what: str = "a bid") -> list[Fraction]:
        start, texts = self._at, self._next(count, what)
        for index, text in enumerate(texts, start):
            if text not in self._amounts:
                try:
                    self._amounts[text] = value = read_amount(text)
                except NumberError as error:
                    raise self._mistake(str(error), index) from None
                if value < 0:
                    raise self._mistake(f"{what} cannot be negative", index)
        return list(map(self._amounts.__getitem__, texts))

    def end(self) -> None:
        if self.left:
            raise self._mistake("the file has more numbers than its first line announces", self._at)

    def _next(self, count: int, what: str) -> list[str]:
        if count > self.left:
            raise self._mistake(f"expected {what} after this number, but the file ends", len(self._fields) - 1)
        start, self._at = self._at, self._at + count
        if start >> 14 != self._at >> 14:
            self._job.checkpoint()
        return self._fields[start : self._at]

    def _mistake(self, message: str, index: int) -> InputError:
        # Finding the place is slow, and a layout that is only tried needs none.
        span = locate(_place(self._source, index)) if self._form else None
        return InputError([Diagnostic("error", message, span, hint=self._form)])
