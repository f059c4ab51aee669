"""From the AST of rules, and of a tender's needs, ceilings, fees and discounts, to a draft market."""

from fractions import Fraction
from typing import Literal, cast

from pkdsl.base.diagnostics import Place
from pkdsl.language.lexemes import LexemeReader
from pkdsl.language.lexical import QUOTES, plain_keyword
from pkdsl.language.packages import parts_of
from pkdsl.language.parsing import syntax
from pkdsl.language.parsing.fast_path import Piece
from pkdsl.market.construction.draft import Draft
from pkdsl.market.names import cite_name, in_quotes, is_run
from pkdsl.market.rules import Measure, Relation, Rule
from pkdsl.market.tender import Discount


def check_terms(statement: syntax.Terms, draft: Draft, read: LexemeReader) -> None:
    match statement:
        case syntax.Needs(names, relation, written):
            quantity = 1 if written is None else read.quantity(written, "a quantity", least=0)
            exact = relation is not None and relation.type == "EXACTLY"
            for each in names:
                if (name := read.name(each)) is not None:
                    draft.add_need(name, quantity or 0, read.place(each), exact=exact)
        case syntax.Charge(keyword, subject, written):
            name, amount = read.name(subject), read.amount(written)
            if name is not None and amount is not None:
                (draft.add_fee if keyword.type == "FEE" else draft.add_ceiling)(name, amount, read.place(subject))
        case syntax.NamedList(keyword, subject, members):
            add = {"SET": draft.add_set, "GROUP": draft.add_group, "SCENARIO": draft.add_scenario}[keyword.type]
            name = read.name(subject)
            sound = [(member, read.place(each)) for each in members if (member := read.name(each)) is not None]
            if name is not None and sound:
                add(name, [member for member, _ in sound], read.place(subject), [place for _, place in sound])
        case syntax.Discount():
            _discount(statement, draft, read)
        case syntax.Rule():
            _rule(statement, draft, read)


def _discount(statement: syntax.Discount, draft: Draft, read: LexemeReader) -> None:
    name, by_units = read.name(statement.supplier), statement.tiers[0].units is not None
    tiers, places = [], []
    for tier in statement.tiers:
        place = read.place(tier.rate, tier.units or tier.threshold)
        rate, threshold = read.amount(tier.rate, money=False), read.amount(tier.threshold, money=tier.units is None)
        if (tier.units is not None) != by_units:
            hint = "write `units` after every threshold, or after none"
            draft.log.error("the tiers of a discount must all count units, or all count amounts", place, hint)
        elif rate is not None and threshold is not None:
            tiers.append((threshold, rate / 100))
            places.append(place)
    if name is not None and tiers:
        draft.add_discount(name, Discount(tuple(tiers), by_units), read.place(statement.supplier), places)


def _rule(statement: syntax.Rule, draft: Draft, read: LexemeReader) -> None:
    measure, share = cast(Measure, plain_keyword(statement.measure.value)), statement.percent is not None
    limit = read.amount(statement.limit, money=measure == "amount" and not share) or Fraction(0)
    parts = {"limit": read.place(statement.limit, statement.percent)}
    items = () if statement.items is None else _items(statement.items, parts, draft, read)
    bidders: str | None = None
    each: Literal["bidder", "winner"] | None = None
    if statement.bidders is not None:
        whom = statement.bidders.subject
        parts["for"] = read.place(whom)
        bidders = read.name(whom) if whom.type == "NAME" else None
        if statement.bidders.each is not None:
            each = "winner" if whom.type == "EVERY_BIDDER" and plain_keyword(whom.value) == "winner" else "bidder"
    if (name := read.name(statement.name)) is not None:
        relation = cast(Relation, plain_keyword(statement.relation.value))
        each_item = statement.items is not None and statement.items.each is not None
        rule = Rule(name, measure, relation, limit / 100 if share else limit, share, items, each_item, bidders, each)
        draft.add_rule(rule, read.place(statement.name), parts)


def _items(
    scope: syntax.Scope, parts: dict[str, Place], draft: Draft, read: LexemeReader
) -> tuple[tuple[str, Fraction], ...]:
    """Each item or set with its weight. Their places go into `parts`."""
    written, items = scope.subject, []
    for part in parts_of(written.value) if written.type == "PACKAGE" else ():
        number, word = (
            Piece("", written.value[start:end], written.start_pos + start, written.start_pos + end)
            for start, end in (part.span(1), part.span(2))
        )
        name, weight = read.name(word), read.amount(number, money=False) if part[1] else Fraction(1)
        if name is None or weight is None:
            continue
        names, known = [name], name in draft.supply or draft.is_set(name)
        if word.value[0] not in QUOTES and is_run(name, draft.supply) and not draft.is_set(name):
            names = list(name)
            if known:
                message = f"{cite_name(name)} is ambiguous: it is an item, and also a run of one-letter items"
                hint = f"write {in_quotes(name)} for the item, or {' + '.join(name)} for the sum"
                draft.log.error(message, read.place(word), hint)
        elif scope.each is not None and not known and written.value.lower() == "need":
            names = []
        for each in names:
            items.append((each, weight))
            parts.setdefault(f"of {each}", read.place(word))
    return tuple(items)
