"""A result as text."""

from pkdsl.report.layout import document
from pkdsl.report.style import Style
from pkdsl.report.text.lottery import lottery_section
from pkdsl.report.text.ties import rules_section, ties_section
from pkdsl.report.text.verdict import NOTHING_MORE, Asked, advice, verdict, welfare_section
from pkdsl.report.text.winners import payments_section, prices_section, seller_section, unsold_section, winners_section
from pkdsl.results import Result


def render_result(result: Result, *, color: bool = False, complete: bool = False, asked: Asked = NOTHING_MORE) -> str:
    """The report, without a final newline. Long tables are cut short unless it is to be `complete`."""
    # Every unit is either won or unsold, so these are all the items in supply.
    items = {*result.unsold, *(item for award in result.allocation for item in award.package)}
    style, lottery = Style(color, complete, items), result.equilibrium.lottery
    blocks = [
        "\n".join([verdict(result, style, asked), *advice(result)]),
        rules_section(result, style),
        welfare_section(result, style),
        winners_section(result, style),
        payments_section(result, style),
        prices_section(result, style),
        seller_section(result, style),
        unsold_section(result, style),
        ties_section(result, style),
        lottery_section(lottery, result.welfare, style) if lottery else None,
    ]
    return document(blocks, style)
