"""The most valuable way to hand packages to unit-demand agents, by augmenting paths that move many copies at once."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

from pkdsl.market import Agent, Package
from pkdsl.theory.arguments import Budget

Match = tuple[int, Package]


def best_matching(agents: Sequence[Agent], copies: Mapping[Package, int]) -> Fraction:
    """Its total value."""
    bids = {(n, wanted): value for n, agent in enumerate(agents) for wanted, value in agent.bids if wanted in copies}
    idle, spare = [agent.copies for agent in agents], dict(copies)
    matched: Counter[Match] = Counter()
    budget = Budget("pairs of an agent and a package")
    while path := _best_path(bids, matched, idle, spare, budget):
        made, undone = path[::2], path[1::2]
        package, agent = made[0][1], made[-1][0]
        moved = min(spare[package], idle[agent], *(matched[match] for match in undone))
        spare[package] -= moved
        idle[agent] -= moved
        matched.update(dict.fromkeys(made, moved))
        matched.subtract(dict.fromkeys(undone, moved))
    return sum((bids[match] * count for match, count in matched.items()), Fraction(0))


def _best_path(
    bids: Mapping[Match, Fraction],
    matched: Counter[Match],
    idle: Sequence[int],
    spare: Mapping[Package, int],
    budget: Budget,
) -> list[Match]:
    """Matches to make and undo in turn, from a spare package back to an idle agent. Empty if none gains anything."""
    gain: dict[int | Package, Fraction] = {agent: Fraction(0) for agent, _ in bids if idle[agent]}
    via: dict[int | Package, Match] = {}
    improved = True
    while improved:
        budget.spend(len(bids))
        improved = False
        for match, value in bids.items():
            agent, package = match
            if agent in gain and (package not in gain or gain[agent] + value > gain[package]):
                gain[package], via[package], improved = gain[agent] + value, match, True
            elif matched[match] and package in gain and (agent not in gain or gain[package] - value > gain[agent]):
                gain[agent], via[agent], improved = gain[package] - value, match, True

    ends = [package for package, left in spare.items() if left and gain.get(package, 0) > 0]
    node: int | Package | None = max(ends, key=gain.__getitem__, default=None)
    path = []
    while node is not None and node in via:
        path.append(via[node])
        node = via[node][1] if isinstance(node, int) else via[node][0]
    return path
