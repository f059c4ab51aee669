"""From a package as it is written to the items that it holds."""

import re
from collections.abc import Iterator, Mapping

from pkdsl.base.diagnostics import Place, Source
from pkdsl.language.lexical import NAME, QUOTES, TIMES, blank_out, read_name
from pkdsl.language.parsing.syntax import Mistake
from pkdsl.market import Package
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.construction.parse_numbers import NumberError, read_amount, whole_quantity
from pkdsl.market.names import cite_name, in_quotes, is_run

_PART = re.compile(rf"(?:([+-]?[0-9.][0-9_.]*+(?:[eE][+-]?[0-9]++)?)\s*{TIMES}\s*)?({NAME})\s*\+?")
_UNITS = "a number of units"


def parts_of(written: str) -> Iterator[re.Match[str]]:
    """Where the number, if any, and the name of each part stand."""
    return _PART.finditer(blank_out(written) if "#" in written else written)


class PackageReader:
    """Resolves packages against the declared items."""

    def __init__(self, items: Mapping[str, int], log: ErrorLog) -> None:
        self._items = items
        self._log = log
        self._ambiguous: set[str] = set()
        self.excused = log.excused

    def read(self, written: str, source: Source, start: int) -> tuple[Package, bool]:
        """The package at offset `start`, and whether it is sound. If it is not, this is the best guess at it."""
        units: dict[str, int] = {}
        sound = True
        for part in parts_of(written):
            first, last = part.span(2)
            place = (source, start + first, start + last)
            try:
                count = whole_quantity(read_amount(part[1]), _UNITS) if part[1] else 1
                items, known = self._items_of(written[first:last], place)
                sound &= known
                for item in items:
                    units[item] = whole_quantity(units[item] + count, _UNITS) if item in units else count
            except NumberError as error:
                self._log.error(str(error), (source, start + part.start(), start + last), error.hint)
                sound = False
            except Mistake as mistake:
                place = (source, start + first + mistake.start, start + first + mistake.end)
                self._log.error(str(mistake), place, mistake.hint)
                sound = False
        return Package(sorted(units.items())), sound

    def _items_of(self, written: str, place: Place) -> tuple[list[str], bool]:
        name, bare = read_name(written), written[0] not in QUOTES
        run = bare and is_run(name, self._items)
        if name not in self._items:
            return (list(name), True) if run else (self._guess(name, bare, place), False)
        if run and name not in self._ambiguous:
            self._ambiguous.add(name)
            self._log.error(
                f"{cite_name(name)} is ambiguous: it is an item, and also a run of one-letter items",
                place,
                f"write {in_quotes(name)} for the item, or {' + '.join(name)} for the package",
            )
        return [name], not run

    def _guess(self, name: str, bare: bool, place: Place) -> list[str]:
        strangers = [letter for letter in name if letter not in self._items and letter not in self.excused]
        if name in self.excused or (bare and name.isalpha() and not strangers):
            return []
        if bare and name.isalpha() and place is not None and self._is_mostly_run(name, strangers):
            source, start, _ = place
            for letter in strangers:
                offset = start + name.index(letter)
                self._log.unknown_item(letter, self._items, (source, offset, offset + 1))
            return []
        guess = self._log.unknown_item(name, self._items, place, self._respelling(name) if bare else None)
        return [] if guess is None else [guess]

    def _is_mostly_run(self, word: str, strangers: list[str]) -> bool:
        return 2 * len(strangers) <= len(word) and (word.isupper() or word.islower())

    def _respelling(self, word: str) -> str | None:
        """A hint for a word that is a package with its signs left out."""
        if is_run(word.upper(), self._items):
            return f"did you mean {word.upper()}?"
        for cut in range(1, min(len(word), 100)):
            left, right = word[:cut], word[cut:]
            if right in self._items and not right.isdigit():
                if left in self._items:
                    return f"did you mean {left} + {right}?"
                if left.isdigit():
                    return f"did you mean {left}*{right}?"
        return None
