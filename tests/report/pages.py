"""A page read back with the standard library's parser, and the markets that the page's tests share."""

from fractions import Fraction
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import TreeBuilder

import pkdsl

ROOT = Path(__file__).parents[2]
EXAMPLE_1 = ROOT / "examples/paper/example1.pkd"
NO_EQUILIBRIUM = ROOT / "examples/paper/table2.pkd"
AUCTION = ROOT / "examples/paper/example5_costs.pkd"

MARKUP = "</td></script><img src=x onerror=document.title=1>&amp;{{7*7}}"
ODD_NAMES = f"""
items "<b>x</b>", "שלום", {"W" * 300} supply 2
cost "<b>x</b>" = 1, 2
cost "<b>x</b>" + {"W" * 300} = -1
buyer "{MARKUP}": "<b>x</b>" + {"W" * 300} = 9
buyer "a\\u202eb\\n": 2*"שלום" = 5
buyer {"M" * 300}: "<b>x</b>" = 4
"""


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attrs):
        self.tree.start(tag, dict(attrs))
        if tag in ("meta", "input", "wbr"):
            self.tree.end(tag)

    def handle_endtag(self, tag):
        assert self.tree.end(tag).tag == tag

    def handle_data(self, data):
        self.tree.data(data)


class Page:
    def __init__(self, html):
        parser = _Parser()
        parser.feed(html)
        self.html, self.root = html, parser.tree.close()

    def part(self, name):
        return self.root.find(f".//*[@id='{name}']")

    def says(self, name):
        return text(self.part(name))

    def table(self, name):
        """Its rows, by heading."""
        box = self.root.find(f".//*[@data-name='{name}']")
        headings = [text(heading) for heading in box.iter("th")]
        return [dict(zip(headings, map(text, row), strict=True)) for row in box.find(".//tbody")]

    def ledger(self, name):
        return {text(row[0]): number(text(row[1])) for row in self.part(name).find(".//table")}


def solved(market, **options):
    result = pkdsl.solve(market, workers=1, **options)
    return result, Page(pkdsl.html_report(market, result))


def text(element):
    return " ".join("".join(element.itertext()).split())


def number(shown):
    return Fraction(shown.replace(",", "").replace("−", "-").replace("–", "0"))
