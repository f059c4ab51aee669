"""The file that --html names."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pkdsl.base.atomic_write import cannot_write
from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import printable
from pkdsl.cli.inputs import STANDARD_STREAM
from pkdsl.cli.output import OutputFile
from pkdsl.cli.streams import tell

if TYPE_CHECKING:
    from pkdsl.market import Market
    from pkdsl.report.text.verdict import Asked
    from pkdsl.results import Result
    from pkdsl.results.auction import AuctionResult

PAGE_SUFFIXES = (".html", ".htm")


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

    def deliver(self, market: "Market", result: "Result | AuctionResult", asked: "Asked | None") -> None:
        from pkdsl.report.html.render import render_page

        self._file.write(render_page(market, result, files=self._sources, asked=asked).encode())
        tell(f"Wrote {printable(self._file.name)}.")


def _same_file(one: str, other: str) -> bool:
    """Neither need exist yet."""
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))
