"""The cost function graph (Definition 5)."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from pkdsl.market.package import Package


@dataclass(frozen=True)
class CostGraph:
    """The connections between packages. Those from a package to its own items are implied.

    Attributes:
        edges: Pairs of a package and a proper subset whose cost steps it takes too.
        complete: Whether every package is connected to all of its subsets.
    """

    edges: tuple[tuple[Package, Package], ...] = ()
    complete: bool = False

    def reached_by_edges(self, package: Package) -> list[Package]:
        """The package and all that its edges lead to, directly or not.

        Args:
            package: Where to start.
        """
        reached, seen = [package], {package}
        for node in reached:
            for target in self._targets.get(node, ()):
                if target not in seen:
                    seen.add(target)
                    reached.append(target)
        return reached

    @cached_property
    def _targets(self) -> dict[Package, list[Package]]:
        targets = defaultdict(list)
        for source, target in self.edges:
            targets[source].append(target)
        return dict(targets)
