"""The names and numbers of the statement at hand, with each mistake reported at its place."""

import re
from fractions import Fraction

from pkdsl.base.diagnostics import Place, Source
from pkdsl.language.amounts import AmountReader
from pkdsl.language.lexical import read_name
from pkdsl.language.parsing.syntax import Lexeme, Mistake
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.construction.parse_numbers import NumberError, whole_quantity

_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f]")


class LexemeReader:
    """Each method returns None for a lexeme that is at fault."""

    def __init__(self, source: Source, log: ErrorLog, amounts: AmountReader) -> None:
        self.source = source
        # The offset of the statement, from which those of its lexemes count.
        self.start = 0
        self._log = log
        self._amounts = amounts

    def name(self, written: Lexeme) -> str | None:
        if _ODD_SPACE.search(written.value, 2, len(written.value) - 2):
            hint = "it is not the same name as with a plain space; to keep it, write an escape such as \\u00a0"
            self._log.warn("this name holds a no-break or thin space", self.place(written), hint)
        try:
            return read_name(written.value)
        except Mistake as mistake:
            start = self.start + written.start_pos
            self._log.error(str(mistake), (self.source, start + mistake.start, start + mistake.end), mistake.hint)
            return None

    def amount(self, written: Lexeme, money: bool = True) -> Fraction | None:
        try:
            return self._amounts.read(written.value, self.place(written), money)
        except NumberError as error:
            self._log.error(str(error), self.place(written), error.hint)
            return None

    def quantity(self, written: Lexeme, what: str, least: int = 1, times: int = 1) -> int | None:
        text = written.value
        try:
            is_digits = len(text) < 10 and text.isdigit() and text.isascii()
            number = int(text) if is_digits else self._amounts.read(text, self.place(written), money=False)
            quantity = whole_quantity(number, what, least)
            return quantity if times == 1 else whole_quantity(quantity * times, "the product of nested counts")
        except NumberError as error:
            self._log.error(str(error), self.place(written), error.hint)
            return None

    def place(self, first: Lexeme, last: Lexeme | None = None) -> Place:
        return self.source, self.start + first.start_pos, self.start + (last or first).end_pos
