"""What a result proves: the verdict, and SWP against SWLP."""

from pkdsl.report.layout import Cell, figures, paragraph, section
from pkdsl.report.style import Style, Tone, percentage
from pkdsl.results import Result

_EXISTS = "An equilibrium exists: at its prices, nobody would rather trade differently."
_VERDICTS: dict[str, tuple[str, Tone]] = {
    "lp_tight": (_EXISTS, "good"),
    "supporting_prices": (_EXISTS, "good"),
    "improving_lottery": ("No equilibrium exists: no prices satisfy every buyer and the seller at once.", "bad"),
    "not_asked": ("The allocation is proven efficient; equilibrium prices were not asked for.", "good"),
}
_GAP = "SWP < SWLP, so Proposition 4 does not settle whether an equilibrium exists."
_AFTER_GAP = {
    "supporting_prices": "A direct search found prices that support this allocation.",
    "improving_lottery": "The lottery below proves that none does.",
}


def verdict(result: Result, style: Style) -> str:
    """One sentence on one line."""
    cause = "Interrupted" if result.stopped_by == "interrupt" else "Stopped by the time limit"
    if result.status == "stopped":
        return style.paint(f"{cause}: this allocation is the best found so far, and is unproven.", "doubt")
    if result.equilibrium.reason == "undecided":
        return style.paint(f"{cause}: the allocation is efficient, but equilibrium is undecided.", "doubt")
    return style.paint(*_VERDICTS[result.equilibrium.reason])


def welfare_section(result: Result, style: Style) -> str:
    rows: list[tuple[str, Cell]]
    if result.status == "stopped":
        rows = [("Best found (unproven)", result.welfare), ("Upper bound on SWP", result.welfare_bound)]
    else:
        rows = [("Efficient allocation (SWP)", result.welfare)]
    if result.swlp is not None:
        rows.append(("Linear relaxation (SWLP)", result.swlp))
        if result.status == "optimal" and result.swlp != result.welfare:
            rows.append(("Gap", result.swlp - result.welfare))
    return section("Welfare", [*figures(rows, style), *paragraph(_comparison(result, style))], style)


def _comparison(result: Result, style: Style) -> str:
    reason = result.equilibrium.reason
    if result.status == "stopped":
        room = result.welfare_bound - result.welfare
        share = f" ({percentage(room, result.welfare_bound)} of the bound)" if result.welfare_bound > 0 else ""
        sentence = f"A better allocation could add at most {style.amount(room)}{share}."
        return sentence if reason == "not_asked" else f"{sentence} Whether an equilibrium exists is undecided."
    if result.swlp is None:
        return "SWLP was not asked for." if reason == "not_asked" else "SWLP was not reached."
    if result.swlp == result.welfare:
        sentence = "SWP = SWLP, which proves that an equilibrium exists (Proposition 4)."
        return sentence if result.prices is not None else f"{sentence} Its prices were not reached."
    return f"{_GAP} {_AFTER_GAP.get(reason, '')}"
