"""The Pygments lexer, which follows grammar/pkd.lark.

No keyword is reserved, so whatever calls for a name or an amount takes it, over any line breaks. A word that is left
over can then be a keyword.

Pygments loads every plugin to look up any language, so this imports no parser.
"""

import re
from typing import Any

from pygments.lexer import RegexLexer, default, include, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from pkdsl.base.currency import CURRENCY, SYMBOL

_WORD = r"(?:\w|[^\s\0-\177“”„«»−–—‐‑→⇒⟶➔\uf0e0×∗·⋅…‥≤≥])++"
_QUOTED = r'"(?:[^"\\\n]|\\.)*+"?|[“”„«»](?:[^"“”«»\\\n]|\\.)*+["“”«»]?'
_DIGITS = "[0-9][0-9_]*+"
_SIGN = "[-+−–—‐‑]?"
_COUNT = rf"[+-]?(?:{_DIGITS}(?:\.{_DIGITS})?|\.{_DIGITS})(?:e[+-]?[0-9]++)?(?=(?:\s|#.*)*+(?:[*×∗·⋅]|\bof\b))"
# A line that starts with a keyword and a name is a new statement, even after an unfinished one.
_FRESH = (
    r"^(?=[^\S\n]*+(?:item|items|cost|edge|graph|buyer|reserve|values"
    r"|need|needs|supplier|ceiling|fee|discount|rule|set|group|scenario)"
    r'[^\S\n]++(?!(?:supply|steps?|quantity|exactly|for)\b)[\w"“”„«»])'
)
# Where no name follows, `each` is itself a name.
_EACH = r"each\b(?=(?:\s|#.*)*+(?!for\b)[^\s<>=≤≥+])"


def _keywords(spelt: str) -> words:
    return words(spelt.split(), suffix=r"\b")


def _name_due(*rules: tuple[str | words, Any]) -> list[Any]:
    return [(_FRESH, Text, "#pop"), include("blank"), *((*rule, "#pop") for rule in rules), default("#pop")]


def _amount(marks: str) -> str:
    dash = rf"[{marks.strip()}][-−–—‐‑]{{1,2}}"
    digits = rf"(?:{_DIGITS}(?:[{marks}'’\u00a0\u2007\u2009\u202f]{_DIGITS})*+(?:{dash})?|\.{_DIGITS})"
    after = rf"(?:e{_SIGN}[0-9]++)?(?:[^\S\n]*+(?:{SYMBOL}|{CURRENCY}(?!\w))|(?!\w))"
    return rf"(?:{_SIGN}{CURRENCY}[^\S\n]*+)?{_SIGN}{digits}{after}"


def _amount_due(marks: str) -> list[Any]:
    amount = _amount(marks)
    return [include("blank"), (_keywords("inf"), Keyword.Constant, "#pop"), (amount, Number, "#pop"), default("#pop")]


# An amount stands where a name could at the start of a range, as the rate of one, and as the rate of a discount.
_PART = (
    (rf"{_amount('., ')}(?=\s*+(?:\.\.|[…‥%]|each\b))", Number),
    (_COUNT, Number),
    (_WORD, Name),
    (_QUOTED, String),
)


class PkdLexer(RegexLexer):
    """Markets in the .pkd language. Text that does not parse is coloured as far as it goes, and never as an error."""

    name = "pkd"
    aliases = ["pkd", "pkdsl"]  # noqa: RUF012
    filenames = ["*.pkd"]  # noqa: RUF012
    flags = re.IGNORECASE | re.MULTILINE

    tokens = {  # noqa: RUF012
        "root": [
            include("blank"),
            (_QUOTED, String),
            (_keywords("item items edge reserve or xor need needs ceiling fee discount scenario"), Keyword, "part"),
            (_keywords("buyer supplier"), Keyword, "buyer"),
            (_keywords("rule"), Keyword, ("rule", "part")),
            (_keywords("set group"), Keyword, ("list", "part")),
            (_keywords("of"), Keyword, "of"),
            (_keywords("for"), Keyword, "for"),
            (_keywords("cost"), Keyword, ("cost", "part")),
            (_keywords("supply step steps quantity exactly from"), Keyword, "amount"),
            (_keywords("graph values each"), Keyword),
            (_keywords("complete monotone superadditive unit units packages amount winners"), Keyword.Constant),
            (r"[-−–—‐‑]{1,2}>|[→⇒⟶➔\uf0e0+*×∗·⋅]", Operator, "part"),
            (r"[<>=]=|=[<>]?|\.\.|[…‥≤≥]", Operator, "amount"),
            (r"%", Operator),
            (r"[:,(]", Punctuation, "part"),
            (r"\)", Punctuation),
            (_WORD, Name),
            (r".", Text),
        ],
        "blank": [(r"[^\S\n]+|\n", Whitespace), (r"#.*", Comment.Single)],
        # Up to `step`, if there is one. Here a comma parts amounts, and is never inside one.
        "cost": [
            (r"[^\S\n]+", Whitespace),
            (r"[+*×∗·⋅]", Operator, "part"),
            (r"=", Operator, "listed"),
            (r",", Punctuation, "listed"),
            default("#pop"),
        ],
        "buyer": _name_due((_WORD, Name.Function)),
        "part": _name_due(*_PART),
        "rule": [(r"[^\S\n]+", Whitespace), (":", Punctuation, "#pop"), default("#pop")],
        "list": [(r"[^\S\n]+", Whitespace), ("=", Operator, ("#pop", "part")), default("#pop")],
        "of": [(_EACH, Keyword, ("#pop", "of each")), include("part")],
        "of each": _name_due((r"item\b(?!(?:\s|#.*)*+\+)", Keyword), *_PART),
        "for": [(_EACH, Keyword, ("#pop", "for each")), include("part")],
        "for each": _name_due((_keywords("buyer supplier winner"), Keyword), *_PART),
        "amount": _amount_due("., "),
        "listed": _amount_due("."),
    }
