"""A market as it was understood: its size, supplies, costs, connections and rules, and what Theorem 1 guarantees."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice

from pkdsl.base.limits import MAX_AUCTION_ITEMS
from pkdsl.base.money import format_amount
from pkdsl.base.text import counted
from pkdsl.market import CostSchedule, Market, NamedList, Package, Tender
from pkdsl.market.construction.cost_steps import write_steps
from pkdsl.market.names import cite_name, quote_name
from pkdsl.market.serialise import write_discount
from pkdsl.report.layout import paragraph, section, table_lines, wrap
from pkdsl.report.style import Style
from pkdsl.report.table import Column, Table
from pkdsl.theory import Guarantee, guarantee

_WHOLE = Style(complete=True)
_LIST_WIDTH = 80
_SHOWN_NAMES = 200
_SHOWN_ROWS = 200
_SHOWN_RUNS = 20
_SOLVE = "There may be one all the same: `pkdsl solve` decides."


def render_market(market: Market) -> str:
    """Plain text without a final newline. Long lists are cut short, and say so."""
    offered = dict.fromkeys(bid.package for _, _, agent in market.agents() for bid in agent.bids)
    tender = market.tender or Tender()
    # Few tenders have costs of their own, and connections mean nothing without them.
    costed = bool(market.costs) or not market.tender
    sections = {
        "Needs" if market.tender else "Items": _items(market),
        "Ceilings (the price of a unit bought outside)": _ceilings(market, tender),
        "Fees and discounts": _charges(tender),
        "The purchaser's own cost steps" if market.tender else "Cost steps": _costs(market) if costed else [],
        "Connections": _connections(market, offered) if costed else [],
        "Values": _completion(market),
        "Reserves (the seller keeps at most one of these)": _reserves(market),
        "Sets": _named_lists(market.sets, "set"),
        "Groups": _named_lists(market.groups, "group"),
        "Rules": _rules(market),
        "Scenarios (each adds its rules to those always in force)": _named_lists(market.scenarios, "scenario"),
    }
    blocks = [section(title, lines, _WHOLE) for title, lines in sections.items() if lines]
    return "\n\n".join([_counts(market, len(offered)), *blocks])


def _counts(market: Market, packages: int) -> str:
    agents = [agent for buyer in market.buyers for agent in buyer.agents]
    if market.tender:
        ranges = sum(map(len, market.tender.ranges.values()))
        bids = counted(sum(len(agent.bids) for agent in agents) + ranges, "bid")
        bids += f" ({counted(ranges, 'range')})" if ranges else ""
        return (
            f"A tender: {counted(len(market.items), 'need')} ({counted(sum(market.supply.values()), 'unit')}), "
            f"{counted(len(market.buyers), 'supplier')}, {bids}"
        )
    return (
        f"{counted(len(market.items), 'item')} ({counted(sum(market.supply.values()), 'unit')}), "
        f"{counted(len(market.buyers), 'buyer')} ({counted(sum(agent.copies for agent in agents), 'agent')}), "
        f"{counted(sum(len(agent.bids) for agent in agents), 'bid')}, {counted(packages, 'package')} on offer"
    )


def _items(market: Market) -> list[str]:
    by_supply = defaultdict(list)
    for name, supply in market.items[:_SHOWN_NAMES]:
        word = "supply" if not market.tender else "exactly" if name in market.tender.exact else "at least"
        by_supply[f"{word} {supply:,}"].append(market.label(Package.single(name)))
    rows = [
        ("" if index else supply, line)
        for supply, names in by_supply.items()
        for index, line in enumerate(_wrap(names))
    ]
    return _align(rows) + _rest(len(market.items) - _SHOWN_NAMES, "need" if market.tender else "item")


def _ceilings(market: Market, tender: Tender) -> list[str]:
    shown = islice(tender.ceilings.items(), _SHOWN_ROWS)
    rows = [(market.label(Package.single(item)), format_amount(price)) for item, price in shown]
    return _align(rows) + _rest(len(tender.ceilings) - _SHOWN_ROWS, "ceiling")


def _charges(tender: Tender) -> list[str]:
    rows = []
    for name in {**tender.fees, **tender.discounts}:
        if name in tender.fees:
            rows.append((quote_name(name), "fee", format_amount(tender.fees[name])))
        if name in tender.discounts:
            rows.append((quote_name(name), "discount", write_discount(tender.discounts[name], format_amount)))
    return _align(rows[:_SHOWN_ROWS]) + _rest(len(rows) - _SHOWN_ROWS, "line")


def _rules(market: Market) -> list[str]:
    optional = {name for _, names in market.scenarios for name in names}
    rows = [
        (quote_name(rule.name), market.wording(rule) + (" (only in scenarios)" if rule.name in optional else ""))
        for rule in market.rules[:_SHOWN_ROWS]
    ]
    return _align(rows) + _rest(len(market.rules) - _SHOWN_ROWS, "rule")


def _named_lists(lists: Sequence[NamedList], noun: str) -> list[str]:
    rows = []
    for name, members in lists[:_SHOWN_ROWS]:
        names = [*map(quote_name, members[:_SHOWN_RUNS]), *_rest(len(members) - _SHOWN_RUNS, "name")]
        rows += [("" if index else quote_name(name), line) for index, line in enumerate(_wrap(names))]
    return _align(rows) + _rest(len(lists) - _SHOWN_ROWS, noun)


def _costs(market: Market) -> list[str]:
    if not market.costs:
        return ["Every step costs 0."]
    rows = [
        ("" if index else market.label(schedule.package), steps, amount)
        for schedule in market.costs[:_SHOWN_ROWS]
        for index, (steps, amount) in enumerate(_steps(schedule))
    ]
    return [*_align(rows), *_rest(len(market.costs) - _SHOWN_ROWS, "package"), "Other items and packages add no cost."]


def _steps(schedule: CostSchedule) -> list[tuple[str, str]]:
    def row(first: int, last: int | None, amount: str) -> tuple[str, str]:
        return "every step" if (first, last) == (1, None) else write_steps(first, last), amount

    runs, half = schedule.runs, _SHOWN_RUNS // 2
    shown = runs if len(runs) <= _SHOWN_RUNS else runs[:half] + runs[-half:]
    rows = [row(first, last, format_amount(amount)) for first, last, amount in shown]
    if len(shown) < len(runs):
        rows.insert(half, ("...", f"({counted(len(runs) - len(shown), 'more run')})"))
    if schedule.cap is not None:
        rows.append(row(schedule.cap + 1, None, "inf (cannot be used)"))
    return rows


def _connections(market: Market, offered: Iterable[Package]) -> list[str]:
    graph = market.graph
    if graph.complete:
        heading = "Every package is connected to all of its subsets."
        # Subsets are too many to list. The ones that matter are those with a cost.
        costed = any(not schedule.package.is_item for schedule in market.costs)
        reach = ((package, market.costed_bundles(package)) for package in (offered if costed else ()))
        lead = "Beyond their own items, packages on offer take the cost steps of these:"
    else:
        heading = "Every package is connected to its own items."
        reach = ((source, graph.reached_by_edges(source)) for source in dict(graph.edges))
        lead = "Edges, followed to their end, connect these as well:"
    others = ((source, [node for node in nodes if node != source]) for source, nodes in reach)
    connected = list(islice(((source, nodes) for source, nodes in others if nodes), _SHOWN_ROWS + 1))

    rows = []
    for source, nodes in connected[:_SHOWN_ROWS]:
        labels = [market.label(node) for node in nodes[:_SHOWN_RUNS]] + _rest(len(nodes) - _SHOWN_RUNS, "package")
        for index, line in enumerate(_wrap(labels)):
            rows.append(("", "", line) if index else (market.label(source), "->", line))
    more = ["... and more"] if len(connected) > _SHOWN_ROWS else []
    return [heading, lead, *_align(rows), *more] if rows else [heading]


def _completion(market: Market) -> list[str]:
    if market.completion is None:
        return []
    return [f"Completed to be {market.completion.kind}. The bids and reserves counted here are the completed ones."]


def _reserves(market: Market) -> list[str]:
    rows = [(market.label(package), format_amount(value)) for package, value in market.reserves[:_SHOWN_ROWS]]
    return _align(rows) + _rest(len(market.reserves) - _SHOWN_ROWS, "reserve")


def _rest(number: int, noun: str) -> list[str]:
    return [f"... and {counted(number, f'more {noun}')}"] if number > 0 else []


def _wrap(parts: Sequence[str]) -> list[str]:
    return wrap(", ".join(parts), _LIST_WIDTH)


def _align(rows: Sequence[Sequence[str]]) -> list[str]:
    """The last column is already wrapped."""
    if not rows:
        return []
    return table_lines(Table("", [*(Column() for _ in rows[0][1:]), Column(width=_LIST_WIDTH)], rows), _WHOLE)


def render_guarantee(market: Market) -> str:
    """Plain text without a final newline."""
    if market.tender:
        texts = ["A tender has no equilibrium verdict: Theorem 1 and the paper's prices are about sales."]
    elif market.rules_without_equilibrium:
        texts = [
            f"Not defined under rule {cite_name(market.rules_without_equilibrium[0].name)}, so Theorem 1 does not "
            "apply. Prices have an agreed meaning only where each rule is an upper limit, not a share, on one bidder "
            "at a time."
        ]
    else:
        texts = _theorem(guarantee(market))
        if len(market.rules_in_force) < len(market.rules):
            texts.append("That is without the rules that only scenarios put in force.")
    return section("Equilibrium", [line for text in texts for line in paragraph(text)], _WHOLE)


def _theorem(verdict: Guarantee) -> list[str]:
    if verdict.holds:
        return ["Theorem 1 guarantees one: one unit of each item, superadditive values and subadditive costs."]
    if (breach := verdict.breach) is None:
        return [
            f"Whether Theorem 1 guarantees one cannot be told past {MAX_AUCTION_ITEMS} items: `pkdsl solve` decides."
        ]
    hints = [f"Hint: {breach.hint}."] if breach.hint else []
    return [f"Theorem 1 does not guarantee one: {breach.message}.", _SOLVE, *hints]
