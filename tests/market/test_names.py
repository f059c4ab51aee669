"""Whatever is written for a user, the language reads back."""

from hypothesis import example, given
from hypothesis import strategies as st

import pkdsl
from pkdsl.language import parse_package
from pkdsl.market.names import quote_name

NAMES = st.one_of(st.text(max_size=6), st.text('AB1e_ "\\#+*\n\u0301\u200d', max_size=3), st.sampled_from(["or", "of"]))


@given(st.dictionaries(NAMES, st.integers(1, 3), min_size=1, max_size=4), NAMES)
@example({"A": 1, "B": 2, "AB": 1}, "or")
@example({"1": 2, "1e1": 1, "e\u0301": 1, "\u00e9": 1}, "\x1b")
def test_names_and_packages_are_read_back(units, buyer):
    builder = pkdsl.MarketBuilder().bid(buyer, units, 1)
    for name in units:
        builder.item(name, 3)
    market, package = builder.build(), pkdsl.Package.of(units)
    label = market.label(package)
    text = f"items {', '.join(map(quote_name, units))} supply 3\nbuyer {quote_name(buyer)}: {label} = 1"
    assert pkdsl.parse(text) == market
    assert parse_package(label, market) == package


def test_a_label_follows_the_order_of_the_items():
    market = pkdsl.parse('items South, "Lot 7", North')
    assert market.label(pkdsl.Package.of("North", "South", "South", "Lot 7")) == '2*South + "Lot 7" + North'
