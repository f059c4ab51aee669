"""What a result proves: the verdict, and SWP against SWLP."""

from fractions import Fraction
from typing import NamedTuple

from pkdsl.report.layout import figures, paragraph, section
from pkdsl.report.style import Style, Tone, percentage
from pkdsl.results import Equilibrium, Result

_EXISTS = "An equilibrium exists: at its prices, nobody would rather trade differently."
_VERDICTS: dict[str, tuple[str, Tone]] = {
    "lp_tight": (_EXISTS, "good"),
    "supporting_prices": (_EXISTS, "good"),
    "improving_lottery": ("No equilibrium exists: no prices satisfy every buyer and the seller at once.", "bad"),
    "not_asked": ("The allocation is proven efficient; equilibrium prices were not asked for.", "good"),
}
_GAP = "SWP < SWLP, so Proposition 4 does not settle whether an equilibrium exists."
_WHY_NONE = "`pkdsl explain` shows the bids that conflict."
_CHARGE_ANYWAY = "To charge the winners all the same, solve with --payments vcg|core|bid."
_AFTER_GAP = {
    "supporting_prices": "A direct search found prices that support this allocation.",
    "improving_lottery": "The lottery below proves that none does.",
}


class Asked(NamedTuple):
    """What was asked beyond the verdict. A result itself names only what was done."""

    prices: str | None = None
    payments: str | None = None
    tie_break: bool = False
    alternatives: bool = False


NOTHING_MORE = Asked()


def verdict(result: Result, style: Style, asked: Asked = NOTHING_MORE) -> str:
    """One sentence on one line, and after a stop another on what was left undone."""
    cause, undone = stop_cause(result.stopped_by), _undone(result, asked)
    if result.status == "stopped":
        first = style.paint(f"{cause}: this allocation is the best found so far, and is unproven.", "doubt")
    elif result.equilibrium.reason == "undecided":
        first = style.paint(f"{cause}: the allocation is efficient, but equilibrium is undecided.", "doubt")
    else:
        first = style.paint(*_VERDICTS[result.equilibrium.reason])
        if result.stopped_by is not None:
            return f"{first}\n" + style.paint(
                f"{cause}. Left undone: {undone or 'the evidence for checking'}.", "doubt"
            )
    return f"{first}\n" + style.paint(f"Also left undone: {undone}.", "doubt") if undone else first


def advice(result: Result) -> list[str]:
    if result.equilibrium.exists is not False:
        return []
    return [_WHY_NONE] if result.payments is not None or result.stopped_by else [_CHARGE_ANYWAY, _WHY_NONE]


def without_prices(equilibrium: Equilibrium, stopped_by: str | None, style: Style) -> str:
    """The whole answer to a question about prices, when there are none to speak of."""
    if equilibrium.exists is None:
        return style.paint(f"{stop_cause(stopped_by)}: equilibrium is undecided, so there are no prices yet.", "doubt")
    return "\n".join([style.paint(*_VERDICTS[equilibrium.reason]), _CHARGE_ANYWAY, _WHY_NONE])


def stop_cause(stopped_by: str | None) -> str:
    return "Interrupted" if stopped_by == "interrupt" else "Stopped by the time limit"


def _undone(result: Result, asked: Asked) -> str:
    if result.stopped_by is None:
        return ""
    exists = result.equilibrium.exists
    prices_due = exists is not False and (exists or asked.prices is not None)
    payments_due = asked.payments is not None and (asked.payments != "equilibrium" or exists is not False)
    prices, payments = asked.prices or "dual", asked.payments
    missing = {
        "breaking ties": asked.tie_break and not result.tie_break,
        f"{prices} prices": prices_due and (result.prices is None or result.price_rule not in (None, prices)),
        f"{payments} payments": payments_due and result.payment_rule != payments,
        "the search for other allocations": asked.alternatives and (not result.ties or result.ties.complete is None),
    }
    return ", ".join(part for part, is_missing in missing.items() if is_missing)


def welfare_section(result: Result, style: Style) -> str:
    return section("Welfare", [*figures(welfare_figures(result), style), *paragraph(comparison(result, style))], style)


def welfare_figures(result: Result) -> list[tuple[str, Fraction]]:
    if result.status == "stopped":
        rows = [("Best found (unproven)", result.welfare), ("Upper bound on SWP", result.welfare_bound)]
    else:
        rows = [("Efficient allocation (SWP)", result.welfare)]
    if result.swlp is not None:
        rows.append(("Linear relaxation (SWLP)", result.swlp))
        if result.status == "optimal" and result.swlp != result.welfare:
            rows.append(("Gap", result.swlp - result.welfare))
    return rows


def comparison(result: Result, style: Style) -> str:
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
