"""A result as text."""

from pkdsl.report.accounts import Solved, has_own_payments, items_of
from pkdsl.report.layout import document, figures, paragraph, section, table_lines, table_section
from pkdsl.report.style import Style
from pkdsl.report.text.lottery import lottery_section
from pkdsl.report.text.rules import rules_in_force
from pkdsl.report.text.sections import Section, sections_of
from pkdsl.report.text.ties import rules_table, ties_section
from pkdsl.report.text.verdict import NOTHING_MORE, Asked, advice, verdict, welfare_section
from pkdsl.report.text.winners import (
    no_winners,
    payments_table,
    prices_table,
    seller_account,
    unsold_table,
    winners_table,
)
from pkdsl.results import Result


def render_result(result: Solved, *, color: bool = False, complete: bool = False, asked: Asked = NOTHING_MORE) -> str:
    """The report, without a final newline. Long tables are cut short unless it is to be `complete`."""
    style = Style(color, complete, items_of(result))
    head = "\n".join([verdict(result, style, asked), *advice(result)])
    choices = table_section(rules_table(result, style), style)
    if not isinstance(result, Result) or result.welfare is None:
        return document([head, *(_section(each, style) for each in sections_of(result, style)), choices], style)
    lottery = result.equilibrium.lottery
    blocks = [
        head,
        choices,
        table_section(rules_in_force(result, style), style),
        welfare_section(result, style),
        table_section(winners_table(result, style), style, no_winners(result)),
        # Equilibrium payments need no table of their own: they stand beside the winners.
        table_section(payments_table(result, style), style) if has_own_payments(result) else None,
        table_section(prices_table(result, style), style),
        section("Seller", figures(seller_account(result, style), style), style),
        table_section(unsold_table(result, style), style, "Nothing."),
        ties_section(result, style),
        lottery_section(lottery, result.welfare, style) if lottery else None,
    ]
    return document(blocks, style)


def _section(part: Section, style: Style) -> str:
    lines = [*(figures(part.figures, style) if part.figures else []), *paragraph(part.text)]
    if part.table is not None:
        lines += [*[""] * bool(lines), *table_lines(part.table, style)]
    return section(part.title, lines, style)
