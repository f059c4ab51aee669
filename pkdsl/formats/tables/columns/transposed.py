"""A grid with a row for each item and a column of prices for each bidder, turned into a row for each price."""

import re
from dataclasses import replace

from pkdsl.base.text import clip
from pkdsl.formats.tables.columns import headings, tender
from pkdsl.formats.tables.columns.headings import BID, COST, ID, MONEY, SUPPLIER, word_set
from pkdsl.formats.tables.columns.survey import Reading, Survey
from pkdsl.formats.tables.derived import DerivedGrid
from pkdsl.formats.tables.grid import Row, tidy
from pkdsl.formats.tables.layout import NO_BID, SUMMARY, Layout, listing

_COUNTS = word_set(
    "quantity qty volume unit load truckload shipment trip pallet container teu demand usage count menge"
)
_COUNT_WORDS = _COUNTS | word_set(
    "annual yearly monthly weekly estimated est forecast total required needed no number of"
)
_PRICE_WORDS = MONEY | BID | COST | word_set("total unit")
_OTHER_WORDS = tender.REFERENCE | tender.DESCRIPTIVE | ID | word_set("min minimum max maximum origin destination spend")
_TERMS = re.compile(
    r"(?i)(?:\w+ )?(?:fees?|capacity|discount|rebate|surcharge|vat|tax|lead time|delivery|shipping|carriage|set-?up)"
    r"(?: costs?| charges?)?(?: \(.*\))?|max(?:imum)? .*"
)


def transposed(survey: Survey, stated: bool | None) -> Layout | None:
    """The table with one price a row, if its bidders head its columns. Otherwise the survey is left as it was."""
    layout, options, names = survey.layout, survey.options, survey.names
    if options.heading("buyer") or options.heading("value") or headings.candidates("buyer", layout.header, options):
        return None
    for n in headings.suggested("buyer", layout.header, options):
        words = {*headings.words(names[n])}
        if not _holds_prices(survey, n) or words & ID or words <= SUPPLIER or (len(words) == 1 and n == 0):
            return None
    trial = Survey(replace(layout, roles={}, ignored=[]), survey.supply, options, survey.first, survey.errors)
    if given := headings.candidates("package", layout.header, options) if options.heading("package") else []:
        trial.layout.roles["package"] = given[0]
    else:
        tender.find_package(trial, trial.free())
    if "package" not in trial.layout.roles:
        return None
    counts = [n for n in trial.free() if survey.is_numeric(n) and _is_count(names[n])]
    if "quantity" in options.columns:
        counts = headings.candidates("quantity", layout.header, options)
    numeric = [n for n in trial.free() if n not in counts and names[n] and _holds_prices(survey, n)]
    bidders = [n for n in numeric if not _is_no_bidder(names[n]) and not survey.item(n)]
    if sum(map(survey.is_numeric, bidders)) < 2 or all(map(survey.is_ticks, bidders)):
        return None
    suppliers = any(SUPPLIER & {*headings.words(names[n])} for n in bidders)
    if stated is None and not options.read_as and not suppliers:
        message = f"the table has no column of bidders, but {listing(map(layout.heading, bidders), 4)} may be bidders"
        advice = "if they are, give --read-as tender for the lowest prices to win, or --read-as sale for the highest"
        survey.ask(message, bidders[0], advice=advice)
    elif len(counts) > 1:
        choices = [(f"if `{layout.heading(n)}` is", {"quantity": n}) for n in counts[:4]]
        survey.ask(f"{listing(f'`{layout.heading(n)}`' for n in counts)} could be the quantity", counts[0], choices)
    is_tender = options.read_as != "sale" if stated is None else stated
    if suppliers and not is_tender and not options.read_as:
        advice = "to buy at least cost, write `need` for `item` in the first file"
        survey.warn("the suppliers are read as buyers in a sale, so the highest price wins", bidders[0], advice=advice)
    for n in numeric:
        words = {*headings.words(names[n])}
        if n in bidders and words & (_OTHER_WORDS | _COUNTS) and not words & SUPPLIER:
            survey.warn(f"`{layout.heading(n)}` is read as a bidder", n, [("if it is none", {"ignore": n})])
        elif (
            n not in bidders
            and survey.is_numeric(n)
            and not ("quantity" in options.columns and _is_count(names[n]))
            and not words & (tender.DESCRIPTIVE | ID)
            and not headings.is_remark(names[n])
        ):
            survey.warn(f"column `{layout.heading(n)}` is ignored", n, [("if it does not matter", {"ignore": n})])
    trial.layout.tender = is_tender
    return _one_price_a_row(survey, trial.layout, bidders, counts[0] if counts else None)


def _one_price_a_row(survey: Survey, found: Layout, bidders: list[int], count: int | None) -> Layout:
    base, errors, item = survey.layout, survey.errors, found.roles["package"]
    names = {n: _bidder(survey.names[n]) for n in bidders}
    if count is not None:
        # Beside a bidder's unit price, its total says nothing more.
        priced = {name for n, name in names.items() if "total" not in headings.words(survey.names[n])}
        names = {
            n: name for n, name in names.items() if name not in priced or "total" not in headings.words(survey.names[n])
        }
        bidders = list(names)
    if len(set(names.values())) < len(names):
        twice = next(n for n in bidders if any(names[m] == names[n] for m in bidders if m < n))
        survey.ask(f"`{clip(names[twice])}` heads two columns", twice, [("to leave this one out", {"ignore": twice})])
    totals = all("total" in headings.words(survey.names[n]) for n in bidders)
    stated = (
        totals or all(tender.is_unit_price(survey.names[n]) for n in bidders) or "quantity" in survey.options.columns
    )
    if count is not None and not stated and survey.sizes(count) - {0, 1}:
        message = f"each price is read as for one unit of `{base.heading(count)}`"
        choices: list[Reading] = [("if it is", {"quantity": count}), ("if it is for the whole row", {"quantity": None})]
        survey.warn(
            message, count, choices[: 1 + survey.first], "" if survey.first else "head totals as in `Acme total`"
        )
    elif count is None and survey.several_units and found.tender and not stated:
        message = "the table has no quantities, so each price is for one unit, and holds for all that is needed"
        survey.warn(message, bidders[0], advice="add a `quantity` column")

    # The columns are the bidder, the price, the item, the quantity and a lane's destination.
    sources = [item, count, found.destination]
    header = ["bidder", "price", *("" if n is None else base.header[n] for n in sources)]
    rows: list[Row] = []
    origins = [(base.key, bidders[0])]
    for key, short in base.body():
        cells = [*short, *[""] * (len(base.header) - len(short))]
        label, place = tidy(cells[item]), (base.grid, key, item)
        if any(map(tidy, cells[len(base.header) :])):
            errors.error("this row has more cells than the header", (base.grid, key, len(base.header)))
        elif not survey.packages.knows(label) and any(SUMMARY.fullmatch(tidy(cell)) for cell in cells[: item + 2]):
            errors.warn("summary", "this row is read as a summary and left out", place)
        elif sum(bool(tidy(cell)) for cell in cells) < 2:
            errors.warn("filler", "this row holds no bid and is left out", place)
        elif not label or (_TERMS.fullmatch(label) and not survey.packages.knows(label)):
            hint = "state items, fees, discounts and limits in a file that comes first"
            errors.error(f"`{clip(label)}` seems to be no item" if label else "this row names no item", place, hint)
        else:
            shared = ["" if n is None else cells[n] for n in sources]
            for n in bidders:
                rows.append((len(origins), [names[n], cells[n], *shared]))
                origins.append((key, n))

    def origin(row: int, column: int) -> tuple[int, int]:
        key, bidder = origins[row]
        source = sources[column - 2] if 2 <= column < len(header) else None
        return key if column else base.key, bidder if source is None else source

    roles = {"buyer": 0, "value": 1, "package": 2} | ({} if count is None else {"quantity": 3})
    ignored = [n for n, name in enumerate(survey.names) if name and n not in (*bidders, *sources)]
    return Layout(
        DerivedGrid(base.grid, rows, origin),
        0,
        header,
        roles,
        total=totals,
        tender=found.tender,
        any_quantity=found.tender and count is None,
        literal=found.literal or survey.first,
        destination=None if found.destination is None else 4,
        transposed=replace(base, prices=names, ignored=ignored),
    )


def _holds_prices(survey: Survey, column: int) -> bool:
    return survey.is_numeric(column) or survey.sample(column) <= {*NO_BID}


def _is_count(heading: str) -> bool:
    words = {*headings.words(headings.stem(heading))} - {"price", "year", "week", "month"}
    return bool(words & _COUNTS) and words <= _COUNT_WORDS and not MONEY & {*headings.fold(heading).split()}


def _is_no_bidder(heading: str) -> bool:
    words = {*headings.words(heading)}
    return headings.is_remark(heading) or words <= _OTHER_WORDS | _PRICE_WORDS | _COUNT_WORDS | {"kg", "lb", "in"}


def _bidder(heading: str) -> str:
    """`Acme` for `Acme unit price (£)`."""
    name = re.sub(r"(?i) *[(\[][^()]*(?:[$€£¥]|usd|eur|gbp|chf|per |each)[^()]*[)\]]$| per \w+$", "", heading)
    return re.sub(r"(?i)(?:[ _:-]+(?:unit|total|price|cost|rate|quote|bid|offer))+$", "", name) or heading
