"""Rows of cells, wherever they come from, and the bounded list of what is wrong with them."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pkdsl.base.diagnostics import Place, Source, Span
from pkdsl.base.text import clip
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.package import Package

# A key that the grid can find the row by, and its cells.
Row = tuple[int, Sequence[str]]

_MOST_ERRORS = 200
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))


class Number(str):
    """A cell that was stored as a number, so that its decimal mark is beyond doubt."""

    currency: str | None = None


class Float(Number):
    """A Python or NumPy float, which may hold the rounding error of a calculation."""


class Unusable(str):
    """A date, an error or the like. The text says which, and makes an error in any column that is read."""


class Verbatim(str):
    """A name out of a market, which is not to be tidied."""

    def __bool__(self) -> bool:
        """Even the empty name fills its cell."""
        return True


class PackageCell(str):
    """A cell that was stored as a package. The text only shows it."""

    package: Package

    @classmethod
    def of(cls, text: str, package: Package) -> "PackageCell":
        cell = cls(text)
        cell.package = package
        return cell


@dataclass(frozen=True, slots=True)
class _CellSpan(Span):
    address: str

    def __str__(self) -> str:
        return self.address


def cell_span(file: str, line: int, cells: Sequence[str], column: int, address: str) -> Span:
    """A cell of a row that was never a line of text."""
    shown = ["?" if isinstance(cell, Unusable) else clip(cell) for cell in cells]
    before = sum(len(cell) + 3 for cell in shown[:column])
    length = len(shown[column]) if column < len(shown) else 1
    return _CellSpan(file, line, before + 1, max(1, length), " | ".join(shown), address)


class Grid(Source, ABC):
    """A table as a source of places: `(grid, key, column)` is a cell, which is looked up only if it is cited."""

    # Whether commas separate the cells, which makes `1.234` a decimal and an unquoted `1,234` two cells.
    comma_separated = False

    def __init__(self, name: str) -> None:
        super().__init__(name, "")
        self.title = name

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Every row from the top, each time it is called."""

    @abstractmethod
    def span(self, start: int, end: int) -> Span:
        """The cell in column `end`, from 0, of the row whose key is `start`."""


class CellErrors:
    """Keeps a table that is wrong in every row from filling the memory or the screen."""

    def __init__(self, log: ErrorLog) -> None:
        self._log = log
        self._earlier = len(log.errors)
        self._warnings: dict[str, tuple[str, Place, str | None, int]] = {}

    @property
    def failed(self) -> bool:
        return len(self._log.errors) > self._earlier

    def error(
        self, message: str, place: Place, hint: str | None = None, related: Place = None, note: str | None = None
    ) -> None:
        self._log.error(message, place, hint, related, note)
        if len(self._log.errors) - self._earlier >= _MOST_ERRORS:
            self._log.error(f"reading stopped after {_MOST_ERRORS} errors", place)
            self._log.raise_errors()

    def warn(self, kind: str, message: str, place: Place, hint: str | None = None) -> None:
        """Only the first of a kind is shown, with the number of the rest."""
        message, place, hint, count = self._warnings.get(kind, (message, place, hint, 0))
        self._warnings[kind] = (message, place, hint, count + 1)

    def close(self) -> None:
        for message, place, hint, count in self._warnings.values():
            self._log.warn(message + (f" (and {count - 1:,} more like it)" if count > 1 else ""), place, hint)


def tidy(cell: str) -> str:
    """The text without what nobody sees: outer spaces, the kind of an inner space, the form of an accent."""
    if type(cell) is Verbatim:
        return cell
    if cell.isascii():
        return cell.strip()
    text = cell.translate(_INVISIBLE).replace("\xa0", " ").replace("\u202f", " ")
    return unicodedata.normalize("NFC", text).strip()


def likeness(name: str) -> str:
    """What is the same in names that differ only in case, width, spacing or a full stop."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
