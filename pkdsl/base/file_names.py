"""Users' names as names of files, on any system."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_LONGEST = 50
_UNSAFE = re.compile(r"[^A-Za-z0-9_-]+")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|)", re.IGNORECASE)


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A stem for each name, of ASCII letters, digits, `_` and `-`. No two are alike, even where case is ignored.

    A name that would be ambiguous gets a dot and a hash, so the order of the names does not matter.
    """
    plain = {name: _plain(name) for name in names}
    counts = Counter(stem.lower() for stem in plain.values())
    return {
        name: stem if counts[stem.lower()] == 1 and not _DEVICES.fullmatch(stem) else f"{stem}_.{_hash(name)}"
        for name, stem in plain.items()
    }


def _plain(name: str) -> str:
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return _UNSAFE.sub("-", letters)[:_LONGEST].strip("-")


def _hash(name: str) -> str:
    return hashlib.sha256(name.encode(errors="surrogatepass")).hexdigest()[:32]
