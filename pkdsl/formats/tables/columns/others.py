"""The columns without a role. Each holds an item's units or is ignored, with a word if it could change the award."""

import re
from operator import itemgetter

from pkdsl.base.text import clip, closest
from pkdsl.formats.tables.columns import headings, tender
from pkdsl.formats.tables.columns.roles import is_price
from pkdsl.formats.tables.columns.survey import Reading, Survey
from pkdsl.formats.tables.items.names import Names
from pkdsl.formats.tables.layout import listing
from pkdsl.market.names import cite_name

_SELLING = {"sell", "seller", "selling", "ask", "verkauf", "vente"}
_STRUCK_OUT = re.compile(r"(?:bid |offer )?(?:withdrawn|cancell?ed|void|disqualified|superseded)\b")
_DOUBTFUL = {"rejected", "invalid", "late", "ineligible", "non-compliant", "non-competitive", "noncompetitive"}
_SELLER = "give the units on sale, as in `--supply 500`, or declare the items in a seller's file"


def account_for_others(survey: Survey) -> None:
    layout = survey.layout
    free, items = survey.free(), Names(survey.supply)
    for column in free:
        name = survey.names[column]
        spelt = None if "package" in layout.roles or headings.is_remark(name) or not name else items.find(name)
        if not layout.prices and (item := survey.item(column) or spelt):
            layout.items[column] = item
    if "package" in layout.roles and layout.items:
        column = min(layout.items)
        message = f"the table has both a package column and a column for the item {cite_name(layout.items[column])}"
        survey.ask(message, column, [("to drop the first", {"package": None}), ("to drop this", {"ignore": column})])
    by_item = bool(layout.items)
    complete = "buyer" in layout.roles and ("value" in layout.roles or layout.prices)
    for column in free if complete else ():
        if column in layout.items:
            continue
        if _bears_on_award(survey, column) or headings.is_remark(survey.names[column]):
            layout.ignored.append(column)
        else:
            _place_unknown(survey, column, by_item)
    layout.ignored += survey.unwanted - {*layout.roles.values()}
    if complete:
        _check_items(survey)


def _bears_on_award(survey: Survey, column: int) -> bool:
    """Whether the column is no item's and has been dealt with: a side, a status, a rate, a limit or an id."""
    layout, name, sample = survey.layout, survey.names[column], survey.sample(column) - {""}
    kind, shown = headings.meaning(name), layout.heading(column)
    skip: list[Reading] = [("if it does not matter", {"ignore": column})]
    sides = kind == "side" or {"buy", "sell"} <= {*headings.words(name)}
    if sample & _SELLING or (sides and sample & {"s", "offer"}) or sample in ({"bid", "offer"}, {"b", "s"}):
        advice = "pkdsl clears bids to buy from one seller: delete those rows, or state them as the seller's costs"
        survey.ask(f"column `{shown}` marks offers to sell", column, advice=advice)
    elif mark := min(filter(_STRUCK_OUT.match, sample), default=None):
        survey.ask(f"column `{shown}` marks bids as {clip(mark)}", column, advice="delete the rows that are not to win")
    elif marks := sample & _DOUBTFUL:
        survey.warn(f"bids that `{shown}` marks as {min(marks)} are read like the others", column, skip)
    elif not sample:
        return kind is not None
    elif layout.tender and tender.question_column(survey, column):
        return True
    elif survey.is_ticks(column) and not headings.is_remark(name) and "package" not in layout.roles:
        return False
    elif kind == "rate" and not layout.tender and any(c.isdigit() for text in sample for c in text):
        value = survey.names[layout.amounts()[0]]
        sole = "package" not in layout.roles or survey.several_units or {"yield", "spread"} & {*headings.words(name)}
        if sole and not layout.prices and not is_price(value) and not survey.options.heading("value"):
            advice = "if the lowest rate wins, turn each rate into a price, in a column beside the quantity"
            survey.ask(f"the bids seem to be rates, in `{shown}`, and `{clip(value)}` a quantity", column, (), advice)
        else:
            survey.warn(f"the rates in `{shown}` are ignored; the highest `{clip(value)}` wins", column, skip)
    elif kind == "auction" and ("package" in layout.roles or not survey.first or headings.is_remark(name)):
        if len(sample) > 1:
            message = f"`{shown}` has several values, but all the rows are cleared as one auction"
            survey.warn(
                message, column, skip, "if they are separate auctions, put each in a file and clear it on its own"
            )
    elif kind == "limit" and survey.is_numeric(column):
        advice = "a reserve belongs in a seller's file, and an all-or-nothing bid is a package such as `400*Beef`"
        survey.warn(f"column `{shown}` is ignored, and limits no bid", column, skip, advice)
    elif kind == "id":
        _check_ids(survey, column)
    elif re.search(r"all or no|\b(?:aon|partial|divisible|indivisible)\b", headings.fold(name)):
        survey.warn(
            f"column `{shown}` is ignored", column, skip, "an all-or-nothing bid is a package such as `400*Beef`"
        )
    else:
        return kind in ("remark", "side", "outcome") and ("package" in layout.roles or not survey.is_ticks(column))
    return True


def _check_ids(survey: Survey, column: int) -> None:
    """Rows of one buyer with one id, on different items, may be one bid."""
    layout, roles = survey.layout, survey.layout.roles
    if "package" not in roles or roles.keys() & {"group", "bid", "sum"} or survey.options.combine:
        return
    wanted, padding = itemgetter(column, roles["buyer"], roles["package"], roles["value"]), [""] * len(survey.names)
    seen: dict[tuple[str, str], tuple[str, str]] = {}
    same_value: list[bool] = []
    for _, cells in layout.body():
        label, buyer, package, value = wanted([*cells, *padding])
        if label and (first := seen.setdefault((label, buyer), (package, value)))[0] != package:
            same_value.append(value in (first[1], ""))
    if same_value:
        choices: list[Reading] = [
            ("if they are one bid and each shows its whole value", {"bid": column}),
            ("if they are one bid and their values add up", {"sum": column}),
            ("if they are separate bids", {"ignore": column}),
        ]
        message, choices = (
            f"rows on different items share one `{layout.heading(column)}`",
            choices[not all(same_value) :],
        )
        if all(same_value) or headings.BID & {*headings.words(survey.names[column])}:
            survey.ask(message, column, choices)
        else:
            survey.warn(f"{message}, and are read as separate bids", column, choices)


def _place_unknown(survey: Survey, column: int, by_item: bool) -> None:
    layout, roles, name = survey.layout, survey.layout.roles, survey.names[column]
    sizes, numeric, shown = survey.sizes(column), survey.has_numbers(column), layout.heading(column)
    skip: Reading = ("to leave it out", {"ignore": column})
    as_quantity: list[Reading] = []
    if "quantity" not in {*roles, *survey.options.columns} and survey.is_whole(column) and sizes - {0, 1}:
        as_quantity.append(("if it is the quantity", {"quantity": column}))
    absent = [role for role in ("package", "quantity", "group") if role not in {*roles, *survey.options.columns}]
    role = None if headings.meaning(name) else closest(name, absent)
    described = "package" in roles or bool(layout.prices)
    if not name:
        if numeric and column > layout.anonymous and "package" not in roles:
            survey.ask("this column holds numbers but has no heading", column, advice="name it or delete it")
        elif any(survey.sample(column)):
            survey.warn("a column without a heading is ignored", column)
        return
    if role and (not sizes or max(sizes) > 1 or "package" in roles):
        survey.ask(f"is `{shown}` the {role} column?", column, [("if it is", {role: column}), skip])
    elif described and (survey.first or not layout.prices or not numeric):
        if as_quantity and (survey.several_units or headings.meaning(name) == "quantity"):
            advice = "" if survey.several_units else "one unit of each item is on sale"
            survey.warn(f"column `{shown}` is ignored", column, [*as_quantity, skip], advice)
    elif not numeric and any(survey.sample(column)):
        as_package: Reading = ("if it says what is bid on", {"package": column})
        needed = len(survey.supply) > 1 and not by_item and "package" in absent
        if needed and all(map(survey.packages.knows, survey.sample(column) - {""})):
            roles["package"] = column
            return
        if not survey.one_good or len(survey.sample(column) - {""}) > 1:
            survey.warn(f"column `{shown}` is ignored", column, [as_package, skip])
    elif survey.first and numeric and ((0 not in sizes and sizes != {1}) or any(size % 1 for size in sizes)):
        survey.ask(
            f"column `{shown}` may be a quantity, but the number of units on sale is not given", column, [skip], _SELLER
        )
    elif survey.first:
        layout.items[column] = name
        return
    elif (meant := None if isinstance(survey.options.supply, int) else closest(name, survey.supply)) or (
        numeric and (by_item or len(survey.supply) > 1 or sizes == {0, 1})
    ):
        advice = f"did you mean {cite_name(meant)}? Then correct it" if meant else "correct it"
        if isinstance(survey.options.supply, int):
            advice = "if several goods are on sale, give --supply a name and a number for each"
        survey.ask(f"column `{shown}` is not an item on sale", column, [*as_quantity, skip], advice)
    elif as_quantity and survey.several_units:
        survey.warn(f"column `{shown}` is ignored, so each row bids for one unit", column, [*as_quantity, skip])
    layout.ignored.append(column)


def _check_items(survey: Survey) -> None:
    layout, roles = survey.layout, survey.layout.roles
    columns: dict[str, int] = {}
    for column, item in sorted(layout.items.items()):
        if columns.setdefault(item, column) != column:
            survey.ask(f"item {cite_name(item)} has two columns", column)
    if "package" in roles:
        column, shown = roles["package"], layout.heading(roles["package"])
        if survey.sample(column) == {""}:
            choices: list[Reading] = [("if all the bids are for one item", {"package": None})]
            survey.ask(f"the package column `{shown}` is empty", column, choices, "name what each row bids on")
        elif survey.first and "package" not in survey.options.columns and _are_counts(survey, column):
            message = f"the numbers in `{shown}` are read as the names of items"
            advice = f"if they are quantities, {_SELLER}"
            survey.warn(message, column, [("if they are names", {"package": column})], advice)
    elif len(layout.items) == 1 == len(survey.supply) and "quantity" not in {*roles, *survey.options.columns}:
        if max(survey.sizes(column := min(layout.items)), default=0) > 1:
            message = f"each row is read as one amount for all its units of {cite_name(layout.items[column])}"
            choices = [("if the amount is for each unit", {"quantity": column}), ("if not", {"quantity": None})]
            survey.warn(message, column, choices)
    elif not layout.items and not layout.prices and len(survey.supply) > 1:
        hint = f"add a `package` column, or a column of units for each item: {listing(map(cite_name, survey.supply))}"
        survey.ask("the table does not say which items each bid is for", 0, advice=hint)


def _are_counts(survey: Survey, column: int) -> bool:
    """Lots are numbered closely, and quantities are not."""
    if not headings.stem(survey.names[column]).endswith("s") or not all(map(str.isdigit, survey.sample(column) - {""})):
        return False
    sizes = survey.sizes(column) - {0}
    priced_each = headings.per(survey.names[survey.layout.amounts()[0]])
    return bool(sizes) and (bool(priced_each) or max(sizes) - min(sizes) >= 2 * len(sizes))
