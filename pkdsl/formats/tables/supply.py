"""The items that `--supply` puts on sale, in place of a seller's file."""

from collections.abc import Sequence

from pkdsl.base.diagnostics import Place
from pkdsl.base.text import clip
from pkdsl.formats.tables.columns import header_of, headings, tender
from pkdsl.formats.tables.columns.survey import Survey
from pkdsl.formats.tables.grid import CellErrors, Grid, tidy
from pkdsl.formats.tables.items.implied import implied_items
from pkdsl.formats.tables.layout import SUMMARY, Layout, listing
from pkdsl.formats.tables.options import STATE_NEEDS, TableOptions
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.names import cite_name

# The good of a table that names none.
UNNAMED = "item"
_KINDS = headings.word_set("commodity vintage grade species article material instrument sku")


def declare_supply(grid: Grid, draft: Draft, options: TableOptions, errors: CellErrors) -> None:
    """A bare number is the supply of the one good that the table names, if it names any."""
    assert options.supply is not None
    # The reading proper repeats any doubts that arise here.
    survey = Survey(Layout(grid, *header_of(grid, options)), {}, options, True, CellErrors(ErrorLog()))
    layout = survey.layout
    tender.choose_reading(survey, None)
    if layout.tender:
        column = layout.roles.get("buyer", 0)
        message = f"--supply is for a sale, but `{layout.heading(column)}` names the suppliers of a tender"
        errors.error(message, layout.place(column), f"{STATE_NEEDS}; if the highest prices win, give --read-as sale")
    elif not isinstance(options.supply, int):
        for name, units in options.supply.items():
            draft.add_item(name, units, layout.place(0))
    elif len(goods := _goods(survey)) > 1:
        message = f"--supply gives one number, but the table bids on {listing(map(cite_name, goods), 4)}"
        example = ",".join(f"{clip(name)}={options.supply}" for name in list(goods)[:2])
        hint = f'give the supply of each, as in `--supply "{example}"`; if they are one good, give `--columns package=`'
        errors.error(message, list(goods.values())[1], hint)
    else:
        # A heading that is an item's name would be read as a column of its units.
        unnamed = "good" if UNNAMED in map(headings.fold, survey.names) else UNNAMED
        draft.add_item(next(iter(goods), unnamed), options.supply, layout.place(0))


def _goods(survey: Survey) -> dict[str, Place]:
    layout, options = survey.layout, survey.options
    named = headings.candidates("package", layout.header, options)
    columns = named or headings.suggested("package", layout.header, options)
    if not columns and "package" not in options.columns:
        kinds = (n for n, name in enumerate(survey.names) if _KINDS.issuperset(headings.words(name) or [""]))
        columns = [n for n in kinds if len(survey.sample(n) - {""}) > 1]
    for column in columns:
        if column in survey.unwanted or (_is_count(survey, column) and not options.heading("package")):
            continue
        written: dict[str, Place] = {}
        for key, cells in layout.body():
            if _is_bid(cells, column):
                written.setdefault(cells[column], (layout.grid, key, column))
        # A name that all rows share is one good, though it hold a comma.
        if len(written) == 1 and "," in (name := tidy(next(iter(written)))):
            return {name: layout.place(column)}
        if goods := implied_items(written.items(), (), survey.errors):
            return goods
    return {}


def _is_bid(cells: Sequence[str], column: int) -> bool:
    """A footnote or a total may stand in the column of goods."""
    name = tidy(cells[column]) if column < len(cells) else ""
    return bool(name) and sum(map(bool, cells)) > 1 and not SUMMARY.fullmatch(name)


def _is_count(survey: Survey, column: int) -> bool:
    """Numbers under `Lots` count them, and numbers under `Lot` name them."""
    words = headings.fold(survey.names[column]).split()
    return survey.is_whole(column) and any(word.endswith("s") for word in words) and not headings.ID & {*words}
