"""Markets for the ascending auction: twelve items and 50 buyers with values in the thousands."""

import random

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
