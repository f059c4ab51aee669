"""Exact branch and bound, in whole numbers, for problems small enough."""

from collections.abc import Iterator
from typing import NamedTuple

from pkdsl.audit.problem import Problem
from pkdsl.job import current_job


class _Branch(NamedTuple):
    """The offers before `position` are decided. `surplus` and `worth` are those of what was taken, after charges."""

    position: int
    taken: dict[int, int]
    used: dict[int, int]
    surplus: int
    worth: int


class Enumeration:
    """Depth first. An agent's offers lie together, and so do a buyer's."""

    def __init__(self, problem: Problem, budget: int) -> None:
        self._problem, self._budget = problem, budget
        self._job = current_job()
        # The most surplus that the agents after each offer's own can add.
        self._later = [0] * len(problem.offers)
        for number in reversed(range(len(problem.offers) - 1)):
            offer, following = problem.offers[number : number + 2]
            gain = 0 if offer.who == following.who else following.copies * following.best
            self._later[number] = self._later[number + 1] + gain

    def run(self) -> bool:
        """Whether the problem was settled within the budget."""
        problem = self._problem
        stack = [self._extensions(_Branch(0, {}, {}, 0, 0))]
        while stack and not problem.settled:
            self._job.checkpoint()
            branch = next(stack[-1], None)
            if self._budget < 0:
                return False
            if branch is None:
                stack.pop()
                continue
            if branch.worth >= problem.needed:
                problem.consider(branch.taken)
            stack.append(self._extensions(branch))
        return True

    def _extensions(self, branch: _Branch) -> Iterator[_Branch]:
        """Each way to take some copies of one more offer that might yet lead to what is needed."""
        problem, nodes = self._problem, self._problem.books.nodes
        last = problem.offers[branch.position - 1] if branch.taken else None
        held = sum(n for number, n in branch.taken.items() if last and problem.offers[number].who == last.who)
        for number in range(branch.position, len(problem.offers)):
            self._budget -= 1
            offer = problem.offers[number]
            free = offer.copies - (held if last and last.who == offer.who else 0)
            ceiling = branch.surplus + problem.margin + self._later[number]
            if self._budget < 0 or ceiling + free * offer.best < problem.needed:
                return
            steps = problem.books.offered[offer.package].steps
            room = min((nodes[node].limit - branch.used.get(node, 0)) // each for node, each in steps)
            charge = 0 if last and last.who[0] == offer.who[0] else problem.charges.get(offer.who[0], 0)
            for copies in range(min(free, room), 0, -1):
                self._budget -= 1 + len(branch.used) // 64
                if self._budget < 0:
                    return
                gain = copies * offer.surplus - charge
                if ceiling + gain + (free - copies) * offer.best < problem.needed:
                    continue
                used = branch.used | {node: branch.used.get(node, 0) + each * copies for node, each in steps}
                cost = sum(
                    nodes[node].cost(used[node]) - nodes[node].cost(branch.used.get(node, 0)) for node, _ in steps
                )
                worth = branch.worth + copies * offer.value - charge - int(cost) * problem.cost_unit
                yield _Branch(number + 1, branch.taken | {number: copies}, used, branch.surplus + gain, worth)
