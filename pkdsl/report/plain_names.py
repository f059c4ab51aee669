"""Names for pages and spreadsheets, which nothing reads back as the language, and so need no quotation marks."""

import re

from pkdsl.base.text import printable
from pkdsl.market.names import in_quotes

_QUOTED = re.compile(r'"((?:\\.|[^"\\])*)"')
_ESCAPE = re.compile(r"\\(.)")
_LIKE_A_PACKAGE = re.compile(r" \+ |^\d+\*")
_STAND_INS = ("", "(the seller)", "(seller)", "(nobody)")


def plain_name(name: str) -> str:
    """The name as given. It is quoted only if it has hidden characters or spaces, and could so pass for another."""
    hides = printable(name) != name or name != name.strip() or "  " in name
    return in_quotes(name) if hides or name in _STAND_INS else name


def unquoted(text: str) -> str:
    """A package, rule or message with its names plain. One that would read as a package gets parentheses."""

    def plain(quoted: re.Match[str]) -> str:
        if not set(_ESCAPE.findall(quoted[1])) <= {'"', "\\"}:
            return quoted[0]
        name = plain_name(_ESCAPE.sub(r"\1", quoted[1]))
        return f"({name})" if _LIKE_A_PACKAGE.search(name) else name

    return _QUOTED.sub(plain, text) if '"' in text else text
