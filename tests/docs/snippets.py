"""Runs the blocks of a page in order, in the working folder. docs/testing.md gives the conventions."""

import doctest
import re
from pathlib import Path

import pytest

import pkdsl
from tests.docs.cells import check_cells
from tests.docs.pages import blocks
from tests.docs.transcripts import check_transcript


def run_page(markdown, name):
    namespace = {"pkdsl": pkdsl, "Path": Path, "__name__": "__main__"}
    faults, page = [], list(blocks(markdown))
    for index, block in enumerate(page):
        later = "".join(each.text for each in page[index + 1 :] if each.kind in ("console", "pycon"))
        try:
            if block.kind == "ipython":
                check_cells([each.text for each in page[: index + 1] if each.kind == "ipython"])
            else:
                _run_block(block, namespace, later)
        except (pytest.fail.Exception, pkdsl.InputError) as fault:
            faults.append(f"{name}:{block.line}: {fault}")
    if faults:
        pytest.fail("\n\n".join(faults), pytrace=False)


def _run_block(block, namespace, later):
    if title := re.fullmatch(r'title="([^"]+)"', block.options):
        _make_file(title[1], block.text)
        _require_use(title[1], later)
    elif block.kind == "pkd" and block.options in ("", "invalid"):
        _check_market(block, later)
    elif (block.kind, block.options) == ("text", "formula"):
        return
    elif block.options:
        pytest.fail(f"unknown option {block.options!r}")
    elif block.kind == "console":
        check_transcript(block.text)
    elif block.kind == "pycon":
        _check_session(block.text, namespace)
    elif block.kind != "sh":
        pytest.fail(f'a block of kind {block.kind!r} is not run: use console, pycon, ipython or pkd, or title="FILE"')


def _check_market(block, later):
    named = re.match(r"# (\S+\.pkd)\n", block.text)
    if named:
        _make_file(named[1], block.text)
    if block.options == "invalid":
        with pytest.raises(pkdsl.InputError):
            pkdsl.parse(block.text)
    elif named and not re.search(r"^items?\b", block.text, re.MULTILINE | re.IGNORECASE):
        # A bidder's file is valid only beside the seller's.
        pkdsl.format_text(block.text)
        _require_use(named[1], later)
    else:
        pkdsl.parse(block.text)


def _check_session(text, namespace):
    test = doctest.DocTestParser().get_doctest(text, namespace, "the block", None, 0)
    if not test.examples:
        pytest.fail("a pycon block needs `>>> `")
    report = []
    outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
        test, out=report.append, clear_globs=False
    )
    namespace.update(test.globs)
    if outcome.failed:
        pytest.fail("".join(report))


def _make_file(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


def _require_use(name, later):
    if name not in later:
        pytest.fail(f"no later snippet reads {name}, so nothing checks it")
