"""Set covering files, and what tells them from set packing and from Lau and Goh's layout."""

import random
from itertools import combinations

import pytest

import pkdsl
from pkdsl.formats import read_files

# The lines of the affine plane of order 3: stn9, whose published optimum is 5.
TRIPLES = [t for t in combinations(range(9), 3) if sum(t) % 3 == sum(n // 3 for n in t) % 3 == 0]


def read(text, name="renamed.txt", **options):
    return read_files([(name, text.encode())], **options)


def by_rows(weights, rows, width=10**6):
    def lines(numbers):
        return "".join(" ".join(map(str, numbers[n : n + width])) + "\n" for n in range(0, len(numbers), width))

    return f"{len(rows)} {len(weights)}\n" + lines(weights) + "".join(f"{len(row)}\n{lines(row)}" for row in rows)


def matrix(seed):
    rng = random.Random(seed)
    return [rng.randint(1, 20) for _ in range(24)], [rng.sample(range(1, 25), 6) for _ in range(5)]


def least_cover(weights, rows):
    choices = (set(some) for size in range(1, len(rows) + 1) for some in combinations(range(1, len(weights) + 1), size))
    return min(sum(weights[n - 1] for n in some) for some in choices if all(some.intersection(row) for row in rows))


def test_covering_is_told_by_its_content():
    weights, rows = matrix(1)
    ring = [[n + 1, (n + 1) % 24 + 1] for n in range(24)]
    for text, least in [
        (by_rows(sorted(weights), rows, 12), least_cover(sorted(weights), rows)),
        (by_rows([1] * 24, rows, 15), least_cover([1] * 24, rows)),
        (by_rows([1] * 24, ring), 12),
        ("9 12\n" + "".join(f"{a + 1} {b + 1} {c + 1}\n" for a, b, c in TRIPLES), 5),
    ]:
        market = read(text)
        assert "set covering, with" in market.notes[0] and not market.warnings
        assert pkdsl.solve(market).total_cost == least
        assert read(text, read_as="sale").tender is None


@pytest.mark.parametrize("unit_weights", [False, True])
def test_packing_stays_a_sale_unless_told(unit_weights):
    weights, rows = matrix(2)
    text = by_rows(weights := [1] * 24 if unit_weights else weights, rows)
    assert read(text).tender is None and "--read-as tender" in read(text).notes[0]
    assert read(text, "scp1.txt") == read(text, read_as="tender")
    assert pkdsl.solve(read(text, read_as="tender")).total_cost == least_cover(weights, rows)


def test_the_rail_layout_lists_each_column():
    rng = random.Random(3)
    columns = [(rng.randint(1, 2), rng.sample(range(1, 5), rng.randint(1, 2))) for _ in range(20)]
    text = "4 20\n" + "".join(f" {cost} {len(rows)} {' '.join(map(str, rows))}\n" for cost, rows in columns)
    rows = [[n for n, (_, covered) in enumerate(columns, 1) if row in covered] for row in range(1, 5)]
    assert pkdsl.solve(read(text)).total_cost == least_cover([cost for cost, _ in columns], rows)


@pytest.mark.parametrize("text", ["3 2\n5 1 2\n4 1 3\n", "4 2\n4 1 2\n3 1 4\n"])
def test_a_few_lines_of_lau_and_goh_stay_a_sale(text):
    assert read(text).tender is None and read(text, read_as="tender").tender is not None
