"""No editor may lack a keyword of the grammar. These tests need no outside program."""

import json
import re

import lark
import pytest
from pygments.lexer import words

from pkdsl.editors.bundles import textmate_bundle, vim_package
from pkdsl.editors.lexer import PkdLexer
from pkdsl.language.parsing.parser_cache import read_grammar
from pkdsl.language.parsing.statements import KEYWORDS
from tests.editors.reference import TRICKY, keywords, parser, tokens

TEXTMATE = json.loads(textmate_bundle()["pkd.tmLanguage.json"])["repository"]
VIM = vim_package()["syntax/pkd.vim"].decode()


def spellings(lark_parser):
    return set().union(*keywords(lark_parser).values())


def in_textmate():
    patterns = [rule.get(key, "") for rule in TEXTMATE.values() for key in ("match", "begin", "end")]
    return {
        word for each in patterns for group in re.findall(r"\(\(\?i:([a-z_|]+)\)\)", each) for word in group.split("|")
    }


def in_vim():
    return {word for group in re.findall(r"call s:Words\([^,]+, '\w+', '([a-z_ ]+)'", VIM) for word in group.split()}


def in_pygments():
    patterns = [rule[0] for state in PkdLexer.tokens.values() for rule in state if isinstance(rule, tuple)]
    return {word for each in patterns if isinstance(each, words) for word in each.words}


def in_the_tricky_sample():
    """So that the real engines meet every keyword too."""
    return {TRICKY[start:end].lower() for kind, start, end in tokens(TRICKY) if kind == "keyword"}


@pytest.mark.parametrize("known", [in_textmate, in_vim, in_pygments, in_the_tricky_sample])
def test_the_keywords_are_the_grammars(known):
    assert known() == spellings(parser())


def test_every_editor_knows_which_keywords_open_a_statement():
    fresh = [TEXTMATE["name-due"]["end"], re.search("let s:fresh = .*", VIM)[0], PkdLexer.tokens["part"][0][0]]
    for pattern in fresh:
        assert set(KEYWORDS) <= set(re.findall("[a-z]+", pattern))


@pytest.mark.parametrize(
    ("written", "new"),
    [(r"/limits?\b/i", {"limit", "limits"}), ('"limit"i', {"limit"}), (r"/(?:at|by)\b/", {"at", "by"})],
)
def test_a_new_keyword_is_noticed(written, new):
    grammar = read_grammar().replace("graph: _GRAPH", f"graph: {written} _GRAPH")
    assert spellings(lark.Lark(grammar, parser="lalr", start="statement")) - spellings(parser()) == new
