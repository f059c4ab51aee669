"""The generated references are those of today's code."""

from tools.references import pages


def test_no_reference_is_stale():
    stale = [path.name for path, text in pages().items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "run `make docs`"
