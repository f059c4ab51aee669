"""Lau and Goh's benchmark layout: a line `goods bids`, then `price good...` for each bid, with goods from 1."""

import re
from itertools import islice

from pkdsl.base.diagnostics import Place, Source, lines_of
from pkdsl.base.job import with_checkpoints
from pkdsl.base.limits import MAX_CATS_GOODS, MAX_CATS_LINE
from pkdsl.base.text import clip, counted
from pkdsl.market import Bid, Package
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import NumberError, read_written

_OPENING = re.compile(
    r"\s*+([0-9]{1,18})[^\S\n]++([0-9]{1,18})[^\S\n]*+(?=\n\s*+[^\s#]++[^\S\n]++[0-9][^#\n]*+$)", re.M
)
# A comma in the price is a decimal mark, and after it a separator.
_FIELD = re.compile(r"^\s*+(\S+)|([^\s,]+)")
_FORM = "a bid is written `price good...`, with goods numbered from 1"


def is_lau_goh(text: str) -> bool:
    return _OPENING.match(text) is not None


def fits_lau_goh(text: str) -> bool:
    """Whether every line lists goods that exist, each of them once."""
    if (header := _OPENING.match(text)) is None:
        return False
    goods = set(map(str, range(1, min(int(header[1]), MAX_CATS_GOODS) + 1)))
    bids = (line.split() for _, line in lines_of(text, header.end()))
    return all(0 < len(goods.intersection(fields[1:])) == len(fields) - 1 for fields in bids if fields)


def read_lau_goh(source: Source, draft: Draft, decimal: str | None = None) -> None:
    """Goods become items named by their number. Each bid is a buyer, numbered from 1."""
    header, log = _OPENING.match(source.text), draft.log
    assert header is not None
    if not 0 < int(header[1]) <= MAX_CATS_GOODS:
        log.error(f"the number of goods must be from 1 to {MAX_CATS_GOODS:,}", (source, *header.span(1)))
        return
    goods = {good: (good, 1) for good in map(str, range(1, int(header[1]) + 1))}
    draft.add_goods(goods, (source, *header.span(1)))
    number = 0
    for start, line in with_checkpoints(lines_of(source.text, header.end())):
        place = (source, start, start + len(line))
        if len(line) > MAX_CATS_LINE:
            log.error(f"a line can have at most {MAX_CATS_LINE:,} characters", place)
        elif fields := line.split():
            if "," in line:
                fields[1:] = " ".join(fields[1:]).replace(",", " ").split()
            number += 1
            try:
                value = read_written(fields[0], decimal).value
            except NumberError as error:
                log.error(str(error), _field(source, start, line, 0), error.hint)
                continue
            wanted = set(fields[1:])
            if not 0 < len(wanted) == len(fields) - 1 or not wanted <= goods.keys():
                index, message = _mistake(fields, len(goods), wanted - goods.keys())
                log.error(message, _field(source, start, line, index), _FORM)
            elif draft.accepts_value(value, place):
                draft.add_agent(str(number), [Bid(Package(map(goods.__getitem__, sorted(wanted))), value)], 1, place)
    if number != int(header[2]):
        message = f"the header announces {counted(int(header[2]), 'bid')}, but the file has {number:,}"
        log.warn(message, (source, *header.span(2)))


def _mistake(fields: list[str], goods: int, unknown: set[str]) -> tuple[int, str]:
    seen = set()
    for index, good in enumerate(fields[1:], 1):
        if good in unknown:
            return index, f"expected a good from 1 to {goods}, found `{clip(good)}`"
        if good in seen:
            return index, f"good {good} is in this bid twice"
        seen.add(good)
    return 0, "this bid needs at least one good"


def _field(source: Source, start: int, line: str, index: int) -> Place:
    field = next(islice(_FIELD.finditer(line), index, None))
    return source, start + field.start(2 if index else 1), start + field.end()
