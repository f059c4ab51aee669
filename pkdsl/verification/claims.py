"""What a result claims, and the examination of each claim in turn."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from pkdsl.base.job import TimeLimitReached, current_job
from pkdsl.base.text import clip, printable
from pkdsl.market import Market
from pkdsl.market.fingerprint import fingerprint
from pkdsl.results import Lot, Result, TenderResult
from pkdsl.results.base import Stop
from pkdsl.results.verification import Claim, ProofKind, Verification
from pkdsl.verification.checks import allocation, equilibrium, fractional, one_good, payments, rules, tender
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, NotChecked, Undecided
from pkdsl.verification.search import Settler

_PAYMENTS = {
    "equilibrium": "Each winner pays the prices of its packages",
    "bid": "Each winner pays its bids",
    "vcg": "Each winner pays what it costs the others (VCG)",
    "core": "No coalition blocks the payments",
    None: "The payments follow a rule",
}
_TENDER_PAYMENTS = _PAYMENTS | {
    "bid": "Each winner is paid its total",
    "vcg": "Each winner is paid what it saves the purchaser (VCG)",
}
_FEASIBLE = ("supply", "needs", "scenario", "rules")


class Check(NamedTuple):
    """`run` returns what the claim rests on, or None for arithmetic. It `needs` those claims to hold, if made.

    A check that `searches` may hand problems to the context's searcher, and so can have certificates.
    """

    name: str
    statement: str
    run: Callable[[Context], ProofKind | None] = allocation.decline
    needs: tuple[str, ...] = ("supply", "needs")
    searches: bool = False


_VERDICT = Check("verdict", "The status and the verdict fit the rest", equilibrium.check_verdict, ())
_ALTERNATIVES = Check("alternatives", "The alternatives are feasible, tied and distinct", allocation.check_alternatives)


def examine(
    market: Market,
    result: Result | TenderResult,
    checks: Iterable[Check] | None = None,
    searcher: Settler | None = None,
) -> Verification:
    context, digest = Context(market, result, searcher), fingerprint(market)
    claims: dict[str, Claim] = {}
    stopped_by: Stop | None = None
    for check in checks or checks_of(market, result, digest):
        claim = Claim(name=check.name, statement=check.statement, status="undecided")
        unmet = [claims[name].status for name in check.needs if name in claims and name not in context.proven]
        if check.run is allocation.decline:
            claim = claim.model_copy(update={"status": "not_checked"})
        elif unmet and "undecided" not in unmet:
            claim = claim.model_copy(update={"status": "not_checked", "detail": "it builds on a claim that fails"})
        elif not unmet and stopped_by is None:
            try:
                claim = claim.model_copy(update=_outcome(context, check))
            except (TimeLimitReached, KeyboardInterrupt) as stop:
                stopped_by = "interrupt" if isinstance(stop, KeyboardInterrupt) else "time_limit"
        claims[check.name] = claim
    statuses = {claim.status for claim in claims.values()}
    holds = False if "fails" in statuses else None if "undecided" in statuses else True
    return Verification(holds=holds, stopped_by=stopped_by, fingerprint=digest, claims=list(claims.values()))


def _outcome(context: Context, check: Check) -> dict[str, object]:
    current_job().enter(f"checking {check.name.replace('_', ' ')}")
    try:
        basis = context.proven[check.name] = check.run(context) or "arithmetic"
    except ClaimFailed as failure:
        lots = failure.partition
        return {
            "status": "fails",
            "rests_on": failure.basis,
            "detail": str(failure),
            "buyers": failure.buyers or None,
            "partition": None if lots is None else [Lot(package=dict(p), quantity=n) for p, n in lots.items()],
        }
    except Undecided as doubt:
        return {"detail": str(doubt)}
    except NotChecked as reason:
        return {"status": "not_checked", "detail": str(reason)}
    return {"status": "holds", "rests_on": basis}


def checks_of(market: Market, result: Result | TenderResult, digest: str) -> Iterator[Check]:
    """Sums come before searches, so that a time limit leaves as little open as it can."""

    def check_fingerprint(context: Context) -> None:
        if not same_kind:
            kinds = ("sale", "tender") if market.tender else ("tender", "sale")
            raise ClaimFailed("the result is of a {}, and this market is a {}".format(*kinds))
        if result.fingerprint is None:
            raise NotChecked("the result has no fingerprint")
        if result.fingerprint != digest:
            raise ClaimFailed(
                f"the result is for {printable(clip(result.fingerprint, 80))}, and this market is {digest}"
            )

    same_kind = isinstance(result, TenderResult) == (market.tender is not None)
    yield Check("fingerprint", "The result is for this market", check_fingerprint, ())
    if not same_kind:
        return
    awarded = allocation.has_award(result)
    ruled = bool(market.rules or result.rules or result.scenario is not None)
    if ruled:
        yield Check("scenario", "The rules listed are those in force", rules.check_scenario, ())
    if isinstance(result, TenderResult):
        yield Check("items", "The needs listed are those of the market", tender.check_needs_stated, ())
    if ruled or market.tender or not awarded or result.status == "infeasible" or result.conflict is not None:
        yield Check("status", "The status fits the rest", allocation.check_status, ())
    if not awarded:
        yield from _one_good_checks(result)
        yield from _checks_without_award(result)
        return
    yield Check("bids", "Each award is a bid, within its agent's count", allocation.check_bids, ())
    if ruled:
        yield Check("rules", "The award obeys every rule in force", rules.check_rules, ("bids",))
    yield from _sale_checks(result) if isinstance(result, Result) else _tender_checks(result)
    yield from _one_good_checks(result)
    yield _bound_check(result)
    if result.payment_rule is not None or result.payments is not None:
        needs = (*_FEASIBLE, "prices") if result.payment_rule == "equilibrium" else _FEASIBLE
        statement = (_TENDER_PAYMENTS if market.tender else _PAYMENTS)[result.payment_rule]
        yield Check("payments", statement, payments.check_payments, needs, result.payment_rule in ("vcg", "core"))
    if result.payment_rule == "core":
        statement = f"Of such payments, these are {'greatest' if market.tender else 'least'} and nearest VCG"
        yield Check("core_choice", statement, payments.check_core_choice, ("payments",), searches=True)
    if isinstance(result, Result) and result.price_rule in ("lowest", "highest"):
        from pkdsl.verification.checks.prices import check_price_rule

        statement = f"The prices are the {result.price_rule}, in the order stated"
        yield Check("price_rule", statement, check_price_rule, (*_FEASIBLE, "verdict", "prices", "buyers", "seller"))
    if result.tie_break or result.ties is not None:
        yield from _tie_checks(result)


def _tie_checks(result: Result | TenderResult) -> Iterator[Check]:
    """Uniqueness comes first, as a complete list of the efficient awards spares the tie rules a search."""
    from pkdsl.verification.checks import ties

    needs = (*_FEASIBLE, "optimality")
    if result.ties is not None:
        best = "efficient allocations" if isinstance(result, Result) else "awards of least cost"
        if result.ties.unique or result.ties.complete:
            yield Check("uniqueness", f"There are no more {best}", ties.check_no_others, (*needs, "alternatives"), True)
        elif result.ties.unique is False and not result.ties.others:
            yield Check("uniqueness", f"There are other {best}", ties.check_some_other, needs, True)
    if result.tie_break:
        yield Check("tie_break", "Ties were broken by the rules stated", ties.check_tie_break, needs, True)


def _one_good_checks(result: Result | TenderResult) -> Iterator[Check]:
    if isinstance(result, Result) and result.one_good is not None:
        statement = "The clearing price, quantities and margin are as stated"
        yield Check("one_good", statement, one_good.check_one_good, ("supply", "prices"))


def _bound_check(result: Result | TenderResult) -> Check:
    better = "No allocation has more welfare" if isinstance(result, Result) else "No award costs less"
    if result.status == "optimal":
        return Check("optimality", better, allocation.check_bound, _FEASIBLE, searches=True)
    return Check("bound", f"{better} than the bound", allocation.check_bound, _FEASIBLE, searches=True)


def _checks_without_award(result: Result | TenderResult) -> Iterator[Check]:
    if isinstance(result, Result):
        yield _VERDICT
    if result.status == "stopped":
        yield _bound_check(result)
    elif result.status == "infeasible":
        yield Check("conflict", "What the conflict names cannot hold together", rules.check_conflict, _FEASIBLE, True)
        yield Check("infeasibility", "No award is feasible", rules.check_infeasibility, _FEASIBLE, True)
        yield Check(
            "minimality", "With any one dropped, the rest can hold", rules.check_minimality, ("conflict",), True
        )


def _tender_checks(result: TenderResult) -> Iterator[Check]:
    yield Check("needs", "The award meets the needs, within the caps", tender.check_needs, ("bids",))
    yield Check("accounts", "Each winner's discount, fee and total are as stated", tender.check_accounts)
    yield Check("outside", "The outside purchases are as stated", tender.check_outside)
    yield Check("cost", "The purchaser's own cost is as stated", tender.check_own_cost)
    yield Check("total_cost", "The total cost is as stated", tender.check_total_cost)
    if result.ties is not None:
        yield _ALTERNATIVES


def _sale_checks(result: Result) -> Iterator[Check]:
    priced = result.prices is not None
    at_prices = (*_FEASIBLE, "prices")
    yield Check("supply", "The allocation is within the supply and the caps", allocation.check_supply, ("bids",))
    yield Check("cost", "The seller's cost is as stated", allocation.check_cost)
    yield Check("welfare", "The welfare is as stated", allocation.check_welfare)
    yield Check("unsold", "The unsold units are as stated", allocation.check_unsold)
    yield _VERDICT
    if result.swlp is not None:
        yield Check("swlp", "SWLP is as stated", fractional.check_swlp, _FEASIBLE)
    if result.equilibrium.lottery is not None:
        yield Check("lottery", "The lottery is feasible and beats the allocation", fractional.check_lottery)
    if priced:
        yield Check("prices", "Each package has one price, of 0 or more", equilibrium.check_prices, ())
    account = "The seller's account at the prices is as stated" if priced else "With no prices, no revenue is stated"
    yield Check("account", account, payments.check_account, at_prices)
    if result.ties is not None:
        yield _ALTERNATIVES
    if priced:
        if result.price_rule == "dual" and result.equilibrium.reason == "lp_tight" and result.swlp is not None:
            yield Check("price_rule", "The prices are duals of SWLP", equilibrium.check_duals, ("prices", "swlp"))
        # SWLP's duals settle the seller's claim by arithmetic.
        loose = result.price_rule != "dual" or result.equilibrium.reason != "lp_tight"
        statement = "Each agent likes its lot best at the prices"
        yield Check("buyers", statement, equilibrium.check_buyers, at_prices, searches=bool(result.rules))
        yield Check("seller", "No partition earns the seller more", equilibrium.check_seller, at_prices, loose)
