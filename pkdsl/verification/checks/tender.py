"""Claims about a tender's needs and accounts."""

from pkdsl.base.job import with_checkpoints
from pkdsl.market.names import cite_name
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, expect


def check_needs_stated(context: Context) -> None:
    result, model = context.tender, context.model
    for item in model.supply | result.needs:
        expect(f"the need for {cite_name(item)}", result.needs.get(item), model.supply.get(item))
    for item in sorted(model.terms.exact ^ set(result.exact_needs)):
        raise ClaimFailed(f"the need for {cite_name(item)} is {'' if item in model.terms.exact else 'not '}exact")


def check_needs(context: Context) -> None:
    context.trade.check_needs()
    _ = context.trade.cost


def check_accounts(context: Context) -> None:
    stated, accounts = context.tender.suppliers, context.trade.accounts
    for supplier in with_checkpoints(dict.fromkeys([*accounts, *stated])):
        name = context.model.cite_bidder(supplier)
        if supplier not in accounts or supplier not in stated:
            fault = "wins, yet has no account" if supplier in accounts else "wins nothing, yet has an account"
            raise ClaimFailed(f"{name} {fault}", [supplier])
        for part, amount in accounts[supplier]._asdict().items():
            expect(f"the {part} of {name}", getattr(stated[supplier], part), amount, supplier)


def check_outside(context: Context) -> None:
    result, trade = context.tender, context.trade
    for item in trade.shortfall | result.outside:
        what = f"what is bought outside of {cite_name(item)}"
        expect(what, result.outside.get(item, 0), trade.shortfall.get(item, 0))
    expect("the cost of the outside purchases", result.outside_cost, trade.outside_cost)


def check_own_cost(context: Context) -> None:
    expect("the purchaser's own cost", context.tender.own_cost, context.trade.cost)


def check_total_cost(context: Context) -> None:
    expect("the total cost", context.tender.total_cost, -context.trade.welfare)
