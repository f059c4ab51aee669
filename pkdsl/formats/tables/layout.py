"""Which column holds what."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest

from pkdsl.diagnostics import Diagnostic, InputError, Place
from pkdsl.formats.tables import headings
from pkdsl.formats.tables.figures import readings
from pkdsl.formats.tables.grid import Complaints, Grid, Row, tidy
from pkdsl.formats.tables.options import TableOptions
from pkdsl.job import SETUP_GRACE, current_job
from pkdsl.limits import MAX_TABLE_COLUMNS
from pkdsl.market.names import cite_name
from pkdsl.phrasing import clip, closest

# What people put in an item's column instead of a number.
TICKS = {"": 0, "-": 0, "–": 0, "no": 0, "false": 0, "x": 1, "✓": 1, "✔": 1, "yes": 1, "true": 1}
_SAMPLE = 50


@dataclass
class Layout:
    grid: Grid
    key: int
    header: Sequence[str]
    roles: dict[str, int] = field(default_factory=dict)
    items: dict[int, str] = field(default_factory=dict)
    ignored: list[int] = field(default_factory=list)

    def body(self) -> Iterator[Row]:
        """The rows below the header, less empty ones and the header of each further page."""
        job, header = current_job(), self.header
        for number, row in enumerate(self.grid.rows()):
            if not number % 2048:
                job.checkpoint(SETUP_GRACE)
            if row[0] > self.key and any(row[1]) and row[1] != header:
                yield row

    def cells(self, columns: Collection[int]) -> Iterator[tuple[str, Place]]:
        """Each different text in the columns, where it first stands."""
        seen: set[str] = set()
        for key, cells in self.body():
            for column in columns:
                if column < len(cells) and (cell := cells[column]) not in seen:
                    seen.add(cell)
                    yield cell, (self.grid, key, column)

    def heading(self, column: int) -> str:
        return clip(tidy(self.header[column]))

    def place(self, column: int) -> Place:
        return self.grid, self.key, column


def listing(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def find_layout(
    grid: Grid, items: Collection[str], options: TableOptions, first: bool, complaints: Complaints
) -> Layout:
    if (header := headings.find_header(grid.rows(), options)) is None:
        raise _no_header(grid, options)
    if len(header[1]) > MAX_TABLE_COLUMNS:
        raise InputError.about(f"{grid.title} has more than {MAX_TABLE_COLUMNS:,} columns")
    layout = Layout(grid, *header)
    _assign_roles(layout, items, options, complaints)
    if not complaints.failed:
        _assign_rest(layout, items, options, first, complaints)
    return layout


def _no_header(grid: Grid, options: TableOptions) -> InputError:
    def missing(row: Row) -> list[str]:
        return [role for role in ("buyer", "value") if not headings.candidates(role, row[1], options)]

    best = min(headings.top_rows(grid.rows()), key=lambda row: (len(missing(row)), len(row[1]) < 2), default=None)
    if best is None:
        return InputError.about(f"{grid.title} is empty", "a table starts with a header such as `buyer,package,value`")
    wanted = [f"column `{clip(options.columns[r])}`" if r in options.columns else f"{r} column" for r in missing(best)]
    found = listing(clip(tidy(cell), 30) for cell in best[1][:1000] if cell)
    flag = ",".join(f"{role}=HEADING" for role in missing(best))
    hint = f"the headings seem to be {found}; say which is meant with `--columns {flag}`"
    message = f"the table has no {' and no '.join(wanted)}"
    return InputError([Diagnostic("error", message, grid.span(best[0], 0), hint=hint)])


def _assign_roles(layout: Layout, items: Collection[str], options: TableOptions, complaints: Complaints) -> None:
    for role in headings.SYNONYMS:
        found = headings.candidates(role, layout.header, options)
        if not (given := options.columns.get(role)):
            unclaimed = [column for column in found if tidy(layout.header[column]) not in items]
            found = unclaimed or (found if role in ("buyer", "value") else [])
        best = [column for column in found if headings.stem(layout.header[column]) == role]
        best = best or [column for column in found if headings.stem(layout.header[column]) != "name"] or found
        if len(best) > 1:
            message = f"{listing(f'`{layout.heading(column)}`' for column in best)} could each be the {role} column"
            complaints.error(message, layout.place(best[1]), f"choose with `--columns {role}=HEADING`")
        elif best and best[0] in layout.roles.values():
            complaints.error(f"column `{layout.heading(best[0])}` is given two roles", layout.place(best[0]))
        elif best:
            layout.roles[role] = best[0]
            for column in found:
                if column != best[0]:
                    layout.ignored.append(column)
                    message = (
                        f"`{layout.heading(column)}` is ignored, as `{layout.heading(best[0])}` is the {role} column"
                    )
                    complaints.warn(message, message, layout.place(column), "--columns can give it a role")
        elif given:
            hint = f"the headings are {listing(map(layout.heading, range(len(layout.header))))}"
            complaints.error(f"the table has no column `{clip(given)}`, which --columns names", layout.place(0), hint)


def _assign_rest(
    layout: Layout, items: Collection[str], options: TableOptions, first: bool, complaints: Complaints
) -> None:
    """The columns without a role hold the units of an item, or are ignored."""
    unwanted = {headings.fold(name) for name in options.columns.get("ignore", "").split("|")}
    folded: dict[str, list[str]] = {}
    for item in items:
        folded.setdefault(headings.fold(item), []).append(item)
    unknown, columns = [], dict[str, int]()
    for column, cell in enumerate(layout.header):
        name, key = tidy(cell), headings.fold(cell)
        if column in layout.roles.values() or column in layout.ignored:
            continue
        if name and key in unwanted:
            layout.ignored.append(column)
        elif name in items or len(folded.get(key, ())) == 1:
            layout.items[column] = name if name in items else folded[key][0]
        elif headings.is_remark(name):
            layout.ignored.append(column)
        else:
            unknown.append(column)

    if "package" in layout.roles and layout.items:
        column = min(layout.items)
        message = f"the table has both a package column and a column for the item {cite_name(layout.items[column])}"
        complaints.error(
            message, layout.place(column), "drop one with `--columns package=` or `--columns ignore=HEADING`"
        )
    by_item = bool(layout.items)
    for column, sample in _samples(layout, unknown).items():
        _assign_unknown(layout, column, sample, items, first, by_item, complaints)
    for column, item in sorted(layout.items.items()):
        if columns.setdefault(item, column) != column:
            complaints.error(f"item {cite_name(item)} has two columns", layout.place(column))
    if "package" not in layout.roles and not layout.items and len(items) > 1 and not complaints.failed:
        hint = f"add a `package` column, or a column of units for each item: {listing(map(cite_name, items))}"
        complaints.error("the table does not say which items each bid is for", layout.place(0), hint)


def _samples(layout: Layout, columns: list[int]) -> dict[int, set[str]]:
    """Some of the different texts in each column, and all of them if they are few."""
    samples: dict[int, set[str]] = {column: set() for column in columns}
    rows = (cells for _, cells in layout.body() if sum(map(bool, cells)) > 1)
    while columns and (batch := list(islice(rows, 256))):
        for column, cells in enumerate(zip_longest(*batch, fillvalue="")):
            if column in samples and len(samples[column]) < _SAMPLE:
                samples[column].update(tidy(cell).casefold() for cell in set(cells))
    return samples


def _assign_unknown(
    layout: Layout,
    column: int,
    sample: set[str],
    items: Collection[str],
    first: bool,
    by_item: bool,
    complaints: Complaints,
) -> None:
    name, place = tidy(layout.header[column]), layout.place(column)
    numbers = {TICKS[text] if text in TICKS else _rough(text) for text in sample} - {None}
    numeric = any(text and (text in TICKS or _rough(text) is not None) for text in sample)
    shown, skip = clip(name), f"`--columns ignore={clip(name)}`"
    role = closest(name, [role for role in ("package", "quantity", "group") if role not in layout.roles])
    if not name:
        if numeric and column and "package" not in layout.roles:
            complaints.error("this column holds numbers but has no heading", place, "name it or delete it")
        elif any(sample):
            complaints.warn("unnamed", "a column without a heading is ignored", place)
    elif role and (not numbers or max(n or 0 for n in numbers) > 1 or "package" in layout.roles):
        hint = f"if it is, give `--columns {role}={shown}`; if not, {skip}"
        complaints.error(f"is `{shown}` the {role} column?", place, hint)
    elif "package" in layout.roles:
        layout.ignored.append(column)
    elif not numeric and any(sample):
        layout.ignored.append(column)
        hint = f"if it says what is bid on, give `--columns package={shown}`; {skip} ends this warning"
        complaints.warn("text", f"column `{shown}` is ignored", place, hint)
    elif first and numeric and ((0 not in numbers and numbers != {1}) or any((n or 0) % 1 for n in numbers)):
        hint = (
            f"declare the items in a seller's file, as in `item Meat supply 500`, or give the column a role or {skip}"
        )
        complaints.error(f"column `{shown}` is not an item's: a table alone implies one unit of each", place, hint)
    elif first:
        layout.items[column] = name
    elif (meant := closest(name, items)) or (numeric and (by_item or len(items) > 1 or numbers == {0, 1})):
        hint = f"did you mean {cite_name(meant)}? If not, give {skip}" if meant else f"correct it, or give {skip}"
        complaints.error(f"column `{shown}` is not an item on sale", place, hint)
    else:
        layout.ignored.append(column)


def _rough(text: str) -> float | None:
    """The size of a number, which is enough to tell what kind of column it is in."""
    return next(map(float, readings(text)[0].values()), None)
