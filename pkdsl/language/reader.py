"""The passes that take .pkd text to a Market."""

import re
from collections.abc import Sequence
from contextlib import suppress

from pkdsl.diagnostics import InputError, Source, closest
from pkdsl.job import SETUP_GRACE, current_job
from pkdsl.language.checker import Checker
from pkdsl.language.packages import PackageReader
from pkdsl.language.statements import KEYWORDS, Extent, split_statements
from pkdsl.language.syntax import Mistake
from pkdsl.language.words import NAME, read_name
from pkdsl.market import Market, Package
from pkdsl.market.draft import Draft
from pkdsl.market.findings import Findings

_HEAD = re.compile(rf"\s*({NAME})\s*((?:{NAME}\s*[+*]\s*)*+{NAME})?")
_ITEM_KEYWORDS = ("item", "items")
_PATH = re.compile(r"[^=\n]*(?:\.[a-z][a-z0-9]{1,4}|[/\\][^=\n]*)", re.IGNORECASE)
# So many lines without one keyword are a file of another kind, not so many mistakes.
_FOREIGN_LINES = 3


def parse(text: str, name: str = "<text>") -> Market:
    """The market that .pkd text describes. Raises InputError with every mistake; `name` stands for the file there."""
    if not isinstance(text, str):
        raise TypeError(f"parse takes .pkd text as a str, not {type(text).__name__}; use pkdsl.load to read a file")
    draft = Draft()
    read_sources([Source(name, text)], draft)
    if draft.findings.errors and _is_path(path := text.strip()):
        hint = f"a str is read as the market itself; for a file, use pkdsl.load({path!r}), or give solve a Path"
        raise InputError.about(f"`{path}` looks like a path, not .pkd text", hint)
    return draft.build()


def parse_package(text: str, market: Market) -> Package:
    """A package of the market's items as the language writes it: `AB`, or `North + 2*South`. Raises InputError."""
    from pkdsl.language.parser import parse_lone_package  # Lark is slow to import, and other formats do without.

    source, findings, package = Source("<package>", text), Findings(), Package()
    try:
        written = parse_lone_package(source.text)
        package, _ = PackageReader(market.supply, findings).read(written.value, source, written.start_pos)
    except Mistake as mistake:
        findings.error(str(mistake), (source, mistake.start, mistake.end), mistake.hint)
    findings.raise_errors()
    return package


def read_sources(sources: Sequence[Source], draft: Draft) -> None:
    """Feed the statements of all the sources to the draft. No AST outlives its statement."""
    from pkdsl.language.parser import parse_statement  # Lark is slow to import, and other formats do without.

    job = current_job()
    packages = PackageReader(draft.supply, draft.findings)
    checkers = {source: Checker(source, draft, packages) for source in sources}
    # A package can be resolved only when all the items are known, so whatever may declare one goes first.
    early: list[tuple[Source, Extent]] = []
    late: list[tuple[Source, Extent]] = []
    for source in sources:
        for extent in _statements(source, draft.findings):
            (early if extent.keyword in (*_ITEM_KEYWORDS, "") else late).append((source, extent))

    unread: list[tuple[str, str]] = []
    for number, (source, (keyword, start, end)) in enumerate(early + late):
        if number % 256 == 0:
            job.checkpoint(SETUP_GRACE)
        text = source.text[start:end]
        try:
            statement = parse_statement(text)
        except Mistake as mistake:
            draft.findings.error(str(mistake), (source, start + mistake.start, start + mistake.end), mistake.hint)
            if keyword in _ITEM_KEYWORDS or (not keyword and "=" not in text):
                packages.excused.update(_possible_names(text))
            else:
                unread.append((keyword, text))
        else:
            checkers[source].check(statement, start)
    for keyword, text in unread:
        _doubt_costs(keyword, text, draft)


def _is_path(text: str) -> bool:
    if not 0 < len(text) < 4096 or text[0] == "#":
        return False
    return text.split()[0].lower() not in KEYWORDS and _PATH.fullmatch(text) is not None


def _statements(source: Source, findings: Findings) -> list[Extent]:
    """Where the source's statements are. Text of another kind has none, and is one mistake."""
    job, extents = current_job(), []
    for number, extent in enumerate(split_statements(source.text)):
        if number % 4096 == 0:
            job.checkpoint(SETUP_GRACE)
        extents.append(extent)
    if len(extents) < _FOREIGN_LINES or any(extent.keyword for extent in extents):
        return extents
    findings.error(
        "this is not a market: no line starts with item, cost, edge, graph, buyer or reserve",
        (source, extents[0].start, extents[0].end),
        "a CATS file opens with a line like `goods 64`; in Python, only pkdsl.load reads one",
    )
    return []


def _possible_names(text: str) -> list[str]:
    """What a broken item statement may have meant to declare."""
    names = re.findall(r"\w+", text)
    for written in re.findall(NAME, text):
        with suppress(Mistake):
            names.append(read_name(written))
    return names + [part.strip() for part in re.split(r'[,"]|\bsupply\b', text)]


def _doubt_costs(keyword: str, text: str, draft: Draft) -> None:
    """If the broken statement was a cost or an edge, tell the draft which package it was about."""
    head = _HEAD.match(text)
    if head and head[2] and (keyword or closest(head[1], KEYWORDS)) in ("cost", "edge"):
        package, _ = PackageReader(draft.supply, Findings()).read(head[2], Source("", head[2]), 0)
        draft.doubt_costs(package)
