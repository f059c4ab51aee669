"""A market as plain data, and the .pkd text that says the same."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import Literal, NamedTuple

Package = tuple[str, ...]  # sorted item names, one a unit


def package(units: Iterable[str] | Mapping[str, int]) -> Package:
    """From `"AAB"`, `["North", "South"]` or `{"A": 2, "B": 1}`."""
    return tuple(sorted(Counter(units).elements()))


def bids(**values: int | str | Fraction) -> dict[Package, Fraction]:
    """`bids(A=3, AB="9.5")`, for items of one letter."""
    return {package(name): Fraction(value) for name, value in values.items()}


class Agent(NamedTuple):
    bids: dict[Package, Fraction]
    copies: int = 1


class Steps(NamedTuple):
    """The listed cost steps, and what follows them: the assumed tail, the last amount for ever, or a hard cap."""

    listed: tuple[Fraction, ...]
    then: Literal["assumed", "same", "cap"] = "assumed"

    def amount(self, step: int) -> Fraction | None:
        if step <= len(self.listed):
            return self.listed[step - 1]
        if self.then == "cap":
            return None
        return self.listed[-1] if self.then == "same" else max(self.listed[-1], Fraction(0))


@dataclass(frozen=True, eq=False, repr=False)
class Spec:
    """Hashed by identity, so that enumerations can be cached: do not change one after it is made."""

    supply: dict[str, int]
    buyers: dict[str, list[Agent]]
    costs: dict[Package, Steps] = field(default_factory=dict)
    edges: tuple[tuple[Package, Package], ...] = ()
    complete: bool = False
    reserves: dict[Package, Fraction] = field(default_factory=dict)

    def agents(self) -> dict[tuple[str | None, int], Agent]:
        """By (buyer, number from 1). The reserves are the agent (None, 1)."""
        found = {(name, n): agent for name, agents in self.buyers.items() for n, agent in enumerate(agents, 1)}
        return found | ({(None, 1): Agent(self.reserves)} if self.reserves else {})

    def offered(self) -> list[Package]:
        return sorted({wanted for agent in self.agents().values() for wanted in agent.bids})

    def text(self) -> str:
        lines = [f"item {item} supply {units}" for item, units in self.supply.items()]
        lines += [line for node, steps in self.costs.items() for line in _cost_lines(_label(node), steps)]
        lines += [f"edge {_label(source)} -> {_label(target)}" for source, target in self.edges]
        lines += ["graph complete"] * self.complete
        lines += [f"reserve {_label(kept)} = {_decimal(value)}" for kept, value in self.reserves.items()]
        lines += [f"buyer {name}: {' or '.join(map(_clause, agents))}" for name, agents in self.buyers.items()]
        return "\n".join(lines) + "\n"

    def __repr__(self) -> str:
        return f"<Spec\n{self.text()}>"


def _label(units: Package) -> str:
    if len(units) < 4 and all(len(item) == 1 for item in units):
        return "".join(units)
    return " + ".join(item if n == 1 else f"{n}*{item}" for item, n in Counter(units).items())


def _decimal(amount: Fraction) -> str:
    places = next(n for n in range(30) if (amount * 10**n).denominator == 1)
    whole, part = divmod(int(abs(amount) * 10**places), 10**places)
    return "-" * (amount < 0) + str(whole) + (f".{part:0{places}}" if places else "")


def _clause(agent: Agent) -> str:
    choices = " xor ".join(f"{_label(wanted)} = {_decimal(value)}" for wanted, value in agent.bids.items())
    return choices if agent.copies == 1 else f"{agent.copies} of ({choices})"


def _cost_lines(label: str, steps: Steps) -> Iterator[str]:
    count = len(steps.listed)
    if (count, steps.then) in {(1, "same"), (2, "assumed")}:
        yield f"cost {label} = {', '.join(map(_decimal, steps.listed))}"
        return
    first = 1
    for amount, run in groupby(steps.listed):
        last = first + len(list(run)) - 1
        if last == count and steps.then == "same":
            which = f"steps {first}.."
        else:
            which = f"step {first}" if first == last else f"steps {first}..{last}"
        yield f"cost {label} {which} = {_decimal(amount)}"
        first = last + 1
    if steps.then == "cap":
        yield f"cost {label} step {first} = inf"
