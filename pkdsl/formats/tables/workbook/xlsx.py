"""The stored cells of an .xlsx workbook. Namespaces are ignored, as Strict Open XML differs in little else."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import with_checkpoints
from pkdsl.base.limits import MAX_SHEET_CELLS, MAX_SHEET_ROWS, MAX_TABLE_COLUMNS
from pkdsl.base.text import clip
from pkdsl.formats.tables.grid import Number, Unusable
from pkdsl.formats.tables.workbook.archive import is_inspected
from pkdsl.formats.tables.workbook.number_formats import NumberFormat, number_format

UNCALCULATED = Unusable("a formula with no stored result (open the workbook, recalculate it and save it)")

_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]+)")
_TRUE = ("1", "true")


class Area(NamedTuple):
    """A range of cells, with its ends. Rows count from 1 and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, text: str) -> "Area":
        rows, columns = zip(*map(_position, text.split(":")), strict=True)
        return cls(min(rows), min(columns), max(rows), max(columns))

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def cells(self) -> Iterator[tuple[int, int]]:
        return ((row, n) for row in range(self.top, self.bottom + 1) for n in range(self.left, self.right + 1))


@dataclass
class Sheet:
    name: str
    rows: dict[int, list[str]] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    # The text is empty where a cell takes its formula from another.
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    # Messages, each with the row and column that it is about.
    warnings: list[tuple[str, int, int]] = field(default_factory=list)
    _size: int = 0

    def get(self, row: int, column: int) -> str:
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else ""

    def put(self, row: int, column: int, cell: str) -> None:
        cells = self.rows.setdefault(row, [])
        if (missing := column + 1 - len(cells)) > 0:
            self.count(missing, row, column)
            cells += [""] * missing
        cells[column] = cell

    def count(self, cells: int, row: int = 0, column: int = 0) -> None:
        """Raises InputError if these further cells, or this position, are past a limit."""
        self._size += cells
        if self._size > MAX_SHEET_CELLS or row > MAX_SHEET_ROWS or column >= MAX_TABLE_COLUMNS:
            limits = f"{MAX_SHEET_ROWS:,} rows, {MAX_TABLE_COLUMNS:,} columns or {MAX_SHEET_CELLS:,} cells"
            raise InputError.about(f"{self.name} has a sheet of over {limits}")


class Workbook:
    """A damaged file can make any method raise nearly anything."""

    def __init__(self, archive: ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        self._parts = {part.casefold(): part for part in archive.namelist() if is_inspected(part)}
        main = next(path for kind, path in self._links("").values() if kind == "officeDocument")
        links, book = self._links(main), self._tree(main)
        self._sheets: dict[str, str] = {}
        self.visible: list[str] = []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, path = links[next(value for key, value in sheet.items() if key.endswith("}id"))]
            if kind == "worksheet":
                self._sheets[title := _unescape(sheet.attrib["name"])] = path
                if sheet.get("state", "visible") == "visible":
                    self.visible.append(title)
        self.titles = list(self._sheets)
        self.asks_to_calculate = any(node.get("fullCalcOnLoad") in _TRUE for node in book.iterfind("{*}calcPr"))
        mac = any(node.get("date1904") in _TRUE for node in book.iterfind("{*}workbookPr"))
        self._epoch = datetime(1904, 1, 1) if mac else datetime(1899, 12, 30)
        paths = {kind: path for kind, path in links.values() if path.casefold() in self._parts}
        self._formats = self._read_formats(paths["styles"]) if "styles" in paths else {}
        strings = paths.get("sharedStrings") or self._parts.get("xl/sharedstrings.xml")
        self._strings = [_rich_text(node) for node in self._elements(strings, "si")] if strings else []

    def sheet(self, title: str) -> Sheet:
        sheet, number = Sheet(self._name), 0
        arrays: list[Area] = []
        blank_results = set()
        for node in self._elements(self._sheets[title], "row", "mergeCell"):
            if _local(node.tag) == "mergeCell":
                sheet.merged.append(Area.of(node.attrib["ref"]))
                continue
            number, column = int(float(node.get("r", number + 1))), -1
            sheet.count(0, number)
            for cell in node:
                if _local(cell.tag) != "c":
                    continue
                row, column = _position(cell.attrib["r"]) if "r" in cell.attrib else (number, column + 1)
                parts = {_local(part.tag): part for part in cell}
                text = self._text(cell, parts)
                if (formula := parts.get("f")) is not None:
                    sheet.formulas[row, column] = formula.text or ""
                    text = UNCALCULATED if text is None else text
                    if formula.get("t") in ("array", "dataTable") and "ref" in formula.attrib:
                        arrays.append(Area.of(formula.attrib["ref"]))
                if text:
                    if sheet.get(row, column):
                        raise ValueError(f"it stores the cell {address(row, column)} twice")
                    sheet.put(row, column, text)
                elif arrays and text is not None:
                    blank_results.add((row, column))
        # Only the first cell of an array formula is marked as one.
        for area in arrays:
            sheet.count(area.size)
            for position in area.cells():
                sheet.formulas.setdefault(position, "")
                if not sheet.get(*position) and position not in blank_results:
                    sheet.put(*position, UNCALCULATED)
        sheet.rows = dict(sorted(sheet.rows.items()))
        return sheet

    def _text(self, cell: Element, parts: dict[str, Element]) -> str | None:
        """None if nothing is stored, not even an empty text."""
        kind, stored = cell.get("t", "n"), parts.get("v")
        if "is" in parts:
            return _rich_text(parts["is"])
        if stored is None:
            return None
        if kind in ("str", "inlineStr"):
            return _unescape(stored.text or "")
        if not (value := (stored.text or "").strip()):
            return None
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return Unusable(f"the truth value {str(value in _TRUE).upper()}")
        if kind != "n":
            return Unusable(f"the {'date or time' if kind == 'd' else 'error'} {clip(value)}")
        style = self._formats.get(int(cell.get("s") or 0), NumberFormat())
        if not style.is_date:
            return _number(value, style)
        if 0 <= (days := float(value)) < 2_900_000:
            value = str(self._epoch + timedelta(seconds=round(days * 86400))).removesuffix(" 00:00:00")
        return Unusable(f"the date or time {clip(value)}")

    def _read_formats(self, path: str) -> dict[int, NumberFormat]:
        styles = self._tree(path)
        listed = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = {int(node.attrib["numFmtId"]): _unescape(node.get("formatCode", "")) for node in listed}
        ids = [int(node.get("numFmtId", 0)) for node in styles.iterfind("{*}cellXfs/{*}xf")]
        formats = {number: number_format(number, codes.get(number)) for number in set(ids)}
        return dict(enumerate(map(formats.__getitem__, ids)))

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by id."""
        folder, file = posixpath.split(path)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, unquote(link.attrib["Target"]))).lstrip("/"),
            )
            for link in self._tree(posixpath.join(folder, "_rels", f"{file}.rels"))
        }

    def _open(self, path: str) -> IO[bytes]:
        if path.casefold() not in self._parts:
            raise ValueError(f"{path} is missing")
        return self._archive.open(self._parts[path.casefold()])

    def _tree(self, path: str) -> Element:
        with self._open(path) as stream:
            return parse(stream).getroot()

    def _elements(self, path: str, *tags: str) -> Iterator[Element]:
        """Each is emptied after its turn, so that memory never holds the whole part."""
        with self._open(path) as stream:
            for _, node in with_checkpoints(iterparse(stream), 4096):
                if _local(node.tag) in tags:
                    yield node
                    node.clear()


def address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{letters}{row}"


def _position(text: str) -> tuple[int, int]:
    if (match := _ADDRESS.fullmatch(text)) is None:
        raise ValueError(f"`{text}` is not the address of a cell")
    column = 0
    for letter in match[1].upper():
        column = column * 26 + ord(letter) - 64
    return int(match[2]), column - 1


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _rich_text(node: Element) -> str:
    """The text and its runs, without the phonetic guide that Japanese text carries."""
    pieces = (piece for child in node for piece in (child if _local(child.tag) == "r" else [child]))
    return "".join(_unescape(piece.text or "") for piece in pieces if _local(piece.tag) == "t").replace("\r\n", "\n")


def _unescape(text: str) -> str:
    """`_x000D_` is a UTF-16 code unit."""
    if "_x" not in text:
        return text
    text = _ESCAPES.sub(lambda run: bytes.fromhex(re.sub("[_x]", "", run[0])).decode("utf-16-be", "replace"), text)
    return text.replace("\r\n", "\n")


@lru_cache(maxsize=4096)
def _number(stored: str, style: NumberFormat) -> Number:
    """Excel stores 17 digits, of which the last are noise: the shortest decimal for the same double was typed."""
    text = str(int(stored)) if stored.lstrip("+-").isdigit() else repr(float(stored)).removesuffix(".0")
    number = Number(text.zfill(style.digits) if text.isdigit() else text)
    number.currency = style.currency
    return number
