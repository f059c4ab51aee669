"""Syntax errors in the user's terms."""

import re
from collections import deque
from collections.abc import Set
from itertools import islice

from pkdsl.base.currency import CURRENCY
from pkdsl.base.text import clip, closest
from pkdsl.language.lexical import QUOTED, SIGNS, WORD, blank_out, stray_character
from pkdsl.language.parsing.statements import KEYWORDS
from pkdsl.language.parsing.syntax import Mistake
from pkdsl.market.construction.parse_numbers import AMOUNT_HINT, MINUSES
from pkdsl.market.names import is_word_character

_PIECE = re.compile(rf"{QUOTED}|[+-]?[0-9][\w.]*+|{WORD}|->|[<>!]=|<>|\.\.|//|\S")
# What has no meaning where it stands: a currency sign or an apostrophe has one only beside a digit.
_SYMBOL = re.compile(
    rf"(?P<sound>[0-9]\s?{CURRENCY}|{CURRENCY}(?=\s?[-{MINUSES}]?[0-9.])|(?<=[0-9])['’](?=[0-9]))"
    rf"|[^\w\s!-#%&(-_a-~{SIGNS}]"
)
_TERM_KEYWORDS = ("quantity", "exactly", "each", "from", "units", "of", "for")
# The words of each terminal, for a misspelling to be matched with.
_INNER_KEYWORDS = {
    word.upper(): [word]
    for word in ("supply", "inf", "complete", "monotone", "superadditive", "xor", "or", *_TERM_KEYWORDS)
} | {"STEP": ["step", "steps"], "MEASURE": ["units", "packages", "amount", "winners"]}
_SYNONYMS = {"vendor": "supplier", "seller": "supplier", "bidder": "buyer", "constraint": "rule", "limit": "rule"}
_PHRASES = {
    "NAME": "a name",
    "PACKAGE": "a package",
    "NUMBER": "a number",
    "COLON": "`:`",
    "THROUGH": "`..`",
    "EQUALS": "`=`",
    "ARROW": "`->`",
    "COMMA": "`,`",
    "OPEN": "`(`",
    "STEP": "`step`",
    "SUPPLY": "`supply`",
    "COMPLETE": "`complete`",
    "MONOTONE": "`monotone`",
    "SUPERADDITIVE": "`superadditive`",
    "XOR": "`xor`",
    "OR": "`or`",
    "QUANTITY": "`quantity`",
    "EXACTLY": "`exactly`",
    "TIMES": "`*`",
    "PLUS": "`+`",
    "EACH": "`each`",
    "PERCENT": "`%`",
    "FROM": "`from`",
    "UNITS": "`units`",
    "MEASURE": "`units`, `packages`, `amount` or `winners`",
    "OF": "`of`",
    "FOR": "`for`",
    "RELATION": "`<=`, `>=` or `=`",
}
_EXAMPLES = {
    "item": "item A supply 2",
    "items": "items A, B, C supply 2",
    "cost": "cost AB = 1, 2` or `cost AB steps 1..5 = 3",
    "edge": "edge ABC -> AB",
    "graph": "graph complete",
    "buyer": "buyer alice: A = 3 xor AB = 9",
    "reserve": "reserve AB = 8",
    "values": "values superadditive",
    "need": "need A, B quantity 3` or `need A exactly 3",
    "needs": "need A, B quantity 3` or `need A exactly 3",
    "supplier": "supplier mill: A = 3 xor AB = 9",
    "ceiling": "ceiling A = 12",
    "fee": "fee mill = 400",
    "discount": "discount mill = 3% from 100, 5% from 180",
    "rule": "rule cap: units of A + B for each buyer <= 8",
    "set": "set Spectrum = Low, Mid",
    "group": "group Incumbents = alpha, bravo",
    "scenario": "scenario careful: few, spread",
}
_MEANT_RANGE = re.compile(rf"[0-9]+ ?(?:[-{MINUSES}]|to) ?[0-9]+ ?\*")
_RANGE = "a range is written like `100..599 * A = 250 + 1.10 each`, where the fixed part `250 +` is optional"


def explain(text: str, offset: int, expected: Set[str]) -> Mistake:
    """Why the parser stopped at `offset` of a statement, where it could have taken the `expected` terminals."""
    code = blank_out(text)
    found = _PIECE.match(code, offset)
    end = found.end() if found else offset
    for symbol in _SYMBOL.finditer(code, 0, end + 3):
        if symbol.start() < end and not symbol["sound"] and not is_word_character(symbol[0]):
            return stray_character(symbol[0], symbol.start())
    if (quote := _unclosed_quote(code, offset)) is not None:
        return Mistake("this quote is never closed", quote, len(text), 'end the name with `"` on the same line')

    word = text[offset:end]
    if "BUYER" in expected:
        return _not_a_statement(code, word, offset)
    unclosed = _open_parentheses(code[:offset])
    if not word and unclosed and "CLOSE" in expected:
        return Mistake("this parenthesis is never closed", unclosed[-1], unclosed[-1] + 1, "add `)` after its last bid")
    if word == ")" and not unclosed:
        return Mistake("this parenthesis closes nothing", offset, end)

    before = _PIECE.finditer(code, 0, offset)
    pieces = [text[piece.start() : piece.end()] for piece in (*islice(before, 1), *deque(before, maxlen=1))]
    keyword, previous = (pieces[0].lower(), pieces[-1]) if pieces else ("", "")
    message = f"expected {_wanted(expected, previous, bool(unclosed))}"
    if previous:
        message += f" after `{clip(previous)}`"
    if word:
        message += f", found `{clip(word)}`"
    hint = _terms_hint(code, offset, keyword, previous, word, expected) or _hint(keyword, previous, word, expected)
    if hint is None and keyword in _EXAMPLES:
        hint = f"the statement is written like `{_EXAMPLES[keyword]}`"
    return Mistake(message, offset, end, hint)


def _not_a_statement(code: str, word: str, offset: int) -> Mistake:
    message = f"`{clip(word)}` does not start a statement"
    hint = f"a statement starts with one of {', '.join(name for name in KEYWORDS if name[:-1] not in KEYWORDS)}"
    if word.lower() in ("or", "xor"):
        message, hint = f"`{word}` joins bids, but no buyer's statement comes before it", "start with `buyer NAME:`"
    elif word in ("%", "//", "/", ";"):
        hint = "comments start with `#`"
    elif (keyword := _SYNONYMS.get(word.lower()) or closest(word, KEYWORDS)) is not None:
        hint = f"did you mean {keyword}?"
    elif re.search("[<>≤≥]", code):
        hint = f"a rule is written like `{_EXAMPLES['rule']}`"
    elif ":" in code:
        hint = "bids are written like `buyer alice: A = 3`"
    elif "=" in code:
        hint = "to go on with a buyer's bids, start the line with `xor` or `or`"
    return Mistake(message, offset, offset + len(word), hint)


def _wanted(expected: Set[str], previous: str, nested: bool) -> str:
    if "COUNT" in expected:
        return "a bid"
    if "NUMBER" in expected and previous in ("=", ","):
        return "an amount"
    phrases = [phrase for terminal, phrase in _PHRASES.items() if terminal in expected]
    if nested:
        phrases += ["`)`"] if "CLOSE" in expected else []
    elif "$END" in expected:
        phrases.append("the end of the line")
    phrases = [part for phrase in phrases for part in re.split(", | or ", phrase)]
    return " or ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def _terms_hint(code: str, offset: int, keyword: str, previous: str, word: str, expected: Set[str]) -> str | None:
    """For the slips that only rules and tenders allow."""
    lower = word.lower()
    if keyword in ("buyer", "supplier"):
        if lower == "each" and "OR" in expected:
            return f"`each` prices the units of a range, and a count repeats a bid: `300 of (A = 9)`; {_RANGE}"
        in_range = bool(expected & {"TIMES", "PLUS", "EACH"}) or previous.endswith(("..", "…", "‥"))
        meant_range = _MEANT_RANGE.match(code, offset - len(previous) - code[:offset].endswith(" "))
        return _RANGE if in_range or meant_range or (previous.lower() == "each" and word == "+") else None
    if "RELATION" in expected:
        if word in ("<", ">"):
            return f"did you mean `{word}=`? A limit may always be reached"
        if word in ("!=", "<>") or lower in ("at", "max", "min", "most", "least", "is", "exactly", "between"):
            return "write `<=` for at most, `>=` for at least, or `=` for exactly"
        if lower in ("each", "per", "by", "to") and "FOR" in expected:
            return "the bidders follow `for`, as in `for each winner`"
        if lower == "of" and "FOR" not in expected:
            return "`of` comes before `for`"
        if word == ",":
            return "join items with `+`; for several bidders, declare a group: `group Large = alpha, bravo`"
        if word == "+" and "FOR" not in expected:
            return "for several bidders, declare a group: `group Large = alpha, bravo`"
    if keyword == "rule" and "$END" in expected and (word in ("<=", ">=", ",", "..") or lower in ("and", "or")):
        return "a rule has one limit; state a second rule for another"
    if keyword == "rule" and "MEASURE" in expected and lower in ("buyers", "suppliers", "bidders"):
        return "did you mean winners?"
    if keyword == "fee" and word == "%":
        return "a fee is an amount, not a percentage"
    if keyword == "discount" and "PERCENT" in expected:
        return "a discount is a percentage, as in `3% from 100`"
    if keyword == "discount" and "FROM" in expected and not word:
        return "say from what total it applies, as in `3% from 100`; `from 0` is always"
    if "QUANTITY" in expected and (word.isdigit() or word == "=" or lower == "supply"):
        return "write `quantity 3` for at least 3 units, or `exactly 3`"
    if keyword in ("set", "group", "scenario", "need", "needs") and "COMMA" in expected and word == "+":
        return "put commas between the names"
    return None


def _hint(keyword: str, previous: str, word: str, expected: Set[str]) -> str | None:
    is_name = word[:1].isalnum() or word[:1] in ("_", '"')
    after_package = "NUMBER" not in expected and "THROUGH" not in expected and bool(expected & {"EQUALS", "ARROW"})
    after_package &= keyword in ("buyer", "supplier", "cost", "edge", "reserve")
    keywords = [inner for terminal, words in _INNER_KEYWORDS.items() if terminal in expected for inner in words]
    if is_name and (meant := closest(word, keywords)) is not None:
        return f"did you mean {meant}?"
    after_number = previous[-1:].isdigit() and "OR" in expected
    if after_number and (word == "/" or word.isdigit()):
        return AMOUNT_HINT
    if (
        keyword == "cost"
        and "THROUGH" in expected
        and (word.startswith(("-", *MINUSES)) or word.lower() in ("to", ":"))
    ):
        return "a run of steps is written like `steps 2..500`"
    if word in (";", "%", "//") and "$END" in expected:
        return "write one statement a line; comments start with `#`"
    if "NUMBER" in expected and previous in ("=", ","):
        return "only a cost can be `inf`" if word.lower() == "inf" else AMOUNT_HINT
    if "OR" in expected:
        if word == ",":
            return "join bids with `xor` or `or`, not with commas"
        return "`xor` lets at most one of the bids win, and `or` lets both"
    if "COUNT" in expected and word in ("{", "["):
        return "a package is written like `A + B`, with no brackets"
    if previous.lower() == "of" and "OPEN" in expected:
        return "a count applies to bids in parentheses: `400 of (A = 3)`"
    if keyword == "reserve" and word.lower() in ("or", "xor"):
        return "write one `reserve` line for each package; together they are one XOR bid"
    if "SUPPLY" in expected and word.isdigit():
        return f"did you mean `supply {clip(word)}`? A name with a space goes in double quotes"
    if expected & {"SUPPLY", "COLON", "QUANTITY"} and (
        word in (*MINUSES, "-", ".", "&", "/") or (word[1:].isdigit() and not is_name)
    ):
        return "a name that holds symbols goes in double quotes"
    if expected & {"SUPPLY", "QUANTITY"} and is_name:
        return "put commas between items, and double quotes around a name with spaces"
    if after_package and word == "*":
        return "the number of units comes first: `2*A`"
    if after_package and word == "+":
        return "an item must follow the `+`"
    if after_package and (word in (",", "&") or (is_name and not word[0].isdigit())):
        return "join items with `+`, and put double quotes around a name with spaces"
    if keyword == "edge" and "COMMA" in expected and is_name:
        return "join items with `+` and packages with `,`, and put double quotes around a name with spaces"
    if keyword in ("buyer", "supplier") and "COLON" in expected and is_name:
        return "the bids follow a colon, and a name with spaces goes in double quotes"
    return None


def _open_parentheses(code: str) -> list[int]:
    opened: list[int] = []
    for match in re.finditer(r"[()]", code):
        if match[0] == "(":
            opened.append(match.start())
        elif opened:
            opened.pop()
    return opened


def _unclosed_quote(code: str, offset: int) -> int | None:
    """Where a quote opens and never closes on the line of `offset`. It may have paired up with a later one."""
    start = code.rfind("\n", 0, offset) + 1
    line = code[start:].partition("\n")[0]
    if line.count('"') % 2 == 0:
        return None
    quote = code.rfind('"', start, offset + 1)
    if quote < 0:
        return None
    return quote if code.count('"', start, quote) % 2 == 0 else code.rfind('"', start, quote)
