"""What is known about a table's columns while their roles are decided, and the questions that remain."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import islice, zip_longest

from pkdsl.formats.tables.columns import headings
from pkdsl.formats.tables.grid import CellErrors, tidy
from pkdsl.formats.tables.items.packages import PackageCells
from pkdsl.formats.tables.layout import NO_BID, TICKS, Layout
from pkdsl.formats.tables.numbers import readings
from pkdsl.formats.tables.options import TableOptions

# When a reading holds, and the column that it gives each role. None means that no column has the role.
Reading = tuple[str, Mapping[str, int | None]]

_SAMPLE = 50


class Survey:
    def __init__(
        self, layout: Layout, supply: Mapping[str, int], options: TableOptions, first: bool, errors: CellErrors
    ) -> None:
        self.layout, self.supply, self.options, self.first, self.errors = layout, supply, options, first, errors
        self.names = [tidy(cell) for cell in layout.header]
        # Only if several units of an item are on sale can a quantity change the award.
        self.several_units = any(units > 1 for units in supply.values()) or isinstance(options.supply, int)
        # Whether `--supply` says that one good is on sale, by the unit.
        self.one_good = options.supply is not None and len(supply) == 1 and self.several_units
        self._samples: dict[int, set[str]] = {}
        self._questions: list[tuple[str, int, list[Reading], str]] = []
        unwanted = {headings.fold(name) for name in options.columns.get("ignore", "").split("|")}
        self.unwanted = {n for n, name in enumerate(self.names) if name and headings.fold(name) in unwanted}
        self._folded: dict[str, list[str]] = {}
        for item in supply:
            self._folded.setdefault(headings.fold(item), []).append(item)

    @cached_property
    def packages(self) -> PackageCells:
        return PackageCells(self.supply)

    def item(self, column: int) -> str | None:
        """The item on sale that the heading names."""
        name = self.names[column]
        alike = self._folded.get(headings.fold(name), [])
        return name if name in self.supply else alike[0] if len(alike) == 1 else None

    def free(self) -> list[int]:
        layout = self.layout
        used = {*layout.roles.values(), *layout.items, *layout.prices, *layout.ignored, *self.unwanted}
        return [column for column in range(len(self.names)) if column not in used]

    def sample(self, column: int) -> set[str]:
        """Some of the different texts in the column, and all of them if they are few."""
        if column not in self._samples:
            samples: dict[int, set[str]] = {n: set() for n in {column, *self.free()} if n not in self._samples}
            rows = (cells for _, cells in self.layout.body() if sum(map(bool, cells)) > 1)
            while any(len(texts) < _SAMPLE for texts in samples.values()) and (batch := list(islice(rows, 256))):
                for n, cells in enumerate(zip_longest(*batch, fillvalue="")):
                    if n in samples and len(samples[n]) < _SAMPLE:
                        samples[n].update(tidy(cell).casefold() for cell in set(cells))
            self._samples.update(samples)
        return self._samples[column]

    def sizes(self, column: int) -> set[float]:
        """The rough numbers in the column, which are enough to tell what kind of column it is."""
        found = (TICKS[text] if text in TICKS else _rough(text) for text in self.sample(column))
        return {size for size in found if size is not None}

    def has_numbers(self, column: int) -> bool:
        return any(text and (text in TICKS or _rough(text) is not None) for text in self.sample(column))

    def is_ticks(self, column: int) -> bool:
        return self.has_numbers(column) and self.sizes(column) <= {0, 1}

    def is_numeric(self, column: int) -> bool:
        """Whether most cells are numbers."""
        texts = [text for text in self.sample(column) if text not in NO_BID]
        return 2 * sum(_rough(text) is not None for text in texts) > len(texts)

    def is_whole(self, column: int) -> bool:
        """Whether the cells can be counts."""
        found = [readings(text) for text in self.sample(column)]
        whole = (any(float(n).is_integer() for n in plain.values()) and not sign for plain, sign in found if plain)
        return self.is_numeric(column) and all(whole)

    def agree(self, one: int, other: int) -> bool:
        """Whether each column's cell determines the other's, as a name and its number do."""
        pairs = set(self._pairs(one, other))
        return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs}) > 0

    def fixes(self, one: int, other: int) -> bool:
        """Whether rows that are alike in one column are alike in the other."""
        pairs = set(self._pairs(one, other))
        return len(pairs) == len(dict(pairs))

    def repeats(self, one: int, other: int) -> bool:
        """Whether two rows are alike in both columns."""
        pairs = self._pairs(one, other)
        return len(pairs) > len(set(pairs))

    def _pairs(self, one: int, other: int) -> list[tuple[str, str]]:
        rows = (cells for _, cells in self.layout.body() if len(cells) > max(one, other))
        return [pair for cells in rows if all(pair := (cells[one].strip(), cells[other].strip()))]

    def add_up_to(self, columns: list[int], total: int) -> bool:
        """Whether the first rows have their rough sum in the `total` column."""
        for _, cells in islice(self.layout.body(), 5):
            *parts, whole = (_rough(cells[n]) or 0 if n < len(cells) else 0 for n in (*columns, total))
            if abs(sum(parts) - whole) > whole / 1000:
                return False
        return True

    def ask(self, message: str, column: int, choices: Iterable[Reading] = (), advice: str = "") -> None:
        """Refuse the table. The likeliest reading comes first."""
        self._questions.append((message, column, list(choices), advice))

    def warn(self, message: str, column: int, choices: Iterable[Reading] = (), advice: str = "") -> None:
        self.errors.warn(message, message, self.layout.place(column), self._hint(choices, [], advice))

    def report(self) -> None:
        """Each `--columns` value answers the other questions too, by their likeliest reading."""
        likeliest = [choices[0][1] if choices else {} for _, _, choices, _ in self._questions]
        for n, (message, column, choices, advice) in enumerate(self._questions[:20]):
            others = likeliest[:n] + likeliest[n + 1 :]
            self.errors.error(message, self.layout.place(column), self._hint(choices, others, advice))

    def _hint(self, choices: Iterable[Reading], others: list[Mapping[str, int | None]], advice: str) -> str | None:
        parts = [advice] if advice else []
        for condition, roles in choices:
            parts.append(f"{condition}, give `--columns {self._flag([roles, *others])}`")
        return "; ".join(parts) or None

    def _flag(self, answers: list[Mapping[str, int | None]]) -> str:
        entries: list[tuple[str, str]] = []
        given = self.options.columns
        pairs = [(role, "" if n is None else self.names[n]) for roles in answers for role, n in roles.items()]
        if self.layout.tender:
            pairs = [("supplier" if role == "buyer" else role, name) for role, name in pairs]
        for role, name in [
            *pairs,
            *((r, n) for r in given for n in (given[r].split("|") if r == "ignore" else [given[r]])),
        ]:
            clashes = {"value", "total"} if role in ("value", "total") else {role} - {"ignore"}
            if not any(other in clashes or (name and name == heading) for other, heading in entries):
                entries.append((role, name))
        written = ((role, " ".join(name.split())) for role, name in entries)
        text = ",".join(f'{role}="{name}"' if "," in name else f"{role}={name}" for role, name in written)
        if all(c.isalnum() or c in "=,_-./" for c in text):
            return text
        # Double quotes work in every shell, unless the text holds one of these.
        return f"'{text}'" if any(c in text for c in '"$!`\\') and "'" not in text else f'"{text}"'


def _rough(text: str) -> float | None:
    return next(map(float, readings(text)[0].values()), None)
