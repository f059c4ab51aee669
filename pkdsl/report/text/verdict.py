"""What a result proves: the verdict, and SWP against SWLP."""

from fractions import Fraction
from typing import NamedTuple

from pkdsl.report.accounts import Solved, total_of
from pkdsl.report.style import Style, Tone, percentage
from pkdsl.report.text.certificates import missing_proofs
from pkdsl.report.text.rules import named, no_feasible_award
from pkdsl.results import Equilibrium, Result

_EXISTS = "An equilibrium exists: at its prices, nobody would rather trade differently."
_VERDICTS: dict[str, tuple[str, Tone]] = {
    "lp_tight": (_EXISTS, "good"),
    "supporting_prices": (_EXISTS, "good"),
    "improving_lottery": ("No equilibrium exists: no prices satisfy every buyer and the seller at once.", "bad"),
    "not_asked": ("The allocation is proven best; equilibrium prices were not asked for.", "good"),
}
_GAP = "SWP < SWLP, so Proposition 4 does not settle whether an equilibrium exists."
WHY_NONE = "`pkdsl explain` shows the bids that conflict."
_CHARGE_ANYWAY = "Nobody has a price yet. To set payments, solve with --payments vcg|core|bid."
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


def verdict(result: Solved, style: Style, asked: Asked = NOTHING_MORE) -> str:
    """One sentence on one line, and after a stop another on what was left undone."""
    cause, undone = stop_cause(result.stopped_by), _undone(result, asked)
    if result.status == "infeasible":
        first = style.paint(no_feasible_award(result, style), "bad")
        if result.stopped_by is not None:
            return f"{first}\n" + style.paint(f"{cause}. Left undone: narrowing the conflict.", "doubt")
        return first
    if (total := total_of(result)) is None:
        return style.paint(f"{cause} before any award was found: whether one exists is undecided.", "doubt")
    if result.status == "stopped":
        found = "allocation is the best" if isinstance(result, Result) else "award is the cheapest"
        first = style.paint(f"{cause}: this {found} found so far, and is unproven.", "doubt")
    elif isinstance(result, Result) and result.equilibrium.reason == "undecided":
        first = style.paint(f"{cause}: the allocation is the best, but equilibrium is undecided.", "doubt")
    else:
        if isinstance(result, Result):
            first = _on_equilibrium(result.equilibrium, style)
        else:
            first = style.paint(f"This award is proven to cost least: {style.money(total)}.", "good")
        if result.stopped_by is not None:
            return f"{first}\n" + style.paint(
                f"{cause}. Left undone: {undone or 'the evidence for checking'}.", "doubt"
            )
    return f"{first}\n" + style.paint(f"Also left undone: {undone}.", "doubt") if undone else first


def _on_equilibrium(equilibrium: Equilibrium, style: Style) -> str:
    if equilibrium.reason != "not_defined":
        return style.paint(*_VERDICTS[equilibrium.reason])
    return style.paint(
        f"The allocation is proven best; equilibrium is not defined under {_causes(equilibrium, style)}.", "good"
    )


def _causes(equilibrium: Equilibrium, style: Style) -> str:
    return named("the rule", "the rules", equilibrium.rules, style) or "these rules"


def head(result: Solved, style: Style, asked: Asked = NOTHING_MORE) -> str:
    """The verdict, and whatever else nobody should miss."""
    missing = [style.paint(line, "doubt") for line in missing_proofs(result)]
    return "\n".join([verdict(result, style, asked), *advice(result), *missing])


def advice(result: Solved) -> list[str]:
    if not isinstance(result, Result) or result.status != "optimal" or result.stopped_by or not result.allocation:
        return []
    unpriced = result.prices is None and result.payments is None and result.equilibrium.reason != "not_asked"
    return [_CHARGE_ANYWAY] if unpriced else []


def without_prices(equilibrium: Equilibrium, stopped_by: str | None, style: Style) -> str:
    """The whole answer to a question about prices, when there are none to speak of."""
    if equilibrium.reason == "not_defined":
        return f"{_on_equilibrium(equilibrium, style)}\n{_CHARGE_ANYWAY}"
    if equilibrium.exists is None:
        return style.paint(f"{stop_cause(stopped_by)}: equilibrium is undecided, so there are no prices yet.", "doubt")
    return "\n".join([style.paint(*_VERDICTS[equilibrium.reason]), _CHARGE_ANYWAY, WHY_NONE])


def stop_cause(stopped_by: str | None) -> str:
    return "Interrupted" if stopped_by == "interrupt" else "Stopped by the time limit"


def _undone(result: Solved, asked: Asked) -> str:
    if result.stopped_by is None:
        return ""
    exists, prices, payments = None, asked.prices or "dual", asked.payments
    prices_undone = False
    if isinstance(result, Result) and result.equilibrium.reason != "not_defined":
        exists = result.equilibrium.exists
        prices_due = exists is not False and (exists or asked.prices is not None)
        prices_undone = prices_due and (result.prices is None or result.price_rule not in (None, prices))
    payments_due = asked.payments is not None and (asked.payments != "equilibrium" or exists is not False)
    missing = {
        "breaking ties": asked.tie_break and not result.tie_break,
        f"{prices} prices": prices_undone,
        f"{payments} payments": payments_due and result.payment_rule != payments,
        "the search for other allocations": asked.alternatives and (not result.ties or result.ties.complete is None),
    }
    return ", ".join(part for part, is_missing in missing.items() if is_missing)


def welfare_figures(result: Result) -> list[tuple[str, Fraction]]:
    rows: list[tuple[str, Fraction | None]]
    if result.status == "stopped":
        rows = [("Best found (unproven)", result.welfare), ("Upper bound on SWP", result.welfare_bound)]
    else:
        rows = [("Efficient allocation (SWP)", result.welfare)]
    if result.swlp is not None:
        rows.append(("Linear relaxation (SWLP)", result.swlp))
        if result.status == "optimal" and result.welfare not in (None, result.swlp):
            rows.append(("Gap", result.swlp - (result.welfare or 0)))
    return [(name, amount) for name, amount in rows if amount is not None]


def comparison(result: Result, style: Style) -> str:
    reason = result.equilibrium.reason
    if result.status == "stopped" and result.welfare is not None and result.welfare_bound is not None:
        room = result.welfare_bound - result.welfare
        share = f" ({percentage(room, result.welfare_bound)} of the bound)" if result.welfare_bound > 0 else ""
        sentence = f"A better allocation could add at most {style.amount(room)}{share}."
        return f"{sentence} Whether an equilibrium exists is undecided." if reason == "undecided" else sentence
    if reason == "not_defined":
        return (
            f"Prices that are the same for everyone have no agreed meaning under {_causes(result.equilibrium, style)}, "
            "so there is no SWLP to compare. They have one only if every rule is an upper limit on one buyer at a time."
        )
    if result.swlp is None:
        return "SWLP was not asked for." if reason == "not_asked" else "SWLP was not reached."
    if result.swlp == result.welfare:
        sentence = "SWP = SWLP, which proves that an equilibrium exists (Proposition 4)."
        return sentence if result.prices is not None else f"{sentence} Its prices were not reached."
    return f"{_GAP} {_AFTER_GAP.get(reason, '')}"
