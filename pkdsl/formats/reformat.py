"""The bytes of a .pkd file in the standard layout, and in the encoding that they came in."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pkdsl.base.diagnostics import InputError, Source
from pkdsl.formats.cats import is_cats
from pkdsl.formats.decoding import check_encoding, decode
from pkdsl.language.formatter import format_text

# With their byte order stated, these leave a mark in the text, so it is written back only where there was one.
_UNICODE = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_NAME_ENCODING = "name its encoding, as in --encoding cp1252, or save it as UTF-8"
_OTHER_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".json", ".lp", ".mps")


class Reformatted(NamedTuple):
    old: str
    new: str
    content: bytes


def reformat(data: bytes, name: str, encoding: str | None) -> Reformatted:
    if (suffix := Path(name).suffix.lower()) in _OTHER_SUFFIXES:
        raise _not_pkd(name, f"a {suffix} file")
    if data.startswith(b"PK\3\4"):
        raise _not_pkd(name, "a workbook or an archive")
    check_encoding(encoding)
    source = _decode(data, name, encoding)
    if is_cats(source.text):
        raise _not_pkd(name, "a CATS file")
    if source.text.lstrip().startswith("{"):
        raise _not_pkd(name, "JSON")
    for codec in (*_UNICODE, *([encoding] if encoding else [])):
        with suppress(UnicodeError):
            old = data.decode(codec)
            mark, bare = "\ufeff" * old.startswith("\ufeff"), old.lstrip("\ufeff").removesuffix("\x1a")
            if Source(name, bare).text == source.text:
                new = mark + format_text(bare, name)
                content = new.encode(codec)
                if decode(content, name, encoding).text == Source(name, new).text:
                    return Reformatted(old, new, content)
    raise InputError.about(f"cannot format {name}: it could not be written back in the same encoding", _NAME_ENCODING)


def _decode(data: bytes, name: str, encoding: str | None) -> Source:
    """A code page is not guessed: a wrong guess would be written into the file."""
    try:
        return decode(data, name, encoding)
    except InputError as error:
        first = error.diagnostics[0]
        if first.hint != "save the file as UTF-8":
            raise
        raise InputError([replace(first, hint=_NAME_ENCODING)]) from None


def _not_pkd(name: str, what: str) -> InputError:
    return InputError.about(f"cannot format {name}: it is {what}, not .pkd text", "`pkdsl convert` makes .pkd of it")
