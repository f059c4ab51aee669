"""An amount in a local style means the same in .pkd text as in a table."""

from fractions import Fraction

import pytest
from pygments.token import Number

import pkdsl
from pkdsl.base.currency import _CODE_OF, _CODES
from pkdsl.editors.lexer import PkdLexer
from pkdsl.formats.files import read_bytes

SIGNS = [*_CODES.split(), *_CODE_OF, "kr.", "Fr.", "zł", "eur", "¢", "฿"]
AMOUNTS = [(form.format(sign), 12) for sign in SIGNS for form in ("{}12", "{} 12", "12{}", "12 {}")] + [
    ("12.-", 12),
    ("12.–", 12),
    ("Fr. 1'200.--", 1200),
    ("1.200,- EUR", 1200),
    ("1,200.-", 1200),
    ("1 200,50 zł", Fraction("1200.5")),
    ("1e3 EUR", 1000),
]


def first_value(market):
    return market.buyers[0].agents[0].bids[0].value


def test_text_and_tables_agree():
    for written, value in AMOUNTS:
        text = f"items A, B\nbuyer x: A = {written} xor B = {written}\n"
        assert first_value(pkdsl.parse(text)) == value, written
        assert first_value(read_bytes(f"buyer;package;value\nx;A;{written}\n".encode(), "t.csv")) == value, written
        assert [piece for kind, piece in PkdLexer().get_tokens(text) if kind is Number] == [written] * 2


@pytest.mark.parametrize(("one", "other"), [("CA$", "CAD"), ("€", "eur"), ("Fr.", "CHF")])
def test_a_sign_and_its_code_are_one_currency(one, other):
    assert len(pkdsl.parse(f"item A\nbuyer x: A = {one}1\nbuyer y: A = 2 {other}").buyers) == 2
    assert len(read_bytes(f"buyer,package,value\nx,A,{one}1\ny,A,2 {other}".encode(), "t.csv").buyers) == 2


@pytest.mark.parametrize("amount", ["12 EURO", "12EURxor A = 1", "EUR 12 USD", "1.5.-", "CA$1 xor A = 2 USD", "12x"])
def test_refused(amount):
    with pytest.raises(pkdsl.InputError):
        pkdsl.parse(f"item A\nbuyer x: A = {amount}")


def test_a_cost_list_keeps_its_commas():
    def costs(listed):
        return pkdsl.parse(f"item A supply 3\ncost A = {listed}").costs

    assert costs("CHF 1.-, 2.- CHF,3") == costs("1, 2, 3")


@pytest.mark.parametrize("listed", ["1,000 EUR", "Fr.1,000", "1,000.-"])
def test_thousands_in_a_cost_list_are_questioned(listed):
    with pytest.raises(pkdsl.InputError, match="cannot hold commas"):
        pkdsl.parse(f"item A supply 3\ncost A = {listed}")
