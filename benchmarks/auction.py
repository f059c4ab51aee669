"""Time the ascending auction on twelve items and 50 buyers with values in the thousands."""

import random
import time

import pkdsl

ITEMS = "ABCDEFGHIJKL"


def market_text(seed: int, buyers: int = 50, bids: int = 3) -> str:
    draw = random.Random(seed)
    lines = [f"items {', '.join(ITEMS)}", "values superadditive"]
    lines += [f"cost {item} = {draw.randint(50, 150)}" for item in ITEMS]
    for buyer in range(buyers):
        packages = sorted({"".join(sorted(draw.sample(ITEMS, draw.randint(1, 4)))) for _ in range(bids)})
        offers = [f"{package} = {draw.randint(500, 1000) * len(package)}" for package in packages]
        lines.append(f"buyer b{buyer}: {' xor '.join(offers)}")
    return "\n".join(lines)


if __name__ == "__main__":
    for seed in range(3):
        started = time.perf_counter()
        result = pkdsl.auction(market_text(seed))
        seconds = time.perf_counter() - started
        print(f"seed {seed}: {result.round_count:,} rounds in {seconds:.1f} s, equilibrium {result.is_equilibrium}")
