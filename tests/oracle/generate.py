"""Random valid markets, small enough to enumerate. Most uniform draws are lp_tight, so some families aim at gaps."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from random import Random

from hypothesis import strategies as st

from tests.oracle.enumeration import usage
from tests.oracle.known import KNOWN
from tests.oracle.spec import Agent, Package, Spec, Steps, package

GRAPHS = ("default", "edges", "complete")
SCALES = (1, Fraction(1, 100), 10**12, 10**25)


def _mixed(rng: Random) -> Spec:
    """Several units, repeated items, or-clauses and counts. Some bids ask for more than there is."""
    items = "ABCD"[: rng.randint(1, 4)]
    supply = {item: rng.randint(1, 4 if len(items) < 3 else 2) for item in items}
    pool = [package([rng.choice(items) for _ in range(rng.randint(1, 4))]) for _ in range(rng.randint(1, 4))]
    pool += [_part_of(rng, whole) for whole in pool if len(whole) > 1]
    buyers = {f"b{n}": [_agent(rng, pool) for _ in range(rng.choice((1, 1, 2)))] for n in range(rng.randint(1, 4))}
    return Spec(supply, buyers)


def _odd_cycle(rng: Random) -> Spec:
    """Bids on neighbouring pairs around a ring, of which SWLP sells half of each."""
    items = rng.choice(("ABC", "ABC", "ABCDE"))
    pairs = [package(items[n - 1] + items[n]) for n in range(len(items))]
    units = rng.choice((1, 1, 3)) if len(items) == 3 else 1
    buyers = {f"b{n}": [Agent({pair: Fraction(rng.randint(10, 13))}, units)] for n, pair in enumerate(pairs)}
    if rng.randint(0, 1):
        buyers["other"] = [_agent(rng, [package(items), *pairs, *map(package, items)])]
    return Spec(dict.fromkeys(items, units), buyers)


def _table_2(rng: Random) -> Spec:
    """The paper's market without an equilibrium, shaken so that it sometimes has one."""
    return _revalued(KNOWN["table2.pkd"], lambda value: 2 * value + rng.randint(-1, 1))


def _whole_against_parts(rng: Random) -> Spec:
    """One buyer needs all the items and another any one of them: the smallest markets without an equilibrium."""
    items = "ABC"[: rng.randint(2, 3)]
    units = rng.choice((1, 1, 2))
    buyers = {
        "whole": [Agent({package(items): Fraction(rng.randint(12, 18))}, units)],
        "parts": [Agent({package(item): Fraction(rng.randint(9, 14)) for item in items}, units)],
    }
    return Spec(dict.fromkeys(items, units), buyers)


FAMILIES = {"mixed": _mixed, "odd_cycle": _odd_cycle, "table_2": _table_2, "whole_against_parts": _whole_against_parts}


def random_spec(
    rng: Random, family: str | None = None, graph: str | None = None, scale: Fraction | int | None = None
) -> Spec:
    """What is not given is drawn. At a large `scale`, ties become near-ties that a double cannot tell apart."""
    family = family or rng.choice(("mixed", *FAMILIES))
    spec = FAMILIES[family](rng)
    if graph or family == "mixed" or rng.randint(0, 1):
        spec = _with_costs(rng, spec, graph or rng.choice(GRAPHS))
    if rng.randint(0, 3) == 3:
        spec = replace(spec, reserves=_agent(rng, [*spec.offered(), package(list(spec.supply))]).bids)
    return _scaled(rng, spec, scale or rng.choice((1, *SCALES)))


@st.composite
def specs(draw, family: str | None = None, graph: str | None = None, scale: Fraction | int | None = None) -> Spec:
    """`random_spec` with Hypothesis making every choice, so that a failure shrinks."""
    return random_spec(draw(st.randoms(use_true_random=False)), family, graph, scale)


def _agent(rng: Random, pool: list[Package]) -> Agent:
    wanted = [rng.choice(pool) for _ in range(rng.randint(1, 3))]
    return Agent({one: Fraction(rng.randint(0, 7 * len(one))) for one in wanted}, rng.choice((1, 1, 1, 2, 3)))


def _part_of(rng: Random, whole: Package) -> Package:
    dropped = rng.randrange(len(whole))
    return whole[:dropped] + whole[dropped + 1 :]


def _with_costs(rng: Random, spec: Spec, graph: str) -> Spec:
    # Chains of ever smaller packages give connections that pass through nodes with no cost or no bid.
    links = []
    for node in spec.offered():
        while len(node) > 1 and rng.randint(0, 3):
            links.append((node, node := _part_of(rng, node)))
    nodes = sorted({*spec.offered(), *map(package, spec.supply), *(part for _, part in links)})
    costs = {node: _steps(rng, -3 if len(node) > 1 else 0) for node in nodes if rng.randint(0, 2)}
    edges = tuple(dict.fromkeys(links)) if graph == "edges" else ()
    spec = replace(spec, costs=costs, edges=edges, complete=graph == "complete")
    named = [*nodes, package(list(spec.supply))]
    while overdrawn := [node for node in named if _first_copy(spec, node) < 0]:
        node = next(node for node in usage(spec, {overdrawn[0]: 1}) if node in costs and _discount(costs[node]))
        costs = costs | {node: costs[node]._replace(listed=tuple(amount + 1 for amount in costs[node].listed))}
        spec = replace(spec, costs=costs)
    return spec


def _steps(rng: Random, lowest: int) -> Steps:
    if rng.randint(0, 29) == 29:
        return Steps((), "cap")
    rises = [rng.choice((0, 1, 2, 5)) for _ in range(rng.randint(0, 2))]
    listed = accumulate(rises, initial=rng.randint(lowest, 2))
    return Steps(tuple(map(Fraction, listed)), rng.choice(("assumed", "assumed", "same", "cap")))


def _discount(steps: Steps) -> bool:
    return any(amount < 0 for amount in steps.listed)


def _first_copy(spec: Spec, named: Package) -> Fraction:
    """Capped steps count as free, so that validity does not hang on a package being impossible to sell."""
    used = usage(spec, {named: 1})
    return sum(steps.amount(step) or 0 for node, steps in spec.costs.items() for step in range(1, used[node] + 1))


def _scaled(rng: Random, spec: Spec, scale: Fraction | int) -> Spec:
    costs = {node: Steps(tuple(scale * x for x in steps.listed), steps.then) for node, steps in spec.costs.items()}
    return _revalued(replace(spec, costs=costs), lambda value: value * scale + (rng.randint(0, 2) if scale > 1 else 0))


def _revalued(spec: Spec, change) -> Spec:
    def changed(values: dict[Package, Fraction]) -> dict[Package, Fraction]:
        return {wanted: change(value) for wanted, value in values.items()}

    buyers = {name: [Agent(changed(a.bids), a.copies) for a in agents] for name, agents in spec.buyers.items()}
    return replace(spec, buyers=buyers, reserves=changed(spec.reserves))
