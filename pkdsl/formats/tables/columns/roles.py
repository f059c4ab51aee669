"""The columns that hold the buyer, the package, the quantity and the money, by their headings and their cells."""

import re

from pkdsl.base.text import clip
from pkdsl.formats.tables.columns import headings, one_good, tender
from pkdsl.formats.tables.columns.prices import assign_prices
from pkdsl.formats.tables.columns.survey import Reading, Survey
from pkdsl.formats.tables.layout import listing
from pkdsl.formats.tables.options import TENDER_ROLES

_ROLES = ("buyer", "package", "quantity", "group", "bid", "sum", *TENDER_ROLES, "value")
_SEVERAL = "if the columns are several goods, give --supply a name and a number for each"
_AREAS = ("acre", "ac", "hectare", "ha", "sq", "m2", "square")


def assign_roles(survey: Survey) -> None:
    layout = survey.layout
    if layout.tender:
        tender.assign_tender_roles(survey)
    elif role := next((role for role in TENDER_ROLES if survey.options.heading(role)), None):
        survey.errors.error(f"only a tender's table can have a {role} column", layout.place(0), "give --read-as tender")
    for role in _ROLES:
        if role in layout.roles:
            continue
        found = _candidates(survey, role)
        if role == "value" and assign_prices(survey, found):
            break
        if best := _best(survey, role, found):
            _assign(survey, role, best, found)
        elif given := survey.options.heading(role):
            hint = f"the headings are {listing(map(layout.heading, range(len(layout.header))))}"
            survey.errors.error(
                f"the table has no column `{clip(given)}`, which --columns names", layout.place(0), hint
            )
    if survey.errors.failed:
        return
    if survey.one_good and "value" not in layout.roles and not layout.prices:
        _presume_price(survey)
    for role in ("buyer", "value"):
        if role not in layout.roles and not (role == "value" and layout.prices):
            _ask_for(survey, role)
    if "value" in layout.roles:
        _find_quantity(survey)
        _check_value(survey)
    if layout.tender and "buyer" in layout.roles and (layout.prices or "value" in layout.roles):
        tender.check_quotes(survey)
    layout.roles = {role: layout.roles[role] for role in ("buyer", "value", *_ROLES) if role in layout.roles}


def _candidates(survey: Survey, role: str) -> list[int]:
    layout, options = survey.layout, survey.options
    named = headings.candidates(role, layout.header, options)
    if options.heading(role) is not None or role in ("bid", "sum", *TENDER_ROLES):
        return named
    if layout.tender and role in ("package", "value"):
        return tender.money_columns(survey) if role == "value" else []
    named = [n for n in named if survey.names[n] not in survey.supply] or (named if role in ("buyer", "value") else [])
    free = survey.free()
    worded = [n for n in headings.suggested(role, layout.header, options) if n in free and n not in named]
    worded = [n for n in worded if not survey.item(n)]
    if role == "value":
        return sorted(named + [n for n in worded if not named or (survey.is_numeric(n) and not survey.is_ticks(n))])
    if named or role == "quantity":
        return named
    if role == "package":
        if any(map(survey.item, free)) and not survey.first:
            return []
        # Beside ticks for Lot 1 and Lot 2, `Parcel` is one more item.
        ticks = [n for n in free if survey.is_ticks(n)] if worded else []
        worded = [
            n
            for n in worded
            if any(survey.sample(n)) and (n not in ticks or (ticks == [n] and survey.sample(n) == {"1"}))
        ]
        known = [n for n in worded if any(map(survey.packages.knows, survey.sample(n)))]
        return worded if survey.first else known or (worded if len(survey.supply) > 1 else [])
    return [n for n in worded if role == "buyer" or not survey.is_ticks(n)]


def _best(survey: Survey, role: str, found: list[int]) -> list[int]:
    """The likeliest of the candidates, or several if the table leaves it open."""
    names = survey.names
    if len(found) < 2 or survey.options.heading(role):
        return found
    if role == "value" and survey.layout.tender:
        return tender.best_quote(survey, found)
    best = [n for n in found if headings.stem(names[n]) == role]
    best = best or [n for n in found if headings.stem(names[n]) != "name"]
    if role == "value" and len(best) > 1:
        return _best_value(survey, best)
    if len(best) == 2 and role in ("buyer", "package") and survey.agree(*best):
        if role == "package" and not survey.first:
            return [max(best, key=lambda n: sum(map(survey.packages.knows, survey.sample(n))))]
        # A buyer is better shown by name, and lots are better told apart by number.
        coded = {n: survey.is_numeric(n) or bool(headings.ID & {*headings.words(names[n])}) for n in best}
        return [(min if role == "buyer" else max)(best, key=coded.__getitem__)]
    return best or found


def _best_value(survey: Survey, found: list[int]) -> list[int]:
    names, roles = survey.names, survey.layout.roles
    found = [n for n in found if survey.is_numeric(n) and headings.meaning(names[n]) != "rate"] or found
    prices = [n for n in found if is_price(names[n]) and "total" not in headings.words(names[n])]
    lump_sums = [n for n in found if not headings.per(names[n])]
    one_each = "package" in roles and not survey.several_units
    if (
        len(lump_sums) == 1
        and "quantity" not in roles
        and (one_each or any(headings.per(names[n]) in _AREAS for n in found))
    ):
        return lump_sums
    if len(prices) == 1 and survey.one_good:
        return prices
    if len(prices) == 1 and ("quantity" in roles or _counts(survey, prices[0])) and survey.several_units:
        return prices
    named = [n for n in found if n in headings.candidates("value", names, survey.options)]
    numbering = len(named) == 1 and survey.sizes(named[0]) == set(range(1, len(survey.sizes(named[0])) + 1))
    if len(named) == 1 and not numbering and (named == prices or not prices):
        return named
    return sorted(found, key=lambda n: (n not in prices, numbering and n in named))


def is_price(heading: str) -> bool:
    return bool(headings.PRICE & {*headings.words(heading)} or headings.per(heading))


def _assign(survey: Survey, role: str, best: list[int], found: list[int]) -> None:
    layout, column = survey.layout, best[0]
    if column in layout.roles.values():
        survey.errors.error(f"column `{layout.heading(column)}` is given two roles", layout.place(column))
        return
    layout.roles[role] = column
    if len(best) > 1:
        choices: list[Reading] = [(f"for `{layout.heading(n)}`", {role: n}) for n in best[:4]]
        if role == "value" and (amount := _amount(survey)) is not None:
            layout.roles["quantity"] = amount
            choices[0] = (f"if `{layout.heading(amount)}` is a quantity", {role: column, "quantity": amount})
            choices[1:] = [("if it is not", {role: column, "quantity": None})]
        shown = listing(f"`{layout.heading(n)}`" for n in sorted(best))
        survey.ask(f"{shown} could each be the {role} column", max(best), choices)
        layout.ignored += [n for n in best if n not in layout.roles.values()]
        return
    for other in (n for n in found if n != column and (layout.tender or headings.meaning(survey.names[n]) != "rate")):
        if role == "value" and survey.several_units and other == _amount(survey) and survey.is_whole(other):
            continue  # It may be the quantity.
        extended = layout.tender and {"total", "extended"} & {*headings.words(survey.names[other])}
        if "quantity" in layout.roles and (
            extended or (is_price(survey.names[column]) and not is_price(survey.names[other]))
        ):
            layout.ignored.append(other)  # It is the price times the quantity.
        elif (
            survey.agree(column, other)
            if role in ("buyer", "package")
            else role == "value" and not survey.has_numbers(other)
        ):
            layout.ignored.append(other)
        else:
            _pass_over(survey, role, other)


def _pass_over(survey: Survey, role: str, column: int) -> None:
    layout = survey.layout
    layout.ignored.append(column)
    message = f"`{layout.heading(column)}` is ignored, as `{layout.heading(layout.roles[role])}` is the {role} column"
    survey.warn(message, column, advice="--columns can give it a role")


def _amount(survey: Survey) -> int | None:
    """A column such as `Amount` beside a price, which is then likely to be a quantity."""
    roles = survey.layout.roles
    if "quantity" in roles or "quantity" in survey.options.columns or ("package" in roles and not survey.several_units):
        return None
    amounts = (
        n for n in survey.free() if headings.meaning(survey.names[n]) == "value" and not is_price(survey.names[n])
    )
    return next(
        (
            n
            for n in amounts
            if survey.is_numeric(n) and not survey.item(n) and headings.stem(survey.names[n]) != "total"
        ),
        None,
    )


def _presume_price(survey: Survey) -> None:
    """Beside a quantity, the only other numbers are the price."""
    counted = "quantity" in survey.layout.roles or "quantity" in map(headings.meaning, survey.names)
    rated = "rate" in map(headings.meaning, survey.names)
    if counted and not rated and len(found := one_good.unexplained_numbers(survey)) == 1:
        _presume(survey, "value", found[0], "the price of one unit")


def _presume(survey: Survey, role: str, column: int, meaning: str) -> None:
    survey.layout.roles[role] = column
    choices: list[Reading] = [("if it is", {role: column})]
    choices += [("if it is not", {role: None})] * (role == "quantity")
    survey.warn(f"`{survey.layout.heading(column)}` is read as {meaning}", column, choices)


def _ask_for(survey: Survey, role: str) -> None:
    layout = survey.layout
    free = [n for n in survey.free() if survey.names[n] and not survey.item(n)]
    rates = [n for n in free if headings.meaning(survey.names[n]) == "rate"]
    free = [n for n in free if not headings.meaning(survey.names[n]) and not headings.is_remark(survey.names[n])]
    fitting = [n for n in free if survey.is_numeric(n) == (role == "value") and any(survey.sample(n))]
    if role == "value":
        fitting = sorted([n for n in fitting if not survey.is_ticks(n)] or fitting, key=survey.is_whole)
    choices: list[Reading] = [(f"if it is `{layout.heading(n)}`", {role: n}) for n in fitting[:4]]
    if role == "value" and len(fitting) == 2 and survey.several_units and "quantity" not in layout.roles:
        orders = [(a, b) for a, b in (fitting, fitting[::-1]) if survey.is_whole(b)]
        choices = [
            (f"if `{layout.heading(b)}` is the quantity", {role: a, "quantity": b}) for a, b in orders
        ] or choices
    advice = f"the headings seem to be {listing(clip(name, 30) for name in survey.names[:1000] if name)}"
    if role == "value" and rates and not choices and not layout.tender:
        advice = "if the lowest rate wins, turn each rate into a price"
        choices = [("if the highest wins", {role: rates[0]})]
    elif not choices or len(fitting) > 4:
        advice, choices = f"{advice}; say which is meant with `--columns {layout.role_name(role)}=HEADING`", []
    if role == "value" and survey.one_good and len(fitting) > 1:
        advice = f"{advice}; {_SEVERAL}"
    if choices:
        layout.roles.update({name: n for name, n in choices[0][1].items() if n is not None})
    survey.ask(f"the table has no {layout.role_name(role)} column", 0, choices, advice)


def _counts(survey: Survey, value: int) -> list[int]:
    """The columns whose headings say that they count what is on sale, or what the price is for."""
    unit = headings.per(survey.names[value])
    nouns = {word for item in survey.supply for word in headings.words(item)[-1:]} if len(survey.supply) == 1 else set()
    by_the_unit = survey.one_good and (is_price(survey.names[value]) or "package" in survey.layout.roles)
    found = []
    for n in survey.free():
        name, kind = survey.names[n], headings.meaning(survey.names[n])
        words = {*headings.words(name)}
        # With one item on sale, a number of lots is no package.
        lots = kind == "package" and survey.several_units and nouns and not (survey.item(n) or words & headings.ID)
        counts = kind == "quantity" or lots or (kind in (None, "package") and words & {unit, *nouns})
        if (
            counts
            and n != value
            and survey.is_numeric(n)
            and (not survey.item(n) or (unit and len(survey.supply) == 1) or by_the_unit)
        ):
            found.append(n)
    return found


def _find_quantity(survey: Survey) -> None:
    layout, roles = survey.layout, survey.layout.roles
    if "quantity" in roles or "quantity" in survey.options.columns or not survey.several_units or "max" in roles:
        return
    package = roles.get("package")
    needless = "package" not in survey.options.columns and len(survey.supply) == 1
    if (
        package is not None
        and needless
        and survey.is_whole(package)
        and not any(map(survey.packages.knows, survey.sample(package)))
    ):
        roles["quantity"] = roles.pop("package")
        return
    found = _counts(survey, roles["value"])
    # Beside `2*A + B`, a count may only describe the package.
    packaged = any(re.search(r"[+*,&]", text) for text in survey.sample(package)) if package is not None else False
    by_item = any(survey.item(n) for n in survey.free() if n not in found)
    if len(found) == 1 and not packaged and not by_item:
        roles["quantity"] = found[0]
        return
    found = found if len(found) > 1 else [n for n in [_amount(survey)] if n is not None and survey.is_whole(n)]
    presumed = survey.one_good and not packaged and not by_item
    if presumed and not found:
        found = one_good.unexplained_numbers(survey)
    if presumed and len(found) == 1:
        _presume(survey, "quantity", found[0], "the quantity")
    elif found:
        choices: list[Reading] = [(f"if `{layout.heading(n)}` is", {"quantity": n}) for n in found[:4]]
        message = f"{listing(f'`{layout.heading(n)}`' for n in found)} could be the quantity column"
        if len(found) == 1 and (packaged or by_item):
            survey.warn(f"{message}, but is ignored", found[0], choices)
        else:
            survey.ask(message, found[0], [*choices, ("if no column is", {"quantity": None})], _SEVERAL * presumed)
        layout.ignored += found


def _check_value(survey: Survey) -> None:
    """A value is for one copy of the package, which a total or a price per acre is not."""
    layout, roles = survey.layout, survey.layout.roles
    column = roles["value"]
    name, shown = survey.names[column], layout.heading(column)
    if survey.options.heading("value"):
        return
    unit = headings.per(name)
    words = {*headings.words(name)}
    lump_sum = "total" in words or (words & headings.AMOUNT and not is_price(name))
    if "quantity" in roles and lump_sum and survey.sizes(roles["quantity"]) - {0, 1}:
        choices: list[Reading] = [
            ("if it is for the whole quantity, all or nothing", {"total": column}),
            ("if it is for one copy", {"value": column}),
        ]
        report = survey.ask if words & {"total", "sum"} else survey.warn
        report(f"`{shown}` may be for the whole quantity, but a value is for one copy", column, choices)
    elif layout.tender:
        return
    elif headings.meaning(name) == "rate":
        advice = "if the lowest rate wins, turn each rate into a price"
        survey.ask(
            f"the bids in `{shown}` seem to be rates", column, [("if the highest wins", {"value": column})], advice
        )
    elif unit in _AREAS and not survey.several_units and "package" in roles:
        advice = "add a `value` column with the amount for the whole package"
        choices = [("if the packages are all of one size", {"value": column})]
        survey.ask(f"`{shown}` is not the bid for the whole package", column, choices, advice)
    elif unit and "package" in roles and any(re.search(r"[+*,&]", text) for text in survey.sample(roles["package"])):
        survey.warn(f"`{shown}` is read as the bid for the whole package", column, [("if it is", {"value": column})])
