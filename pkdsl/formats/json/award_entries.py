"""The entries of a JSON market that steer the award: rules with their lists, and a tender's terms."""

from fractions import Fraction
from typing import TypeVar, cast, get_args

from pkdsl.base.diagnostics import Place
from pkdsl.formats.json.entries import ShapeError, amount_at, fields_at, list_at, name_at, quantity_at
from pkdsl.formats.json.scanner import JsonText, Path, Value, describe
from pkdsl.market import Discount, Rule
from pkdsl.market.construction.draft import Draft
from pkdsl.market.rules import Each, Measure, Relation

_Word = TypeVar("_Word", bound=str)


class AwardEntries:
    """As `Entries`: each public method takes an entry with its offset, and raises ShapeError for its first mistake."""

    def __init__(self, text: JsonText, draft: Draft) -> None:
        self._text = text
        self._draft = draft

    def need(self, entry: Value, start: int) -> None:
        fields = fields_at(entry, (), {"name"}, ("quantity", "exact", "ceiling"))
        name = name_at(fields["name"], ("name",))
        quantity = quantity_at(fields.get("quantity", b"1"), ("quantity",), "a quantity", least=0)
        self._draft.add_need(name, quantity, self._text.place(start), exact=_flag(fields, "exact"))
        if "ceiling" in fields:
            price = amount_at(fields["ceiling"], ("ceiling",))
            self._draft.add_ceiling(name, price, self._text.place(start, ("ceiling",)))

    def fee(self, entry: Value, start: int) -> None:
        fields = fields_at(entry, (), {"supplier", "amount"})
        supplier, amount = name_at(fields["supplier"], ("supplier",)), amount_at(fields["amount"], ("amount",))
        self._draft.add_fee(supplier, amount, self._text.place(start))

    def discount(self, entry: Value, start: int) -> None:
        fields = fields_at(entry, (), {"supplier", "tiers"}, ("by",))
        tiers = []
        for index, listed in enumerate(list_at(fields["tiers"], ("tiers",))):
            path = ("tiers", index)
            tier = fields_at(listed, path, {"threshold", "rate"})
            if (rate := _percentage(tier["rate"], (*path, "rate"))) is None:
                raise ShapeError('a rate is a percentage, such as "3%"', (*path, "rate"))
            tiers.append((amount_at(tier["threshold"], (*path, "threshold")), rate))
        discount = Discount(tuple(tiers), "by" in fields and _word(fields, "by", ("amount", "units")) == "units")
        supplier, places = name_at(fields["supplier"], ("supplier",)), self._places(start, "tiers", len(tiers))
        self._draft.add_discount(supplier, discount, self._text.place(start), places)

    def rule(self, entry: Value, start: int) -> None:
        required = {"name", "measure", "relation", "limit"}
        fields = fields_at(entry, (), required, ("items", "each_item", "bidders", "each"))
        places = {"limit": self._text.place(start, ("limit",)), "for": self._text.place(start, ("bidders",))}
        items = []
        for index, listed in enumerate(list_at(fields["items"], ("items",)) if "items" in fields else ()):
            path = ("items", index)
            term = fields_at(listed, path, {"name"}, ("weight",))
            name = name_at(term["name"], (*path, "name"))
            items.append((name, amount_at(term.get("weight", b"1"), (*path, "weight"))))
            places[f"of {name}"] = self._text.place(start, path)
        share = _percentage(fields["limit"], ("limit",))
        rule = Rule(
            name_at(fields["name"], ("name",)),
            _word(fields, "measure", get_args(Measure)),
            _word(fields, "relation", get_args(Relation)),
            amount_at(fields["limit"], ("limit",)) if share is None else share,
            share is not None,
            tuple(items),
            _flag(fields, "each_item"),
            name_at(fields["bidders"], ("bidders",)) if "bidders" in fields else None,
            _word(fields, "each", get_args(Each)) if "each" in fields else None,
        )
        self._draft.add_rule(rule, self._text.place(start), places)

    def set(self, entry: Value, start: int) -> None:
        self._draft.add_set(*self._named_list(entry, start, "items"))

    def group(self, entry: Value, start: int) -> None:
        self._draft.add_group(*self._named_list(entry, start, "bidders"))

    def scenario(self, entry: Value, start: int) -> None:
        self._draft.add_scenario(*self._named_list(entry, start, "rules"))

    def _named_list(self, entry: Value, start: int, key: str) -> tuple[str, list[str], Place, list[Place]]:
        fields = fields_at(entry, (), {"name", key})
        members = [name_at(member, (key, index)) for index, member in enumerate(list_at(fields[key], (key,)))]
        name = name_at(fields["name"], ("name",))
        return name, members, self._text.place(start), self._places(start, key, len(members))

    def _places(self, start: int, key: str, length: int) -> list[Place]:
        return [self._text.place(start, (key, index)) for index in range(length)]


def _flag(fields: dict[str, Value], key: str) -> bool:
    if not isinstance(value := fields.get(key, False), bool):
        raise ShapeError(f"expected true or false, found {describe(value)}", (key,))
    return value


def _word(fields: dict[str, Value], key: str, words: tuple[_Word, ...]) -> _Word:
    if fields[key] not in words:
        *others, last = (f'"{word}"' for word in words)
        raise ShapeError(f"expected {', '.join(others)} or {last}", (key,))
    return cast(_Word, fields[key])


def _percentage(value: Value, path: Path) -> Fraction | None:
    """As a fraction of 1, or None if it is not written as a percentage."""
    return amount_at(value[:-1], path) / 100 if isinstance(value, str) and value.endswith("%") else None
