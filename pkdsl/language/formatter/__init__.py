"""One layout for .pkd text. It needs only the syntax, so a bidder's file can be formatted without the seller's."""

import re
from collections.abc import Iterator

from pkdsl.base.diagnostics import InputError, Source
from pkdsl.language.formatter.layout import lay_out
from pkdsl.language.formatter.tokens import meaning, tokens_of
from pkdsl.language.parsing.statements import split_statements
from pkdsl.language.parsing.syntax import Mistake
from pkdsl.market.construction.error_log import ErrorLog

_LINE_END = re.compile(r"\r\n|\r|\n")


def format_text(text: str, name: str = "<text>") -> str:
    """The text in the standard layout, with its comments and line ends.

    Args:
        text: The .pkd text.
        name: What errors call the text.

    Raises:
        InputError: The text has a syntax error.
    """
    if not isinstance(text, str):
        raise TypeError(f"format_text takes .pkd text as a str, not {type(text).__name__}")
    source = Source(name, text)
    formatted, before = _format(source)
    if formatted != source.text and not _reads_as(formatted, before):
        hint = "a name that is also a keyword may need quotes; otherwise please report this with the file"
        raise InputError.about(f"cannot format {name}: the new layout would not read the same", hint)
    line_end = _LINE_END.search(text)
    mark = "\ufeff" if text.startswith("\ufeff") else ""
    return mark + formatted.replace("\n", line_end[0] if line_end else "\n")


def _format(source: Source) -> tuple[str, list[object]]:
    """The new text, and what the old one says: its syntax trees and its comments, in order."""
    from pkdsl.language.parsing.parser import parse_statement  # Lark is slow to import.

    text, log = source.text, ErrorLog()
    extents = list(split_statements(text))
    if len(extents) > 1 and not any(extent.keyword for extent in extents):
        cause = "it is not .pkd text, as no line starts with a keyword such as item, buyer, need or supplier"
        raise InputError.about(f"cannot format {source.name}: {cause}")
    lines: list[str] = []
    said: list[object] = []
    done = 0
    for _, start, end in extents:
        _add_between(text[done:start].split("\n")[:-1], lines, said, follows_code=done > 0)
        done = end
        try:
            statement = parse_statement(text[start:end])
            tokens = tokens_of(text[start:end], statement)
            said += [meaning(statement), *(comment.text for token in tokens for comment in token.comments)]
        except Mistake as mistake:
            log.error(str(mistake), (source, start + mistake.start, start + mistake.end), mistake.hint)
            lines.append("")
        else:
            lines += lay_out(tokens)
    log.raise_errors()
    _add_between(text[done:].split("\n"), lines, said, follows_code=done > 0)
    if lines and not lines[-1]:
        lines.pop()
    return "".join(f"{line}\n" for line in lines), said


def _add_between(between: list[str], lines: list[str], said: list[object], follows_code: bool) -> None:
    """Comments and blank lines. If they follow code, the first is the rest of its line."""
    stripped: Iterator[str] = map(str.strip, between)
    if follows_code and (comment := next(stripped, "")):
        lines[-1] += f"  {comment}"
        said.append(comment)
    for comment in stripped:
        if comment:
            said.append(comment)
        if comment or (lines and lines[-1]):
            lines.append(comment)


def _reads_as(formatted: str, said: list[object]) -> bool:
    try:
        return _format(Source("", formatted))[1] == said
    except InputError:
        return False
