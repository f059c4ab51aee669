"""Markets whose answers are known without the oracle."""

from fractions import Fraction

from tests.oracle.spec import Agent, Spec, Steps, bids, package


def _one(**values: int) -> list[Agent]:
    return [Agent(bids(**values))]


def _costs(**listed: list[int]) -> dict:
    return {package(node): Steps(tuple(map(Fraction, amounts))) for node, amounts in listed.items()}


def _triangle(pair: int, **others: list[Agent]) -> Spec:
    return Spec(dict.fromkeys("ABC", 1), {"x": _one(AB=pair), "y": _one(BC=pair), "z": _one(AC=pair), **others})


_EXAMPLE_5_BUYERS = {
    f"L{n}": agents for n, agents in enumerate([_one(A=5, AB=5)] * 2 + [_one(B=7, AB=7)] * 2 + [_one(AB=11)] * 2, 1)
}

KNOWN = {
    "example1.pkd": Spec(
        {"A": 2, "B": 2},
        {
            "one": _one(A=3, B=5, AB=9) + _one(A=1, B=2, AB=9),
            "three": _one(A=5, B=3, AB=8),
            "four": _one(A=6, B=2, AB=11),
        },
        _costs(A=[1, 2], B=[1, 2], AB=[-1, 0]),
    ),
    "table2.pkd": Spec(
        dict.fromkeys("ABC", 1),
        {
            "one": _one(A=10, B=8, C=2, AB=13, AC=11, BC=9, ABC=14),
            "two": _one(A=8, B=5, C=10, AB=13, AC=14, BC=13, ABC=15),
            "three": _one(A=1, B=1, C=8, AB=2, AC=9, BC=9, ABC=10),
        },
    ),
    "example5_costs.pkd": Spec({"A": 1, "B": 1}, _EXAMPLE_5_BUYERS, _costs(A=[4], B=[6], AB=[-2])),
    "example5_reserve.pkd": Spec({"A": 1, "B": 1}, _EXAMPLE_5_BUYERS, reserves=bids(A=2, B=4, AB=8)),
    "triangle.pkd": _triangle(2),
    "triangle_outbid.pkd": _triangle(2, w=_one(ABC=10)),
    "near_tie.pkd": _triangle(2 * 10**12 + 1, w=_one(ABC=3 * 10**12 + 1)),
    "edges.pkd": Spec(
        {"A": 2, "B": 2, "C": 1},
        {"x": _one(ABC=12), "y": _one(AB=6, A=3)},
        _costs(A=[2], B=[2], AB=[-1, 3]),
        edges=((package("ABC"), package("AB")),),
    ),
    "repeated_item.pkd": Spec(
        {"A": 2, "B": 1},
        {"big": _one(AA=13, AAB=14), "small": [Agent(bids(A=5), 2)]},
        _costs(A=[1, 2], AA=[4]),
    ),
}
