"""Shortest paths in integers, and the repair of a least-cost flow by successive shortest paths."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Indices, Integers, largest, spans, starts_of, widened


class Paths(NamedTuple):
    """By node, the length of a shortest path to the root and its number of arcs. Both are 0 if there is no path."""

    lengths: Integers
    hops: Indices


def shortest_paths(root: int, tails: Indices, heads: Indices, lengths: Integers) -> Paths:
    """Bellman and Ford's method. The root is the last node. Lengths have any sign, but no cycle may be negative."""
    beyond = (largest(lengths) + 1) * (root + 2)
    order = np.argsort(heads, kind="stable")
    tails, heads, lengths = tails[order], heads[order], widened(lengths[order], 2 * beyond)
    degrees = np.bincount(heads, minlength=root + 1)
    starts = starts_of(degrees)
    distances, hops = np.full(root + 1, beyond, dtype=lengths.dtype), np.zeros(root + 1, dtype=np.int64)
    distances[root], improved, job = 0, np.array([root]), current_job()
    for hop in range(1, root + 2):
        job.checkpoint()
        arcs = spans(starts[improved], degrees[improved])
        offered = distances[heads[arcs]] + lengths[arcs]
        shorter = offered < distances[tails[arcs]]
        if not shorter.any():
            return Paths(np.where(hops > 0, distances, 0), hops)
        np.minimum.at(distances, tails[arcs[shorter]], offered[shorter])
        improved = np.unique(tails[arcs[shorter]])
        hops[improved] = hop
    raise EngineError("a network that must have no negative cycle has one")


class LeastCostFlow:
    """A flow of least cost. Residual arc `i` is the reverse of arc `i ^ 1`. The root is the last node."""

    def __init__(
        self, root: int, tails: Indices, heads: Indices, costs: Integers, flows: Integers, capacities: Integers
    ) -> None:
        self._root = root
        self._tails, self._heads = np.stack([tails, heads], axis=1).ravel(), np.stack([heads, tails], axis=1).ravel()
        self._costs = np.stack([costs, -costs], axis=1).ravel()
        self._room = np.stack([capacities - flows, flows], axis=1).ravel()
        self._open = arcs = np.flatnonzero((self._room > 0) & (self._tails != root))
        self.paths = shortest_paths(root, self._tails[arcs], self._heads[arcs], self._costs[arcs])

    def draining_cost(self, excess: Mapping[int, int], closed: Collection[int]) -> int:
        """The least cost of sending these nodes' excess to the root past the closed nodes. The flow stays as it is."""
        repair, total = _Repair(self._residual, self._root, closed), 0
        for source, units in excess.items():
            while units:
                current_job().checkpoint()
                sent, cost = repair.augment(source, units)
                units, total = units - sent, total + sent * cost
        return total

    @cached_property
    def _residual(self) -> "_Residual":
        lengths, hops = self.paths
        reduced = self._costs + lengths[self._heads] - lengths[self._tails]
        arcs = self._open[np.argsort(hops[self._heads[self._open]], kind="stable")]
        arcs = arcs[np.argsort(reduced[arcs], kind="stable")]
        arcs = arcs[np.argsort(self._tails[arcs], kind="stable")]
        starts = starts_of(np.bincount(self._tails[arcs], minlength=self._root + 1))
        columns = (self._heads, self._costs, reduced, self._room, hops, arcs, starts)
        return _Residual(*(column.tolist() for column in columns))


class _Residual(NamedTuple):
    heads: list[int]
    costs: list[int]
    reduced: list[int]
    room: list[int]
    hops: list[int]
    # The open arcs of node `v` are `ranked[starts[v]:starts[v + 1]]`, least reduced cost first.
    ranked: list[int]
    starts: list[int]


class _Repair:
    """Changes to a residual network, kept apart from it so that they cost only as much as the part that they touch."""

    def __init__(self, network: _Residual, root: int, closed: Collection[int]) -> None:
        self._network, self._root, self._closed = network, root, closed
        self._sent, self._potentials = Counter[int](), Counter[int]()
        self._opened: defaultdict[int, set[int]] = defaultdict(set)

    def augment(self, source: int, most: int) -> tuple[int, int]:
        """Send what one shortest path can carry. Gives the units, and the cost of each."""
        network, path = self._network, self._shortest_path(source)
        units = min(most, *(network.room[arc] - self._sent[arc] for arc in path))
        for arc in path:
            self._sent[arc] += units
            self._sent[arc ^ 1] -= units
            self._opened[network.heads[arc]].add(arc ^ 1)
        return units, sum(network.costs[arc] for arc in path)

    def _shortest_path(self, source: int) -> list[int]:
        """Dijkstra's method. A node's arcs enter the queue one at a time, so a node with thousands costs no more."""
        heads, _, reduced, room, hops, ranked, starts = self._network
        sent, potentials = self._sent, self._potentials
        distances: dict[int, int] = {}
        reached_by: dict[int, int] = {}
        # (distance, hops left, arc, rank). With a rank the distance is only a lower bound; without, the rank is -1.
        queue: list[tuple[int, int, int, int]] = []

        def offer(arc: int, distance: int) -> None:
            if (head := heads[arc]) not in distances and head not in self._closed and room[arc] > sent[arc]:
                heappush(queue, (distance + potentials[head], hops[head], arc, -1))

        def enqueue(tail: int, rank: int) -> None:
            if rank < starts[tail + 1]:
                arc = ranked[rank]
                heappush(queue, (distances[tail] - potentials[tail] + reduced[arc], hops[heads[arc]], arc, rank))

        node, distance = source, 0
        while node != self._root:
            if node not in distances:
                distances[node] = distance
                enqueue(node, starts[node])
                for arc in self._opened.get(node, ()):
                    offer(arc, distance - potentials[node] + reduced[arc])
            key, _, arc, rank = heappop(queue)
            if rank >= 0:
                offer(arc, key)
                enqueue(heads[arc ^ 1], rank + 1)
            elif heads[arc] not in distances:
                node, distance, reached_by[heads[arc]] = heads[arc], key, arc
        for settled, nearer in distances.items():
            potentials[settled] += distance - nearer
        path = []
        while node != source:
            path.append(reached_by[node])
            node = heads[reached_by[node] ^ 1]
        return path
