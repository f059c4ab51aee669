"""A result as text."""

from pkdsl.report.accounts import Solved, items_of
from pkdsl.report.layout import document, figures, paragraph, section, table_lines
from pkdsl.report.style import Style, is_unnamed
from pkdsl.report.text.sections import Section, sections_of
from pkdsl.report.text.verdict import NOTHING_MORE, Asked, head


def render_result(result: Solved, *, color: bool = False, complete: bool = False, asked: Asked = NOTHING_MORE) -> str:
    """The report, without a final newline. Long tables are cut short unless it is to be `complete`."""
    items = items_of(result)
    style = Style(color, complete, items, is_unnamed(items))
    sections = sections_of(result, style)
    return document(
        [head(result, style, asked), *(section(each.title, _lines(each, style), style) for each in sections)], style
    )


def _lines(part: Section, style: Style) -> list[str]:
    lines = [*(figures(part.figures, style) if part.figures else []), *paragraph(part.text)]
    blocks = [table_lines(part.table, style)] if part.table is not None else []
    for block in [*blocks, *(_lines(each, style) for each in part.more)]:
        lines += [*[""] * bool(lines), *block]
    return [*lines, *(f"  {command}" for command in part.commands)]
