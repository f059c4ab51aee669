"""Markets with answers on record: those in this repository, and the published ones in PKDSL_DATA."""

import csv
import os
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import pytest

import pkdsl

CASES = Path(__file__).parent / "cases"
PAPER = Path(__file__).parents[2] / "examples" / "paper"


def read_table(path: Path, delimiter: str) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines(), delimiter=delimiter))


def expected_rows(folder: Path) -> list:
    return [pytest.param(row, id=row["file"]) for row in read_table(folder / "expected.tsv", "\t")]


def published_rows() -> list:
    """Without the folder, one stand-in row lets the `published_data` fixture say what is missing."""
    folder = os.environ.get("PKDSL_DATA")
    return expected_rows(Path(folder)) if folder and Path(folder).is_dir() else [None]


@pytest.mark.parametrize("row", expected_rows(CASES))
def test_case(row):
    [path] = [*CASES.glob(row["file"]), *PAPER.glob(row["file"])]
    result = pkdsl.solve(path)
    assert (result.status, result.equilibrium.reason) == ("optimal", row["reason"])
    assert (result.welfare, result.swlp) == (Fraction(row["welfare"]), Fraction(row["swlp"]))


@pytest.mark.parametrize("row", published_rows())
def test_cats_file(published_data, row):
    result = pkdsl.solve(published_data / row["file"])
    assert (result.status, result.equilibrium.reason) == ("optimal", row["reason"])
    # The table was computed in floating point.
    assert float(result.welfare) == pytest.approx(float(row["welfare"]), rel=0, abs=1e-6)
    assert float(result.swlp) == pytest.approx(float(row["swlp"]), rel=0, abs=1e-6)


@pytest.mark.parametrize(("name", "welfare"), [("easy0000.txt", "4514.844"), ("hard0000.txt", "8418.8562")])
def test_mechlib_welfare(published_data, name, welfare):
    result = pkdsl.solve(published_data / "cats" / "mechlib" / name, allocation_only=True)
    assert result.status == "optimal"
    assert float(result.welfare) == pytest.approx(float(welfare), rel=0, abs=1e-6)


@pytest.mark.parametrize("auction", [29775, 29840, 29965])
def test_swiss_meat_quota_welfare(published_data, auction):
    rows = read_table(published_data / "tables" / f"swiss_meat_{auction}.csv", ",")
    clauses = defaultdict(list)
    for row in rows:
        clauses[row["bidder"]].append(f"{row['qb']} of (Meat = {row['pb']})")
    lines = [f"item Meat supply {rows[0]['quotatot']}"]
    lines += [f"buyer firm{bidder}: {' or '.join(schedule)}" for bidder, schedule in clauses.items()]
    result = pkdsl.solve("\n".join(lines))
    assert result.welfare == sum(Fraction(row["qr"]) * Fraction(row["pb"]) for row in rows)


@pytest.mark.parametrize("name", ["pb5", "sento1", "weing1", "weish01"])
def test_knapsack_optimum(published_data, name):
    numbers = map(int, (published_data / "knapsack" / f"{name}.dat").read_text("utf-8").split())
    bids, goods, optimum = next(numbers), next(numbers), next(numbers)
    values = [next(numbers) for _ in range(bids)]
    units = [[next(numbers) for _ in range(bids)] for _ in range(goods)]
    lines = [f"item G{good} supply {next(numbers)}" for good in range(goods)]
    for bid, value in enumerate(values):
        package = " + ".join(f"{row[bid]}*G{good}" for good, row in enumerate(units) if row[bid])
        lines.append(f"buyer b{bid}: {package} = {value}")
    result = pkdsl.solve("\n".join(lines), allocation_only=True)
    assert (result.status, result.welfare) == ("optimal", optimum)
