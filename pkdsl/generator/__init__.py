"""Seeded random markets of realistic kinds, as .pkd text."""

from pkdsl.base.choices import require_choice
from pkdsl.base.diagnostics import InputError
from pkdsl.generator.kinds import KINDS, Size
from pkdsl.generator.rng import StableRandom

_MOST = Size(items=10**5, buyers=10**6, bids=1000, supply=10**6)
_MOST_BIDS = 2 * 10**6


def generate(
    kind: str,
    *,
    seed: int = 0,
    items: int | None = None,
    buyers: int | None = None,
    bids: int | None = None,
    supply: int | None = None,
) -> str:
    """The .pkd text of a random market. The same arguments give the same text on every machine.

    Args:
        kind: "land", "spectrum" or "procurement" for a sale, or "tender" for a freight tender.
        seed: Which market of that kind and size.
        items: The number of items. By default 25 for land, 6 for spectrum, 5 for procurement and 20 for a tender.
        buyers: The number of buyers or suppliers. By default 15, 10, 20 and 8.
        bids: The most bids that a buyer makes. By default 5, 6, 4 and 10.
        supply: The units of each item. It is always 1 for land, and by default 6 for spectrum and 30 for procurement.
            In a tender it is the most loads on a lane, by default 1.

    Raises:
        InputError: The kind or a size is bad.
    """
    require_choice(kind, KINDS, "kind of market")
    write, usual = KINDS[kind]
    asked = {"items": items, "buyers": buyers, "bids": bids, "supply": supply}
    size = usual._replace(**{name: number for name, number in asked.items() if number is not None})
    _check("seed", seed, 0, 2**64 - 1)
    for name, number, most in zip(Size._fields, size, _MOST, strict=True):
        _check(name, number, 1, most)
    if size.buyers * size.bids > _MOST_BIDS:
        raise InputError.about(f"buyers times bids must be at most {_MOST_BIDS:,}, not {size.buyers * size.bids:,}")
    if kind == "land" and size.supply != 1:
        raise InputError.about("a plot of land is unique, so its supply is 1", "ask for more items instead")
    flags = " ".join(f"--{name} {number}" for name, number in size._asdict().items())
    return "\n".join([f"# pkdsl generate {kind} --seed {seed} {flags}", *write(StableRandom(seed), size), ""])


def _check(name: str, number: int, least: int, most: int) -> None:
    if not isinstance(number, int) or isinstance(number, bool):
        raise TypeError(f"{name} must be an int, not {type(number).__name__}")
    if not least <= number <= most:
        raise InputError.about(f"{name} must be from {least} to {most:,}, not {number:,}")
