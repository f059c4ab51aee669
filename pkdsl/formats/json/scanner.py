"""JSON text, read a piece at a time, with exact numbers and with the place of any value."""

import json
import re
import unicodedata
from collections.abc import Callable

from pkdsl.base.diagnostics import Place, Source
from pkdsl.base.text import clip

# An object is a tuple of its (key, value) pairs, so a repeated key shows. A number is the bytes that spell it.
Value = tuple[tuple[str, "Value"], ...] | list["Value"] | str | bytes | bool | None
Path = tuple[str | int, ...]

_DECODER = json.JSONDecoder(
    object_pairs_hook=tuple, parse_int=str.encode, parse_float=str.encode, parse_constant=str.encode
)
_BLANK = re.compile(r"[ \t\n]*")
_PLAIN = re.compile(r"(\\u[0-9a-fA-F]{4}|\\.)|[^\\]+")
_KINDS: dict[type, str] = {tuple: "an object", list: "a list", str: "a string", bytes: "a number"}
_CAUSES = {
    "Expecting value": "expected a value",
    "Expecting property name enclosed in double quotes": "expected a key in double quotes",
    "Expecting ':' delimiter": "expected `:`",
    "Expecting ',' delimiter": "expected `,` or a closing bracket",
    "Unterminated string starting at": "this string is never closed",
    "Invalid control character at": "a string cannot hold a line break or another control character",
}


class JsonText:
    """Methods raise JSONDecodeError for faulty syntax."""

    def __init__(self, source: Source) -> None:
        if not unicodedata.is_normalized("NFC", source.text):
            # As in .pkd: what is written out is composed, and escapes are left as they are.
            composed = _PLAIN.sub(lambda piece: piece[1] or unicodedata.normalize("NFC", piece[0]), source.text)
            source = Source(source.name, composed)
        self._source = source
        self.text = source.text
        self._children: dict[int, dict[str | int, int]] = {}

    def skip(self, offset: int) -> int:
        """Where the blanks at this offset end."""
        return blank.end() if (blank := _BLANK.match(self.text, offset)) else offset

    def value(self, start: int) -> tuple[Value, int]:
        """The value that starts here, and its end."""
        try:
            return _DECODER.raw_decode(self.text, start)
        except RecursionError:
            raise self.error("this value is nested too deeply", start) from None

    def walk(self, start: int, read: Callable[[str | int, int], int]) -> int:
        """Call `read(key or index, offset)` on each member of an object or list. Both return where they ended."""
        closing = "}" if self.text[start] == "{" else "]"
        offset, index = self.skip(start + 1), 0
        while not self.text.startswith(closing, offset):
            if index:
                offset = self._after(",", offset, f"expected `,` or `{closing}`")
            key: str | int = index
            if closing == "}":
                self._after('"', offset, "expected a key in double quotes")
                key, offset = _DECODER.raw_decode(self.text, offset)
                offset = self._after(":", self.skip(offset), "expected `:`")
            offset, index = self.skip(read(key, offset)), index + 1
        return offset + 1

    def place(self, start: int, path: Path = ()) -> Place:
        """The place of the value that the path leads to from the one at `start`."""
        for step in path:
            start = self._offsets(start).get(step, start)
        return self._source, start, start + 1 if self.text[start] in "{[" else self.value(start)[1]

    def error(self, message: str, offset: int) -> json.JSONDecodeError:
        return json.JSONDecodeError(message, self.text, offset)

    def explain(self, error: json.JSONDecodeError) -> tuple[str, Place]:
        cause = _CAUSES.get(error.msg) or error.msg[0].lower() + error.msg[1:]
        if error.pos >= len(self.text):
            cause = "the text ends too soon"
        elif self.text.startswith(("//", "/*", "#"), error.pos):
            cause = "it cannot hold comments"
        elif self.text[error.pos] in "]}" and self.text[: error.pos].rstrip().endswith(","):
            cause = "a comma cannot follow the last entry"
        return f"this is not valid JSON: {cause}", (self._source, error.pos, error.pos + 1)

    def _after(self, sign: str, offset: int, message: str) -> int:
        if not self.text.startswith(sign, offset):
            raise self.error(message, offset)
        return self.skip(offset + 1)

    def _offsets(self, start: int) -> dict[str | int, int]:
        if start not in self._children:
            offsets = self._children[start] = {}

            def note(key: str | int, offset: int) -> int:
                offsets[key] = offset
                return self.value(offset)[1]

            self.walk(start, note)
        return self._children[start]


def describe(value: Value) -> str:
    return _KINDS.get(type(value)) or json.dumps(value)


def write_path(path: Path) -> str:
    """`buyers[0].agents[2].count`."""
    return "".join(f"[{step}]" if isinstance(step, int) else f".{clip(step)}" for step in path).removeprefix(".")
