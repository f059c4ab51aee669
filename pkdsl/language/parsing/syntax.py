"""The abstract syntax tree. Its leaves are lexemes, whose offsets count from the start of their statement."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol


class Lexeme(Protocol):
    """A token as it was written."""

    type: str
    value: str
    start_pos: int
    end_pos: int


class Bid(NamedTuple):
    package: Lexeme
    value: Lexeme


class Range(NamedTuple):
    """`100..599 * A = 250 + 1.10 each`."""

    low: Lexeme
    high: Lexeme
    item: Lexeme
    fixed: Lexeme | None
    rate: Lexeme


class Xor(NamedTuple):
    parts: Sequence["Bids"]


class Or(NamedTuple):
    parts: Sequence["Bids"]
    keyword: Lexeme


class Copies(NamedTuple):
    """`400 of (...)`."""

    number: Lexeme
    body: "Bids"


Bids = Bid | Range | Xor | Or | Copies


class Items(NamedTuple):
    names: Sequence[Lexeme]
    supply: Lexeme | None


class Cost(NamedTuple):
    """`cost B = 1, 2, 2`, or one amount for every step."""

    package: Lexeme
    amounts: Sequence[Lexeme]


class CostSteps(NamedTuple):
    """`cost A step 1 = 4`, `cost A steps 2..500 = 4` or `cost A steps 501.. = 6`."""

    package: Lexeme
    first: Lexeme
    through: Lexeme | None
    last: Lexeme | None
    amount: Lexeme


class Edge(NamedTuple):
    source: Lexeme
    targets: Sequence[Lexeme]


class CompleteGraph(NamedTuple):
    """`graph complete`."""


class Buyer(NamedTuple):
    name: Lexeme
    bids: Bids


class Supplier(NamedTuple):
    name: Lexeme
    bids: Bids


class PlainBuyer(NamedTuple):
    """A buyer's or supplier's statement that is one token. Its bids start at offset `bids_start` of the text."""

    name: Lexeme
    text: str
    bids_start: int
    copies: int
    is_supplier: bool


class Reserve(NamedTuple):
    package: Lexeme
    value: Lexeme


class Values(NamedTuple):
    """`values monotone` or `values superadditive`."""

    kind: Lexeme


class Needs(NamedTuple):
    """The `relation` is the word `quantity` or `exactly`."""

    names: Sequence[Lexeme]
    relation: Lexeme | None
    quantity: Lexeme | None


class Charge(NamedTuple):
    """`ceiling A = 12` or `fee mill = 400`."""

    keyword: Lexeme
    name: Lexeme
    amount: Lexeme


class Tier(NamedTuple):
    """`3% from 100 units`."""

    rate: Lexeme
    threshold: Lexeme
    units: Lexeme | None


class Discount(NamedTuple):
    supplier: Lexeme
    tiers: Sequence[Tier]


class Scope(NamedTuple):
    """What follows a rule's `of` or `for`."""

    each: Lexeme | None
    subject: Lexeme


class Rule(NamedTuple):
    name: Lexeme
    measure: Lexeme
    items: Scope | None
    bidders: Scope | None
    relation: Lexeme
    limit: Lexeme
    percent: Lexeme | None


class NamedList(NamedTuple):
    """A set, a group or a scenario."""

    keyword: Lexeme
    name: Lexeme
    members: Sequence[Lexeme]


Terms = Needs | Charge | Discount | Rule | NamedList
Statement = Items | Cost | CostSteps | Edge | CompleteGraph | Buyer | Supplier | Reserve | Values | Terms


class Mistake(Exception):
    """Something wrong between two offsets of the text at hand."""

    def __init__(self, message: str, start: int, end: int, hint: str | None = None) -> None:
        super().__init__(message)
        self.start = start
        self.end = end
        self.hint = hint
