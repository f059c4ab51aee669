"""What headings mean, and which row holds them."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice

from pkdsl.base.currency import currency_code
from pkdsl.formats.tables.grid import Row, tidy
from pkdsl.formats.tables.items.names import LOT_WORDS
from pkdsl.formats.tables.numbers import readings
from pkdsl.formats.tables.options import TableOptions

TITLE_ROWS = 100

# These headings have their role whatever the column holds. The role's own name comes first, and prevails.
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

_PER = re.compile(r"(?:\b(?:per|pro|je)\b|(?:(?<=[$€£¥])|price|eur|usd|gbp|chf) ?/)\W*(\w+)|\b(unit(?= \w)|each$)")


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


PRICE = word_set("price premium rent preis prix precio prezzo prijs pris")
AMOUNT = word_set("amount sum consideration betrag montant importe")
COST = word_set("cost quote quoted quotation rate charge tariff linehaul kosten coût")
SUPPLIER = word_set(
    "supplier vendor carrier contractor subcontractor haulier hauler forwarder provider lieferant spediteur fournisseur"
    " transporteur proveedor fornitore leverancier"
)
BID = word_set("bid offer offered tender tendered gebot angebot offre oferta offerta")
MONEY = PRICE | AMOUNT | word_set("value valuation payment pay wtp")
ID = word_set("id no nr num number ref reference code #")
_FILLER = (
    word_set("the of for on in to s name requested wanted applied sought required desired included selected") | BID
)
_LOTS = word_set(f"{LOT_WORDS} bundle good combination property product asset security isin slot route pitch") - {
    "unit"
}
# The first kind that has one of a heading's words is the heading's. Only some kinds are roles.
_KINDS = {
    "remark": word_set(
        "date time timestamp email mail phone tel telephone mobile address postcode zip note comment remark deposit fee"
        " status type rank condition solicitor contact currency signature signed received submitted country city vat"
        " description category account page"
    ),
    "limit": word_set("reserve guide asking budget minimum min cap estimate estimated appraised floor starting"),
    "outcome": word_set("allotted allocated awarded accepted won clearing paid"),
    "rate": word_set("yield rate spread discount margin interest bp rendite taux"),
    "side": word_set("side direction"),
    "quantity": word_set(
        "quantity qty copy volume count nominal face par notional many menge anzahl quantité cantidad"
        " stück stückzahl quantità aantal"
    ),
    "value": MONEY,
    "supplier": SUPPLIER,
    "buyer": word_set(
        "buyer bidder tenderer purchaser applicant participant dealer investor bank company firm organisation offeror"
        " organization customer client counterparty institution operator entity party business trader member"
        " bieter käufer acheteur soumissionnaire enchérisseur licitador comprador offerente"
    ),
    "group": word_set("xor exclusive"),
    "auction": word_set("auction sale round session event auktion"),
}
_COUNTED = word_set(
    "unit permit allowance share tonne ton kg mw mwh kwh litre liter bushel barrel certificate credit ticket seat piece"
    " pc quota bond bill contract head demand size"
)


def fold(heading: str) -> str:
    """The heading without regard to letter case, or to how its words are joined."""
    return " ".join(re.split(r"[\s_-]+", tidy(heading[:300]).casefold())).strip()


def stem(heading: str) -> str:
    """`price` for `Price (EUR)`."""
    return _UNIT.sub("", fold(heading).rstrip(":*")).removeprefix("# ")


def currency(heading: str) -> str | None:
    """`EUR` for `Price (EUR)` or `Price in € per tonne`."""
    match = _UNIT.search(fold(heading))
    signs = [(match[1] or match[2] or "") if match else "", *re.findall(r"\b[A-Z]{3}\b|[A-Z]*\$|[€£¥]", heading[:300])]
    return next(filter(None, map(currency_code, signs)), None)


def words(heading: str) -> list[str]:
    """The words in the singular, without a currency or what follows `per`."""
    text = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading[:300])).replace("(s)", "")
    if (match := _PER.search(text)) and match[1]:
        text = text[: match.start()] + (" price" if not MONEY & {*text.split()} or "price" in match[0] else "")
    return [_singular(word) for word in re.findall(r"\w+|#", text) if not currency_code(word)]


def _singular(word: str) -> str:
    if word.endswith("ies"):
        return word[:-3] + "y"
    return word if word.endswith(("ss", "us", "is")) or len(word) < 3 else word.removesuffix("s")


def per(heading: str) -> str | None:
    """`permit` for `Price per permit`, and `unit` for `Unit price`."""
    match = _PER.search(fold(heading))
    return _singular(match[1] or "unit") if match else None


@lru_cache(maxsize=4096)
def meaning(heading: str) -> str | None:
    """What the words of a heading say that its column holds. The cells may yet show otherwise."""
    found = words(heading)
    if len(found) > 8 or re.search(r"[;|\t]", heading.strip()):
        return None
    has, rest = set(found), set(found) - _FILLER
    outer = set(words(stem(heading)))
    if per(heading) and "rate" in has and "annum" not in heading.casefold():
        return "value"
    if re.search(r"%|\bp\.a\b", heading) and has & BID and not has & (MONEY | _KINDS["quantity"]):
        return "rate"
    if has & {"max", "maximum"} and has & (_LOTS | {"spend", "win"}):
        return "limit"
    if has & SUPPLIER and has & {"incumbent", "current", "previous", "preferred", "best", "lowest", "winning"}:
        return "remark"
    for part in (outer, has):
        if kind := next((kind for kind, known in _KINDS.items() if part & known), None):
            return "quantity" if kind == "value" and "amount" in has and has & _COUNTED and not per(heading) else kind
    if re.search(r"\b(?:number|no|nr|num)\.? of\b|^# ?\w", fold(heading)):
        return "quantity"
    if outer & _LOTS and outer - _FILLER <= _LOTS | ID:
        return "package"
    if has & ID and rest <= ID | {"order", "application", "proposal", "submission"}:
        return "id"
    if has & _COUNTED or has & {"requested", "wanted", "sought", "demanded"}:
        return "package" if has & ID else "quantity"
    if has & (BID | {"total"}):
        return "value"
    return "buyer" if "name" in has and rest <= {"full", "trading", "legal"} else None


def subject(heading: str, tender: bool = False) -> str:
    """`Lot 1` for `Bid for Lot 1 (£)`: what a column of prices is for."""
    text = re.sub(r"(?i)\bper\b[^()]*|(?<=[$€£¥])/\w+", "", tidy(heading[:300]))
    unsaid = MONEY | BID | {"for", "on", "in"} | (COST if tender else set())
    kept = [
        word
        for word in re.findall(r"[^\s_()\[\]:]+", text)
        if not currency_code(word) and _singular(word.casefold()) not in unsaid
    ]
    return " ".join(kept).strip(" -–,")


def is_remark(heading: str) -> bool:
    """Whether such a column describes a bid without being part of it."""
    return _REMARK.fullmatch(stem(heading)) is not None


def candidates(role: str, cells: Sequence[str], options: TableOptions) -> list[int]:
    """The columns whose headings can have the role."""
    if (given := options.heading(role)) is None:
        taken = {fold(name) for heading in options.columns.values() for name in (heading, *heading.split("|"))}
        names = SYNONYMS.get(role, ())
        spellings = {*names, *(name.replace(" ", "") for name in names)}
        return [n for n, cell in enumerate(cells) if cell and stem(cell) in spellings and fold(cell) not in taken]
    if not given:
        return []
    exact = [n for n, cell in enumerate(cells) if tidy(cell) == given]
    return exact or [n for n, cell in enumerate(cells) if cell and fold(given) in (fold(cell), stem(cell))]


def suggested(role: str, cells: Sequence[str], options: TableOptions) -> list[int]:
    """The candidates, and the columns whose words suggest the role."""
    found = candidates(role, cells, options)
    if options.heading(role) is not None:
        return found
    taken = {fold(name) for heading in options.columns.values() for name in (heading, *heading.split("|"))}
    kinds = {n: meaning(cell) for n, cell in enumerate(cells) if cell and fold(cell) not in taken}
    found = sorted({*found, *(n for n, kind in kinds.items() if kind == role)})
    return found or [n for n, kind in kinds.items() if (role, kind) == ("buyer", "supplier")]


def find_header(rows: Iterable[Row], options: TableOptions) -> Row | None:
    """The first row that names a buyer and a value column, or else the likeliest whose words suggest them."""
    seen = []
    for key, cells in top_rows(rows):
        if candidates("buyer", cells, options) and candidates("value", cells, options):
            return key, cells
        seen.append((key, cells))
    best = likeliest_header(seen, options)
    return best if best and all(suggested(role, best[1], options) for role in ("buyer", "value")) else None


def likeliest_header(rows: Iterable[Row], options: TableOptions) -> Row | None:
    """The first of the widest rows without a number, above the first row of bids."""
    best, most = None, (False, 0)
    for key, cells in top_rows(rows):
        filled = [cell for cell in cells[:1000] if cell]
        has_buyer = bool(suggested("buyer", filled, options))
        if any(readings(cell)[0] for cell in filled):
            if most[0] and most[1] > 2:
                break
            # The lots of a grid can be bare numbers.
            if not candidates("buyer", filled, options):
                best = best or (key, cells)
                continue
        if (score := (has_buyer and len(filled) > 1, len(filled))) > most:
            best, most = (key, cells), score
    return best


def top_rows(rows: Iterable[Row]) -> Iterable[Row]:
    return islice((row for row in rows if any(row[1])), TITLE_ROWS + 1)
