"""What a result claims, and the examination of each claim in turn."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from pkdsl.base.job import TimeLimitReached, current_job
from pkdsl.base.text import clip, printable
from pkdsl.market import Market
from pkdsl.market.fingerprint import fingerprint
from pkdsl.results import Lot, Result
from pkdsl.results.base import Stop
from pkdsl.results.verification import Claim, ProofKind, Verification
from pkdsl.verification.checks import allocation, equilibrium, fractional, payments
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, NotChecked, Undecided

_PAYMENTS = {
    "equilibrium": "Each winner pays the prices of his packages",
    "bid": "Each winner pays his bids",
    "vcg": "Each winner pays what he costs the others (VCG)",
    "core": "No coalition blocks the payments",
    None: "The payments follow a rule",
}


class Check(NamedTuple):
    """`run` returns what the claim rests on, or None for arithmetic. It `needs` those claims to hold."""

    name: str
    statement: str
    run: Callable[[Context], ProofKind | None] = allocation.decline
    needs: tuple[str, ...] = ("supply",)


def examine(market: Market, result: Result, checks: Iterable[Check] | None = None) -> Verification:
    context, digest = Context(market, result), fingerprint(market)
    claims: dict[str, Claim] = {}
    stopped_by: Stop | None = None
    for check in checks or checks_of(result, digest):
        claim = Claim(name=check.name, statement=check.statement, status="undecided")
        unmet = [claims[name].status for name in check.needs if name not in context.proven]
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


def checks_of(result: Result, digest: str) -> Iterator[Check]:
    """Sums come before searches, so that a time limit leaves as little open as it can."""

    def check_fingerprint(context: Context) -> None:
        if result.fingerprint is None:
            raise NotChecked("the result has no fingerprint")
        if result.fingerprint != digest:
            raise ClaimFailed(
                f"the result is for {printable(clip(result.fingerprint, 80))}, and this market is {digest}"
            )

    priced = result.prices is not None
    at_prices = ("supply", "prices") if priced else ("supply",)
    yield Check("fingerprint", "The result is for this market", check_fingerprint, ())
    yield Check("bids", "Each award is a bid, within its agent's count", allocation.check_bids, ())
    yield Check("supply", "The allocation is within the supply and the caps", allocation.check_supply, ("bids",))
    yield Check("cost", "The seller's cost is as stated", allocation.check_cost)
    yield Check("welfare", "The welfare is as stated", allocation.check_welfare)
    yield Check("unsold", "The unsold units are as stated", allocation.check_unsold)
    yield Check("verdict", "The status and the verdict fit the rest", equilibrium.check_verdict, ())
    if result.swlp is not None:
        yield Check("swlp", "SWLP is as stated", fractional.check_swlp)
    if result.equilibrium.lottery is not None:
        yield Check("lottery", "The lottery is feasible and beats the allocation", fractional.check_lottery)
    if priced:
        yield Check("prices", "Each package has one price, of 0 or more", equilibrium.check_prices, ())
    account = "The seller's account at the prices is as stated" if priced else "With no prices, no revenue is stated"
    yield Check("account", account, payments.check_account, at_prices)
    if result.ties is not None:
        yield Check("alternatives", "The alternatives are feasible, tied and distinct", allocation.check_alternatives)
    if priced:
        if result.price_rule == "dual" and result.equilibrium.reason == "lp_tight" and result.swlp is not None:
            yield Check("price_rule", "The prices are duals of SWLP", equilibrium.check_duals, ("prices", "swlp"))
        yield Check("buyers", "Each agent likes his lot best at the prices", equilibrium.check_buyers, at_prices)
        yield Check("seller", "No partition earns the seller more", equilibrium.check_seller, at_prices)
    if result.status == "optimal":
        yield Check("optimality", "No allocation has more welfare", allocation.check_bound)
    else:
        yield Check("bound", "No allocation has more welfare than the bound", allocation.check_bound)
    if result.payment_rule is not None or result.payments is not None:
        needs = at_prices if result.payment_rule == "equilibrium" else ("supply",)
        yield Check("payments", _PAYMENTS[result.payment_rule], payments.check_payments, needs)
    if result.payment_rule == "core":
        statement = "Of such payments, these are least and nearest VCG"
        yield Check("core_choice", statement, payments.check_core_choice, ("payments",))
    if result.price_rule in ("lowest", "highest"):
        yield Check("price_rule", f"The prices are the {result.price_rule}, in the order stated")
    if result.tie_break:
        yield Check("tie_break", "Ties were broken by the rules stated")
    if result.ties is not None:
        if result.ties.unique or result.ties.complete:
            yield Check("uniqueness", "There are no more efficient allocations")
        elif result.ties.unique is False and not result.ties.others:
            yield Check("uniqueness", "There is another efficient allocation")
