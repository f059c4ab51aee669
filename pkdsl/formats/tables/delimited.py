"""CSV and TSV text as a grid."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

from pkdsl.base.diagnostics import Diagnostic, InputError, Source, Span
from pkdsl.formats.tables.columns.headings import find_header, likeliest_header
from pkdsl.formats.tables.grid import Grid, Row
from pkdsl.formats.tables.options import TableOptions

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\w\n" ])"?[,;\t ]*\n', re.IGNORECASE)
_QUOTES = 'a cell that starts with `"` must end with one, and a quote inside it is written `""`'


class DelimitedGrid(Grid):
    """The key of a row is its offset in the text."""

    def __init__(self, source: Source, options: TableOptions) -> None:
        super().__init__(source.name)
        self._source = source
        declared = _DECLARED.match(source.text)
        self._top = declared.end() if declared else 0
        self._delimiter = declared[1] if declared else self._choose_delimiter(options)
        self.comma_separated = self._delimiter == ","

    def rows(self) -> Iterator[Row]:
        return self._split(self._delimiter)

    def span(self, start: int, end: int) -> Span:
        mark, text = re.escape(self._delimiter), self._source.text
        cell = re.compile(rf'(?: *"(?:[^"]++|"")*+")?[^{mark}\n]*')
        stop = start
        for column in range(end + 1):
            match = cell.match(text, start)
            stop = match.end() if match else start
            if column == end:
                break
            start = stop + text.startswith(self._delimiter, stop)
        return self._source.span(start, stop)

    def _choose_delimiter(self, options: TableOptions) -> str:
        """The one that shows a header; failing that, the one that gives the most headings."""
        head = self._source.text[:100_000]
        ranked = sorted(_DELIMITERS, key=head.count, reverse=True)
        for delimiter in ranked:
            with suppress(InputError):
                if find_header(self._split(delimiter), options):
                    return delimiter
        return max(ranked, key=lambda mark: self._header_width(mark, options))

    def _header_width(self, delimiter: str, options: TableOptions) -> int:
        with suppress(InputError):
            if header := likeliest_header(self._split(delimiter), options):
                return sum(cell[:1].isalnum() and not re.search("[;\t]", cell) for cell in map(str.strip, header[1]))
        return 0

    def _split(self, delimiter: str) -> Iterator[Row]:
        text, position = self._source.text, self._top
        mark = re.escape(delimiter)
        cell = rf'(?: *+"(?:[^"]++|"")*+" *+|(?! *")[^{mark}\n]*+)'
        record = re.compile(rf"{cell}(?:{mark}{cell})*+")
        while position < len(text):
            end = text.find("\n", position)
            end = len(text) if end < 0 else end
            line = text[position:end]
            if '"' not in line:
                yield position, line.split(delimiter)
            else:
                match = record.match(text, position)
                end = match.end() if match else position
                if text[end : end + 1] not in ("", "\n"):
                    cells = self._loose_quotes(line, delimiter, position)
                    end = position + len(line)
                else:
                    cells = self._unquote(text[position:end], delimiter, position)
                yield position, cells
            position = end + 1

    def _loose_quotes(self, line: str, delimiter: str, position: int) -> list[str]:
        """A line typed by hand, such as `ann,"Lot 1" + "Lot 2",5`, keeps its quotes."""
        cells = line.split(delimiter)
        if any(cell.count('"') % 2 for cell in cells):
            raise self._error("the quotes in this row do not match", position, _QUOTES)
        return cells

    def _unquote(self, record: str, delimiter: str, position: int) -> list[str]:
        try:
            return next(csv.reader([record], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            message = f"a cell can have at most {csv.field_size_limit():,} characters"
            raise self._error(message, position, _QUOTES) from None

    def _error(self, message: str, position: int, hint: str) -> InputError:
        span = self._source.span(position, len(self._source.text))
        return InputError([Diagnostic("error", message, span, hint=hint)])
