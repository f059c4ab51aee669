"""The markets of the benchmark: generated ones by name, and published ones by their place in the data folder."""

import random
from pathlib import Path

from benchmarks import large_market

# A generated market is named by its kind, its sizes and its seed. The sizes are items, buyers, bids and supply.
GENERATED = {
    "land": ("100-80-8-1", "144-110-10-1", "256-200-10-1"),
    "spectrum": ("30-100-20-12", "60-60-20-6", "100-40-30-7"),
    "procurement": ("20-200-4-100", "50-500-5-200", "100-1000-5-50"),
    "large": ("300", "500", "1000", "2000", "3000", "10000"),
}
UNDER_RULES = {
    "tender": ("200-20-100-1", "500-30-200-10", "2000-60-500-1"),
    "capped": ("30-100-20-12", "60-60-20-6", "12-20-100-20"),
}
COVERING = {"covering": ("cover/scp*",)}
PUBLISHED = {
    "CATS 30x150": ("cats/30x150/*-1.cats",),
    "CATS 64x1000": ("cats/64x1000/*.txt",),
    "CATS, other sizes": ("cats/mechlib/hard*", "hard/hard*", "wide/regions*", "wide/arbitrary*"),
    "Lau and Goh": ("hard/in*", "wide/in*"),
    "Sandholm": ("wide/Decay*", "wide/Wrand*"),
    "set packing": ("wide/pb_*",),
    "knapsack": ("knapsack/*.dat", "wide/OR*"),
}


def write_generated(path: Path) -> None:
    """The market that the file's name describes, such as `land-144-110-10-1-seed3.pkd`."""
    name, _, seed = path.stem.partition("-seed")
    kind, *sizes = name.split("-")
    sizes, seed = list(map(int, sizes)), int(seed)
    if kind == "large":
        text = "\n".join(large_market.lines(*large_market.generate(*sizes, seed)))
    elif kind == "unit":
        text = _unit_demand(*sizes, seed)
    elif kind == "auction":
        text = _auction(*sizes, seed)
    elif kind == "capped":
        text = _generate("spectrum", sizes, seed) + _caps(*sizes)
    else:
        text = _generate(kind, sizes, seed)
    path.write_text(text)


def _generate(kind: str, sizes: list[int], seed: int) -> str:
    import pkdsl

    return pkdsl.generate(kind, seed=seed, **dict(zip(("items", "buyers", "bids", "supply"), sizes, strict=True)))


def _caps(items: int, buyers: int, bids: int, supply: int) -> str:
    """A cap for each buyer, and one for the first half of them together."""
    incumbents = ", ".join(f"operator{number + 1}" for number in range(buyers // 2))
    return (
        f"group Incumbents = {incumbents}\nrule cap: units for each buyer <= {3 * supply // 2}\n"
        f"rule set_aside: units for Incumbents <= {items * supply // 3}\n"
    )


def _unit_demand(size: int, seed: int) -> str:
    """So many items and as many buyers, who each want one of six."""
    draw = random.Random(seed)
    lines = [f"item i{item}" for item in range(size)]
    for buyer in range(size):
        bids = (f"i{item} = {draw.randint(1000, 9999)}" for item in draw.sample(range(size), 6))
        lines.append(f"buyer b{buyer}: {' xor '.join(bids)}")
    return "\n".join(lines)


def _auction(buyers: int, seed: int) -> str:
    """Twelve items, and three bids in the thousands from each buyer."""
    draw, items = random.Random(seed), "ABCDEFGHIJKL"
    lines = [f"items {', '.join(items)}", "values superadditive"]
    lines += [f"cost {item} = {draw.randint(50, 150)}" for item in items]
    for buyer in range(buyers):
        packages = sorted({"".join(sorted(draw.sample(items, draw.randint(1, 4)))) for _ in range(3)})
        bids = [f"{package} = {draw.randint(500, 1000) * len(package)}" for package in packages]
        lines.append(f"buyer b{buyer}: {' xor '.join(bids)}")
    return "\n".join(lines)
