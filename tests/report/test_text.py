"""The report is a function of a Result, so these tests write their results out and need no solver."""

import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkdsl.base.text import display_width
from pkdsl.report.layout import wrap
from pkdsl.report.style import Style
from pkdsl.report.text.result import render_result
from pkdsl.results import Result


def award(buyer="ann", package=None, quantity=1, value="10"):
    return {"buyer": buyer, "agent": 1, "package": package or {"A": 1}, "quantity": quantity, "value": value}


def result(reason="lp_tight", lottery=None, **fields):
    exists = {"lp_tight": True, "supporting_prices": True, "improving_lottery": False}.get(reason)
    defaults = {
        "status": "optimal",
        "welfare": "9",
        "welfare_bound": "9",
        "swlp": "9",
        "equilibrium": {"exists": exists, "reason": reason, "lottery": lottery},
        "allocation": [award()],
        "prices": [{"package": {"A": 1}, "price": "4"}] if exists else None,
        "unsold": {},
        "seller": {"cost": "1", "revenue": "4" if exists else None, "profit": "3" if exists else None},
    }
    return Result.model_validate(defaults | fields)


def words(result, **options):
    return " ".join(render_result(result, **options).split())


def test_a_whole_report():
    report = render_result(
        result(
            welfare="39.5",
            welfare_bound="39.5",
            swlp="39.5",
            allocation=[award(quantity=3), award("東京", {"A": 1, "B": 2}, value="8.5")],
            prices=[
                {"package": {"A": 1}, "price": "4"},
                {"package": {"C": 1}, "price": "2"},
                {"package": {"A": 1, "B": 2}, "price": "8.25"},
            ],
            kept={"package": {"C": 1}, "value": "2"},
            unsold={"C": 1},
            seller={"cost": "1", "revenue": "20.25", "profit": "21.25"},
        )
    )
    assert report.split("\n\n")[1:] == [
        "Winners\n  2 buyers win, and pay 20.25 in all, at prices that are the same for everyone.",
        "  Buyer  Package    Quantity  Bid each  Price each   Pays  Surplus\n"
        "  ann    A                 3      10          4     12       18\n"
        "  東京   A + 2*B           1       8.5        8.25   8.25     0.25\n"
        "  Total  2 winners         4                        20.25    18.25",
        "Welfare\n  Efficient allocation (SWP)  39.5\n  Linear relaxation (SWLP)    39.5\n"
        "  SWP = SWLP, which proves that an equilibrium exists (Proposition 4).",
        "Prices\n  Package  Price  Sold\n  A         4        3\n  C         2        -\n  A + 2*B   8.25     1",
        "Seller\n  Revenue         20.25\n  Cost             1\n  Keeps C, worth   2\n  Profit          21.25",
        "Unsold (with what the seller keeps)\n  Item  Units\n  C         1",
    ]


def test_a_gap_alone_is_not_called_no_equilibrium():
    found = words(result("supporting_prices", swlp="28/3"))
    assert found.startswith("An equilibrium exists")
    assert "(SWP) 9 Linear relaxation (SWLP) 28/3 Gap 1/3 SWP < SWLP" in found
    undecided = words(result("undecided", swlp="10", stopped_by="time_limit"))
    assert undecided.startswith("Stopped by the time limit: the allocation is the best, but equilibrium is undecided.")


def test_a_stopped_result_claims_nothing():
    text = words(result("undecided", status="stopped", stopped_by="interrupt", welfare_bound="12", swlp="12.5"))
    assert text.startswith("Interrupted: this allocation is the best found so far, and is unproven.")
    assert "Upper bound on SWP 12 " in text and "at most 3 (25% of the bound)" in text
    assert "Efficient" not in text and "SWP <" not in text


def test_the_lottery_is_laid_out():
    lots = [{"package": {"A": 1}, "quantity": 2}, {"package": {"A": 1, "B": 1}, "quantity": 1}]
    lottery = {
        "welfare": "10",
        "partitions": [{"weight": "2/3", "packages": lots}, {"weight": "1/3", "packages": []}],
        "bids": [award(quantity="4/3", value="6"), award(None, {"A": 1, "B": 1}, "2/3", "6")],
    }
    text = words(result("improving_lottery", lottery, swlp="11"))
    assert text.startswith("No equilibrium exists")
    assert "2/3 2 of A, (A + B) 1/3 nothing" in text
    assert "ann A 6 4/3 (the seller) A + B 6 2/3" in text
    assert "Expected value 12 Expected cost 2 Expected welfare 10 That is 1 more than SWP." in text


def test_long_fractions_are_marked_and_a_tiny_gap_still_shows():
    text = words(result("supporting_prices", swlp=9 + Fraction(10**290, 3 * 10**299 + 1)))
    assert "(SWLP) ~9 Gap ~0.0000000003333 " in text
    assert "--json" in text and "--json" not in words(result())


@given(st.fractions())
def test_an_amount_is_exact_or_marked(amount):
    style = Style()
    text = style.amount(amount)
    assert text.startswith("~") == style.rounded
    assert abs(Fraction(text.lstrip("~")) - amount) <= (abs(amount) / 1000 if style.rounded else 0)


def test_ten_thousand_winners_are_cut_but_totalled():
    seller = {"cost": "1", "revenue": "40000", "profit": "39999"}
    large = result(allocation=[award(f"b{n}") for n in range(10_000)], seller=seller)
    assert len(render_result(large).splitlines()) < 80
    assert "9,950 more rows; --all shows every row Total 10,000 winners 100000 40000 60000" in words(large)
    assert len(re.findall(r"\bb\d+ ", words(large, complete=True))) == 10_000


@pytest.mark.parametrize("complete", [False, True])
def test_long_labels_keep_the_columns(complete):
    long = result("not_asked", allocation=[award("x" * 300, {f"plot{n}": 1 for n in range(500)}), award()])
    report = render_result(long, complete=complete)
    assert max(map(len, report.splitlines())) <= 80
    assert ("plot499" in report) == complete != ("--all" in report)


@given(st.text("ab東 +,", max_size=80), st.integers(2, 30))
def test_wrapping_loses_nothing(text, width):
    lines = wrap(text, width)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(display_width(line) <= width for line in lines)


def test_names_cannot_steer_a_terminal_and_color_changes_no_word():
    name = "\x1b[2J\n\u202e"
    odd = result("not_asked", allocation=[award(name, {name: 1})], unsold={name: 1})
    plain, colored = render_result(odd), render_result(odd, color=True)
    assert all(line.isprintable() for line in plain.split("\n"))
    assert colored != plain == re.sub(r"\x1b\[[\d;]+m", "", colored)
