"""Every name, parameter, default and flag that was released is still there."""

from tests.compatibility.surface import FROZEN, surface


def test_nothing_public_is_lost():
    assert sorted(set(FROZEN.read_text().splitlines()) - set(surface())) == []


def test_all_that_is_public_is_frozen():
    """What is new and meant to be public is added by `python -m tests.compatibility.surface`."""
    assert sorted(set(surface()) - set(FROZEN.read_text().splitlines())) == []
