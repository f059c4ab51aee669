"""Claims about the other efficient awards: whether there are any, and that the tie rules prefer none of them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from pkdsl.base.choices import TieRule
from pkdsl.base.job import with_checkpoints
from pkdsl.results.verification import ProofKind
from pkdsl.verification.allocation import Allocation
from pkdsl.verification.checks.ties.equal_bids import Filling
from pkdsl.verification.checks.ties.pro_rata import check_pro_rata, redivision
from pkdsl.verification.checks.ties.tickets import Tickets
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, figure
from pkdsl.verification.market_model import Demand
from pkdsl.verification.outcome import Outcome
from pkdsl.verification.rules import Offer, Who
from pkdsl.verification.search import least_sure
from pkdsl.verification.search.lines import Lines
from pkdsl.verification.search.program import Terms
from pkdsl.verification.search.question import Question
from pkdsl.verification.search.rival import Rival

Wins = Mapping[Offer, int]

# Listing so many efficient awards keeps to small numbers, which a search that holds tickets cannot.
# Where one bid wins many units, a tie has many awards.
_MOST_LISTED, _MOST_UNITS = 4, 100
_PREFERRED = {"most-winners": "has more winners", "most-units": "has more units", "lottery": "has better tickets"}


class _Optima:
    """Searches among the efficient awards. Without certificates, SWLP's duals first rule most bids in or out."""

    def __init__(self, context: Context) -> None:
        self._context, self.lines = context, Lines(context.model)

    def rival(self, name: str, known: Sequence[Wins] = ()) -> Rival:
        """One that differs from those known."""
        context, (agents, least) = self._context, self._in_play
        rival = Rival(name, Question(context.model, agents, context.model.rules.in_force), self.lines, self._welfare)
        copies: dict[Who, Terms] = {who: [] for who in least}
        for column, part in enumerate(rival.parts if least else ()):
            copies.get(part.line.who, []).append((column, 1))
        for who, terms in copies.items():
            rival.program.add_row(terms, lower=least[who])
        for number, wins in enumerate(known):
            rival.differ_from(self.lines.parts(wins), number)
        return rival

    @property
    def agents(self) -> Mapping[Who, Demand]:
        return self._in_play[0]

    @property
    def _welfare(self) -> Fraction:
        return self._context.trade.welfare

    @cached_property
    def _in_play(self) -> tuple[Mapping[Who, Demand], dict[Who, int]]:
        """The bids that could be in an efficient award, and the fewest copies that agents win in one."""
        context, model = self._context, self._context.model
        if model.is_tender or context.searcher.by_certificate:
            return model.agents, {}
        dual, charged, refunds = context.dual, model.agents, dict[str, Fraction]()
        with suppress(ClaimFailed):
            charged, refunds = context.caps.charged(context.result.evidence.rule_prices)
        gap = (dual.bound(charged) + sum(refunds.values()) - self._welfare) * dual.scale
        agents, least = {}, {}
        for who, (values, copies, _) in with_checkpoints(charged.items()):
            surpluses = {p: v * dual.scale - dual.nested[p] for p, v in values.items() if model.offered[p].max_copies}
            best = max([Fraction(0), *surpluses.values()])
            if kept := {p: model.agents[who].values[p] for p, surplus in surpluses.items() if best - surplus <= gap}:
                agents[who] = Demand(kept, copies)
            if best and gap // best < copies:
                least[who] = copies - gap // best
        return agents, least


def check_no_others(context: Context) -> ProofKind:
    rival = _Optima(context).rival("uniqueness", _listed(context))
    basis = context.searcher.settle(rival)
    if (found := rival.found) is not None:
        raise ClaimFailed(f"{rival.cite_found()} {rival.cite_worth()} too, and is not listed", *found[1:])
    return basis


def check_some_other(context: Context) -> ProofKind:
    rival = _Optima(context).rival("uniqueness", [context.trade.wins])
    basis = context.searcher.settle(rival)
    if rival.found is None:
        raise ClaimFailed("there is no other", basis=basis)
    return "arithmetic"


def check_tie_break(context: Context) -> ProofKind:
    return least_sure(*_TieRules(context).check())


class _TieRules:
    def __init__(self, context: Context) -> None:
        self._context, self._optima = context, _Optima(context)
        rules = list(dict.fromkeys(context.result.tie_break))
        self._rules = rules[: rules.index("lottery") + 1] if "lottery" in rules else rules
        self._ranking = [rule for rule in self._rules if rule != "pro-rata"]

    def check(self) -> Iterator[ProofKind]:
        context, rules, filling = self._context, self._rules, None
        if "pro-rata" in rules:
            filling = Filling(self._optima.lines, context.trade, context.result.seed)
            yield from check_pro_rata(context, filling, "most-winners" in rules[: rules.index("pro-rata")])
        if not self._ranking:
            return
        if not (filling and filling.ties) and (basis := self._check_by_listing()) is not None:
            yield basis
            return
        scores: dict[TieRule, int] = {}
        for rule in self._ranking:
            # Pro rata may have left out winners that a later rule counted.
            later = filling is not None and rule in rules[rules.index("pro-rata") :]
            yield self._check_rule(rule, scores, filling if later and rule == "most-winners" else None)

    def _check_by_listing(self) -> ProofKind | None:
        """None if there are too many efficient awards."""
        context, ties = self._context, self._context.result.ties
        if "uniqueness" in context.proven and ties is not None and (ties.unique or ties.complete):
            for wins in _listed(context)[1:]:
                self._compare(wins)
            return context.proven["uniqueness"]
        if max((copies * offer.package.size for offer, copies in context.trade.wins.items()), default=0) > _MOST_UNITS:
            return None
        known: list[Wins] = [context.trade.wins]
        while len(known) <= _MOST_LISTED:
            rival = self._optima.rival(f"ties-other-{len(known)}", known)
            basis = context.searcher.settle(rival)
            if rival.found is None:
                return basis
            self._compare(rival.wins)
            known.append(rival.wins)
        return None

    def _check_rule(self, rule: TieRule, scores: dict[TieRule, int], undivided: Filling | None) -> ProofKind:
        """That no award that is as good by the earlier `scores` is better by this rule. Its score joins them."""
        context, score = self._context, self._score(rule, self._context.trade.wins)
        while True:
            rival = self._optima.rival(f"ties-{rule}" + (f"-{score}" if undivided else ""))
            for earlier, least in scores.items():
                rival.program.add_row(self._terms(earlier, rival), lower=least, label=(earlier,))
            rival.outscore(self._terms(rule, rival), score)
            basis = context.searcher.settle(rival)
            if rival.found is None:
                scores[rule] = score
                return basis
            if undivided is None:
                raise self._preferred(rule, rival.wins)
            score = self._score(rule, rival.wins)
            division = redivision(context, undivided, undivided.ties, f"ties-{rule}-{score}-divided")
            division.outscore(division.winners(), score - 1)
            basis = context.searcher.settle(division)
            if division.found is None:
                failure = self._preferred(rule, rival.wins)
                failure.basis = basis
                raise failure

    def _compare(self, wins: Wins) -> None:
        for rule in self._ranking:
            if (lead := self._score(rule, wins) - self._score(rule, self._context.trade.wins)) > 0:
                raise self._preferred(rule, wins)
            if lead < 0:
                return

    def _preferred(self, rule: TieRule, wins: Wins) -> ClaimFailed:
        model, own = self._context.model, self._score(rule, self._context.trade.wins)
        other = Outcome(model, wins)
        best = "award of least cost" if model.is_tender else "efficient allocation"
        figures = f"{figure(self._score(rule, wins))} against {figure(own)}"
        message = f"{rule} prefers another {best}, which {_PREFERRED[rule]}: {figures}"
        return ClaimFailed(message, other.amounts, other.partition)

    def _score(self, rule: TieRule, wins: Wins) -> int:
        if rule == "lottery":
            parts = self._optima.lines.parts(wins, self._tickets.score)
            return sum(self._tickets.score(part) * count for part, count in parts.items())
        sold = {offer: copies for offer, copies in wins.items() if offer.who[0] is not None}
        if rule == "most-units":
            return sum(offer.package.size * copies for offer, copies in sold.items())
        return len({offer.who[0] for offer in sold})

    def _terms(self, rule: TieRule, rival: Rival) -> Terms:
        if rule == "most-units":
            return rival.terms(lambda part: part.units * (part.line.who[0] is not None))
        return rival.terms(self._tickets.score) if rule == "lottery" else rival.winners()

    @cached_property
    def _tickets(self) -> Tickets:
        lines = self._optima.lines
        tickets = Tickets(lines, self._context.result.seed)
        if "pro-rata" in self._rules:
            tickets.pool([line for who in self._optima.agents for line in lines.of(who)])
        return tickets


def _listed(context: Context) -> list[Wins]:
    """The award, and then its alternatives."""
    assert context.result.ties is not None
    others = [
        Allocation(context.model, *((other,) if isinstance(other, list) else (other.allocation, other.kept)))
        for other in context.result.ties.others
    ]
    return [award.wins for award in (context.trade, *others)]
