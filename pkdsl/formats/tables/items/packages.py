"""The cells of a package column: `North + 2*South`, `North, South`, `Lots 1-3`, `All` or `AAB`."""

from collections.abc import Mapping

from pkdsl.base.diagnostics import Place
from pkdsl.base.text import clip, closest
from pkdsl.formats.tables.grid import CellErrors, PackageCell, tidy
from pkdsl.formats.tables.items import names
from pkdsl.market.construction.parse_numbers import NumberError, read_amount, whole_quantity
from pkdsl.market.names import cite_name, is_run
from pkdsl.market.package import Package

_GUESSES = 50


class PackageCells:
    def __init__(self, supply: Mapping[str, int]) -> None:
        self._supply = supply
        self._names = names.Names(supply)
        self._resolved: dict[str, list[str] | None] = {}
        self._unknown: set[str] = set()
        # One (name, 1) pair an item, shared by all the packages.
        self._ones = {item: (item, 1) for item in supply}
        # The terms that are plainly one unit of an item. Most cells hold nothing else.
        self._singles = {("1", item): pair for item, pair in self._ones.items() if not is_run(item, supply)}
        # Where a cell such as `All` stands.
        self.whole: Place = None

    def knows(self, cell: str) -> bool:
        """Whether the cell names only items on sale."""
        found = self._terms(tidy(cell))
        return bool(found) and all(self._items(name) for _, name in found)

    def read(self, cell: str, place: Place, errors: CellErrors) -> Package | None:
        """The package, which may be empty, or None once the mistake is reported."""
        if isinstance(cell, PackageCell):
            return cell.package
        terms = self._terms(tidy(cell))
        singles = {self._singles[term] for term in terms if term in self._singles}
        if len(singles) == len(terms):
            return Package(sorted(singles))
        units: dict[str, int] = {}
        for count, name in terms:
            try:
                each = 1 if count == "1" else whole_quantity(read_amount(count), "a number of units")
            except NumberError as error:
                errors.error(str(error), place, error.hint)
                return None
            if name in self._supply and is_run(name, self._supply):
                hint = f'write `"{clip(name)}"` for the item, or `{clip(" + ".join(name))}` for the package'
                errors.error(f"`{clip(name)}` reads both as one item and as several", place, hint)
                return None
            if not (items := self._items(name)):
                self._report(names.unquoted(name), place, errors)
                return None
            if name not in self._supply and names.whole(name) is not None:
                self.whole = self.whole or place
            for item in items:
                units[item] = units.get(item, 0) + each
        return Package(self._ones[item] if n == 1 else (item, n) for item, n in sorted(units.items()))

    def _terms(self, text: str) -> list[tuple[str, str]]:
        if text in self._supply:
            return [("1", text)]
        found, previous = [], ""
        for count, name in names.terms(text):
            if name not in self._supply and self._items(longer := names.with_prefix(name, previous)):
                name = longer
            found.append((count, previous := name))
        return found

    def _items(self, name: str) -> list[str] | None:
        if name not in self._resolved:
            self._resolved[name] = self._resolve(name)
        return self._resolved[name]

    def _resolve(self, name: str) -> list[str] | None:
        if name in self._supply or (name := names.unquoted(name)) in self._supply:
            return [name]
        if not is_run(name, self._supply) and (item := self._names.find(name)):
            return [item]
        # With several units of an item, `All` could be one of each or every unit.
        if (left_out := names.whole(name)) is not None and set(self._supply.values()) == {1}:
            parts = [self._items(term) for _, term in self._terms(left_out)]
            unwanted = {item for part in parts for item in part or ()}
            return [item for item in self._supply if item not in unwanted] if all(parts) else None
        if items := self._names.split(name):
            return items
        item = self._names.find(names.undescribed(name) or name) or self._names.find(name.removesuffix("s"))
        return [item] if item else None

    def _report(self, name: str, place: Place, errors: CellErrors) -> None:
        if name in self._unknown:
            return
        self._unknown.add(name)
        hint = "a package is written like `North + 2*South`"
        if names.is_choice(name):
            hint = "give each choice a row of its own"
        elif len(self._unknown) <= _GUESSES:
            if pieces := [piece for piece in names.listed(name) if not self._names.find(piece)]:
                name = pieces[0] if len(pieces) < len(names.listed(name)) else name
            if meant := self._names.matches(name) or [*filter(None, [closest(name, self._supply)])]:
                hint = f"did you mean {' or '.join(map(cite_name, meant[:3]))}?"
        errors.error(f"unknown item {cite_name(name)}", place, hint)
