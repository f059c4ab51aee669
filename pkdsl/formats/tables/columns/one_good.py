"""With one good on sale, a bid is a bidder, a quantity and a price. So a heading that says nothing can be placed."""

from dataclasses import replace

from pkdsl.formats.tables.columns import headings
from pkdsl.formats.tables.columns.survey import Survey
from pkdsl.formats.tables.derived import DerivedGrid
from pkdsl.formats.tables.grid import Row, tidy
from pkdsl.formats.tables.layout import TOTAL
from pkdsl.formats.tables.numbers import readings

_HOLDERS = headings.word_set("account team player student subject importer broker facility plant user")
_SIDES = {"buy", "sell", "bid", "ask", "offer"}


def with_bidders(survey: Survey) -> Survey:
    """Where no heading names the bidders, the one column of other names does, or an id, or else the row's number."""
    layout, names = survey.layout, survey.names
    if survey.options.heading("buyer") or headings.suggested("buyer", layout.header, survey.options):
        return survey
    given = {n for role in survey.options.columns for n in headings.candidates(role, layout.header, survey.options)}
    filled = [n for n in survey.free() if n not in given and any(survey.sample(n))]
    texts = [n for n in filled if _holds_names(survey, n)]
    ids = [n for n in filled if _HOLDERS & {*headings.words(names[n])[:1]}]
    ids = ids or [n for n in filled if headings.meaning(names[n]) == "id"]
    texts = [n for n in texts if n in ids] or texts
    if len(texts) > 1:
        return survey
    if not texts and not ids:
        return _numbered(survey)
    layout.roles["buyer"] = column = (texts or ids)[0]
    if column not in ids and names[column]:
        survey.warn(f"`{layout.heading(column)}` is read as the bidder", column, [("if it is", {"buyer": column})])
    return survey


def unexplained_numbers(survey: Survey) -> list[int]:
    """The columns of numbers that vary, under headings with no known meaning."""
    return [
        n
        for n in survey.free()
        if survey.names[n] and _is_unexplained(survey, n) and survey.is_numeric(n)
        if len(survey.sample(n) - {""}) > 1 and not survey.is_ticks(n)
    ]


def _is_unexplained(survey: Survey, column: int) -> bool:
    name = survey.names[column]
    return not (headings.meaning(name) or headings.is_remark(name) or survey.item(column))


def _holds_names(survey: Survey, column: int) -> bool:
    texts = survey.sample(column) - {""}
    return _is_unexplained(survey, column) and not survey.is_numeric(column) and len(texts) > 1 and not texts & _SIDES


def _numbered(survey: Survey) -> Survey:
    """The table behind a first column that calls its rows `bid 1`, `bid 2` and so on."""
    layout, count = survey.layout, 0
    rows: list[Row] = []
    for key, cells in layout.body():
        is_bid = any(readings(cell)[0] for cell in cells) and not any(map(TOTAL.fullmatch, map(tidy, cells)))
        count += is_bid
        rows.append((key, [f"bid {count}" if is_bid else "", *cells]))
    grid = DerivedGrid(layout.grid, rows, lambda key, column: (key, max(column - 1, 0)))
    numbered = replace(layout, grid=grid, header=["", *layout.header], roles={"buyer": 0}, anonymous=True)
    return Survey(numbered, survey.supply, survey.options, survey.first, survey.errors)
