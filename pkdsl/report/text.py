"""A result as text."""

from pkdsl.report.lottery import lottery_section
from pkdsl.report.style import Style
from pkdsl.report.trade import prices_section, seller_section, unsold_section, winners_section
from pkdsl.report.verdict import verdict, welfare_section
from pkdsl.results import Result


def render_result(result: Result, *, color: bool = False, complete: bool = False) -> str:
    """The report, without a final newline. Long tables are cut short unless it is to be `complete`."""
    style, lottery = Style(color, complete), result.equilibrium.lottery
    blocks = [
        verdict(result, style),
        welfare_section(result, style),
        winners_section(result, style),
        prices_section(result, style),
        seller_section(result, style),
        unsold_section(result, style),
        lottery_section(lottery, result.welfare, style) if lottery else None,
    ]
    if style.rounded:
        blocks.append(style.paint("Amounts marked ~ are rounded; --json gives them exactly.", "faint"))
    return "\n\n".join(filter(None, blocks))
