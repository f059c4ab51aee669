"""What each character of a text is, according to Lark."""

import re
from functools import cache
from pathlib import Path

from pkdsl.language.parsing.parser_cache import make_parser
from pkdsl.language.parsing.statements import split_statements

HERE = Path(__file__).parent
TRICKY_TENDER = (HERE / "tricky_tender.pkd").read_text(encoding="utf-8")
# The market is too large to be completed, so the `values` are only parsed.
TRICKY = (HERE / "tricky.pkd").read_text(encoding="utf-8") + "values monotone\nvalues superadditive\n" + TRICKY_TENDER

parser = cache(make_parser)


def pattern(terminal):
    return parser().get_terminal(terminal).pattern.to_regexp()


def keywords(lark):
    """Each spelling of each terminal that is made of letters, by the terminal's name."""
    found = {}
    for terminal in lark.terminals:
        spelt = terminal.pattern.value.partition(r"\b(?")[0].replace(r"\b", "")
        if re.fullmatch(r"[A-Za-z_|?:()]+", spelt) and re.search("[A-Za-z]", spelt):
            words = re.findall(r"[a-z_]+\??", spelt.lower())
            found[terminal.name] = {form for word in words for form in (word.rstrip("?"), re.sub(r".\?", "", word))}
    return found


def tokens(text):
    """Each token as (kind, start, end). A package is one token to Lark, and is parted by the grammar's terminals."""
    words = keywords(parser())
    in_package = re.compile(
        rf"#.*|\s|(?P<number>(?!\+){pattern('NUMBER')}(?=(?:{pattern('BLANK')})?[*×∗·⋅]))|(?P<name>{pattern('NAME')})|(?P<sign>.)"
    )
    for _, start, end in split_statements(text):
        parse = parser().parse_interactive(text[start:end], "statement")
        read = parse.exhaust_lexer()
        parse.feed_eof(read[-1])
        for token in read:
            at = start + token.start_pos
            if token.type in ("PACKAGE", "NAME"):
                for part in (
                    in_package.finditer(token) if token.type == "PACKAGE" else [re.match("(?P<name>.*)", token)]
                ):
                    if kind := part.lastgroup:
                        yield "quoted" if part[0][0] in '"“”„«»' else kind, at + part.start(), at + part.end()
            elif token.type in ("AMOUNT", "LISTED", "NUMBER", "COUNT", "LOW", "THRESHOLD"):
                yield "number", at, at + len(token)
            else:
                yield "keyword" if token.type in words else "sign", at, at + len(token)


def kinds(text):
    """Whatever Lark passes over, other than blanks, is a comment."""
    result = ["comment"] * len(text)
    for kind, start, end in tokens(text):
        result[start:end] = [kind] * (end - start)
    return result


def differences(text, seen):
    pairs = zip(text, kinds(text), seen[: len(text)], strict=True)
    return [
        f"line {text.count(chr(10), 0, at) + 1}, at {text[at : at + 12]!r}: {got}, not {due}"
        for at, (character, due, got) in enumerate(pairs)
        if due != got and not character.isspace()
    ]
