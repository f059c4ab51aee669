"""Users' names as names of files, on any system."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from pkdsl.base.text import without_accents

_LONGEST = 50
_UNSAFE = re.compile(r"[^A-Za-z0-9_-]+")
_INVISIBLE = re.compile("[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u3164\ufe00-\ufe0f\uffa0\U000e0100-\U000e01ef]")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|)", re.IGNORECASE)


def file_stems(names: Iterable[str], *, any_script: bool = False) -> dict[str, str]:
    """A stem for each name, of ASCII letters, digits, `_` and `-`. No two are alike, even where case is ignored.

    A name that would be ambiguous gets a dot and a hash, so the order of the names does not matter. With
    `any_script`, other letters and digits are kept too, so that a person can tell whose file it is.
    """
    plain = {name: _words(name) if any_script else _plain(name) for name in names}
    counts = Counter(map(folded, plain.values()))
    return {
        name: stem if counts[folded(stem)] == 1 and not _DEVICES.fullmatch(stem) else f"{stem}_.{_hash(name)}"
        for name, stem in plain.items()
    }


def folded(name: str) -> str:
    """The same for names that some file system takes for one."""
    letters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", name).lower().upper().casefold())
    return _INVISIBLE.sub("", letters)


def _words(name: str) -> str:
    letters = _INVISIBLE.sub("", unicodedata.normalize("NFKC", name))
    kept = "".join(c if c in "_-" or unicodedata.category(c)[0] in "LMN" else " " for c in letters)
    return "-".join(kept.split())[:_LONGEST].strip("-")


def _plain(name: str) -> str:
    return _UNSAFE.sub("-", without_accents(name))[:_LONGEST].strip("-")


def _hash(name: str) -> str:
    return hashlib.sha256(name.encode(errors="surrogatepass")).hexdigest()[:32]
