"""The short cuts of reading: one-token statements and saved tables must change nothing."""

import json

import lark
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pkdsl
from pkdsl.language.parsing import parser, parser_cache
from pkdsl.language.parsing.syntax import Mistake

ITEMS = "items A, B, xor, of, steps, 7, 1e3, AB supply 3\n"
gaps = st.sampled_from(["", " ", "  "])
spaces = st.sampled_from([" ", "  "])
names = st.sampled_from(["A", "B", "xor", "of", "steps", "7", "1e3", "AB", "BA", "nothing", "or", "_"])
parts = st.tuples(st.sampled_from(["", "", "2*", "0*", "04*"]), names).map("".join)
packages = st.builds(lambda gap, listed: f"{gap}+{gap}".join(listed), gaps, st.lists(parts, min_size=1, max_size=3))
amounts = st.sampled_from(["0", "5", "007", "1.234", "2.50", "9" * 200])
bids = st.tuples(packages, gaps, st.just("="), gaps, amounts).map("".join)
joined = st.tuples(spaces | st.sampled_from(["\n  ", "\r\n"]), st.sampled_from(["or", "xor"]), spaces, bids).map(
    "".join
)
bodies = st.tuples(bids, st.lists(joined, max_size=3).map("".join)).map("".join)
buyers = st.tuples(
    st.sampled_from(["buyer", "supplier"]),
    spaces,
    names,
    gaps,
    st.just(":"),
    gaps,
    bodies | bodies.map("12 of ({})".format),
).map("".join)
items = st.builds("item {}{}".format, names | st.just("supply"), st.sampled_from(["", " supply 0", " supply 012"]))
needs = st.builds("need {}{}".format, names | st.just("exactly"), st.sampled_from(["", " quantity 0", " exactly 012"]))
runs = st.sampled_from(["", "step 1", "steps 1..", "steps  1..2", "steps 3..", "steps 0..4", "steps 2..1", "step 02"])
costs = st.tuples(
    st.just("cost"), spaces, packages, spaces, runs, gaps, st.sampled_from(["=", "= ", "= -"]), amounts
).map("".join)


def reading(text):
    try:
        market = pkdsl.parse(text)
    except pkdsl.InputError as error:
        return error.diagnostics
    return market, market.warnings


@given(st.lists(buyers | costs | items | needs, min_size=1, max_size=3), st.booleans())
def test_a_plain_statement_reads_as_it_does_token_by_token(statements, is_tender):
    assert all(map(parser.parse_plain, statements))
    text = (ITEMS.replace("items", "need").replace("supply", "quantity") if is_tender else ITEMS) + "\n".join(
        statements
    )
    quick = reading(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parser, "parse_plain", lambda text: None)
        assert reading(text) == quick


def test_the_saved_tables_are_those_of_the_grammar():
    saved = json.loads(parser_cache.TABLES.read_text())
    assert saved["grammar"] == parser_cache.grammar_digest(), "run python -m pkdsl.language.parsing.parser_cache"


@pytest.mark.parametrize("text", ["buyer a: 2 of (A = 1 xor B = 2) or A = 3", "cost A = 1, inf", "edge A ->", "item"])
def test_saved_tables_parse_as_fresh_ones_do(text, monkeypatch):
    def outcome():
        try:
            return parser.parse_statement(text)
        except Mistake as mistake:
            return str(mistake), mistake.start, mistake.hint

    saved = outcome()
    monkeypatch.setattr(parser, "_parser", lambda: parser_cache.make_parser(parser._TREE_BUILDER))
    assert outcome() == saved


def test_tables_of_another_version_of_lark_are_not_used(monkeypatch):
    monkeypatch.setattr(lark, "__version__", "0")
    monkeypatch.delattr(lark.Lark, "_load_from_dict")
    assert parser_cache.load_parser().parse("A + B", "package") == "A + B"
