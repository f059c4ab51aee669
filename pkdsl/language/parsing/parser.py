"""LALR parsing of one statement at a time, from text to AST, by grammar/pkd.lark."""

import re
from functools import cache
from typing import Any, cast

from lark import Lark, UnexpectedCharacters, UnexpectedToken

from pkdsl.base.limits import MAX_NESTING, MAX_STATEMENT
from pkdsl.language.lexical import blank_out
from pkdsl.language.parsing import syntax
from pkdsl.language.parsing.fast_path import plain_buyer, plain_steps
from pkdsl.language.parsing.parser_cache import load_parser


def parse_statement(text: str) -> syntax.Statement:
    """Raises the statement's first Mistake."""
    if len(text) > MAX_STATEMENT:
        raise syntax.Mistake(f"a statement can have at most {MAX_STATEMENT:,} characters", 0, 1)
    if text.count("(") > MAX_NESTING:
        _check_nesting(text)
    return cast(syntax.Statement, _parse(text, "statement"))


def parse_plain(text: str) -> syntax.PlainBuyer | syntax.CostSteps | None:
    """The statement, if the grammar takes it as one token."""
    if len(text) > MAX_STATEMENT or _plain().fullmatch(text) is None:
        return None
    return plain_buyer(text) or plain_steps(text)


def parse_lone_package(text: str) -> syntax.Lexeme:
    return cast(syntax.Lexeme, _parse(text, "package"))


class _TreeBuilder:
    """One method a rule, called as the rule is reduced: no parse tree is made, and nothing recurses."""

    def items(self, children: list[Any]) -> syntax.Items:
        return syntax.Items(*children)

    def names(self, children: list[Any]) -> list[syntax.Lexeme]:
        return children

    def cost(self, children: list[Any]) -> syntax.Cost:
        return syntax.Cost(children[0], children[1:])

    def cost_steps(self, children: list[Any]) -> syntax.CostSteps:
        return syntax.CostSteps(*children)

    def edge(self, children: list[Any]) -> syntax.Edge:
        return syntax.Edge(children[0], children[1:])

    def graph(self, children: list[Any]) -> syntax.CompleteGraph:
        return syntax.CompleteGraph()

    def buyer(self, children: list[Any]) -> syntax.Buyer:
        return syntax.Buyer(*children)

    def reserve(self, children: list[Any]) -> syntax.Reserve:
        return syntax.Reserve(*children)

    def values(self, children: list[Any]) -> syntax.Values:
        return syntax.Values(*children)

    def or_bids(self, children: list[Any]) -> syntax.Or:
        return syntax.Or(children[::2], children[1])

    def xor_bids(self, children: list[Any]) -> syntax.Xor:
        return syntax.Xor(children)

    def bid(self, children: list[Any]) -> syntax.Bid:
        return syntax.Bid(*children)

    def copies(self, children: list[Any]) -> syntax.Copies:
        return syntax.Copies(*children)


@cache
def _parser() -> Lark:
    # Threads can share it: the state of a parse lives in that call alone.
    return load_parser(_TreeBuilder())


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
    return names | {"NUMBER"} if names & {"AMOUNT", "LISTED"} else names


def _check_nesting(text: str) -> None:
    depth = 0
    for match in re.finditer(r"[()]", blank_out(text)):
        depth += 1 if match[0] == "(" else -1
        if depth > MAX_NESTING:
            raise syntax.Mistake(f"parentheses can be nested at most {MAX_NESTING} deep", *match.span())
