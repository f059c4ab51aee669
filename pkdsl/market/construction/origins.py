"""Which file may say what: the seller's terms come from the first, and each buyer from one."""

from collections.abc import Mapping
from itertools import repeat

from pkdsl.base.diagnostics import Place
from pkdsl.base.text import clip
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.names import cite_name


class Origins:
    def __init__(self, log: ErrorLog) -> None:
        self._log = log
        self._files = [""]
        self.sets_terms = True
        self.has_bids = False
        self._buyers: dict[str, tuple[int, Place]] = {}
        self._refused: set[tuple[str, Place]] = set()
        self._repeated: set[str] = set()

    @property
    def file(self) -> str:
        return self._files[-1]

    def begin(self, name: str, sets_terms: bool) -> None:
        self._files.append(clip(name, 200))
        self.sets_terms, self.has_bids = sets_terms, False
        self._refused, self._repeated = set(), set()

    def may_set(self, terms: str, place: Place) -> bool:
        if not self.sets_terms and (terms, place) not in self._refused:
            self._refused.add((terms, place))
            message = f"only the first file may set {terms}" + ("" if place else f", and {self.file} does")
            hint = f"the seller's terms come from {self._files[1]}; if this is the seller's file, give it first"
            self._log.error(message, place, hint)
        return self.sets_terms

    def claim_all(self, places: Mapping[str, Place]) -> bool:
        """Claim these buyers at once, unless any has been seen before."""
        if not self._buyers.keys().isdisjoint(places):
            return False
        self.has_bids, current = self.has_bids or bool(places), len(self._files) - 1
        self._buyers.update(zip(places, zip(repeat(current), places.values()), strict=True))
        return True

    def claim(self, buyer: str, place: Place) -> bool:
        """Whether the buyer belongs to the file that is being read."""
        self.has_bids, current = True, len(self._files) - 1
        file, first = self._buyers.setdefault(buyer, (current, place))
        if file != current and buyer not in self._repeated:
            self._repeated.add(buyer)
            message = f"buyer {cite_name(buyer)} is in two files, {self._files[file]} and {self.file}"
            self._log.error(message, place, "keep all of a buyer's bids in one file", first, "the first is here")
        return file == current
