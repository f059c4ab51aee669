"""Users' text and counts, made fit for a message."""

import unicodedata
from collections.abc import Collection

# Invisible, but part of ordinary spelling in Persian and the Indic scripts.
JOINERS = "\u200c\u200d"

_ESCAPES = {"\n": r"\n", "\r": r"\r", "\t": r"\t"}


def printable(text: str) -> str:
    """The text with escapes for all that could steer a terminal, reorder a line or hide in it."""
    if text.isprintable():
        return text
    hidden = ("Cc", "Cf", "Cs", "Zl", "Zp")
    return "".join(escape(c) if unicodedata.category(c) in hidden and c not in JOINERS else c for c in text)


def escape(character: str) -> str:
    code = ord(character)
    return _ESCAPES.get(character) or (f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}")


def without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def display_width(text: str) -> int:
    """The terminal columns that printable text takes up."""
    if text.isascii():
        return len(text)
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in ("W", "F") else 1 for c in spacing)


def clip(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def cause_of(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def closest(word: str, candidates: Collection[str]) -> str | None:
    """The candidate that the word is likeliest to be a slip for, if any is close."""
    from difflib import get_close_matches  # Only input with mistakes pays for the import.

    folded = {candidate[:100].casefold(): candidate for candidate in candidates}
    matches = get_close_matches(word[:100].casefold(), folded, n=1, cutoff=0.65)
    return folded[matches[0]] if matches else None
