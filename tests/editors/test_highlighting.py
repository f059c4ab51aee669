import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename
from pygments.token import Error

import pkdsl
from tests.editors.engines import highlight
from tests.editors.reference import HERE, TRICKY, TRICKY_TENDER, differences, keywords, kinds, parser

EXAMPLES = [path.read_text(encoding="utf-8") for path in sorted(HERE.parents[1].glob("examples/**/*.pkd"))]
WORDS = sorted(set().union(*keywords(parser()).values()))
LOCAL = ["12 EUR", "US$12", "chf 12", "12.-", "Fr. 5.–", "3zł", "4 kr."]
every_engine = pytest.mark.parametrize("engine", ["pygments", "vscode", "sublime", "vim", "neovim"])


def shuffled_statements(seed, count):
    """Statements whose every name is a keyword, a number or quoted, broken over lines wherever that is allowed."""
    pick = random.Random(seed).choice

    def name():
        return pick([pick(WORDS), pick(WORDS).upper(), pick(WORDS) + "x", "2", "1e3", '"or #"', "«é»"])

    def gap():
        return pick(["", " ", " ", "\n", " # or (\n\n  "])

    def package():
        return f"+{gap()}".join(pick(["", "", "2*", "3 × "]) + name() for _ in range(pick([1, 1, 2])))

    def amount():
        return pick(["1", "1,500", "2.5e-3", "$ 4", "−1", "7 €", "1_000", *LOCAL])

    def each():
        return pick(["", "each "])

    def bids(depth):
        if depth and pick([True, False]):
            return f"{pick(['', '2 of '])}({gap()}{bids(depth - 1)}{gap()}) {pick(['or', 'XOR'])} {gap()}{bids(0)}"
        return f"{package()} = {amount()}"

    statements = [
        lambda: f"items {name()},{gap()}{name()}",
        lambda: f"item {name()} supply {amount()}",
        lambda: f"cost {package()} = {amount()},{gap()}{pick(['inf', '2'])}",
        lambda: f"cost {package()} steps 1..{pick(['', '3'])} = {amount()}",
        lambda: f"edge {package()} -> {package()},{gap()}{package()}",
        lambda: f"reserve {package()} = {amount()}",
        lambda: f"buyer {name()}:{gap()}{bids(2)}",
        lambda: f"need {name()},{gap()}{name()} {pick(['quantity', 'EXACTLY'])} {amount()}",
        lambda: f"supplier {name()}: {bids(0)} xor 1..2 000 * {name()} = {amount()} +{gap()}{amount()} each",
        lambda: f"{pick(['ceiling', 'fee'])} {name()} = {amount()}",
        lambda: f"discount {name()} = 2,5% from {amount()}, {gap()}5 % from 7{pick(['', ' units'])}",
        lambda: f"{pick(['set', 'group'])} {name()} ={gap()}{name()},{gap()}{name()}",
        lambda: f"scenario {name()}:{gap()}{name()}, {name()}",
        lambda: f"rule {name()}:{gap()}units of {each()}{package()} for {each()}{name()} {pick('=≤')} {amount()}",
    ]
    return [pick(statements)() + "\n" for _ in range(count)]


def parses(text):
    try:
        kinds(text)
    except Exception as error:
        assert type(error).__module__.startswith("lark")
        return False
    return True


def test_the_tricky_sample_is_a_valid_market():
    assert len(pkdsl.parse((HERE / "tricky.pkd").read_text(encoding="utf-8")).buyers) == 11
    assert len(pkdsl.parse(TRICKY_TENDER).rules) == 10


@every_engine
def test_every_character_is_what_lark_takes_it_for(engine, run):
    shuffled = list(filter(parses, shuffled_statements(seed=1, count=500)))
    assert EXAMPLES and len(shuffled) > 420
    texts = [*EXAMPLES, TRICKY, "".join(shuffled)]
    for text, seen in zip(texts, highlight(engine, texts, run), strict=True):
        assert differences(text, seen) == []


@every_engine
def test_an_unfinished_statement_does_not_spoil_the_next(engine, run):
    line = 'cost A + 2*"B #" = 1, 2 buyer x: 2 of (A = 1 or B +'
    starts = [line[:end] for end in range(23)] + [line[24:end] for end in range(25, len(line) + 1)] + ["item A,", "?!"]
    rests = ["  buyer cost: or = 3 or xor = 1,500\n", "cost item = 1,500\n", "graph complete\n"]
    pairs = [(f"{start}\n", rest) for start in starts for rest in rests]
    for (start, rest), seen in zip(pairs, highlight(engine, list(map("".join, pairs)), run), strict=True):
        assert differences(rest, seen[len(start) :]) == [], start


@pytest.mark.parametrize("engine", ["pygments", "vim", "neovim"])
def test_a_count_is_known_across_lines(engine, run):
    """A TextMate grammar sees one line at a time, and takes these for names."""
    text = "buyer x: (2 # of\n  of (3\n  * A = 1 or 4 # of\n  = 1))\n"
    assert differences(text, *highlight(engine, [text], run)) == []


def test_pygments_finds_the_lexer_by_file_name():
    assert type(get_lexer_for_filename("market.pkd")) is type(get_lexer_by_name("pkd"))


@given(st.lists(st.sampled_from([*WORDS, *' \n\r\t"“«\\#(),:=+*.-1€', "..", "->"]) | st.characters()).map("".join))
def test_pygments_keeps_any_text_whole(text):
    tokens = list(get_lexer_by_name("pkd").get_tokens_unprocessed(text))
    assert "".join(piece for _, _, piece in tokens) == text
    assert not any(kind in Error for _, kind, _ in tokens)
