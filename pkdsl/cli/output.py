"""Where an answer goes and in which form, by --json, --output, --html and --all."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

from pkdsl.base.atomic_write import AtomicFile, cannot_write
from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import printable
from pkdsl.cli.inputs import STANDARD_STREAM
from pkdsl.cli.streams import show, show_json, stdout_has_color, tell
from pkdsl.report.heading import Heading
from pkdsl.report.spreadsheet import SHEET_SUFFIXES, spreadsheet

if TYPE_CHECKING:
    from pkdsl.market import Market
    from pkdsl.report.text.verdict import Asked
    from pkdsl.results import Result, TenderResult
    from pkdsl.results.auction import AuctionResult
    from pkdsl.results.base import Document

Answer = TypeVar("Answer", bound="Document", contravariant=True)

_TEXT_SUFFIXES = ("", ".txt", ".text", ".log", ".out")
PAGE_SUFFIXES = (".html", ".htm")


class OutputFile(AtomicFile):
    def __init__(self, name: str, inputs: Sequence[str]) -> None:
        """An input of `-` protects the file that standard input is redirected from."""
        protected: list[str | int] = [source for source in inputs if source != STANDARD_STREAM]
        if STANDARD_STREAM in inputs and sys.stdin:
            with suppress(OSError):
                protected.append(sys.stdin.fileno())
        super().__init__(name, protected)


class Renderer(Protocol[Answer]):
    def __call__(self, answer: Answer, /, *, color: bool, complete: bool) -> str: ...


class Destination:
    """Made before the work starts, so that a bad --output is found at once. A `tabular` answer can be a spreadsheet."""

    def __init__(
        self, output: str | None, inputs: Sequence[str], as_json: bool, all_rows: bool, *, tabular: bool = False
    ) -> None:
        self.file = None if output is None or output == STANDARD_STREAM else OutputFile(output, inputs)
        self._as_json = as_json or (self.file is not None and self.file.suffix == ".json")
        self._complete = all_rows or output is not None
        if self.file is not None:
            _check_form(self.file, self._as_json, tabular)

    def deliver(self, answer: Answer, render: Renderer[Answer]) -> None:
        if self.file is None:
            self._print(answer, render)
            return
        try:
            self.file.write(self._content(answer, render, self.file.suffix))
        except InputError:
            # The answer may have taken hours.
            self._print(answer, render)
            raise
        tell(f"Wrote {printable(self.file.name)}.")

    def _content(self, answer: Answer, render: Renderer[Answer], suffix: str) -> bytes:
        if suffix in SHEET_SUFFIXES:
            return spreadsheet(answer, suffix)
        text = answer.to_json() if self._as_json else render(answer, color=False, complete=True)
        return f"{text}\n".encode()

    def _print(self, answer: Answer, render: Renderer[Answer]) -> None:
        if self._as_json:
            show_json(answer.to_json())
        else:
            show(render(answer, color=stdout_has_color(), complete=self._complete))


def _check_form(file: OutputFile, as_json: bool, tabular: bool) -> None:
    """A file must hold what its name promises."""
    suffix = file.suffix
    hint = f"end the name in {'.xlsx, .csv, .tsv, ' if tabular else ''}.json or .txt"
    if suffix not in SHEET_SUFFIXES:
        # Digits, as in result.2 or result.2026-03-01, name no format.
        if as_json or suffix in _TEXT_SUFFIXES or not any(map(str.isalpha, suffix)):
            return
        cause = f"an answer cannot be written as {suffix}"
        if suffix in PAGE_SUFFIXES:
            hint = f"for a web page, give `solve` or `auction` the flag --html in place of --output; or {hint}"
    elif not tabular:
        cause = "this command's answer is not a table"
    elif as_json:
        cause, hint = f"--json asks for JSON, but the name ends in {suffix}", "drop --json, or end the name in .json"
    else:
        return
    raise cannot_write(file.name, cause, hint)


class PageFile:
    """Made before the work starts, so that a bad --html is found at once."""

    def __init__(self, name: str, inputs: Sequence[str], output: OutputFile | None) -> None:
        if name == STANDARD_STREAM:
            raise InputError.about("--html needs a file: standard output has the answer", "try --html report.html")
        self._file = OutputFile(name, inputs)
        if output is not None and _same_file(name, output.name):
            raise cannot_write(name, "--output names the same file", "give each its own")
        # This also saves the market in `pkdsl solve --html market.pkd bids.csv`.
        if self._file.suffix not in PAGE_SUFFIXES:
            raise cannot_write(name, "--html writes a web page", "end the name in .html")
        self._sources = [Path(source).name for source in inputs if source != STANDARD_STREAM]

    def deliver(
        self, market: "Market", result: "Result | TenderResult | AuctionResult", heading: Heading, asked: "Asked | None"
    ) -> None:
        from pkdsl.report.html.render import render_page

        self._file.write(render_page(market, result, heading=heading, files=self._sources, asked=asked).encode())
        tell(f"Wrote {printable(self._file.name)}.")


def _same_file(one: str, other: str) -> bool:
    """Neither need exist yet."""
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))
