"""The mistakes and doubts that come up while a market is read."""

from collections.abc import Collection
from dataclasses import dataclass, field

from pkdsl.diagnostics import Diagnostic, InputError, Place, closest, locate
from pkdsl.market.names import cite_name

# Each guess compares a name with every item, and a wrong file can hold any number of unknown names.
_GUESSES = 50


@dataclass
class Findings:
    errors: list[Diagnostic] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    _guesses: dict[str, str | None] = field(default_factory=dict)

    def error(
        self, message: str, place: Place, hint: str | None = None, related: Place = None, note: str | None = None
    ) -> None:
        self.errors.append(Diagnostic("error", message, locate(place), locate(related), related and note, hint))

    def warn(self, message: str, place: Place, hint: str | None = None) -> None:
        self.warnings.append(Diagnostic("warning", message, locate(place), hint=hint))

    def unknown_item(self, name: str, items: Collection[str], place: Place, hint: str | None = None) -> str | None:
        """Report the name, on its first use only, and return the item that was probably meant."""
        if name not in self._guesses:
            guess = closest(name, items) if hint is None and len(self._guesses) < _GUESSES else None
            self._guesses[name] = guess
            if guess is not None:
                hint = f"did you mean {cite_name(guess)}?"
            declare = f"declare it with `item {cite_name(name)}`" if place else None
            self.error(f"unknown item {cite_name(name)}", place, hint or declare)
        return self._guesses[name]

    def raise_errors(self) -> None:
        """Raise if anything is wrong. Warnings are left out: about half a market, they would mislead."""
        if self.errors:
            raise InputError(self.errors)

    def copy(self) -> "Findings":
        return Findings(list(self.errors), list(self.warnings), dict(self._guesses))
