"""LALR parsing of one statement at a time, from text to AST, by grammar/pkd.lark."""

import re
from functools import cache
from types import SimpleNamespace
from typing import Any, cast

from lark import Lark, UnexpectedCharacters, UnexpectedToken

from pkdsl.base.limits import MAX_NESTING, MAX_STATEMENT
from pkdsl.language.lexical import blank_out
from pkdsl.language.parsing import syntax
from pkdsl.language.parsing.fast_path import plain_buyer, plain_cost, plain_item, plain_need
from pkdsl.language.parsing.parser_cache import load_parser


def parse_statement(text: str) -> syntax.Statement:
    """Raises the statement's first Mistake."""
    if len(text) > MAX_STATEMENT:
        raise syntax.Mistake(f"a statement can have at most {MAX_STATEMENT:,} characters", 0, 1)
    if text.count("(") > MAX_NESTING:
        _check_nesting(text)
    return cast(syntax.Statement, _parse(text, "statement"))


def parse_plain(text: str) -> syntax.PlainBuyer | syntax.Statement | None:
    """The statement, if the grammar takes it as one token."""
    if len(text) > MAX_STATEMENT or _plain().fullmatch(text) is None:
        return None
    return plain_buyer(text) or plain_cost(text) or plain_item(text) or plain_need(text)


def parse_lone_package(text: str) -> syntax.Lexeme:
    return cast(syntax.Lexeme, _parse(text, "package"))


# One function a rule, called as the rule is reduced: no parse tree is made, and nothing recurses.
_TREE_BUILDER = SimpleNamespace(
    items=lambda children: syntax.Items(*children),
    names=list,
    cost=lambda children: syntax.Cost(children[0], children[1:]),
    cost_steps=lambda children: syntax.CostSteps(*children),
    edge=lambda children: syntax.Edge(children[0], children[1:]),
    graph=lambda children: syntax.CompleteGraph(),
    buyer=lambda children: syntax.Buyer(*children),
    reserve=lambda children: syntax.Reserve(*children),
    values=lambda children: syntax.Values(*children),
    needs=lambda children: syntax.Needs(*children),
    need_names=list,
    supplier=lambda children: syntax.Supplier(*children),
    charge=lambda children: syntax.Charge(*children),
    discount=lambda children: syntax.Discount(children[0], children[1:]),
    tier=lambda children: syntax.Tier(children[0], children[2], children[3]),
    rule=lambda children: syntax.Rule(*children),
    scope=lambda children: syntax.Scope(*children),
    named_list=lambda children: syntax.NamedList(*children),
    members=list,
    quantity_range=lambda children: _range(*children),
    or_bids=lambda children: syntax.Or(children[::2], children[1]),
    xor_bids=syntax.Xor,
    bid=lambda children: syntax.Bid(*children),
    copies=lambda children: syntax.Copies(*children),
)


def _range(
    low: syntax.Lexeme, high: syntax.Lexeme, item: syntax.Lexeme, first: syntax.Lexeme, second: syntax.Lexeme | None
) -> syntax.Range:
    return syntax.Range(low, high, item, *((None, first) if second is None else (first, second)))


@cache
def _parser() -> Lark:
    # Threads can share it: the state of a parse lives in that call alone.
    return load_parser(_TREE_BUILDER)


@cache
def _plain() -> re.Pattern[str]:
    return re.compile(_parser().get_terminal("PLAIN").pattern.to_regexp())


def _parse(text: str, start: str) -> object:
    try:
        return _parser().parse(text, start)
    except UnexpectedCharacters as error:
        offset, expected = error.pos_in_stream or 0, _expected(error)
    except UnexpectedToken as error:
        offset, expected = len(text) if error.token.type == "$END" else error.token.start_pos or 0, _expected(error)
    from pkdsl.language.parsing.syntax_errors import explain  # Its patterns are slow to compile.

    raise explain(text, offset, expected)


def _expected(error: UnexpectedCharacters | UnexpectedToken) -> set[str]:
    """The terminals that the parser could have taken, and `$END` if the statement could have ended."""
    state = cast(Any, error).state
    names = {name.lstrip("_") for name in state.parse_conf.states[state.position] if name.isupper()}
    return names | {"NUMBER"} if names & {"AMOUNT", "LISTED", "THRESHOLD"} else names


def _check_nesting(text: str) -> None:
    depth = 0
    for match in re.finditer(r"[()]", blank_out(text)):
        depth += 1 if match[0] == "(" else -1
        if depth > MAX_NESTING:
            raise syntax.Mistake(f"parentheses can be nested at most {MAX_NESTING} deep", *match.span())
