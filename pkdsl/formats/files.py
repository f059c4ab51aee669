"""From a path or bytes to text, and on to the reader of its format."""

import codecs
import os
from pathlib import Path

from pkdsl.diagnostics import Diagnostic, InputError, Source, closest
from pkdsl.formats.cats import is_cats, read_cats
from pkdsl.language.reader import read_sources
from pkdsl.market import Market
from pkdsl.market.draft import Draft

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
}
_SAVE_AS_UTF8 = "save the file as UTF-8"


def load(path: str | os.PathLike[str]) -> Market:
    """The market in a .pkd or CATS file, whatever its name ends in. Raises InputError."""
    name = os.fspath(path)
    try:
        data = Path(name).read_bytes()
    except FileNotFoundError:
        raise InputError.about(f"cannot read {name}: there is no such file", _similar_file(Path(name))) from None
    except OSError as error:
        cause = "it is a folder" if isinstance(error, IsADirectoryError) else (error.strerror or str(error)).lower()
        raise InputError.about(f"cannot read {name}: {cause}") from None
    except ValueError:
        raise InputError.about(f"cannot read {name}: that is not a valid path") from None
    return read_bytes(data, name)


def read_files(files: list[str | tuple[str, bytes]], **options: str | None) -> Market:
    (file,) = files
    return read_bytes(file[1], file[0]) if isinstance(file, tuple) else load(file)


def read_bytes(data: bytes, name: str) -> Market:
    """The market in the content of a file, which messages call `name`. Raises InputError."""
    source, draft = decode(data, name), Draft()
    if is_cats(source.text):
        read_cats(source, draft)
    else:
        read_sources([source], draft)
    return draft.build()


def decode(data: bytes, name: str) -> Source:
    """UTF-8, unless a byte-order mark says otherwise. A legacy code page is never guessed: names would change."""
    encoding = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), "UTF-8")
    if encoding == "UTF-8" and b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        hint = "if it is UTF-16 without a byte-order mark, save it as UTF-8"
        raise InputError.about(f"{name} is not a text file: line {line} holds a NUL byte", hint)
    try:
        return Source(name, data.decode(encoding))
    except UnicodeDecodeError as error:
        offset = len(Source(name, data[: error.start].decode(encoding)).text)
        span = Source(name, data.decode(encoding, "replace")).span(offset, offset + 1)
        message = f"the byte 0x{data[error.start]:02x} is not valid {encoding}"
        raise InputError([Diagnostic("error", message, span, hint=_SAVE_AS_UTF8)]) from None


def _similar_file(path: Path) -> str | None:
    try:
        meant = closest(path.name, [sibling.name for sibling in path.parent.iterdir()])
    except OSError:
        return None
    return None if meant is None or meant == path.name else f"did you mean {path.parent / meant}?"
