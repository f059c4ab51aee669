"""A verification as text."""

from collections import Counter

from pkdsl.base.text import counted, printable
from pkdsl.report.layout import paragraph, section
from pkdsl.report.style import Style, Tone
from pkdsl.results.verification import Claim, Verification

_STATUSES: dict[str, tuple[str, Tone]] = {
    "holds": ("holds", "good"),
    "fails": ("FAILS", "bad"),
    "undecided": ("undecided", "doubt"),
    "not_checked": ("not checked", "faint"),
}
_BASES = {"scip": "SCIP", None: ""}
_STOPS = {"time_limit": "The time limit came first.", "interrupt": "Interrupted."}


def render_verification(verification: Verification, *, color: bool = False, complete: bool = False) -> str:
    style, claims = Style(color, complete), verification.claims
    blocks = [conclusion(verification, style), section("Claims", _rows(claims, style), style)]
    for claim in claims:
        if claim.detail and claim.status in ("fails", "undecided"):
            title = f"{'Fails' if claim.status == 'fails' else 'Undecided'}: {claim.statement}"
            blocks.append(section(title, paragraph(printable(f"{claim.detail[0].upper()}{claim.detail[1:]}.")), style))
    if any(claim.rests_on == "scip" for claim in claims):
        blocks.append("What is marked SCIP rests on that solver's floating-point search. The rest is exact.")
    return "\n\n".join(blocks)


def conclusion(verification: Verification, style: Style) -> str:
    counts = Counter(claim.status for claim in verification.claims)
    total = counted(len(verification.claims), "claim")
    if verification.holds is False:
        verb = "fails" if counts["fails"] == 1 else "fail"
        parts = [style.paint(f"The result does not hold: {counts['fails']} of {total} {verb}.", "bad")]
    elif verification.holds is None:
        verb = "is" if counts["undecided"] == 1 else "are"
        parts = [style.paint(f"No fault was found, but {counts['undecided']} of {total} {verb} undecided.", "doubt")]
    else:
        parts = [style.paint(f"The result holds: {counted(counts['holds'], 'claim')} checked.", "good")]
        parts += [f"Not checked: {counts['not_checked']}."] * bool(counts["not_checked"])
    if verification.holds is not False and any(claim.name == "bound" for claim in verification.claims):
        awarded = any(claim.name == "bids" for claim in verification.claims)
        doubt = (
            "Its allocation is unproven: a better one may exist." if awarded else "It has no award, yet one may exist."
        )
        parts.append(style.paint(doubt, "doubt"))
    if verification.stopped_by is not None:
        parts.append(_STOPS[verification.stopped_by])
    return " ".join(parts)


def _rows(claims: list[Claim], style: Style) -> list[str]:
    status_width = max(len(_STATUSES[claim.status][0]) for claim in claims)
    width = max(len(claim.statement) for claim in claims)
    rows = []
    for claim in claims:
        word, tone = _STATUSES[claim.status]
        basis = _BASES.get(claim.rests_on, claim.rests_on)
        rows.append(f"{style.paint(word.ljust(status_width), tone)}  {claim.statement:{width}}  {basis}")
    return rows
