"""The ways to write an item's name, and a list of names: `lot no. 1`, `Lots 1-3 & 5`, `North and South`, `All`."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from pkdsl.market.names import is_run

LOT_WORDS = "lot parcel plot item block tract unit field site licence license package zone los lote lotto kavel"
_LOT = f"(?:{LOT_WORDS.replace(' ', '|')})"
_LOT_PREFIX = re.compile(rf"^({_LOT})(?:s|\(s\))?(?![^\W\d_])[ .:#_-]*(?:(?:nos?|nr|numbers?)\b[ .]*)?(?=\w)", re.I)
_PLURAL = re.compile(r"^([^\W\d_]{3,})s(?= *[0-9]| \w$)")
_SPELT = {
    word: str(n)
    for n, word in enumerate(["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"], 1)
}
_REPEATED = re.compile(r"([^\W\d_]+) ?[0-9]+(?: +\1 ?[0-9]+)+", re.I)
_STRAY = re.compile(r"[\s.:#'\"()\[\]*!?_-]+")
_PART = re.compile(r'(?:"[^"]*"|[^+,;|\n])+')
_COUNTED = re.compile(r"([0-9]+)(?: *[*×] *| *x +)(.+)")
_NOTHING = ("", "-", "–", "∅")
_AND = r"(?:and|und|et|plus|with|AND|And)"
_JOINT = re.compile(rf" *[&/] *| +{_AND} +")
_WORD = re.compile(r"[&/]|[^\s&/]+")
_LABEL = r"(?:[0-9]{1,9}[a-z]?|(?<![^\W\d_])[a-z])"
_LABELLED = re.compile(rf"([^\d&/]*?[ #._-]?)({_LABEL}(?: +{_LABEL})*)\.?", re.I)
_RANGE = re.compile(rf"([^\d&/]*?)({_LABEL}) *(?:[-–—]|\.\.+|\b(?:to|through|thru|bis)\b) *(\D*?)({_LABEL})\.?", re.I)
_STARTS_WITH_LABEL = re.compile(
    rf"(?:(?:&|{_AND}) +)?{_LABEL}(?:\.?$|[&/–-]| +(?:[&/–-]|{_AND} |to |only|[0-9]))", re.I
)
_QUALIFIER = re.compile(rf"^(?:&|{_AND}|the|The|both|Both) +| +\(?(?:only|together|combined|inclusive|incl\.?)\)?$")
_WHOLE = re.compile(
    r"(?:as a |the )?(?:all|whole|entire|entirety|both|combined|everything|alle|tous)"
    rf"(?: (?:of|the|[0-9]+|two|three|four|five|six|{_LOT}s?|farm|estate|property|holding|portfolio|land))*"
    r"(?: of (?!.*\b(?:except|but|excl))\D+| \w+ (?:farm|estate))?"
    r"(?: \(?(?:except|but|excluding|excl\.?|less|without) (.+?)\)?| \(.*\))?\W*",
    re.I,
)
_DESCRIBED = re.compile(rf"({_LOT}\W*{_LABEL})(?: *[(:]| +[-–] +| +)[^\W\d_]{{3}}[^\d&/]*", re.I)
_CHOICE = re.compile(r"^(?:any|either)\b| (?:and/)?x?or ", re.I)
_LONGEST, _LONGEST_RANGE, _MOST_WORDS = 300, 1000, 8


def terms(text: str) -> list[tuple[str, str]]:
    """The count and the name, quotes and all, of each part of a cell."""
    if text[:1] + text[-1:] in ("{}", "[]", "()") and not re.search(r"[(){}\[\]]", text[1:-1]):
        text = text[1:-1]
    if whole(text) is not None:
        return [("1", text)]
    return [*filter(None, map(_term, _PART.findall(text.replace("“", '"').replace("”", '"'))))]


@lru_cache(maxsize=2**16)
def _term(part: str) -> tuple[str, str] | None:
    if (part := part.strip()) in _NOTHING:
        return None
    match = _COUNTED.fullmatch(part)
    return (match[1], match[2]) if match else ("1", part)


def unquoted(name: str) -> str:
    return name[1:-1] if len(name) > 2 and name[0] == name[-1] and name[0] in "\"'" else name


def whole(name: str) -> str | None:
    """What `All` or `Whole farm except Lot 2` leaves out, or None if the name means no such thing."""
    match = _WHOLE.fullmatch(name) if len(name) <= _LONGEST else None
    return match and (match[1] or "")


def is_choice(name: str) -> bool:
    return _CHOICE.search(name) is not None


def undescribed(name: str) -> str | None:
    """`Lot 1` for `Lot 1 (Mill Field)`."""
    match = _DESCRIBED.fullmatch(name[:_LONGEST])
    return match[1] if match else None


def spelling(name: str) -> tuple[str, str]:
    """The word for a lot, if any, and the rest without regard to case, spacing and stray punctuation."""
    text = _QUALIFIER.sub("", unicodedata.normalize("NFKC", name)).casefold().replace("–", "-").replace(" and ", "&")
    lot = _LOT_PREFIX.match(text)
    text = _SPELT.get(text[lot.end() :], text[lot.end() :]) if lot else _PLURAL.sub(r"\1", text)

    def between_labels(stray: re.Match[str]) -> str:
        # `1-3`, `1.3` and `13` are different, as are `A-C` and `AC`.
        sides = text[max(0, stray.start() - 2) : stray.start()], text[stray.end() : stray.end() + 2]
        digits = sides[0][-1:].isdigit() and sides[1][:1].isdigit()
        return stray[0].strip() or " " if digits or all(len(side.strip()) == 1 for side in sides) else ""

    return lot[1] if lot else "", re.sub(r"^0+(?=[0-9])", "", _STRAY.sub(between_labels, text)) or text


def is_plain(name: str) -> bool:
    """Whether the name stands for itself, whatever comes before it in a cell."""
    return not _STARTS_WITH_LABEL.match(name) and singular(name) == name and not whole(name)


@lru_cache(maxsize=2**16)
def with_prefix(name: str, previous: str) -> str:
    """`Lot 2` for the `2` of `Lot 1+2`."""
    if not previous or not _STARTS_WITH_LABEL.match(name) or len(name) + len(previous) > _LONGEST:
        return name
    before = _RANGE.fullmatch(previous) or _LABELLED.fullmatch(_JOINT.split(previous)[0])
    name = _QUALIFIER.sub("", name) if before else name
    return before[1] + name if before and before[2][0].isdigit() == name[0].isdigit() else name


def listed(name: str) -> list[str]:
    """The names that this one lists, if it is a list. Only the other names in use can tell whether it is."""
    if name.isalnum() or len(name) > _LONGEST or unquoted(name) != name:
        return []
    pieces: list[str] = []
    for part in filter(None, _JOINT.split(_QUALIFIER.sub("", name))):
        part = with_prefix(part, pieces[-1] if pieces else "")
        pieces += _numbered(part) or [part]
    return pieces if len(pieces) > 1 else []


def _numbered(text: str) -> list[str]:
    """The names in `Lots 1-3`, `Lots 1 2 3` or `Lot 1 Lot 2`."""
    if _REPEATED.fullmatch(text):
        return re.split(r"(?<=[0-9]) +", text)
    if (match := _RANGE.fullmatch(text)) and match[3].strip().lower() in ("", match[1].strip().lower()):
        low, high = match[2], match[4]
        if low.isdigit() and high.isdigit() and int(high) - int(low) <= _LONGEST_RANGE:
            return [match[1] + str(n).zfill(len(low)) for n in range(int(low), int(high) + 1)]
        if low.isalpha() and high.isalpha() and low.isupper() == high.isupper():
            return [match[1] + chr(n) for n in range(ord(low), ord(high) + 1)]
    elif (match := _LABELLED.fullmatch(text)) and len({label[0].isdigit() for label in match[2].split()}) == 1:
        return [match[1] + label for label in match[2].split()]
    return []


@lru_cache(maxsize=2**16)
def singular(name: str) -> str:
    """`Lot 2` for `Lots 2`."""
    return re.sub(rf"^({_LOT})(?:s|\(s\))(?=\W*[0-9]| +\w)", r"\1", name, flags=re.I)


class Names:
    """A set of items, which finds each by any of its spellings."""

    def __init__(self, items: Iterable[str] = ()) -> None:
        self.items: dict[str, None] = dict.fromkeys(items)
        self._unindexed = list(self.items)
        self._spellings: dict[str, list[tuple[str, str]]] = {}

    def add(self, name: str) -> None:
        self.items[name] = None
        self._unindexed.append(name)

    def matches(self, name: str) -> list[str]:
        """`1` and `lot no. 1` match `Lot 1`, but `Block 1` does not."""
        if name in self.items:
            return [name]
        while self._unindexed:
            lot, rest = spelling(item := self._unindexed.pop())
            self._spellings.setdefault(rest, []).append((lot, item))
        lot, rest = spelling(name)
        alike = self._spellings.get(rest, ())
        return [item for word, item in alike if word == lot] or [item for word, item in alike if not (word and lot)]

    def find(self, name: str) -> str | None:
        found = self.matches(name)
        return found[0] if len(found) == 1 else None

    def split(self, name: str) -> list[str] | None:
        """The items of `AAB`, `North South` or `Lots 1-3`, if the name is made of nothing else."""
        if is_run(name, self.items):
            return list(name)
        if pieces := self.pieces(name):
            found = [item for piece in pieces if (item := self.find(piece))]
            if len(found) == len(pieces):
                return found
        return self._segments(name)

    def pieces(self, name: str) -> list[str]:
        """As `listed`, but `North & South Fields` lists `North Field` if there is one."""
        pieces = listed(name)
        if pieces and " " in pieces[-1]:
            start, _, noun = pieces[-1].rpartition(" ")
            for ending in (noun, noun.removesuffix("s")):
                shared = [f"{piece} {ending}" for piece in (*pieces[:-1], start)]
                if any(map(self.find, shared[:-1])) or (ending != noun and self.find(shared[-1])):
                    return shared
        return pieces

    def _segments(self, name: str) -> list[str] | None:
        """Longer names go first, so that `Bed and Breakfast & Barn` is two items."""
        words = _WORD.findall(name)
        tails: dict[int, list[str]] = {len(words): []}
        for start in reversed(range(len(words) if 1 < len(words) <= _LONGEST else 0)):
            for end in range(min(start + _MOST_WORDS, len(words) - (start == 0)), start, -1):
                if end in tails and (item := self.find(" ".join(words[start:end]))):
                    tails[start] = [item, *tails[end]]
                    break
            else:
                if start and start + 1 in tails and _JOINT.fullmatch(f" {words[start]} "):
                    tails[start] = tails[start + 1]
        return tails[0] if len(tails.get(0, ())) > 1 else None
