"""The page in headless Chromium."""

from contextlib import ExitStack
from fractions import Fraction

import pytest

import pkdsl
from tests.report.pages import AUCTION, EXAMPLE_1, MARKUP, NO_EQUILIBRIUM, ODD_NAMES, ROOT
from tests.tools import missing, program

FLAGS = "gpu quic background-networking component-update sync"
ROWS = "#winners tbody tr"

SPILLS = """() => {
  const spills = document.documentElement.scrollWidth > innerWidth ? ["the page"] : [];
  const box = (element) => element.getBoundingClientRect();
  for (const label of document.querySelectorAll(".node text"))
    if (box(label).right > box(label.parentNode.querySelector("rect")).right) spills.push(label.textContent);
  for (const figure of document.querySelectorAll("figure")) {
    const labels = [...figure.querySelectorAll("text")];
    for (const [n, a] of labels.map(box).entries()) {
      const meets = (b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
      if (a.left < 0 || labels.slice(0, n).map(box).some(meets)) spills.push(labels[n].textContent);
    }
  }
  return spills;
}"""

# The numbers that lie on two lines, and the cells that reach past the window.
BROKEN = """() => {
  const found = [], texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = new Range();
  while (texts.nextNode())
    for (const number of texts.currentNode.data.matchAll(/−?\\d[\\d,./]*\\d/g)) {
      range.setStart(texts.currentNode, number.index);
      range.setEnd(texts.currentNode, number.index + number[0].length);
      if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) found.push(number[0]);
    }
  for (const cell of document.querySelectorAll("td, dd, li, code"))
    if (cell.getBoundingClientRect().right > innerWidth + 1) found.push(cell.textContent);
  return found;
}"""
DEAR = """
items "Lot 120456", "Lot 120457" supply 4000
cost "Lot 120456" = 1200.25
buyer "Consolidated Northern Aggregates": 2500 of ("Lot 120456" = 48250.75) or ("Lot 120457" = 91000)
buyer "Bidder 20270301": 3000 of ("Lot 120456" = 47100.5)
buyer Nobody: "Lot 120456" = 1
"""
FREIGHT = [ROOT / "examples/freight/terms.pkd", ROOT / "examples/freight/rates.csv"]


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("playwright is not installed")
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{flag}" for flag in FLAGS.split())]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report. Afterwards, no page may have asked for anything or complained."""
    file, requests, complaints = tmp_path / "report.html", set(), []
    with ExitStack() as opened:

        def visit(market, result=None, **options):
            file.write_text(pkdsl.html_report(market, result or pkdsl.solve(market)), encoding="utf-8")
            page = opened.enter_context(browser.new_context(**options)).new_page()
            page.on("request", lambda request: requests.add(request.url))
            page.on("console", lambda message: complaints.append(message.text))
            page.on("pageerror", lambda error: complaints.append(error))
            page.goto(file.as_uri())
            return page

        yield visit
    assert (requests, complaints) == ({file.as_uri()}, [])


def crowd(winners):
    market = pkdsl.parse("\n".join([f"item A supply {winners}", *(f"buyer b{n}: A = {n + 1}" for n in range(winners))]))
    return market, pkdsl.solve(market)


def buyers(page):
    return page.locator("#winners tbody td:first-child").all_text_contents()


def shown(page):
    return page.evaluate(f"[...document.querySelectorAll('{ROWS}')].filter((row) => row.checkVisibility()).length")


def test_sorting_is_exact_and_works_by_keyboard(visit):
    # No double tells the last three apart, nor the two before.
    amounts = ["-10", "-9.5", "1/3", f"{10**30 + 1}/{3 * 10**30}", 10**30, f"{3 * 10**30 + 1}/3", 10**30 + 1]
    order = [4, 6, 3, 0, 5, 2, 1]
    market, result = crowd(len(amounts))
    payments, awards = {f"b{n}": Fraction(amounts[n]) for n in order}, [result.allocation[n] for n in order]
    page = visit(market, result.model_copy(update={"allocation": awards, "payments": payments, "payment_rule": "core"}))
    page.locator("#winners").get_by_role("button", name="Bid").focus()
    page.keyboard.press("Tab")
    for key, state, expected in [
        ("Enter", ["descending"], sorted(order, reverse=True)),
        ("Space", ["ascending"], sorted(order)),
        ("Enter", [], order),
    ]:
        page.keyboard.press(key)
        assert buyers(page) == [f"b{n}" for n in expected]
        assert [heading.get_attribute("aria-sort") for heading in page.locator("[aria-sort]").all()] == state


def test_ten_thousand_winners(visit):
    page = visit(*crowd(10_000))
    assert (page.locator(ROWS).count(), shown(page)) == (10_000, 25)
    page.locator("#winners button", has_text="Bid").click()
    assert buyers(page) == [f"b{n}" for n in reversed(range(10_000))]
    page.locator("#winners [type=search]").fill("B999")
    assert buyers(page) == [*(f"b999{n}" for n in reversed(range(10))), "b999"]
    assert "Filtered to 11 of 10,000 rows" in page.inner_text("#winners")
    page.locator("#winners [type=search]").fill("")
    assert shown(page) == 25 and "The first 25 of 10,000 rows" in page.inner_text("#winners")
    page.locator("#winners .unfold").check()
    assert shown(page) == 10_000


def test_every_row_can_be_read_without_scripts(visit):
    page = visit(*crowd(60), java_script_enabled=False)
    assert page.locator("button").count() == 0 and page.locator(f"{ROWS}:visible").count() == 25
    page.get_by_label("Show all 60 rows").check()
    assert page.locator(f"{ROWS}:visible").count() == 60


def test_names_stay_text(visit):
    page = visit(ODD_NAMES)
    page.locator("#winners button", has_text="Buyer").click()
    assert MARKUP in buyers(page)
    assert page.title() == "Record of the award"
    assert (page.locator("img, b").count(), page.locator("script").count()) == (0, 1)


def test_dark_on_screen_and_light_on_paper(visit):
    page = visit(*crowd(60), color_scheme="dark")

    def brightness():
        style = "getComputedStyle(document.documentElement)"
        return page.evaluate(f"[{style}.color, {style}.backgroundColor].map((rgb) => +rgb.match(/\\d+/)[0])")

    ink, paper = brightness()
    assert ink > 200 and paper < 50
    page.emulate_media(media="print")
    ink, paper = brightness()
    assert ink < 50 and paper == 255
    assert shown(page) == 60 and not page.locator("nav").is_visible() and "first 25" not in page.inner_text("#winners")
    assert page.pdf().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("call", "market"),
    [
        (pkdsl.solve, EXAMPLE_1),
        (pkdsl.solve, ROOT / "examples/spectrum_soft_caps.pkd"),
        (pkdsl.solve, NO_EQUILIBRIUM),
        pytest.param(pkdsl.solve, ODD_NAMES, id="odd names"),
        (pkdsl.solve, "item A supply 1000000000000\ncost A = 1e90\nbuyer x: 700000000000 of (A = 3e90)"),
        (pkdsl.auction, AUCTION),
    ],
)
def test_no_label_spills_or_overlaps(visit, call, market):
    page = visit(market, call(market))
    for width in (1200, 700, 340):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(SPILLS) == []


@pytest.mark.parametrize("market", [DEAR, FREIGHT, ROOT / "examples/parcels.csv"], ids=["dear", "tender", "land"])
@pytest.mark.parametrize("payments", [None, "vcg"])
def test_no_number_is_broken_or_cut_off_on_a_phone_or_on_paper(visit, market, payments):
    page = visit(market, pkdsl.solve(market, **{"payments": payments} if payments else {}))
    # A4 is the narrower paper, and its margins leave 673 pixels.
    for media, width in (("screen", 375), ("print", 673)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(BROKEN) == []


def test_every_row_prints_even_if_it_was_filtered_out(visit):
    page = visit(*crowd(600))
    page.locator("#winners [type=search]").fill("b599")
    assert shown(page) == 1 and page.pdf(format="Letter").startswith(b"%PDF")
    page.emulate_media(media="print")
    assert shown(page) == 600 and page.locator(".signer:visible").count() == 2


def test_a_number_that_wraps_on_a_phone_is_labelled_and_not_read_as_the_quantity(visit):
    page = visit(DEAR, viewport={"width": 375, "height": 800})
    labels = page.evaluate(f"""[...document.querySelectorAll('{ROWS}:first-child .n')].map((cell, _, [first]) =>
        cell.offsetTop > first.offsetTop ? getComputedStyle(cell, "::before").content : null)""")
    below = [label for label in labels if label is not None]
    assert "none" not in below and "Surplus" in below[-1]
