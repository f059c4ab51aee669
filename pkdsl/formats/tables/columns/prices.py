"""A price grid: a table with a column of prices for each item, and no value column."""

import re

from pkdsl.formats.tables.columns import headings
from pkdsl.formats.tables.columns.survey import Survey
from pkdsl.formats.tables.items.names import spelling, whole
from pkdsl.formats.tables.layout import NO_BID, listing

# What tells one price of a bid from another, and so names no item.
_KIND_OF_PRICE = re.compile(
    r"(?i)[0-9]*|.*\b(?:total|unit|net|gross|clean|dirty|max(?:imum)?|limit|first|second|final|initial|revised|best"
    r"|old|new|original|previous|current|annual|monthly|purchase|high(?:est)?|low(?:est)?|average|round|tax)\b.*"
)


def assign_prices(survey: Survey, values: list[int]) -> bool:
    """Whether the table has a column of prices for each item. If so, the layout gets them."""
    layout, names = survey.layout, survey.names
    if "package" in layout.roles or survey.options.heading("value"):
        return False
    subjects = {n: headings.subject(names[n], layout.tender) for n in values}
    totals = [n for n in values if subjects[n].casefold() == "total"]
    priced = {n: name for n, name in subjects.items() if n not in totals}
    parts = [name for name in priced.values() if survey.several_units or whole(name) is None]
    if len(parts) == 1 or any(map(_KIND_OF_PRICE.fullmatch, priced.values())):
        return False
    # What a tender buys can have any name, such as Security or Telephones.
    kinds = (None, "package", "remark", "buyer", "auction") if layout.tender else (None,)
    for n in survey.free():
        is_item = survey.item(n) or (not survey.first and survey.packages.knows(headings.subject(names[n])))
        plain = names[n] and not headings.is_remark(names[n]) and headings.meaning(names[n]) in kinds
        if n not in values and (is_item or (plain and (layout.tender or not parts))):
            if survey.is_numeric(n) or (
                survey.sample(n) <= {*NO_BID} and (is_item or layout.tender or spelling(names[n])[0])
            ):
                priced[n] = survey.item(n) or headings.subject(names[n]) or names[n]
            elif survey.is_ticks(n):
                return False
    filled = [n for n in priced if survey.is_numeric(n)]
    if not filled or any(map(survey.is_ticks, filled)) or len({*priced.values()}) < max(2, len(priced)):
        return False
    if totals and survey.several_units and not survey.add_up_to(filled, totals[0]):
        return False  # They are units, and the total is the bid.
    if not survey.first and not all(map(survey.packages.knows, priced.values())):
        known = {n: name for n, name in priced.items() if survey.packages.knows(name)}
        if len(known) < 2 or (len(known) == len(survey.supply) and len(priced) == len(known) + 1):
            return False  # The one other column may be the bid, beside units.
        priced = known
    elif survey.first and not values and not any(spelling(name)[0] or name.isdigit() for name in priced.values()):
        if any(len(name) > 1 and len(name) < 4 and name.islower() for name in priced.values()):
            return False  # Such as pb and qb.
        message = (
            f"the table has no value column, so {listing(map(layout.heading, priced))} are read as prices of items"
        )
        if not layout.tender:
            survey.warn(message, min(priced), advice="if one of them is the bid, give `--columns value=HEADING`")
    layout.prices = dict(sorted(priced.items()))
    for n in totals:
        layout.ignored.append(n)
        survey.warn(f"`{layout.heading(n)}` is ignored", n, advice="if it is a bid on every item, head it `All`")
    counts = [n for n in survey.free() if headings.meaning(names[n]) == "quantity" and survey.is_numeric(n)]
    if len(counts) == 1 and "quantity" not in {*layout.roles, *survey.options.columns} and survey.several_units:
        layout.roles["quantity"] = counts[0]
    return True
