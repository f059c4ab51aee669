"""From one or more files to a market: each goes to the reader of its format, and all feed one draft."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from pkdsl.base import limits
from pkdsl.base.diagnostics import InputError, Source
from pkdsl.base.gc import collector_paused
from pkdsl.formats import tables
from pkdsl.formats.content import check_size, read_content
from pkdsl.formats.decoding import check_encoding
from pkdsl.formats.decoding import decode as decode
from pkdsl.formats.json import is_json_market
from pkdsl.language.reader import read_source
from pkdsl.market import Market
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.error_log import TooManyErrors

if TYPE_CHECKING:
    from pkdsl.formats.matrices import Matrix

# A path, or a name with its content.
File = str | os.PathLike[str] | tuple[str, bytes]

# How any benchmark layout may open. Readers are imported on use, since most runs need only one.
_BENCHMARK = re.compile(r"(?:\s|%.*)*+(?:[0-9]|goods|bids|dummy)", re.IGNORECASE)


def load(
    *paths: str | os.PathLike[str],
    columns: str | Mapping[str, str] | None = None,
    combine: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    read_as: str | None = None,
    supply: tables.Supply | None = None,
) -> Market:
    """The market in .pkd, CSV, TSV, .xlsx, JSON or CATS files.

    Args:
        *paths: The files. Only the first may set the seller's terms, and later ones add bids.
        columns: Which columns of a table are which: a mapping of roles to headers, or text such as
            "buyer=bidder,value=pb".
        combine: "xor" if only one of a buyer's rows can win, or "or" if any number can.
        decimal: "point" or "comma": the decimal mark, which settles what 1,234 means.
        encoding: The encoding of files that are not Unicode, such as "cp1252".
        sheet: The sheet of a workbook that holds the bids.
        read_as: "sale" if the highest prices win, or "tender" if the lowest do. It settles a table or a benchmark file
            that can be either.
        supply: The units on sale, for tables with no seller's file: a number for one good, or a mapping of items to
            numbers.

    Raises:
        InputError: It holds the mistakes of all the files.
    """
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"load takes paths, not a {type(path).__name__}; give several as load(*paths)")
    return read_files(
        paths,
        columns=columns,
        combine=combine,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        read_as=read_as,
        supply=supply,
    )


def read_bytes(data: bytes, name: str) -> Market:
    """The market in the content of one file, which messages call `name`. Raises InputError."""
    return read_files([(name, data)])


@collector_paused()
def read_files(
    files: Sequence[File],
    *,
    columns: str | Mapping[str, str] | None = None,
    combine: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    read_as: str | None = None,
    supply: tables.Supply | None = None,
) -> Market:
    """As `load`, but a file can also be a (name, content) pair."""
    if not files:
        raise InputError.about("no file is given")
    options, draft = tables.TableOptions.of(columns, combine, decimal, sheet, read_as, supply), Draft()
    check_encoding(encoding)
    opened = [(name, content, *_format(content, options.read_as)) for name, content in _open(files, encoding, draft)]
    kinds = {kind for _, _, kind, _ in opened}
    if supply is not None and opened and opened[0][2] not in ("table", "unread"):
        message = f"--supply is for tables of bids alone, and {opened[0][0]} is no table"
        raise InputError.about(message, "leave it out, and state the supply or the needs in that file")
    for number, (name, content, kind, matrix) in enumerate(opened):
        # With no seller's file, what the tables or SATS exports bid on is what is on sale.
        first = number == 0 or kinds <= {"table", "sats", "unread"}
        draft.begin_file(name, sets_terms=first)
        with _collected(draft):
            _read(name, content, kind, matrix, draft, options, first)
        draft.end_file()
    if "table" not in kinds:
        for flag, given in (("columns", columns), ("combine", combine), ("sheet", sheet)):
            if given:
                draft.log.warn(f"--{flag} has no effect, as none of the files is a table", None)
    options.check_reading(draft)
    return draft.build()


def _open(files: Sequence[File], encoding: str | None, draft: Draft) -> Iterator[tuple[str, Source | bytes | None]]:
    """Each file's name with its text, its bytes if it is a workbook, or None if it cannot be read."""
    seen: dict[object, str] = {}
    total = 0
    for file in files:
        name = file[0] if isinstance(file, tuple) else os.fspath(file)
        if (identity := file if isinstance(file, tuple) else _identity(name)) in seen:
            twice = "is given twice" if seen[identity] == name else f"is the same file as {seen[identity]}"
            draft.log.error(f"{name} {twice}", None, "give each file once; a pattern with * may match it too")
            continue
        seen[identity] = name
        content: Source | bytes | None = None
        with _collected(draft):
            data = file[1] if isinstance(file, tuple) else read_content(name)
            check_size(len(data), name)
            total += len(data)
            content = data if tables.is_workbook(data) else _text(data, name, encoding, draft)
        if total > limits.MAX_TOTAL_BYTES:
            raise InputError.about(f"the files together pass the limit of {limits.MAX_TOTAL_BYTES // 2**20:,} MiB")
        yield name, content


def _identity(name: str) -> object:
    with suppress(OSError, ValueError):
        # Some network drives number every file 0.
        if (status := Path(name).stat()).st_ino:
            return status.st_dev, status.st_ino
    return name


def _text(data: bytes, name: str, encoding: str | None, draft: Draft) -> Source:
    source = decode(data, name, encoding, draft)
    if not source.text or source.text.isspace():
        raise InputError.about(f"{name} is empty")
    return source


def _format(content: Source | bytes | None, read_as: str | None) -> tuple[str, "Matrix | None"]:
    """The format, and the matrix if it had to be read to tell."""
    if not isinstance(content, Source):
        return "unread" if content is None else "table", None
    text = content.text
    if is_json_market(text):
        from pkdsl.formats.json.sats import is_sats

        return "sats" if is_sats(text) else "json", None
    if _BENCHMARK.match(text):
        from pkdsl.formats.lau_goh import fits_lau_goh
        from pkdsl.formats.matrices import find_matrix

        if matrix := find_matrix(content, read_as):
            either = matrix.layout == "rows" and read_as != "tender" and fits_lau_goh(text)
            if read_as != "sale" or matrix.layout == "rows" or not fits_lau_goh(text):
                return "lau-goh or packing" if either else "matrix", matrix
        if layout := _benchmark_layout(content):
            return layout, None
    return "table" if tables.looks_like_table(text, content.name) else "pkd", None


def _benchmark_layout(content: Source) -> str | None:
    from pkdsl.formats.cats import has_cats_bid, is_cats
    from pkdsl.formats.lau_goh import is_lau_goh
    from pkdsl.formats.matrices import is_knapsack, opens_as_matrix

    text = content.text
    if opens_as_matrix(text):
        return "matrix"
    if is_knapsack(text):
        return "knapsack"
    if is_lau_goh(text):
        return "lau-goh"
    # A table's title can start like a CATS header: "Bids 2026".
    if is_cats(text) and (has_cats_bid(text) or not tables.looks_like_table(text, content.name)):
        return "cats"
    return None


def _read(
    name: str,
    content: Source | bytes | None,
    kind: str,
    matrix: "Matrix | None",
    draft: Draft,
    options: tables.TableOptions,
    first: bool,
) -> None:
    if content is None:
        return
    if isinstance(content, bytes):
        tables.read_workbook(content, name, draft, options, first=first)
    elif kind == "table":
        tables.read_delimited(content, draft, options, first=first)
    elif kind == "json":
        from pkdsl.formats.json.reader import read_json_market

        read_json_market(content, draft)
    elif kind == "cats":
        from pkdsl.formats.cats import read_cats

        read_cats(content, draft, options.decimal)
    elif kind == "sats":
        from pkdsl.formats.json.sats import read_sats

        read_sats(content, draft, first=first)
    elif kind == "matrix":
        from pkdsl.formats.matrices import read_matrix

        read_matrix(content, matrix, draft, options.read_as)
    elif kind == "knapsack":
        from pkdsl.formats.matrices import read_knapsack

        read_knapsack(content, draft)
    elif kind.startswith("lau-goh"):
        from pkdsl.formats.lau_goh import read_lau_goh

        read_lau_goh(content, draft, options.decimal)
        if kind != "lau-goh":
            message = f"{name} is read in Lau and Goh's layout, a bid on each line, but it also fits set packing"
            draft.log.warn(message, None, "for set packing, put each row's size on a line of its own")
    else:
        read_source(content, draft, options.decimal)


@contextmanager
def _collected(draft: Draft) -> Iterator[None]:
    """A file that cannot be read must not hide the mistakes of the others."""
    try:
        yield
    except TooManyErrors:
        raise
    except InputError as error:
        draft.log.adopt(error.diagnostics)
