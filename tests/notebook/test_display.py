from fractions import Fraction
from html.parser import HTMLParser
from pathlib import Path

import pytest
from IPython.lib.pretty import pretty

import pkdsl
from pkdsl.results import Price

PLOTS = Path(__file__).parents[2] / "examples/plots.pkd"
PAIR = "items A, B\nbuyer x: A = 3 xor B = 1 xor AB = 5\nbuyer y: A = 2 xor B = 2 xor AB = 4"
TABLE_2 = PLOTS.parent / "paper/table2.pkd"


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.texts, self.rows, self._in_cell = set(), [], [], False
        self.feed(shown._repr_html_())
        self.text = "".join(self.texts)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.texts.append(data)
        if self._in_cell:
            self.rows[-1][-1] += data


def test_a_market():
    page = Page(pkdsl.parse("item A supply 2\ncost A = 0.5, inf\nreserve A = 1\nbuyer x: 2 of (A = 3) or AAA = 1"))
    assert "A market of 1 item, 1 buyer and 2 bids" in page.text and "Warning: <text>:4" in page.text
    for row in (["A", "2"], ["A", "step 1", "0.5"], ["A", "steps 2..", "inf"], ["x", "1", "A", "2", "3"]):
        assert row in page.rows


def test_a_result():
    result = pkdsl.solve("item A\nbuyer x: A = 3.5\nbuyer y: A = 2.25", prices="lowest", alternatives=1)
    page = Page(result)
    assert page.text.startswith("An equilibrium exists") and "No other allocation is efficient" in page.text
    assert ["x", "A", "1", "3.5", "2.25"] in page.rows and ["Welfare (SWP)", "3.5"] in page.rows
    assert "x A 1 3.5 2.25" in " ".join(pretty(result).split())


def test_no_equilibrium_shows_no_prices():
    page = Page(pkdsl.solve(TABLE_2))
    assert page.text.startswith("No equilibrium exists") and "Price" not in page.text
    assert ["Welfare (SWP)", "24"] in page.rows and ["Relaxation (SWLP)", "24.5"] in page.rows


def test_a_stopped_result_claims_nothing():
    changes = {"status": "stopped", "stopped_by": "time_limit", "welfare_bound": Fraction(49, 3)}
    page = Page(pkdsl.solve(PAIR, allocation_only=True).model_copy(update=changes))
    assert "Winners so far (unproven)" in page.text and "Welfare (SWP)" not in page.text
    assert ["Upper bound on SWP", "49/3"] in page.rows


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda: pkdsl.auction(PAIR), "The auction ends in an equilibrium"),
        (lambda: pkdsl.price_ranges(PLOTS), "Each end is reached"),
        (lambda: pkdsl.price_ranges(PLOTS, enumerate=True, limit=2), "There are more vectors"),
        (lambda: pkdsl.price_ranges(TABLE_2), "No equilibrium exists"),
        (lambda: pkdsl.quote(PLOTS, "North + Meadow"), "The price of North + Meadow is"),
        (lambda: pkdsl.explain(TABLE_2), "No equilibrium exists"),
        (lambda: pkdsl.verify(PLOTS, pkdsl.solve(PLOTS)), "The result holds"),
    ],
)
def test_every_answer_is_readable(answer, words):
    shown = answer()
    assert words in Page(shown).text and words in pretty(shown)


def test_names_stay_text():
    name = "<img src=x>&amp; $a$ \\(b\\) \x1b[31m"
    market = pkdsl.MarketBuilder().item(name).bid(name, name, 1).bid("y", [name, name], 1).build()
    for shown in (market, pkdsl.solve(market), pkdsl.price_ranges(market), pkdsl.explain(market, buyer=name)):
        page = Page(shown)
        assert "<img src=x>&amp; $a$" in page.text and "img" not in page.tags
        assert all(text in ("$", "\\") for text in page.texts if "$" in text or "\\" in text)
        assert "\x1b" not in page.text + pretty(shown)


def test_what_is_large_is_cut_short():
    builder = pkdsl.MarketBuilder().item("A", 500).item("n" * 100_000)
    for number in range(3000):
        builder.bid(f"b{number}", "A", number + 1)
    market = builder.build()
    result = pkdsl.solve(market)
    others = [Price(package={"A": units}, price=Fraction(10**400 + 1, 3 * 10**399)) for units in range(2, 5001)]
    result = result.model_copy(update={"prices": [*others, *result.prices]})
    assert '2,980 more rows; to_frame("bids")' in Page(market).text
    for text in (Page(result).text, pretty(result)):
        assert '480 more rows; to_frame("winners")' in text and '4,980 more rows; to_frame("prices")' in text
        assert "~3.3333" in text and "Amounts marked ~" in text
    rows = Page(result).rows
    assert rows[rows.index(["Package", "Price", "Sold"]) + 1][::2] == ["A", "500"]
    assert max(len(market._repr_html_()), len(result._repr_html_()), len(pretty(result))) < 30_000
