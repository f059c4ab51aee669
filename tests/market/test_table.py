"""The order of packages, and the collector's pause."""

import gc

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pkdsl
from pkdsl.market import bid_table as module

ITEMS = "DACB"


@pytest.mark.parametrize("most_bits", [0, 1024])
@given(st.lists(st.dictionaries(st.sampled_from(ITEMS), st.integers(1, 3), min_size=1), max_size=12))
def test_packages_are_smallest_first_then_in_the_order_of_the_items(most_bits, wanted):
    builder = pkdsl.MarketBuilder()
    for item in ITEMS:
        builder.item(item, 3)
    for units in wanted:
        builder.bid("b", units, 1)

    def rank(package):
        return package.size, sorted((ITEMS.index(item), -units) for item, units in package)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "_MOST_BITS", most_bits)
        assert list(builder.build().packages) == sorted({pkdsl.Package.of(units) for units in wanted}, key=rank)


@pytest.mark.parametrize("enabled", [True, False])
def test_reading_leaves_the_collector_as_it_was(enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        pkdsl.parse("item A")
        with pytest.raises(pkdsl.InputError):
            pkdsl.parse("item")
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
