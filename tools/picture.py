"""Redraws docs/record.png, the top of the tutorial's record: python -m tools.picture. It needs Chromium."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

import pkdsl

ROOT = Path(__file__).parents[1]
WIDTH = 820
FLAGS = ["--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-lcd-text"]


def main():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        sys.exit("Chromium is not on the PATH.")
    bids = ROOT / "examples/parcels.csv"
    result = pkdsl.solve(bids, payments="bid")
    html = pkdsl.html_report(bids, result, title="Sale of six parcels", date="1 March 2027")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=FLAGS).new_page()
        page.set_viewport_size({"width": WIDTH, "height": 1200})
        page.set_content(html)
        top, end = (page.locator(part).bounding_box()["y"] - 24 for part in ("header", "#welfare"))
        page.screenshot(path=ROOT / "docs/record.png", clip={"x": 0, "y": top, "width": WIDTH, "height": end - top})


if __name__ == "__main__":
    main()
