import random
import re
from pathlib import Path

import pytest

import pkdsl
from pkdsl import InputError, format_text
from pkdsl.language import formatter
from pkdsl.market.fingerprint import fingerprint

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").rglob("*.pkd"))


@pytest.mark.parametrize(
    ("written", "formatted"),
    [
        ("", ""),
        ("\n\n  # a  \n\n\n\nITEM\tA ,B SUPPLY 2#b\n\n", "# a\n\nitem A, B supply 2  #b\n"),
        ("Cost A Steps 2 .. 5=INF\ncost A steps 6..=1_0.50", "cost A steps 2..5 = inf\ncost A steps 6.. = 1_0.50\n"),
        ("edge AB->A,B\nGraph  Complete\nVALUES Monotone", "edge AB -> A, B\ngraph complete\nvalues monotone\n"),
        ("BUYER OR:XOR=1 XOR 2 * OF+B=2 OR 3 OF( A=1 )", "buyer OR: XOR = 1 xor 2*OF + B = 2 or 3 of (A = 1)\n"),
        ("cost A=1,500\ncost B=1,2,2\ncost C=1,000,000", "cost A = 1,500\ncost B = 1, 2, 2\ncost C = 1,000,000\n"),
        ("buyer « a »:2×A=€1.234,50\ncost A steps 1…=2", 'buyer "a": 2*A = €1.234,50\ncost A steps 1.. = 2\n'),
        ("cost A=1,5,inf\ncost B=1,5, 2,5", "cost A = 1, 5, inf\ncost B = 1,5, 2,5\n"),
        ('buyer "a  # b":"AB"=1', 'buyer "a  # b": "AB" = 1\n'),
        ("buyer x: A=1 xor # why\n\n# more\nB=2", "buyer x: A = 1  # why\n    # more\n    xor B = 2\n"),
        ("buyer x: A + # why\nB=2", "buyer x: A +  # why\n    B = 2\n"),
        ("buyer x: A=1\nxor B=2 or C=3", "buyer x: A = 1\n        xor B = 2\n    or C = 3\n"),
        ("\ufeffitem  A\r\nitem  B", "\ufeffitem A\r\nitem B\r\n"),
        ("item\u00a0A\nedge AB → A\ncost A = −1", "item A\nedge AB -> A\ncost A = -1\n"),
        ("buyer “North # Ltd”: “a b”+A=1 # “x” − y", 'buyer "North # Ltd": "a b" + A = 1  # “x” − y\n'),
    ],
)
def test_layout(written, formatted):
    assert format_text(written) == formatted
    assert format_text(formatted) == formatted


def test_lines_wrap_past_100_columns():
    line = f"buyer {'x' * 77}: A = 1 xor B = 2"
    assert len(line) == 100 and format_text(line) == line + "\n"
    assert format_text(line + "0") == f"buyer {'x' * 77}: A = 1\n    xor B = 20\n"
    names = [f"plot{n}" for n in range(60)]
    lines = format_text(f"item {','.join(names)}\nbuyer x: {'+'.join(names)} = 1").splitlines()
    assert 90 < max(map(len, lines)) <= 100


def test_every_syntax_error_is_placed():
    with pytest.raises(InputError) as raised:
        format_text('buyer x A = 1\nitem A\nitem "\\q"\n', "x.pkd")
    assert [(found.span.file, found.span.line) for found in raised.value.diagnostics] == [("x.pkd", 1), ("x.pkd", 3)]


@pytest.mark.parametrize("spoilt", ["buyer x: A = 1 or B = 2  # c", "buyer x: A = 1 xor B = 2", "buyer x:  # c"])
def test_a_layout_that_reads_otherwise_is_refused(monkeypatch, spoilt):
    monkeypatch.setattr(formatter, "lay_out", lambda _: [spoilt])
    with pytest.raises(InputError, match="would not read the same"):
        format_text("buyer x: A = 1 # c\n xor B = 2")


def test_the_deepest_nesting():
    text = "buyer x: " + "(A = 1 or B = 1 xor " * 100 + "A = 2" + ")" * 100
    assert format_text(text).split() == text.split()


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_examples_keep_their_meaning(path):
    assert fingerprint(pkdsl.parse(format_text(path.read_text("utf-8")))) == fingerprint(pkdsl.load(path))


def random_market(rng):
    """Statements as lists of tokens."""
    items = ["A", "B", "Or", "of", "7", '"x # y"', "東京", "a_rather_long_name_for_an_item"]

    def word(keyword):
        return rng.choice([keyword, keyword.upper(), keyword.title()])

    def joined(parts, sign):
        return [token for part in parts for token in [sign(), *part]][1:]

    def package():
        parts = [[*rng.choice([[], [], ["2", "*"]]), item] for item in rng.sample(items, rng.choice([1, 1, 2, 7]))]
        return joined(parts, lambda: "+")

    def xor(depth):
        terms = [
            ["(", *xor(depth - 1), ")"] if depth and rng.random() < 0.2 else [*package(), "=", str(rng.randint(1, 99))]
            for _ in range(rng.randint(1, 3))
        ]
        return joined(terms, lambda: word("xor"))

    def ors(depth):
        parts = [
            ["2", word("of"), "(", *ors(depth - 1), ")"] if depth and rng.random() < 0.3 else xor(2)
            for _ in range(rng.randint(1, 3))
        ]
        return joined(parts, lambda: word("or"))

    yield [word("item"), *joined([[item] for item in items], lambda: ","), word("supply"), "3"]
    yield [word("cost"), "A", "=", "1", ",", word("inf"), ",", word("inf")]
    yield [word("cost"), "B", word("steps"), "1", "..", "=", "2"]
    for name in ("x", "XOR", '"a b"'):
        yield [word("buyer"), name, ":", *ors(2)]


def scattered(statements, rng):
    """With blanks, breaks and numbered comments wherever the language allows them."""
    text, comments, rate = "", [], rng.choice([0, 0.05, 0.4])

    def line_end():
        ends = []
        for _ in range(rng.choice([1, 1, 2, 4])):
            if rng.random() < 0.5:
                comments.append(f"# note {len(comments)} " + rng.choice(['"', "(", "or", ",", "“"]))
                ends.append(rng.choice(["", " "]) + comments[-1])
            ends.append(rng.choice(["\n", " \n", "\n\t"]))
        return "".join(ends)

    for tokens in statements:
        depth = 0
        for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
            text += token
            depth += (token == "(") - (token == ")")
            is_join = token.lower() in ("or", "xor") and (before == ")" or before.isdigit()) and after != "="
            joins_next = after.lower() in ("or", "xor") and (token == ")" or before == "=")
            if after and (depth or token in ",+:" or is_join or joins_next) and rng.random() < rate:
                text += line_end()
            else:
                is_tight = after and (token in "=,+*():" or after in "=,+*():")
                text += rng.choice(["", " "] if is_tight else [" ", "  ", "\t", "\u00a0"])
        text += line_end()
    return text, comments


@pytest.mark.parametrize("seed", range(150))
def test_any_layout_keeps_its_meaning_and_comments(seed):
    rng = random.Random(seed)
    text, comments = scattered(random_market(rng), rng)
    formatted = format_text(text)
    assert fingerprint(pkdsl.parse(formatted)) == fingerprint(pkdsl.parse(text))
    assert re.findall(r"# note.*", formatted) == comments
    assert format_text(formatted) == formatted
    assert "\n\n\n" not in formatted and " \n" not in formatted
    assert max(len(line.partition("# note")[0].rstrip()) for line in formatted.splitlines()) <= 100
