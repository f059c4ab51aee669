"""The rules in force, and what is said when there is no award."""

from collections.abc import Mapping, Sequence

from pkdsl.base.text import clip
from pkdsl.report.accounts import Solved
from pkdsl.report.style import Style
from pkdsl.report.table import Column, Table
from pkdsl.results import Result

_NAMED = 8
_WORDING = Column("Wording", width=56)


def rules_in_force(result: Solved, style: Style) -> Table:
    return wording_table("Rules in force", result.rules, style)


def wording_table(title: str, rules: Mapping[str, str], style: Style) -> Table:
    rows = [(style.name(name), style.wording(wording)) for name, wording in rules.items()]
    return Table(title, [Column("Rule", width=24), _WORDING], rows)


def conflict_rows(result: Solved) -> list[tuple[str, str, str | None]]:
    """The kind, name and wording of each rule and need in conflict. A rule and a need may have the same name."""
    names = result.conflict or []
    needs = [] if isinstance(result, Result) else result.conflicting_needs
    rows = [("rule", name, result.rules.get(name)) for name in names[: len(names) - len(needs)]]
    if not isinstance(result, Result):
        exact = set(result.exact_needs)
        for name in needs:
            units = result.needs.get(name)
            rows.append(("need", name, f"{'exactly' if name in exact else 'at least'} {units}" if units else None))
    return rows


def conflict_table(result: Solved, style: Style) -> Table:
    rows = [
        (kind, style.name(name), wording and style.wording(wording)) for kind, name, wording in conflict_rows(result)
    ]
    return Table("In conflict", [Column("Kind"), Column("Name", width=24), _WORDING], rows)


def no_feasible_award(result: Solved, style: Style) -> str:
    needs = [] if isinstance(result, Result) else result.conflicting_needs
    return f"No feasible award exists: {cannot_be_met(result.conflict or [], needs, style)}"


def cannot_be_met(conflict: Sequence[str], needs: Sequence[str], style: Style) -> str:
    """The `needs` are the last names of the conflict."""
    rules = conflict[: len(conflict) - len(needs)]
    parts = [named("the rule", "the rules", rules, style), named("the need for", "the needs for", needs, style)]
    cause = " and ".join(filter(None, parts)) or "the rules"
    return f"{cause} cannot be met{' together' * (len(conflict) > 1)}."


def conflict_note(result: Solved) -> str:
    if result.stopped_by is not None:
        return "The stop came before this conflict was proven minimal, so some of its parts may not be needed."
    if len(result.conflict or ()) == 1:
        return "No choice of the bids can meet it, even if nothing else is required."
    return "Drop any one part of this conflict, and its other parts can be met. Other conflicts may remain."


def named(one: str, several: str, names: Sequence[str], style: Style) -> str:
    """`the rule a`, `the rules a, b and c`, or nothing if there are no names."""
    shown = [clip(style.name(name)) for name in names[:_NAMED]]
    if rest := len(names) - len(shown):
        shown.append(f"{rest:,} more")
    if len(shown) > 1:
        return f"{several} {', '.join(shown[:-1])} and {shown[-1]}"
    return f"{one} {shown[0]}" if shown else ""
