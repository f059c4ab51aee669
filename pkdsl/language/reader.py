"""The passes that take .pkd text to a Market."""

import re
from array import array
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from pkdsl.base.diagnostics import InputError, Source
from pkdsl.base.gc import collector_paused
from pkdsl.base.job import with_checkpoints
from pkdsl.base.text import closest
from pkdsl.language.amounts import AmountReader
from pkdsl.language.checker import Checker
from pkdsl.language.lexical import NAME, read_name
from pkdsl.language.packages import PackageReader
from pkdsl.language.parsing.statements import KEYWORDS, Extent, has_keyword, split_statements
from pkdsl.language.parsing.syntax import Mistake
from pkdsl.market import Market, Package
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.names import quote_name

# Compiled only for a broken statement.
_HEAD = rf"\s*({NAME})\s*((?:{NAME}\s*[+*]\s*)*+{NAME})?"
_ITEM_KEYWORDS = ("item", "items", "need", "needs")
# Other statements refer to these by name.
_NAMING_KEYWORDS = ("set", "group", "rule", "buyer", "supplier")
_PATH = re.compile(r"[^=\n]*(?:\.[a-z][a-z0-9]{1,4}|[/\\][^=\n]*)", re.IGNORECASE)
# So many lines without one keyword are a file of another kind, not so many mistakes.
_FOREIGN_LINES = 3
# How much of a broken statement is searched for what it meant.
_SALVAGED = 100_000
_KEYWORD_NUMBERS = {keyword: number for number, keyword in enumerate(KEYWORDS)}


@collector_paused()
def parse(text: str, name: str = "<text>") -> Market:
    """The market that .pkd text describes.

    Args:
        text: The .pkd text.
        name: What errors call the text.

    Raises:
        InputError: It holds every mistake.
    """
    if not isinstance(text, str):
        raise TypeError(f"parse takes .pkd text as a str, not {type(text).__name__}; use pkdsl.load to read a file")
    draft = Draft()
    read_source(Source(name, text), draft)
    if draft.log.errors and _is_path(path := text.strip()):
        hint = f"a str is read as the market itself; for a file, use pkdsl.load({path!r}), or give solve a Path"
        raise InputError.about(f"`{path}` looks like a path, not .pkd text", hint)
    return draft.build()


def parse_package(text: str, market: Market) -> Package:
    """A package of the market's items as the language writes it: `AB`, or `North + 2*South`. Raises InputError."""
    from pkdsl.language.parsing.parser import (
        parse_lone_package,  # Lark is slow to import, and other formats do without.
    )

    source, log, package = Source("<package>", text), ErrorLog(), Package()
    try:
        written = parse_lone_package(source.text)
        package, _ = PackageReader(market.supply, log).read(written.value, source, written.start_pos)
    except Mistake as mistake:
        log.error(str(mistake), (source, mistake.start, mistake.end), mistake.hint)
    log.raise_errors()
    return package


def read_rule(name: str, text: str, draft: Draft) -> None:
    """Feed the draft what follows `rule NAME:`. It is parsed as one statement, so it can add no other."""
    from pkdsl.language.parsing.parser import parse_statement  # Lark is slow to import.

    source, amounts = Source("<rule>", f"rule {quote_name(name)}: {text}"), AmountReader(draft, None)
    try:
        statement = parse_statement(source.text.rstrip())
    except Mistake as mistake:
        draft.log.error(str(mistake), (source, mistake.start, mistake.end), mistake.hint)
        draft.log.excused.add(name)
    else:
        Checker(source, draft, PackageReader(draft.supply, draft.log), amounts).check(statement, 0)
        amounts.finish()


def read_source(source: Source, draft: Draft, decimal: str | None = None) -> None:
    """Feed the statements of the source to the draft. No AST outlives its statement."""
    from pkdsl.language.parsing.parser import parse_plain, parse_statement  # Lark is slow to import.

    if _is_foreign(source, draft.log):
        return
    amounts = AmountReader(draft, decimal)
    checker = Checker(source, draft, PackageReader(draft.supply, draft.log), amounts)
    unread: list[tuple[str, str]] = []
    for keyword, start, end in with_checkpoints(_items_first(source.text)):
        text = source.text[start:end]
        try:
            statement = parse_plain(text) or parse_statement(text)
        except Mistake as mistake:
            draft.log.error(str(mistake), (source, start + mistake.start, start + mistake.end), mistake.hint)
            if keyword in _ITEM_KEYWORDS or (not keyword and "=" not in text):
                draft.log.excused.update(_possible_names(text[:_SALVAGED]))
            elif keyword in _NAMING_KEYWORDS:
                draft.log.excused.update(_possible_names(re.split("[:=]", text[:_SALVAGED], maxsplit=1)[0])[1:])
            else:
                unread.append((keyword, text[:_SALVAGED]))
        else:
            checker.check(statement, start)
    amounts.finish()
    for keyword, text in unread:
        _doubt_costs(keyword, text, draft)


def _items_first(text: str) -> Iterator[Extent]:
    """Packages and rules are resolved against all the items and sets, so whatever may declare one goes first."""
    later = array("q")
    for extent in with_checkpoints(split_statements(text), 4096):
        if extent.keyword in (*_ITEM_KEYWORDS, "set", ""):
            yield extent
        else:
            later.extend((_KEYWORD_NUMBERS.get(extent.keyword, 0), extent.start, extent.end))
    for index in range(0, len(later), 3):
        yield Extent(KEYWORDS[later[index]], later[index + 1], later[index + 2])


def _is_path(text: str) -> bool:
    if not 0 < len(text) < 4096 or text[0] == "#":
        return False
    return text.split()[0].lower() not in KEYWORDS and _PATH.fullmatch(text) is not None


def _is_foreign(source: Source, log: ErrorLog) -> bool:
    """Text of another kind is one mistake."""
    if has_keyword(source.text):
        return False
    extents = list(islice(split_statements(source.text), _FOREIGN_LINES))
    if len(extents) == _FOREIGN_LINES:
        log.error(
            "this is not a market: no line starts with a keyword such as item, buyer, need or supplier",
            (source, extents[0].start, extents[0].end),
            "a CATS file opens with a line like `goods 64`; in Python, only pkdsl.load reads one",
        )
    return len(extents) == _FOREIGN_LINES


def _possible_names(text: str) -> list[str]:
    """What a broken item statement may have meant to declare."""
    names = re.findall(r"\w+", text)
    for written in re.findall(NAME, text):
        with suppress(Mistake):
            names.append(read_name(written))
    return names + [part.strip() for part in re.split(r'[,"]|\b(?:supply|quantity|exactly)\b', text)]


def _doubt_costs(keyword: str, text: str, draft: Draft) -> None:
    """If the broken statement was a cost or an edge, tell the draft which package it was about."""
    head = re.match(_HEAD, text)
    if head and head[2] and (keyword or closest(head[1], KEYWORDS)) in ("cost", "edge"):
        package, _ = PackageReader(draft.supply, ErrorLog()).read(head[2], Source("", head[2]), 0)
        draft.doubt_costs(package)
