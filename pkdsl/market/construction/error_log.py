"""The mistakes and doubts that come up while a market is read."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from pkdsl.base.diagnostics import Diagnostic, InputError, Place, locate
from pkdsl.base.limits import MAX_ERRORS, MAX_WARNINGS
from pkdsl.base.text import closest, counted
from pkdsl.market.names import cite_name

# Each guess compares a name with every item, and a wrong file can hold any number of unknown names.
_GUESSES = 50


class TooManyErrors(InputError):
    """Reading has stopped."""

    def render(self, color: bool = False) -> str:
        return f"{super().render(color)}; reading stopped at {MAX_ERRORS:,}"


@dataclass
class ErrorLog:
    errors: list[Diagnostic] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    # Names from item statements that could not be read: their use is no second mistake.
    excused: set[str] = field(default_factory=set)
    # The seller's file could not be read, so no name can be called unknown.
    items_lost: bool = False
    # The encoding of each file for which it is a guess.
    guessed: dict[str, str] = field(default_factory=dict)
    # The keywords that declare an item and a bidder in this kind of market.
    item_keyword: str = "item"
    bidder_keyword: str = "buyer"
    _unkept_warnings: int = 0
    _guessed_names: int = 0
    _guesses: dict[str, str | None] = field(default_factory=dict)

    def error(
        self, message: str, place: Place, hint: str | None = None, related: Place = None, note: str | None = None
    ) -> None:
        self._keep(Diagnostic("error", message, locate(place), locate(related), related and note, hint))

    def adopt(self, errors: Iterable[Diagnostic]) -> None:
        """Keep the errors that a reader raised, which may include those kept already."""
        kept = set(self.errors)
        for error in errors:
            if error not in kept:
                self._keep(error)

    def _keep(self, error: Diagnostic) -> None:
        if (span := error.span) and span.file in self.guessed and not span.source_line.isascii():
            doubt = f"the encoding was guessed to be {self.guessed[span.file]}; if that is wrong, give --encoding"
            error = replace(error, hint=f"{error.hint} ({doubt})" if error.hint else doubt)
        self.errors.append(error)
        if len(self.errors) >= MAX_ERRORS:
            raise TooManyErrors(self.errors)

    def warn(self, message: str, place: Place, hint: str | None = None) -> None:
        if len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(Diagnostic("warning", message, locate(place), hint=hint))
        else:
            self._unkept_warnings += 1

    def all_warnings(self) -> list[Diagnostic]:
        rest = Diagnostic("warning", f"{counted(self._unkept_warnings, 'further warning')} not kept")
        return [*self.warnings, rest] if self._unkept_warnings else self.warnings

    def unknown_item(self, name: str, items: Collection[str], place: Place, hint: str | None = None) -> str | None:
        """Report the name, on its first use only, and return the item that was probably meant."""
        if self.items_lost or name in self.excused:
            return None
        if name not in self._guesses:
            guess = closest(name, items) if hint is None and len(self._guesses) < _GUESSES else None
            self._guesses[name] = guess
            if guess is not None:
                hint = f"did you mean {cite_name(guess)}?"
            declare = f"declare it with `{self.item_keyword} {cite_name(name)}`" if place else None
            self.error(f"unknown item {cite_name(name)}", place, hint or declare)
        return self._guesses[name]

    def guess(self, name: str, known: Iterable[str]) -> str | None:
        """The name that was probably meant."""
        self._guessed_names += 1
        return closest(name, list(known)) if self._guessed_names <= _GUESSES else None

    def unknown(self, kind: str, name: str, known: Iterable[str], place: Place, hint: str) -> None:
        """Report a name of this kind. The hint is for when none that is known is like it."""
        if name not in self.excused:
            guess = self.guess(name, known)
            self.error(
                f"unknown {kind} {cite_name(name)}", place, f"did you mean {cite_name(guess)}?" if guess else hint
            )

    def absent_bidder(self, name: str, known: Iterable[str], place: Place, effect: str) -> None:
        """Terms may name a bidder who then sends no bids. But a near miss, other than in a number, is a misspelling."""
        if name in self.excused:
            return
        guess = self.guess(name, known)
        hint = f"did you mean {cite_name(guess)}?" if guess else "check the name, and that the bidder's file is given"
        if guess and re.sub("[0-9]", "", guess) != re.sub("[0-9]", "", name):
            hint += f" If {cite_name(name)} sent no bids, leave the statement out"
            self.error(f"unknown {self.bidder_keyword} {cite_name(name)}", place, hint)
        else:
            self.warn(f"{cite_name(name)} sent no bids, so {effect}", place, hint)

    def raise_errors(self) -> None:
        """Raise if anything is wrong. Warnings are left out: about half a market, they would mislead."""
        if self.errors:
            raise InputError(self.errors)

    def copy(self) -> "ErrorLog":
        return replace(self, errors=list(self.errors), warnings=list(self.warnings), _guesses=dict(self._guesses))
