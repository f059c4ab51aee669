"""The sentences of a notice."""

from collections.abc import Sequence
from fractions import Fraction

from pkdsl.market import Market
from pkdsl.report.html.style import PageStyle, typeset
from pkdsl.report.notices.bids import OwnBid
from pkdsl.report.notices.limits import Breach
from pkdsl.report.notices.reasons import Reason
from pkdsl.report.style import Style, approximate

COMPLETED = (
    "Your bids were read as values for whole packages: each package counts at the most that your bids make it worth. "
    "A package or an amount here may therefore differ from the bids that you wrote."
)
OTHER_PACKAGE = "You won another package in its place."

_REASONS = {
    "no_supply": "This package could not be supplied, at any bid.",
    "over_need": "It offers more than the exact quantity that is needed.",
    "alternative_won": "Another of your bids won in its place: they counted as alternatives.",
    "tie": "It lost a tie with an equal bid for the same package.",
    "below_cost": "It did not exceed the seller’s cost or reserve price for supplying it.",
    "below_reserve": "It was below the seller’s reserve for this package, and the seller kept one.",
    "below_price": "It was below the equilibrium (market-clearing) price.",
    "above_ceiling": "It was above the purchaser’s ceiling, the price at which the same can be bought elsewhere.",
    "outbid": "Every winning {bid} for this package was {better}.",
    "outbid_per_unit": "Every winning {bid} for this item was {better} per unit.",
    "sold_out": "Too little was left to fill more of it.",
    "need_met": "The need was met without more of it.",
    "not_best": "The {best} does not include {it}: taking {it} would not {gain}.",
}
_BREACHES = {
    "over_alone": "On its own it would break {rule}, which limits {what}.",
    "over_with_winnings": "Together with what you won, it would break {rule}, which limits {what}.",
    "under": "Even all your bids together fall short of {rule}, which sets a minimum for each winner.",
}
_MEASURES = {
    "units": "the units won",
    "packages": "the packages won",
    "amount": "the amount won",
    "winners": "who may win",
}
_BASES = {
    "equilibrium": "You pay the equilibrium (market-clearing) price.",
    "bid": "{You} as {bid}.",
    "vcg": "{You} one sum for all that you won, set by the Vickrey-Clarke-Groves (VCG) rule.",
    "core": "{You} one sum for all that you won, set by the core-selecting rule that is nearest to Vickrey’s.",
}
_TIE_RULES = {
    "most-winners": "in favour of more winners",
    "most-units": "in favour of more units",
    "pro-rata": "in proportion to the quantities bid",
    "lottery": "by lottery",
}


def outcome(bids: int, won: int, in_part: int) -> str:
    if not won:
        return "Your bid did not win." if bids == 1 else "None of your bids won."
    if bids == 1:
        return f"Your bid won{' in part' * in_part}."
    some = (
        f"{won:,} of your {bids:,} bids" if won < bids else "Both your bids" if bids == 2 else f"All your {bids:,} bids"
    )
    return f"{some} won{'' if not in_part else ' in part' if in_part == won else f', {in_part:,} of them in part'}."


def payment(amount: Fraction | None, tender: bool, style: PageStyle) -> str:
    if amount is None:
        return "Nothing is ordered from you." if tender else "You pay nothing."
    verb = "You are paid" if tender != (amount < 0) else "You pay"
    about = f" ({typeset(approximate(abs(amount)))})" * ("/" in style.amount(amount))
    return f"{verb} {style.money(abs(amount))}{about}".removesuffix(".") + "."


def basis(rule: str, tender: bool) -> str:
    return _BASES[rule].format(You="You are paid" if tender else "You pay", bid="asked" if tender else "bid")


def tie_rules(rules: Sequence[str], market: Market) -> str:
    if not rules:
        return "No rule for ties was set, so one of the equally good awards was taken."
    limited = " as far as the rules and terms allowed" * bool(market.rules_in_force or market.tender)
    return f"Ties were settled {', then '.join(_TIE_RULES[rule] + limited * (rule == 'pro-rata') for rule in rules)}."


def reason(why: Reason, market: Market, in_part: bool, style: Style) -> str:
    if isinstance(why, Breach):
        rule = "a rule of the award" if why.rule is None else f"the rule “{style.name(why.rule)}”"
        return _BREACHES[why.kind].format(rule=rule, what=_MEASURES[why.measure])
    if why == "tie" and in_part:
        return "It tied with an equal bid, and had to share what was left."
    allowed = " under the rules" * bool(market.rules_in_force)
    words = {"bid": "bid", "better": "higher", "best": f"best award{allowed}", "gain": "raise the total value"}
    if market.tender:
        words = {"bid": "ask", "better": "lower", "best": f"cheapest award{allowed}", "gain": "lower the total cost"}
    return _REASONS[why].format(**words, it="more of it" if in_part else "it")


def threshold(amount: Fraction | str | None, bid: OwnBid, tender: bool, style: Style) -> str:
    if amount is None:
        return "What it needed in order to win was not worked out in the time allowed."
    if amount == "forbidden":
        return "It could not have won at any amount."
    if isinstance(amount, str):
        cause = "your discount" if amount == "discount" else "a rule on amounts"
        return f"No winning amount is given, because {cause} would apply to the new amount too."
    opening = "With all other bids unchanged,"
    won = "would have won" + " at least in part" * (bid.copies > 1 or bid.span is not None)
    if bid.span is not None:
        cut = style.amount(bid.amount - amount)
        return f"{opening} a cut of more than {cut} in its total, the same for every quantity, {won}."
    each = " each" * (bid.copies > 1)
    if not tender:
        return f"{opening} {'even a bid of 0' if amount < 0 else f'any bid above {style.amount(amount)}{each}'} {won}."
    if amount <= 0:
        return f"{opening} even an ask of 0 would {'not have won' if amount else 'only have tied'}."
    return f"{opening} any ask below {style.amount(amount)}{each} {won}."
