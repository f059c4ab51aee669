"""The items that a table implies when no seller's file declares them. No two of them may overlap."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from pkdsl.base.diagnostics import Place
from pkdsl.base.text import clip
from pkdsl.formats.tables.grid import CellErrors, PackageCell, Unusable, tidy
from pkdsl.formats.tables.items import names
from pkdsl.formats.tables.items.names import Names
from pkdsl.market.names import cite_name, is_run

DECLARE = "declare the items in a seller's file"
_QUOTE = f"if it is one item, {DECLARE}"


def implied_items(cells: Iterable[tuple[str, Place]], known: Collection[str], errors: CellErrors) -> dict[str, Place]:
    """The items that the cells name and that are not yet known, each where it first stands."""
    written, fixed = _written(cells)
    everything = Names([*known, *written])
    lists = {name: pieces for name in written if name not in fixed and (pieces := _pieces(name, everything))}
    divided = _divided(lists, written, everything, errors)
    descriptions = Counter(map(names.undescribed, written))
    candidates: dict[str, Place] = {}
    for name, place in written.items():
        if name in fixed:
            candidates.setdefault(name, place)
        elif name in known or everything.split(name) or names.whole(name) is not None:
            continue
        elif name in divided:
            candidates.update(
                {p: place for p in map(names.singular, lists[name]) if p not in candidates and p not in divided}
            )
        elif names.is_choice(name) and _words(name) & {word for n in written if n != name for word in _words(n)}:
            errors.error(f"`{clip(name)}` is a choice of items", place, f"give each choice a row; {_QUOTE}")
        elif not ((short := names.undescribed(name)) and descriptions[short] == 1 and everything.find(short)):
            candidates.setdefault(names.singular(name) if everything.find(names.singular(name)) else name, place)
    items = Names(known)
    # `Lot 1` goes before `1`, and a name that fills a term before one that was cut out of a list.
    for name in sorted(
        candidates, key=lambda name: (name not in fixed, not names.spelling(name)[0], name not in written)
    ):
        if name in fixed or not (same := items.matches(name)):
            items.add(name)
        elif name in written and name != same[0] and (not names.spelling(same[0])[0] or _is_word(name)):
            message = f"{cite_name(same[0])} and {cite_name(name)} are read as one item"
            errors.warn("same", message, candidates[name], f"if they are two, {DECLARE}")
    new = {name: place for name, place in candidates.items() if name in items.items and name not in known}
    if not items.items:
        return dict(list(written.items())[:1])
    _check_overlaps(new, known, fixed, items, errors)
    return new


def _written(cells: Iterable[tuple[str, Place]]) -> tuple[dict[str, Place], set[str]]:
    """Every name in the cells, and those of them that are to be taken as they stand."""
    written: dict[str, Place] = {}
    fixed: set[str] = set()
    stated: set[str] = set()
    plain: set[str] = set()
    shortened: dict[str, str] = {}
    for cell, place in cells:
        if isinstance(cell, PackageCell):
            fixed.update(found := [item for item, _ in cell.package])
        elif isinstance(cell, Unusable):
            continue
        else:
            found = []
            for _, name in names.terms(tidy(cell)):
                if name in plain:
                    found.append(name)
                elif (bare := names.unquoted(name)) != name:
                    fixed.add(bare)
                    found.append(bare)
                elif " " in name and all(len(word) == 1 and word.isalnum() for word in name.split()):
                    found += name.split()
                else:
                    found.append(longer := names.singular(names.with_prefix(name, found[-1] if found else "")))
                    if longer == names.singular(name):
                        stated.add(longer)
                    else:
                        shortened[longer] = name
                    if names.is_plain(name):
                        plain.add(name)
                    if left_out := names.whole(name):
                        found += [term for _, term in names.terms(left_out)]
        for name in found:
            written.setdefault(name, place)
    # The `2` of `Flat 1 + 2` is `Flat 2`, unless only `2` is in use.
    unused = {longer for longer, name in shortened.items() if name in stated and longer not in stated}
    return {name: place for name, place in written.items() if name not in unused}, fixed


def _pieces(name: str, everything: Names) -> list[str]:
    """`Bed and Breakfast & Barn` has two pieces if `Bed and Breakfast` is in use."""
    pieces = everything.pieces(name)
    for n in reversed(range(len(pieces) - 1)):
        if len(pieces) > 2 and (joined := everything.find(" & ".join(pieces[n : n + 2]))):
            pieces[n : n + 2] = [joined]
    return pieces


def _divided(lists: dict[str, list[str]], written: dict[str, Place], everything: Names, errors: CellErrors) -> set[str]:
    """The names to read as lists: those that share a piece with another name. `Bed and Breakfast` seldom does."""
    distinct = {names.spelling(name): {names.spelling(p)[1] for p in pieces} for name, pieces in lists.items()}
    uses = Counter(piece for pieces in distinct.values() for piece in pieces)
    # Beside `2-1` or `1/1`, the name `1-2` is a code.
    pairs = (re.search(r"([0-9]{1,9})([-/])([0-9]{1,9})$", name) for name in written)
    code_marks = {pair[2] for pair in pairs if pair and int(pair[1]) >= int(pair[3])}
    certain = {
        piece
        for name, pieces in lists.items()
        if not re.search("[-–]", name) or any(map(everything.find, pieces))
        for piece in pieces
    }
    divided = set()
    for name, pieces in lists.items():
        named = [everything.find(piece) is not None for piece in pieces]
        if not any(named) and not any(uses[names.spelling(piece)[1]] > 1 for piece in pieces):
            continue
        lot, label = names.spelling(pieces[0])
        numbered = len(label) == 1 or label[-1].isdigit() or bool(lot)
        if not any(named) and any(mark in name for mark in code_marks):
            continue
        if not any(named) and not (lot or (label.isdigit() and len(label) < 4) or certain.intersection(pieces)):
            # Such as the hours `Mon 9-10` and `Mon 10-11`.
            message = f"{cite_name(name)} is read as one item, unrelated to the others"
            errors.warn("alike", message, written[name], f"if it is several, join them with `+`, or {DECLARE}")
            continue
        divided.add(name)
        if not all(named) and not numbered and not everything.split(name):
            message = f"`{clip(name)}` is read as {clip(' + '.join(map(cite_name, pieces)), 100)}"
            errors.warn("divided", message, written[name], _QUOTE)
    return divided


def _is_word(name: str) -> bool:
    """As `House` is beside `Field House`, and `2` or `B` is not."""
    return len(name) > 3 and name.isalpha()


def _words(name: str) -> set[str]:
    return set(re.findall(r"\w+", name.casefold()))


def _check_overlaps(
    new: dict[str, Place], known: Collection[str], fixed: set[str], items: Names, errors: CellErrors
) -> None:
    """Report the items that may yet be part of one another."""
    for name in known if new else ():
        parts = [*new] if names.whole(name) is not None else [*map(items.find, names.listed(name))]
        if part := next((part for part in (*parts, *(items.split(name) or ())) if part in new), None):
            if is_run(name, items.items):
                continue
            message = f"{cite_name(part)} may be part of {cite_name(name)}, which an earlier table made one item"
            errors.error(message, new[part], DECLARE)
    owners: dict[str, str] = {}
    # `North South` and `South East` may both hold South.
    starts = {name.split()[0]: name for name in items.items if len(name.split()) > 1}
    for name in (*known, *new):
        if name in fixed:
            continue
        # Short names in capitals that share a letter were probably meant as runs.
        letters = sorted({*name}) if name.isalpha() and name.isupper() and len(name) <= 4 else []
        others: list[str | None] = [owners.setdefault(letter, name) for letter in letters]
        others += [starts.get(word) for word in name.split()[1:][-1:] if word.isalpha()]
        for gap in list(re.finditer(r"[\s(:-]+", name))[:10]:
            ends = name[: gap.start()], name[gap.end() :]
            others += [items.find(end) for end in ends if (end in items.items if end.isdigit() else len(end) > 1)]
        if other := next(
            (other for other in others if other not in (None, name) and (name in new or other in new)), None
        ):
            message = f"{cite_name(other)} and {cite_name(name)} are read as two unrelated items"
            errors.warn("alike", message, new.get(name) or new[other], f"write packages as `A + B`, or {DECLARE}")
