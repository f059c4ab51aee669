"""Errors and warnings as users see them.

Each file in messages/ is a market, a line of dashes, and what is said about it.
"""

import pickle
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pkdsl

CASES = sorted((Path(__file__).parent / "messages").glob("*.txt"))
RULE = "\n--------\n"


def said_about(text):
    try:
        return "\n\n".join(map(str, pkdsl.parse(text, "m.pkd").warnings))
    except pkdsl.InputError as error:
        return str(error)


def error_of(text):
    with pytest.raises(pkdsl.InputError) as raised:
        pkdsl.parse(text)
    return raised.value


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_messages(case):
    source, expected = case.read_text(encoding="utf-8").split(RULE)
    assert said_about(source) + "\n" == expected


@pytest.mark.parametrize(
    "text",
    [
        "item North supply\nbuyer x: North = 1",
        "itme North\nbuyer x: North = 1",
        "item A\nbuyer x: Z = 1\nbuyer y: Z = 2\ncost Z = 1",
        "item A\nbayer x: A = 1 xor\n  A = 2\n  or A = 3",
        "item A\nbuyer x: (A = 1\nbuyer y: A = 2",
        "item A\nbuyer x: A = 1 xor\nbuyer y: A = 2",
        "items A,\nbuyer y: A = 2",
        "item A\ncost A step 1 = one\ncost A step 2 = 2",
        "items A, B\ncost A = $$5\ncost AB = -1",
        "items A, B, C\ncost AB = -1\ngraph complete\nbuyer x: ABC = 1",
        "item A\ncost A = 1, 2, 3\ncost A = 1, 2, 3",
        "Bidder,Bid\n1,2\n3,4\n5,6",
    ],
)
def test_one_mistake_is_one_error(text):
    assert len(error_of(text).diagnostics) == 1


def test_every_mistake_is_kept_though_only_fifty_are_shown():
    error = error_of("item A\n" + "".join(f"buyer b{n}: A = -1\n" for n in range(60)))
    assert [diagnostic.span.line for diagnostic in error.diagnostics] == list(range(2, 62))
    assert str(error).endswith("... and 10 more errors")


def test_a_long_line_is_shown_around_the_mistake():
    _, line, marks, *_ = str(error_of("item A\nbuyer x: " + "A = 1 or " * 500 + "Z = 1" + " or A = 1" * 500)).split(
        "\n"
    )
    assert len(line) < 120
    assert line[marks.index("^")] == "Z"


def test_the_source_cannot_steer_a_terminal():
    shown = str(error_of('item A\nbuyer x: "\x1b[2J\u202e" = 1'))
    assert r"\u001b[2J\u202e" in shown
    assert all(line.isprintable() for line in shown.split("\n"))


def test_colour_is_only_on_request():
    error = error_of("item")
    assert "\x1b[" in error.render(color=True)
    assert "\x1b[" not in error.render()


def test_an_error_can_cross_between_processes():
    error = error_of("item A\nitem A")
    assert pickle.loads(pickle.dumps(error)).diagnostics == error.diagnostics


def test_deep_nesting_is_refused():
    assert "nested at most 100 deep" in str(error_of("item A\nbuyer x: " + "(" * 5000 + "A = 1" + ")" * 5000))


PIECES = (
    "need supplier rule set group scenario fee discount ceiling each for from units winners exactly % <= ≥ < "
    "item items cost step steps edge graph complete buyer reserve supply of or xor inf A B AB x "
    '0 1 2 -1 1.5 1e3 1,000 1,200 .. = , : -> ( ) + * # " \\ é € \u0301 \t \n \x0c \u2028'
)
OPENINGS = ["", "item ", "cost ", "cost A = ", "cost AB steps ", "edge AB ", "buyer x: ", "buyer x: A = 1 ", "reserve "]
OPENINGS += ["rule r: units ", "rule r: amount of ", "rule r: winners for ", "discount x = 3% ", "supplier x: 1..5 "]


@settings(max_examples=600)
@given(st.sampled_from(OPENINGS), st.lists(st.sampled_from(PIECES.split(" ")), max_size=8), st.sampled_from([" ", ""]))
def test_any_text_is_a_market_or_has_errors_in_place(opening, pieces, gap):
    text = "items A, B\n" + opening + gap.join(pieces)
    try:
        diagnostics = pkdsl.parse(text).warnings
    except pkdsl.InputError as error:
        diagnostics = error.diagnostics
    for diagnostic in diagnostics:
        span = diagnostic.span
        assert span.source_line == text.split("\n")[span.line - 1]
        assert 1 <= span.column <= len(span.source_line) + 1
        assert "expected  " not in diagnostic.render()
