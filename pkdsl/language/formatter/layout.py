"""The lines of one formatted statement."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from pkdsl.base.text import display_width
from pkdsl.language.formatter.tokens import Token
from pkdsl.language.parsing.statements import KEYWORDS

WIDTH = 100

_INDENT = 4
_NO_SPACE_BEFORE = (",", ":", ")", "*", "..", "%", "glue")
_NO_SPACE_AFTER = ("(", "*", "glue")
# A line that ends in one of these goes on in the next.
_CONTINUED = (",", "+")


def lay_out(tokens: Sequence[Token]) -> list[str]:
    layout = _Layout(tokens)
    layout.group(0, len(tokens), _INDENT, 0)
    return layout.lines


class _Layout:
    """A group of bids takes one line if it fits and its author did not break it, and otherwise a line for each part."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self.lines = [""]
        self._column = 0
        self._is_fresh = True
        self._tokens = tokens
        self._spaced = [tokens[0].text, *(_space(left, right) + right.text for left, right in pairwise(tokens))]
        kept = [False, *(_stays_broken(left, right) for left, right in pairwise(tokens))]
        self._widths = list(accumulate(map(display_width, self._spaced), initial=0))
        self._kept = kept
        self._breaks = list(accumulate(kept, initial=0))

    def group(self, start: int, end: int, indent: int, closers: int) -> None:
        """Write these tokens, which `closers` parentheses follow."""
        if self._breaks[end] == self._breaks[start + 1] and self._fits(start, end, closers):
            for index in range(start, end):
                self._put(index, indent)
            return
        for join in ("or", "xor"):
            if cuts := self._outermost(join, start, end):
                for first, last in pairwise([start, *cuts, end]):
                    if first != start:
                        self._break_before(first, indent)
                    self.group(first, last, indent + _INDENT, closers if last == end else 0)
                return
        self._term(start, end, indent, closers)

    def _term(self, start: int, end: int, indent: int, closers: int) -> None:
        tokens = self._tokens
        for index in range(start, end):
            token = tokens[index]
            if index > start and tokens[index - 1].kind in _CONTINUED:
                stop = next((after + 1 for after in range(index, end) if tokens[after].kind in _CONTINUED), end)
                # A line that opens with a keyword could pass for a new statement.
                if not self._fits(index, stop, closers if stop == end else 0) and token.text.lower() not in KEYWORDS:
                    self._break_before(index, indent)
            self._put(index, indent)
            if token.kind == "(":
                if self._kept[index + 1]:
                    self._break_before(index + 1, indent)
                self.group(index + 1, end - 1, indent, closers + 1)
                self._put(end - 1, indent - _INDENT or _INDENT)
                return

    def _outermost(self, join: str, start: int, end: int) -> list[int]:
        cuts, depth = [], 0
        for index in range(start + 1, end):
            previous = self._tokens[index - 1].kind
            depth += (previous == "(") - (previous == ")")
            if depth == 0 and self._tokens[index].kind == join:
                cuts.append(index)
        return cuts

    def _fits(self, start: int, end: int, closers: int) -> bool:
        dropped = self._is_fresh and self._spaced[start][0] == " "
        return self._column + self._widths[end] - self._widths[start] - dropped + closers <= WIDTH

    def _put(self, index: int, indent: int) -> None:
        if self._kept[index] and not self._is_fresh:
            self._break_before(index, indent)
        text = self._tokens[index].text if self._is_fresh else self._spaced[index]
        self.lines[-1] += text
        self._column += display_width(text)
        self._is_fresh = False

    def _break_before(self, index: int, indent: int) -> None:
        for comment in self._tokens[index].comments:
            if comment.alone or self._is_fresh:
                self.lines.append(" " * indent + comment.text)
            else:
                self.lines[-1] += f"  {comment.text}"
            self._is_fresh = True
        self.lines.append(" " * indent)
        self._column, self._is_fresh = indent, True


def _space(left: Token, right: Token) -> str:
    is_tight = right.kind in _NO_SPACE_BEFORE or left.kind in _NO_SPACE_AFTER
    return "" if is_tight or (left.kind == ".." and right.kind != "=") else " "


def _stays_broken(left: Token, right: Token) -> bool:
    return bool(right.comments) or (right.opens_line and (right.kind in ("or", "xor") or left.kind in _CONTINUED))
