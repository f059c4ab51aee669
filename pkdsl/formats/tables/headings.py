"""What headings mean, and which row holds them."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from pkdsl.formats.tables.grid import Row, tidy
from pkdsl.formats.tables.options import TableOptions

TITLE_ROWS = 100

# The role's own name comes first, and prevails over the others.
SYNONYMS = {
    "buyer": (
        "buyer",
        "bidder",
        "buyer name",
        "bidder name",
        "buyer id",
        "bidder id",
        "participant",
        "company",
        "name",
    ),
    "value": (
        "value",
        "bid",
        "price",
        "amount",
        "valuation",
        "offer",
        "bid amount",
        "bid price",
        "bid value",
        "unit price",
    ),
    "package": ("package", "bundle", "item", "items", "lot", "lots", "good", "goods", "combination"),
    "quantity": ("quantity", "qty", "copies", "units", "volume", "count"),
    "group": ("group", "xor group", "bid group", "group id", "agent"),
}
_REMARK = re.compile(
    r"(?:bid |row )?(?:id|no|nr|number|#)|notes?|comments?|remarks?|description|date|time|timestamp|submitted(?: at)?"
    r"|e ?mail|phone|currency|auction|round|row|index|unnamed:? \d+"
)
_UNIT = re.compile(r" ?[(\[]([^()\[\]]*)[)\]]$| (?:in )?([$€£¥]|usd|eur|gbp|chf)$")


def fold(heading: str) -> str:
    """The heading without regard to letter case, or to how its words are joined."""
    return " ".join(re.split(r"[\s_-]+", tidy(heading[:300]).casefold())).strip()


def stem(heading: str) -> str:
    """`price` for `Price (EUR)`."""
    return _UNIT.sub("", fold(heading).rstrip(":*")).removeprefix("# ")


def unit(heading: str) -> str:
    """`eur` for `Price (EUR)`."""
    match = _UNIT.search(fold(heading))
    return (match[1] or match[2] or "") if match else ""


def is_remark(heading: str) -> bool:
    """Whether such a column describes a bid without being part of it."""
    return _REMARK.fullmatch(stem(heading)) is not None


def candidates(role: str, cells: Sequence[str], options: TableOptions) -> list[int]:
    """The columns whose headings can have the role."""
    if (given := options.columns.get(role)) is None:
        taken = {fold(name) for heading in options.columns.values() for name in (heading, *heading.split("|"))}
        names = SYNONYMS[role]
        spellings = {*names, *(name.replace(" ", "") for name in names)}
        return [n for n, cell in enumerate(cells) if cell and stem(cell) in spellings and fold(cell) not in taken]
    if not given:
        return []
    exact = [n for n, cell in enumerate(cells) if tidy(cell) == given]
    return exact or [n for n, cell in enumerate(cells) if cell and fold(given) in (fold(cell), stem(cell))]


def find_header(rows: Iterable[Row], options: TableOptions) -> Row | None:
    """The first row that names a buyer and a value column."""
    for key, cells in top_rows(rows):
        if candidates("buyer", cells, options) and candidates("value", cells, options):
            return key, cells
    return None


def top_rows(rows: Iterable[Row]) -> Iterable[Row]:
    return islice((row for row in rows if any(row[1])), TITLE_ROWS + 1)
