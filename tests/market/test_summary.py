from textwrap import dedent

import pkdsl
from pkdsl.report.text.market import render_market


def test_the_steps_and_connections_in_force():
    market = pkdsl.parse("""
        items A, B, C supply 3
        item "Lot 7"
        cost A = 1, 1, 2.5
        cost AB step 1 = -1
        cost C = 0, inf
        cost B = 4
        edge AABC -> ABC
        edge ABC -> AB
        buyer x: 400 of (A = 3 xor ABC = 9) or A = 1
        reserve "Lot 7" = 8
    """)
    assert render_market(market) == dedent("""\
        4 items (10 units), 1 buyer (401 agents), 3 bids, 3 packages on offer

        Items
          supply 3  A, B, C
          supply 1  "Lot 7"

        Cost steps
          A      steps 1..2  1
                 steps 3..   2.5
          A + B  step 1      -1
                 steps 2..   0
          C      step 1      0
                 steps 2..   inf (cannot be used)
          B      every step  4
          Other items and packages add no cost.

        Connections
          Every package is connected to its own items.
          Edges, followed to their end, connect these as well:
          2*A + B + C  ->  A + B + C, A + B
          A + B + C    ->  A + B

        Reserves (the seller keeps at most one of these)
          "Lot 7"  8""")


def test_a_complete_graph_shows_only_subsets_with_a_cost():
    summary = render_market(pkdsl.parse("items A, B, C\ngraph complete\ncost BC = 1\nbuyer x: ABC = 3 xor AB = 2"))
    assert summary.endswith("take the cost steps of these:\n  A + B + C  ->  B + C")


def test_long_lists_are_cut_short_and_say_so():
    builder = pkdsl.MarketBuilder().cost("i0", range(1000))
    for number in range(1000):
        builder.item(f"i{number}")
    summary = render_market(builder.build())
    assert "... and 800 more items" in summary
    assert "(980 more runs)" in summary
    assert summary.count("\n") < 60
