"""Every relative link leads somewhere, and the contents page leads to every page."""

from urllib.parse import unquote, urlsplit

import pytest

from tests.docs.pages import PAGES, ROOT, anchors, links


def broken_links(page):
    for link in links(page.read_text(encoding="utf-8")):
        parts = urlsplit(link)
        if parts.scheme:
            continue
        target = page.parent / unquote(parts.path) if parts.path else page
        if not target.exists() or (parts.fragment and parts.fragment not in anchors(target.read_text("utf-8"))):
            yield link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    assert list(broken_links(page)) == []


def test_broken_links_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `A.b` rule\n[1](#the-ab-rule) [2](#rule) [3](page.md#the-ab-rule) [4](gone.md)")
    assert list(broken_links(page)) == ["#rule", "gone.md"]


def test_the_contents_list_every_page():
    readme, *others = PAGES
    index = ROOT / "docs/index.md"
    listed = {index.parent / link.partition("#")[0] for link in links(index.read_text(encoding="utf-8"))}
    assert set(others) - listed == {index}
    assert "docs/index.md" in links(readme.read_text(encoding="utf-8"))
