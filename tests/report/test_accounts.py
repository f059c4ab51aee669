"""Every output gives one revenue as paid, and writes packages that the language reads back."""

import json
import re
import subprocess
import sys
from fractions import Fraction

import pytest

import pkdsl
from pkdsl.report.text.explanation import render_explanation
from pkdsl.report.text.result import render_result

TWO_BIDS = "item A\nbuyer x: A = 5\nbuyer y: A = 3\n"
AMBIGUOUS = 'items A, B, "AB"\nbuyer x: "AB" = 5 xor A + B = 4\nbuyer y: "AB" = 3\n'


@pytest.mark.parametrize(
    ("options", "paid"),
    [
        ({"prices": "lowest"}, 3),
        ({"prices": "highest", "payments": "equilibrium"}, 5),
        ({"prices": "lowest", "payments": "bid"}, 5),
        ({"prices": "highest", "payments": "vcg"}, 3),
        ({"allocation_only": True}, None),
    ],
)
def test_revenue_as_paid_is_the_same_everywhere(options, paid):
    market = pkdsl.parse(TWO_BIDS)
    result = pkdsl.solve(market, **options)
    assert json.loads(result.to_json())["seller"]["payments_total"] == (paid and str(paid))
    assert result.to_frame("summary")["revenue"][0] == paid
    assert re.findall(r"Revenue +(\d+)", render_result(result)) == ([str(paid)] if paid else [])
    assert pkdsl.verify(market, result).holds


def test_an_auction_is_paid_its_prices():
    result = pkdsl.auction(pkdsl.parse(TWO_BIDS))
    assert result.seller.payments_total == sum(result.payments.values()) > 0


@pytest.mark.parametrize("options", [{}, {"payments": "bid"}, {"allocation_only": True}])
def test_verify_refuses_a_wrong_total_and_accepts_none(options):
    market = pkdsl.parse(TWO_BIDS)
    result = pkdsl.solve(market, **options)
    wrong = result.model_copy(update={"seller": result.seller.model_copy(update={"payments_total": Fraction(99)})})
    assert [claim.name for claim in pkdsl.verify(market, wrong).claims if claim.status == "fails"] == ["account"]
    old = json.loads(result.to_json())
    del old["seller"]["payments_total"]
    assert pkdsl.verify(market, pkdsl.Result.from_json(json.dumps(old))).holds


@pytest.mark.parametrize("question", [{"buyer": "x"}, {"package": "A + B"}, {}])
def test_explanations_quote_an_item_that_reads_as_two(question):
    market = pkdsl.parse(AMBIGUOUS)
    text = render_explanation(pkdsl.explain(market, **question), items=market.supply)
    assert not re.search(r'(?<!")AB', text)


def test_a_notebook_finds_the_items_in_the_explanation():
    assert '"AB" = 5' in render_explanation(pkdsl.explain(pkdsl.parse(AMBIGUOUS), buyer="x"))


def test_the_command_knows_items_that_the_explanation_does_not_name(tmp_path):
    (tmp_path / "m.pkd").write_text(AMBIGUOUS)
    command = [sys.executable, "-m", "pkdsl", "explain", str(tmp_path / "m.pkd"), "--package", '"AB"']
    assert 'The price of "AB"' in subprocess.run(command, capture_output=True, text=True, check=True).stdout
