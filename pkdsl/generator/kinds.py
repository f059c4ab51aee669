"""The kinds of market. Studies cite a seed, so a change to the draws of a kind needs a new name."""

from collections.abc import Callable, Iterator, Mapping
from math import isqrt
from typing import NamedTuple

from pkdsl.generator.rng import StableRandom

_WIDTH = 100


class Size(NamedTuple):
    items: int
    buyers: int
    bids: int
    supply: int


def land(rng: StableRandom, size: Size) -> Iterator[str]:
    width = isqrt(size.items - 1) + 1
    names = [f"Plot{plot + 1}" for plot in range(size.items)]
    worth = [rng.between(80, 200) for _ in names]

    def neighbours(plot: int) -> list[int]:
        beside = [other for other in (plot - 1, plot + 1) if other // width == plot // width]
        return [other for other in (*beside, plot - width, plot + width) if 0 <= other < size.items]

    discounts, buyers = {}, []
    for number in range(1, size.buyers + 1):
        home, means, bids = rng.between(0, size.items - 1), rng.between(85, 125), {}
        for _ in range(size.bids):
            parcel = {rng.pick([home, *neighbours(home)])}
            for _ in range(rng.between(0, 3)):
                if fringe := sorted({other for plot in parcel for other in neighbours(plot)} - parcel):
                    parcel.add(rng.pick(fringe))
            borders = sum(other in parcel for plot in parcel for other in neighbours(plot)) // 2
            package = " + ".join(names[plot] for plot in sorted(parcel))
            bids[package] = rng.percent(sum(worth[plot] for plot in parcel), means - 8, means + 8) + 12 * borders
            if borders:
                discounts[package] = 6 * borders
        buyers.append(_buyer(f"farm{number}", bids))
    yield f"# Plots in rows of {width}. Farms bid on joined parcels near home; each merged border saves the seller 6.\n"
    yield from (f"item {name}" for name in names)
    yield ""
    yield from (f"cost {name} = {value // 2}" for name, value in zip(names, worth, strict=True))
    yield from (f"cost {package} = -{discount}" for package, discount in discounts.items())
    yield from ("", *buyers)


def spectrum(rng: StableRandom, size: Size) -> Iterator[str]:
    names = [f"Region{region + 1}" for region in range(size.items)]
    worth = [rng.between(4, 20) * rng.between(10, 30) for _ in names]
    cap = max(1, size.supply // 3)
    surcharges, buyers = {}, []
    for number in range(1, size.buyers + 1):
        reach = min(size.items, rng.pick([1, 2, 3, 6]))
        start, means, bids = rng.between(0, size.items - reach), rng.between(85, 125), {}
        for _ in range(size.bids):
            span = rng.between((reach + 1) // 2, reach)
            first = start + rng.between(0, reach - span)
            blocks = rng.between(1, min(size.supply, 2 * cap))
            regions = range(first, first + span)
            package = " + ".join(_units(blocks, names[region]) for region in regions)
            block, excess = sum(worth[region] for region in regions), max(0, blocks - cap)
            # Blocks past the cap add less, and each adjoining region adds 4% to the whole.
            value = block * (4 * blocks - excess) * (96 + 4 * span) // 400
            bids[package] = rng.percent(value, means - 5, means + 5)
            if excess:
                surcharges[package] = block * excess // 5
        buyers.append(_buyer(f"operator{number}", bids))
    yield f"# Blocks in adjoining regions. A soft cap: each block past {cap} in a region costs its holder more.\n"
    yield from (f"item {name} supply {size.supply}" for name in names)
    yield ""
    yield from (f"cost {name} = {value * 2 // 5}" for name, value in zip(names, worth, strict=True))
    yield from (f"cost {package} = {surcharge}" for package, surcharge in surcharges.items())
    yield from ("", *buyers)


def procurement(rng: StableRandom, size: Size) -> Iterator[str]:
    names = [f"Lot{lot + 1}" for lot in range(size.items)]
    unit_costs = [rng.between(50, 300) for _ in names]
    tiers = [tier for tier in ((1, 0), (2, 3), (5, 6), (10, 10)) if tier[0] <= size.supply]
    discounts, buyers = {}, []
    for number in range(1, size.buyers + 1):
        needed, means, bids = rng.between(0, size.items - 1), rng.between(110, 150), {}
        for _ in range(size.bids):
            # The next lot is a substitute.
            lot, (units, rate) = (needed + rng.between(0, 1)) % size.items, rng.pick(tiers)
            package, cost = _units(units, names[lot]), units * unit_costs[lot]
            bids[package] = rng.percent(cost, means - rate - 5, means - rate + 5)
            if rate:
                discounts[package] = cost * rate // 100
        buyers.append(_buyer(f"agency{number}", bids, copies=rng.between(1, max(3, size.supply // 10))))
    yield "# A supplier's lots. Large orders earn a discount, and units past the regular capacity cost more.\n"
    yield from (f"item {name} supply {size.supply}" for name in names)
    yield ""
    regular = size.supply * 2 // 3
    for name, cost in zip(names, unit_costs, strict=True):
        if regular > 1:
            yield f"cost {name} steps 1..{regular} = {cost}"
            yield f"cost {name} steps {regular + 1}.. = {cost * 5 // 4}"
        else:
            yield f"cost {name} = {cost}"
    yield from (f"cost {package} = -{discount}" for package, discount in discounts.items())
    yield from ("", *buyers)


def tender(rng: StableRandom, size: Size) -> Iterator[str]:
    names = [f"Lane{lane + 1}" for lane in range(size.items)]
    loads = [rng.between(1, size.supply) for _ in names]
    costs = [count * rng.between(300, 3000) for count in loads]
    winners, reach = (size.buyers + 2) // 3, min(size.items, 2 * size.bids)
    suppliers, capacities = [], []
    for number in range(1, size.buyers + 1):
        start, level, bids = rng.between(0, size.items - 1), rng.between(90, 110), {}
        for _ in range(size.bids):
            first, length = start + rng.between(0, reach - 1), rng.pick([1, 1, 1, 1, 1, 1, 2, 3])
            lanes = sorted({(first + step) % size.items for step in range(length)})
            # Lanes that follow each other save empty miles.
            price = level - 4 * (len(lanes) - 1)
            package = " + ".join(_units(loads[lane], names[lane]) for lane in lanes)
            bids[package] = rng.percent(sum(costs[lane] for lane in lanes), price - 15, price + 15)
        listed = "\n    or ".join(f"{package} = {amount}" for package, amount in bids.items())
        suppliers.append(f"supplier carrier{number}: {listed}")
        capacity = max(size.supply, rng.percent(sum(loads), 100, 250) // winners)
        capacities.append(f"rule capacity{number}: units for carrier{number} <= {capacity}")
    yield "# A freight tender. Carriers bid on lanes in their region, and the spot market takes what is left.\n"
    yield from (f"need {name} quantity {count}" for name, count in zip(names, loads, strict=True))
    yield ""
    yield from (
        f"ceiling {name} = {cost // count * 3 // 2}" for name, cost, count in zip(names, costs, loads, strict=True)
    )
    yield from ("", *suppliers, "", *capacities, f"rule few: winners <= {winners}")


def _units(count: int, item: str) -> str:
    return item if count == 1 else f"{count}*{item}"


def _buyer(name: str, bids: Mapping[str, int], copies: int = 1) -> str:
    written = [f"{package} = {value}" for package, value in bids.items()]
    opening, closing = (f"buyer {name}: {copies} of (", ")") if copies > 1 else (f"buyer {name}: ", "")
    line = opening + " xor ".join(written) + closing
    return line if len(line) <= _WIDTH else opening + "\n    xor ".join(written) + closing


KINDS: dict[str, tuple[Callable[[StableRandom, Size], Iterator[str]], Size]] = {
    "land": (land, Size(items=25, buyers=15, bids=5, supply=1)),
    "spectrum": (spectrum, Size(items=6, buyers=10, bids=6, supply=6)),
    "procurement": (procurement, Size(items=5, buyers=20, bids=4, supply=30)),
    "tender": (tender, Size(items=20, buyers=8, bids=10, supply=1)),
}
