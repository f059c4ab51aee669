"""From bytes to text, in whichever encoding they were saved."""

import codecs
import re
import unicodedata
from itertools import islice, pairwise

from pkdsl.base.diagnostics import Diagnostic, InputError, Source
from pkdsl.base.text import clip
from pkdsl.market.construction.draft import Draft

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
    codecs.BOM_UTF8: "UTF-8",
}
_WIDE = ("UTF-32-LE", "UTF-32-BE", "UTF-16-LE", "UTF-16-BE")
# Of those that read equally well, the first is taken.
_CODE_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman", "cp1251", "cp932", "gbk")
_SIGNATURES = {b"%PDF-": "a PDF file", b"\x1f\x8b": "compressed with gzip", b"{\\rtf": "a word processor's document"}
_SAMPLE = 4096
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f]")
_LEGACY_WORD = re.compile(rb"[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_ORDINARY_SIGNS = "\xa0€£¥“”„«»‘’–—…×°§"
_NAME_IT = "name its encoding with --encoding, as in --encoding cp1252, or save it as UTF-8"


def decode(data: bytes, name: str, encoding: str | None = None, draft: Draft | None = None) -> Source:
    """Unicode is recognised; `encoding` is for the rest. A code page is guessed only with a draft to warn of it."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError.about(f"{name} is not a text file: it is {kind}")
    if unicode := next((_MARKS[mark] for mark in _MARKS if data.startswith(mark)), None) or _unmarked_wide(data):
        return _decoded(data, name, unicode, "the file is damaged; save it again as UTF-8")
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError.about(f"{name} is not a text file: line {line} holds a NUL byte")
    # The ISO 2022 encodings are ASCII with escapes, and so pass for UTF-8.
    if not (encoding and b"\x1b" in data):
        try:
            source = _source(name, data.decode())
        except UnicodeDecodeError:
            pass
        else:
            if encoding and draft and not data.isascii() and codecs.lookup(encoding).name != "utf-8":
                draft.note(f"{name} is valid UTF-8, so it is not read as {encoding}.")
            return source
    if encoding:
        return _decoded(data, name, encoding, "give another --encoding")
    if len(_CONTROL.findall(data[:_SAMPLE].decode("latin-1"))) > len(data[:_SAMPLE]) / 50:
        raise InputError.about(f"{name} is not a text file: it is full of control characters")
    if draft is None or (guess := _code_page(data)) is None:
        return _decoded(data, name, "UTF-8", _NAME_IT if draft else "save the file as UTF-8")
    source = _source(name, data.decode(guess))
    start, end = next(re.finditer(r"[^\0-\x7f]+", source.text)).span()
    hint = f"if the text looks right, confirm it with --encoding {guess}; if not, give the right one"
    draft.log.warn(f"this file is not UTF-8, and its encoding is guessed to be {guess}", (source, start, end), hint)
    draft.log.guessed[name] = guess
    return source


def check_encoding(encoding: str | None) -> None:
    try:
        if encoding is not None:
            b"\0\0\0\0".decode(encoding, "replace")
    except (LookupError, ValueError):
        hint = "the usual ones are cp1252, cp1250, cp1251, mac_roman, shift_jis and gbk"
        raise InputError.about(f"--encoding knows no `{clip(str(encoding))}`", hint) from None


def _source(name: str, text: str) -> Source:
    # DOS programs end a file with Ctrl-Z, and some editors add a second mark.
    return Source(name, text.lstrip("\ufeff").removesuffix("\x1a"))


def _decoded(data: bytes, name: str, encoding: str, hint: str) -> Source:
    try:
        return _source(name, data.decode(encoding))
    except UnicodeDecodeError as error:
        offset = len(_source(name, data[: error.start].decode(encoding, "replace")).text)
        span = _source(name, data[: error.start + _SAMPLE].decode(encoding, "replace")).span(offset, offset + 1)
        message = f"the byte 0x{data[error.start]:02x} is not valid {encoding}"
        raise InputError([Diagnostic("error", message, span, hint=hint)]) from None
    except UnicodeError:
        raise InputError.about(f"{name} is not valid {encoding}", hint) from None


def _unmarked_wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark. Every format is rich in ASCII, which only the right byte order shows."""
    sample = data[:_SAMPLE]
    if b"\0" not in sample:
        return None
    for encoding in _WIDE:
        text = sample.decode(encoding, "replace")
        if not _CONTROL.search(text) and 4 * sum(map(str.isascii, text)) > len(text):
            return encoding
    return None


def _code_page(data: bytes) -> str | None:
    """The code page in which the words look most like words, or None for UTF-8 with a damaged byte."""
    found = islice(_LEGACY_WORD.finditer(data), 200)
    words = [data[max(0, word.start() - 1) : word.end()] for word in found]
    if 2 * sum("\ufffd" not in word.decode(errors="replace") for word in words) >= len(words):
        return None
    for page in sorted(_CODE_PAGES, key=lambda page: sum(_oddity(word.decode(page, "replace")) for word in words)):
        try:
            data.decode(page)
        except UnicodeDecodeError:
            continue
        return page
    return None


def _oddity(word: str) -> int:
    """Counts stray symbols, changes of script or to capitals, and three accented letters in a row."""
    scripts = [unicodedata.name(c, "?").split()[0] if c.isalpha() else None for c in word]
    latin = [script == "LATIN" for script in scripts if script]
    accents = "".join("x" if script == "LATIN" and c > "\x7f" else " " for c, script in zip(word, scripts, strict=True))
    return (
        sum(not (c.isascii() or c.isalpha() or c in _ORDINARY_SIGNS) for c in word)
        + scripts.count("HALFWIDTH")
        + sum(a != b for a, b in pairwise(latin))
        + sum(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word))
        + accents.count("xxx")
    )
