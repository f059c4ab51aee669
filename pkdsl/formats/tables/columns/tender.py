"""Whether a table is a tender's, and the columns that only a tender has: quotes, tiers, capacities and fees."""

from pkdsl.formats.tables.columns import headings
from pkdsl.formats.tables.columns.headings import COST, ID, MONEY, SUPPLIER, word_set
from pkdsl.formats.tables.columns.survey import Reading, Survey
from pkdsl.formats.tables.layout import TICKS

_UNITS = word_set("qty quantity unit volume order piece pc tier band load")
_LIMITS = {
    "min": word_set("min minimum from moq lower break"),
    "max": word_set("max maximum to up upto upper"),
}
_FIXED = word_set("fixed setup set tooling startup")
_EXTRAS = word_set("delivery shipping carriage handling onboarding admin mobilisation mobilization")
_ADJUSTMENTS = word_set("discount rebate surcharge fuel fsc vat tax duty min minimum accessorial")
# The purchaser's own figures, which are nobody's quote.
REFERENCE = word_set(
    "budget target baseline benchmark incumbent current previous last historic historical estimate estimated ceiling"
    " reserve guide lowest highest cheapest best average mean median saving difference variance"
)
DESCRIPTIVE = word_set(
    "mile mileage km distance weight length width height zip postcode lead time transit day week month year score"
    " rating rank warranty validity term size area acre line"
)
_LANES = word_set("lane route corridor")
_PURCHASES = _LANES | word_set(
    "service sku part material article component commodity requirement need description artikel"
)
_ENDS = (word_set("origin orig from pickup pol"), word_set("destination dest to pod"))
_MEASURES = word_set("mile km kg lb cwt hour day month")


def choose_reading(survey: Survey, stated: bool | None) -> None:
    """`stated` is whether the files before this one are a tender, if they have any items."""
    layout, options = survey.layout, survey.options
    suppliers = _suppliers(survey)
    buyers = [n for n in headings.suggested("buyer", layout.header, options) if not _is_supplier(survey.names[n])]
    # A land agent's vendor is the seller, and a purchasing team's buyer is one of the team.
    rivals = [n for n in buyers if {"buyer", "bidder", "purchaser", "tenderer"} & {*headings.words(survey.names[n])}]
    if suppliers and len(survey.sample(suppliers[0]) - {""}) > 1:
        rivals = [n for n in rivals if len(survey.sample(n) - {""}) > 1 and not survey.agree(n, suppliers[0])]
    given: str | None = options.read_as
    given = given or next((role for role in ("supplier", "buyer") if role in options.columns), None)
    if stated is not None:
        layout.tender = stated
    else:
        layout.tender = given in ("tender", "supplier") if given else bool(suppliers and not rivals)
    if not suppliers:
        # The corner of a grid is often left empty.
        if layout.tender and not (buyers or survey.names[0] or survey.is_numeric(0)) and any(survey.sample(0)):
            layout.roles["buyer"] = 0
        return
    column, shown = suppliers[0], layout.heading(suppliers[0])
    if layout.tender and not options.heading("buyer") and not (rivals and len(survey.sample(column)) == 1):
        layout.roles["buyer"] = column
        layout.ignored += [n for n in (*suppliers[1:], *buyers) if not survey.item(n) and not _is_priced(survey, n)]
        # In a spectrum sale, the buyers are carriers.
        words = {word for name in survey.names for word in headings.words(name)}
        if stated is None and not given and "carrier" in words and words & {"licence", "license", "block", "band"}:
            survey.warn(f"`{shown}` names suppliers, so the lowest price wins", column, advice="or give --read-as sale")
    elif not layout.tender and rivals and not given and stated is None and len(survey.sample(column) - {""}) > 1:
        message = f"the bidders are in `{layout.heading(rivals[0])}`, not `{shown}`, and the highest price wins"
        survey.warn(message, column, [("if the lowest is to win", {"supplier": column})])


def warn_of_supplier_as_buyer(survey: Survey) -> None:
    layout, options = survey.layout, survey.options
    if layout.tender or options.read_as or (column := layout.roles.get("buyer")) is None:
        return
    if _is_supplier(survey.names[column]) or "supplier" in options.columns:
        mend = (
            "name the column `supplier` in --columns" if survey.first else "write `need` for `item` in the first file"
        )
        message = f"`{layout.heading(column)}` is read as the buyer in a sale, so the highest price wins"
        survey.warn(message, column, advice=f"to buy at least cost, {mend}; if this is a sale, give --read-as sale")


def assign_tender_roles(survey: Survey) -> None:
    """The roles that a tender's own words give. The rest are found as in a sale."""
    layout, roles, options = survey.layout, survey.layout.roles, survey.options
    given = {n for role in options.columns for n in headings.candidates(role, layout.header, options)}

    def free() -> list[tuple[int, set[str]]]:
        found = (n for n in survey.free() if n not in given and not survey.item(n))
        return [(n, set(headings.words(survey.names[n]))) for n in found]

    def assign(role: str, found: list[int]) -> None:
        if found and role not in roles and role not in options.columns:
            roles[role] = found[0]

    if "package" not in options.columns:
        find_package(survey, [n for n, _ in free()])
    quotes = money_columns(survey)
    if survey.first and len(quotes) == 1 and "buyer" in roles and "package" not in {*roles, *options.columns}:
        # What tells one supplier's rows apart is what they are for.
        texts = [n for n, _ in free() if _is_unknown_text(survey, n) and not survey.fixes(roles["buyer"], n)]
        assign("package", texts if len(texts) == 1 else [])
    long = bool(options.heading("value")) or "package" in {*roles, *options.columns} or len(quotes) == 1
    for role, known in _LIMITS.items():
        found = [n for n, words in free() if words & known and words <= known | _UNITS and _is_priced(survey, n)]
        if long or role == "max":
            assign(role if long else "quantity", found)
    capacities = [n for n, words in free() if survey.is_numeric(n) and _is_capacity(words)]
    assign("max" if roles.keys() & {"min", "max"} else "quantity", capacities)
    charges = [(n, words) for n, words in free() if _is_priced(survey, n) and not words & (REFERENCE | _ADJUSTMENTS)]
    charges = [(n, words) for n, words in charges if n not in quotes and "%" not in survey.names[n]]
    assign("fixed" if long else "fee", [n for n, words in charges if words & _FIXED and words <= _FIXED | _CHARGE])
    for n, words in charges:
        if n not in roles.values() and words & (_EXTRAS | {"fee"}) and words <= _EXTRAS | _CHARGE:
            _assign_fee(survey, n, long, words)
    for n, words in free():
        if survey.is_numeric(n) and n not in quotes and (words & (REFERENCE | _ADJUSTMENTS) or _describes(words)):
            question_column(survey, n)
            layout.ignored.append(n)


_CHARGE = MONEY | COST | word_set("fee up one off once flat")


def find_package(survey: Survey, free: list[int]) -> None:
    """The column that says what is bought, or the two that give a lane's ends."""
    layout = survey.layout
    words = {n: set(headings.words(survey.names[n])) for n in free if any(survey.sample(n))}
    texts = [n for n in words if not survey.is_numeric(n)]
    named = [
        n for n in words if n in texts or words[n] & ID or headings.stem(survey.names[n]) in _LANES | {"lot", "item"}
    ]
    goods = [n for n in named if headings.meaning(survey.names[n]) == "package"]
    goods += [n for n in named if words[n] & _PURCHASES and words[n] <= _PURCHASES | ID | {"name", "item", "lot"}]
    goods.sort(key=lambda n: "description" in words[n])
    ends = [
        next((n for n in texts if words[n] & known and words[n] <= known | {"city", "port"}), None) for known in _ENDS
    ]
    if not survey.first:
        known = {n: sum(map(survey.packages.knows, survey.sample(n))) for n in dict.fromkeys([*goods, *texts])}
        goods = sorted((n for n in known if known[n]), key=lambda n: -known[n]) or (
            goods if len(survey.supply) > 1 else []
        )
        if goods and known[goods[0]]:
            ends = [None, None]
    if ends[0] is not None and ends[1] is not None and not any(words[n] & (_LANES | {"lot"}) for n in goods):
        layout.roles["package"], layout.destination, layout.literal = ends[0], ends[1], True
        layout.ignored.append(ends[1])
    elif goods:
        layout.roles["package"] = goods[0]
        layout.literal = survey.first and bool(words[goods[0]] & (_PURCHASES - {"service"}))
    for n in goods:
        if n != layout.roles["package"]:
            layout.ignored.append(n)
            if "description" not in words[n] and not survey.agree(n, layout.roles["package"]):
                message = f"`{layout.heading(n)}` is ignored, as `{layout.heading(layout.roles['package'])}` is bought"
                survey.warn(message, n, [("if this is", {"package": n})])


def money_columns(survey: Survey) -> list[int]:
    """The columns that may hold the price asked."""
    found, fees = [], []
    for n in survey.free():
        name = survey.names[n]
        words = set(headings.words(name))
        if survey.item(n) or "%" in name or words & (REFERENCE | ID) or not _is_priced(survey, n):
            continue
        # `Price incl. delivery` is a price, and `Delivery cost` is not.
        extra = words & (_FIXED | _EXTRAS | _ADJUSTMENTS) and not words & {"incl", "including", "inc", "ex", "excl"}
        if (words & COST or headings.meaning(name) == "value") and not extra and not _is_capacity(words):
            found.append(n)
        elif words & {"fee", "fixed"} and words <= _CHARGE | {"fixed", "annual", "monthly"}:
            fees.append(n)
    prices = [n for n in survey.free() if n not in fees and survey.is_numeric(n)]
    return found or (fees if "package" in survey.layout.roles or not prices else [])


def best_quote(survey: Survey, found: list[int]) -> list[int]:
    """Of a price for one unit and a total, the first if there are quantities, and otherwise the second."""
    each = [n for n in found if is_unit_price(survey.names[n])]
    totals = [n for n in found if {"total", "extended", "amount"} & {*headings.words(survey.names[n])}]
    if survey.layout.roles.keys() & {"quantity", "min", "max"} or survey.several_units:
        return [n for n in each or found if n not in totals] or found
    return totals or [n for n in found if n not in each] or found


def is_unit_price(heading: str) -> bool:
    return bool(headings.per(heading) or {"rate", "unit"} & {*headings.words(heading)})


def check_quotes(survey: Survey) -> None:
    """Say where the units that a row offers may not be what was meant."""
    layout, roles = survey.layout, survey.layout.roles
    column = layout.amounts()[0]
    limits = [roles[role] for role in ("quantity", "min", "max") if role in roles]
    per_unit = is_unit_price(survey.names[column])
    if survey.first and not layout.prices and any(survey.sizes(n) - {0, 1} for n in limits):
        advice = "state the quantities in a file that comes first, as in `need Pallets quantity 500`"
        survey.warn(
            "the rows offer quantities, but a table alone needs one unit of each item", limits[0], advice=advice
        )
    elif not limits and survey.several_units and not layout.items and not layout.total:
        layout.any_quantity = per_unit or bool(layout.prices)
        if not per_unit and "quantity" not in survey.options.columns:
            reading = "is for one unit, and holds for all that is needed" if layout.prices else "offers one unit only"
            advice = "add a `quantity` column" + ("" if layout.prices else ", or head the prices `unit price`")
            survey.warn(f"the table has no quantities, so each price {reading}", column, advice=advice)
    elif not limits and headings.per(survey.names[column]) in _MEASURES and not survey.options.heading("value"):
        message = f"`{layout.heading(column)}` is read as the whole price of a row"
        survey.warn(message, column, [("if it is", {"value": column})], "add a `price` column with the whole price")
    if "quantity" in roles and "package" in roles and _is_capacity({*headings.words(survey.names[roles["quantity"]])}):
        several = survey.fixes(roles["buyer"], roles["quantity"]) and not survey.fixes(roles["buyer"], roles["package"])
        if several and "quantity" not in survey.options.columns:
            message = f"`{layout.heading(roles['quantity'])}` limits each row, and not a supplier's rows together"
            advice = "a limit on them all is a rule, as in `rule cap: units for acme <= 40`"
            survey.warn(
                message, roles["quantity"], [("if it is for each row", {"quantity": roles["quantity"]})], advice
            )


def question_column(survey: Survey, column: int) -> bool:
    """Warn if a column that has no role could change a tender's award. Returns whether it is dealt with."""
    layout, name = survey.layout, survey.names[column]
    words, skip = set(headings.words(name)), ("if it does not matter", {"ignore": column})
    if words & {"compliant", "qualified", "approved", "eligible"} and any(
        TICKS.get(t) == 0 for t in survey.sample(column) - {""}
    ):
        survey.warn(f"rows that are not `{layout.heading(column)}` are read like the others", column, [skip])
        return True
    if "package" in layout.roles and _divides_an_item(survey, column):
        message = f"rows for one item differ in `{layout.heading(column)}`, which is ignored"
        survey.warn(message, column, [skip], "if they are different items, give each a name of its own")
        return True
    if not survey.is_numeric(column) and not any("%" in text for text in survey.sample(column)):
        return False
    if survey.options.heading("value") and column in money_columns(survey):
        return True
    if _describes(words) or words & ID or headings.is_remark(name):
        return _describes(words)
    if not ("package" in layout.roles or layout.prices or words & (_CHARGE | _ADJUSTMENTS | REFERENCE | {"capacity"})):
        return False  # It may hold the units of an item.
    advice = "add it to the prices, or state it in the first file as a `fee`, `discount`, `ceiling` or `rule`"
    if headings.meaning(name) == "quantity":
        advice = "a need is stated in a file that comes first, as in `need Pallets quantity 500`"
    survey.warn(f"column `{layout.heading(column)}` is ignored", column, [skip], advice)
    return True


def _divides_an_item(survey: Survey, column: int) -> bool:
    """As the state does in two lanes from Portland, or the equipment in a carrier's two rates for a lane."""
    layout, roles = survey.layout, survey.layout.roles
    item = [roles["package"], *([] if layout.destination is None else [layout.destination])]
    words = {*headings.words(survey.names[column])}
    if layout.destination is None or not words & (_ENDS[0] | _ENDS[1]):
        if not _is_unknown_text(survey, column) or roles.keys() & {"min", "max", "group"}:
            return False
        item.append(roles["buyer"])
    seen: dict[tuple[str, ...], str] = {}
    rows = (cells for _, cells in layout.body() if len(cells) > max(column, *item) and cells[column])
    return any(seen.setdefault(tuple(cells[n] for n in item), cells[column]) != cells[column] for cells in rows)


def _is_unknown_text(survey: Survey, column: int) -> bool:
    name = survey.names[column]
    known = headings.is_remark(name) or (headings.meaning(name) and not {"type", "category"} & {*headings.words(name)})
    return bool(name) and not known and any(survey.sample(column)) and not survey.has_numbers(column)


def _assign_fee(survey: Survey, column: int, long: bool, words: set[str]) -> None:
    layout, roles = survey.layout, survey.layout.roles
    once: Reading = ("if it is charged once to a supplier who wins anything", {"fee": column})
    skip: Reading = ("to leave it out", {"ignore": column})
    choices = [("if it is charged for each row that wins", {"fixed": column}), skip] if long else [skip]
    buyer = roles.get("buyer", min(headings.suggested("buyer", layout.header, survey.options), default=0))
    if "fee" in {*roles, *survey.options.columns} or not survey.fixes(buyer, column):
        survey.ask(
            f"`{layout.heading(column)}` is not the one fee of each supplier", column, choices, "add it to the prices"
        )
        layout.ignored.append(column)
        return
    roles["fee"] = column
    if "fee" not in words or survey.repeats(buyer, column):
        advice = "" if long or not survey.first else "if it is an item, declare the needs in a file that comes first"
        survey.warn(f"`{layout.heading(column)}` is read as a supplier's fee", column, [once, *choices], advice)


def _suppliers(survey: Survey) -> list[int]:
    """The columns that name suppliers, with a name before a code."""
    found = {n: set(headings.words(survey.names[n])) for n in survey.free() if not survey.item(n)}
    plain = SUPPLIER | ID | word_set("name company firm legal trading service bidder freight transport")
    named = [n for n, words in found.items() if words & SUPPLIER and words <= plain]
    named = named or [n for n in found if _is_supplier(survey.names[n]) and not survey.is_numeric(n)]
    return sorted(named, key=lambda n: bool(found[n] & ID))


def _is_supplier(heading: str) -> bool:
    return headings.meaning(heading) == "supplier"


def _is_priced(survey: Survey, column: int) -> bool:
    return survey.is_numeric(column) or survey.sample(column) == {""} or bool(survey.sizes(column) - {0, 1})


def _is_capacity(words: set[str]) -> bool:
    limit = words & {"max", "maximum"} and words & {"lot", "lane", "load", "contract"}
    return bool(limit or words & {"capacity", "available", "stock"}) and not words & (MONEY | COST)


def _describes(words: set[str]) -> bool:
    return bool(words & DESCRIPTIVE) and words <= DESCRIPTIVE | word_set(
        "in kg lb ton tonne total delivery payment quality"
    )
