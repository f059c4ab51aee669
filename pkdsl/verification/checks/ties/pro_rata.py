"""The claim that equal bids were shared pro rata. Only shares that miss their target take a search."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.results import EqualBids
from pkdsl.results.verification import ProofKind
from pkdsl.verification.checks.ties.equal_bids import Filling, Tie
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, NotChecked, figure
from pkdsl.verification.market_model import Demand, package_of
from pkdsl.verification.search.program import Terms
from pkdsl.verification.search.question import Question
from pkdsl.verification.search.rival import Rival

_Entry = tuple[Package, Fraction, int, int, int, str]


def check_pro_rata(context: Context, filling: Filling, keep_winners: bool) -> Iterator[ProofKind]:
    stated = context.result.equal_bids
    unsettled = {(package_of(entry.package), entry.amount) for entry in stated if entry.shares == "unsettled"}
    ties_of = Counter(bidder for tie in filling.ties for bidder in tie.held)
    entries, excused = list[_Entry](), False
    for number, tie in enumerate(with_checkpoints(filling.ties), 1):
        entangled = len(filling.ties) > 1 and (context.model.rules.in_force or any(ties_of[b] > 1 for b in tie.held))
        if entangled and (tie.package, tie.amount) in unsettled:
            excused = True
        elif (target := tie.target(keep_winners)) != dict(tie.held):
            yield from _check_nearest(context, filling, tie, target, keep_winners, f"ties-pro-rata-{number}")
        bidders = [bidder for bidder, room in tie.room.items() if room]
        if len(bidders) > 1 and tie.total < tie.room.total():
            figures = len(bidders), sum(tie.quantity[bidder] for bidder in bidders), tie.total
            shares = "proportional" if dict(tie.held) == tie.proportional else "constrained"
            entries.append((tie.package, tie.amount, *figures, shares))
    if excused:
        raise NotChecked("the result says that some equal bids could not be shared pro rata")
    _check_entries(context, stated, Counter(entries))


def redivision(context: Context, filling: Filling, ties: Sequence[Tie], name: str) -> Rival:
    """The awards that differ only in how these ties are divided. Each supplier keeps its tier of discount."""
    model, number_of = context.model, {line: number for number, tie in enumerate(ties) for line in tie.lines}
    agents = {}
    for who in with_checkpoints(sorted({line.who for line in [*number_of, *filling.won]}, key=str)):
        _, copies, ranges = model.agents[who]
        kept = [line for line in filling.lines.of(who) if ranges or line in number_of or line in filling.won]
        agents[who] = Demand({line.package: line.amount for line in kept if line.span is None}, copies, ranges)
    rival = Rival(name, Question(model, agents, model.rules.in_force), filling.lines, filling.award.welfare)
    rival.keep(filling.parts, number_of.__contains__)
    totals: list[list[int]] = [[] for _ in ties]
    for column, _ in rival.terms(lambda part: part.quantity * (part.line in number_of)):
        totals[number_of[rival.parts[column].line]].append(column)
    for tie, columns in zip(ties, totals, strict=True):
        rival.fix_sum(columns, tie.total, ("equal_bids", tie.package))
    for column, (kind, *tier) in enumerate(rival.program.labels):
        if kind == "tier" and model.is_tender and tier[1] != len(filling.tiers_reached(str(tier[0]))):
            rival.program.add_row([(column, 1)], upper=0, label=("closed", *tier))
    return rival


class _Divisions:
    """A search over one tie's divisions. `shares` has each bidder's terms."""

    def __init__(self, context: Context, filling: Filling, tie: Tie, keep_winners: bool, name: str) -> None:
        self.rival = rival = redivision(context, filling, [tie], name)
        self.add_row = rival.program.add_row
        self.shares: defaultdict[str, Terms] = defaultdict(list)
        for term in rival.terms(lambda part: part.quantity * (part.line in tie.lines)):
            self.shares[rival.parts[term[0]].line.who[0] or ""].append(term)
        if keep_winners:
            winners = [(rival.any_of(self.shares[bidder], ("served", bidder)), 1) for bidder in sorted(tie.newcomers)]
            self.add_row(winners, sum(tie.held[bidder] > 0 for bidder in tie.newcomers), label=("winners",))


def _check_nearest(
    context: Context, filling: Filling, tie: Tie, target: dict[str, int], keep_winners: bool, name: str
) -> Iterator[ProofKind]:
    """That the target is out of reach, that those left out had to be, and that no division comes nearer."""
    model, held = context.model, tie.held
    place = f"of the equal bids of {figure(tie.amount)} for {model.cite(tie.package)}"

    def failure(target: dict[str, int]) -> ClaimFailed:
        bidder = min(held, key=lambda bidder: held[bidder] - target[bidder])
        got = f"{model.cite_bidder(bidder)} wins {figure(held[bidder])} {place}"
        return ClaimFailed(f"{got}, and pro rata gives {figure(target[bidder])}", [bidder])

    def divisions(step: str) -> _Divisions:
        return _Divisions(context, filling, tie, keep_winners, f"{name}-{step}")

    def settle(search: _Divisions, fault: ClaimFailed) -> ProofKind:
        basis = context.searcher.settle(search.rival)
        if search.rival.found is not None:
            raise fault
        return basis

    if not (model.is_tender or model.rules.in_force or keep_winners):
        raise failure(target)
    search = divisions("target")
    for bidder, share in target.items():
        search.add_row(search.shares[bidder], share, share, ("share", bidder))
    yield settle(search, failure(target))

    served: list[str] = []
    queue = sorted(filter(tie.room.get, tie.room), key=lambda bidder: (-tie.quantity[bidder], -tie.ticket(bidder)))
    for wins, run in groupby(queue, key=lambda bidder: held[bidder] > 0):
        if wins:
            served += run
            continue
        search = divisions(f"served-{len(served)}")
        for bidder in served:
            search.rival.require_any(search.shares[bidder], ("served", bidder))
        search.rival.require_any([term for bidder in run for term in search.shares[bidder]], ("left_out",))
        yield settle(search, ClaimFailed(f"one {place} is left out, and could be served in its turn"))

    if (target := tie.target(keep_winners, set(served))) == dict(held):
        return
    distance = sum(max(held[bidder] - target[bidder], 0) for bidder in served)
    for step in ("nearest", "nearest-lottery"):
        search, beyond = divisions(step), []
        for bidder, terms in search.shares.items():
            search.add_row(terms, min(held[bidder], 1), None if held[bidder] else 0, ("served", bidder))
            beyond.append((search.rival.program.add_column(0, 0, distance, ("beyond", bidder)), -1))
            search.add_row([*terms, beyond[-1]], upper=target[bidder], label=("beyond", bidder))
        if step == "nearest":
            search.rival.outscore(beyond, -distance)
            yield settle(search, ClaimFailed(f"the shares {place} could be nearer to proportion"))
        else:
            search.add_row(beyond, lower=-distance, label=("distance",))
            terms = [(column, tie.ticket(bidder)) for bidder, own in search.shares.items() for column, _ in own]
            search.rival.outscore(terms, sum(tie.ticket(bidder) * held[bidder] for bidder in served))
            yield settle(search, ClaimFailed(f"the lottery prefers other shares {place}"))


def _check_entries(context: Context, stated: list[EqualBids], actual: Counter[_Entry]) -> None:
    listed = Counter[_Entry](
        (package_of(e.package), e.amount, e.bidders, e.quantity, e.filled, e.shares) for e in stated
    )
    for package, amount, *_ in (actual - listed) + (listed - actual):
        what = f"the equal bids of {figure(amount)} for {context.model.cite(package)}"
        raise ClaimFailed(f"`equal_bids` does not describe {what} as they are")
