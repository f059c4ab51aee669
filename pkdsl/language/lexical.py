"""Names as they are written: bare words and quoted text."""

import re
import sys
import unicodedata

from pkdsl.base.text import printable
from pkdsl.language.parsing.syntax import Mistake
from pkdsl.market.names import is_word_character

# The grammar's terminals of the same names, for looking inside tokens and at text that does not parse.
SIGNS = "“”„«»−–—‐‑→⇒⟶➔\uf0e0×∗·⋅…‥≤≥"
QUOTES = '"“”„«»'
TIMES = "[*×∗·⋅]"
WORD = rf"(?:\w|[^\s\0-\177{SIGNS}])++"
QUOTED = r'(?:"(?:[^"\\\n]|\\.)*+"|[“”„«»](?:[^"“”«»\\\n]|\\.)*+["“”«»])'
NAME = f"(?:{WORD}|{QUOTED})"

_OPAQUE = re.compile(rf"({QUOTED})|#.*|[{QUOTES}].*")
_PIECE = re.compile(r"\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)|[^\\]+")
_ESCAPES = {"\\": "\\", '"': '"', "n": "\n", "r": "\r", "t": "\t", "“": '"', "”": '"'}
# Matching a keyword in any case lets these letters in.
_KEYWORD_LETTERS = str.maketrans("ıİſ", "iis")
_RELATIONS = {"≤": "<=", "=<": "<=", "≥": ">=", "=>": ">=", "==": "="}
_LOOKALIKES = {"‘’'`": '"'}


def blank_out(text: str) -> str:
    """The text at the same offsets, with comments turned to spaces and the inside of quotes to `_`."""

    def blank(match: re.Match[str]) -> str:
        size = len(match[0])
        if match[1]:
            return f'"{"_" * (size - 2)}"'
        return " " * size if match[0][0] == "#" else '"'.ljust(size, "_")

    return _OPAQUE.sub(blank, text)


def plain_keyword(written: str) -> str:
    """The usual spelling of a keyword or a relation."""
    return _RELATIONS.get(written) or written.translate(_KEYWORD_LETTERS).lower()


def read_name(written: str) -> str:
    """The name that a word or quoted text stands for, in Unicode's composed form (NFC)."""
    if written[0] in QUOTES:
        name = "".join(map(_read_piece, _PIECE.finditer(written, 1, len(written) - 1)))
        # French typography pads its quotes.
        return name.strip(" \xa0\u202f") if written[0] == "«" else name
    if written.isascii():
        return written
    for offset, character in enumerate(written):
        if not is_word_character(character):
            raise stray_character(character, offset)
    return unicodedata.normalize("NFC", written)


def stray_character(character: str, offset: int) -> Mistake:
    """The mistake of a symbol that has no meaning outside quotes."""
    plain = next((plain for group, plain in _LOOKALIKES.items() if character in group), None)
    if plain is None and (folded := unicodedata.normalize("NFKC", character)) != character and folded in ":=,+*()<>%":
        plain = folded
    if plain is not None:
        hint = f"did you mean `{plain}`?"
    elif unicodedata.category(character) == "Sc":
        hint = "a currency sign goes next to an amount; a name that holds one goes in double quotes"
    elif printable(character) != character:
        hint = "it is invisible in most editors; delete it"
    else:
        hint = "a name that holds symbols goes in double quotes"
    known_as = "" if character.isascii() else unicodedata.name(character, "").lower()
    message = f"unexpected character `{printable(character)}`" + (f" ({known_as})" if known_as else "")
    return Mistake(message, offset, offset + 1, hint)


def _read_piece(piece: re.Match[str]) -> str:
    code = piece[1]
    if code is None:
        return unicodedata.normalize("NFC", piece[0])
    if code in _ESCAPES:
        return _ESCAPES[code]
    if len(code) == 1:
        hint = r"write `\\` for a backslash; the other escapes are \", \n, \r, \t, \u00e9 and \U0001f33e"
        raise Mistake(f"unknown escape `{piece[0]}`", *piece.span(), hint)
    point = int(code[1:], 16)
    if point > sys.maxunicode or 0xD800 <= point <= 0xDFFF:
        raise Mistake(f"`{piece[0]}` is not a character", *piece.span(), r"past \uffff, write \U and eight digits")
    return chr(point)
