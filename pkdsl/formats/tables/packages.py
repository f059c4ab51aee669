"""The cells of a package column: `North + 2*South`, `North, South` or `AAB`."""

import re
from collections.abc import Collection, Iterable

from pkdsl.diagnostics import Place
from pkdsl.formats.tables.grid import Complaints, PackageCell, tidy
from pkdsl.market.names import cite_name, is_run
from pkdsl.market.numbers import NumberError, read_amount, whole_quantity
from pkdsl.market.package import Package
from pkdsl.phrasing import clip, closest

_PART = re.compile(r'(?:"[^"]*"|[^+,;|\n])+')
_COUNTED = re.compile(r"([0-9]+)(?: *[*×] *| *x +)(.+)")
_NOTHING = ("", "-", "–", "∅")
_GUESSES = 50


def _terms(text: str) -> list[tuple[str, str]]:
    """The count and the name, quotes and all, of each part."""
    if text[:1] + text[-1:] in ("{}", "[]", "()") and not re.search(r"[(){}\[\]]", text[1:-1]):
        text = text[1:-1]
    terms = []
    for part in _PART.findall(text.replace("“", '"').replace("”", '"')):
        if (part := part.strip()) not in _NOTHING:
            match = _COUNTED.fullmatch(part)
            terms.append((match[1], match[2]) if match else ("1", part))
    return terms


def _unquoted(name: str) -> str:
    return name[1:-1] if len(name) > 2 and name[0] == name[-1] and name[0] in "\"'" else name


def _pieces(name: str, items: Collection[str]) -> list[str] | None:
    """The items of `AAB` or `North South`, if the name is made of nothing else."""
    if is_run(name, items):
        return list(name)
    words = [word for word in name.split() if word not in ("&", "and")]
    return words if len(words) > 1 and all(word in items for word in words) else None


def implied_items(cells: Iterable[tuple[str, Place]], known: Collection[str]) -> dict[str, Place]:
    """The items that the cells name and that are not yet known. `AB` is none if `A` and `B` are."""
    names: dict[str, Place] = {}
    stored: dict[str, Place] = {}
    for cell, place in cells:
        if isinstance(cell, PackageCell):
            stored.update((item, place) for item, _ in cell.package if item not in stored and item not in known)
            continue
        for _, name in _terms(tidy(cell)):
            spaced_letters = " " in name and all(len(word) == 1 and word.isalnum() for word in name.split())
            for word in name.split() if spaced_letters else (name,):
                names.setdefault(word, place)
    named = {*known, *stored, *map(_unquoted, names)}
    return stored | {
        _unquoted(name): place
        for name, place in names.items()
        if _unquoted(name) not in known and _pieces(name, named) is None
    }


class PackageCells:
    def __init__(self, items: Collection[str], complaints: Complaints) -> None:
        self._items = items
        self._complaints = complaints
        self._unknown: set[str] = set()
        # One (name, 1) pair an item, shared by all the packages.
        self._ones = {item: (item, 1) for item in items}

    def read(self, cell: str, place: Place) -> Package | None:
        """The package, which may be empty, or None once the mistake is reported."""
        if isinstance(cell, PackageCell):
            return cell.package
        text = tidy(cell)
        units: dict[str, int] = {}
        for count, name in [("1", text)] if text in self._items else _terms(text):
            try:
                each = 1 if count == "1" else whole_quantity(read_amount(count), "a number of units")
            except NumberError as error:
                self._complaints.error(str(error), place, error.hint)
                return None
            if (items := self._resolve(name, place)) is None:
                return None
            for item in items:
                units[item] = units.get(item, 0) + each
        return Package(self._ones[item] if n == 1 else (item, n) for item, n in sorted(units.items()))

    def _resolve(self, name: str, place: Place) -> list[str] | None:
        if name in self._items and is_run(name, self._items):
            hint = f'write `"{clip(name)}"` for the item, or `{clip(" + ".join(name))}` for the package'
            self._complaints.error(f"`{clip(name)}` reads both as one item and as several", place, hint)
            return None
        if name in self._items:
            return [name]
        if (bare := _unquoted(name)) in self._items:
            return [bare]
        if (pieces := _pieces(name, self._items)) is None and name not in self._unknown:
            self._unknown.add(name)
            meant = closest(bare, self._items) if len(self._unknown) <= _GUESSES else None
            hint = f"did you mean {cite_name(meant)}?" if meant else "a package is written like `North + 2*South`"
            self._complaints.error(f"unknown item {cite_name(bare)}", place, hint)
        return pieces
