import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import pytest

import pkdsl
from pkdsl.api import many

MARKET = "item A\nbuyer x: A = {}\nbuyer y: A = 1"
PROCESSES = partial(ProcessPoolExecutor, 1, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("pool", [nullcontext, ThreadPoolExecutor, PROCESSES])
def test_answers_keep_their_order_and_failures_are_values(study, monkeypatch, pool):
    monkeypatch.setattr(many, "_MOST_PENDING", 3)
    path = Path(study.markets("", "")[1])
    markets = [MARKET.format(7), "itme A", path, Path("missing"), pkdsl.parse(MARKET.format(3)), 5, [path]]
    with pool() as executor:
        answers = pkdsl.solve_many(iter(markets), executor=executor, payments="bid", time_limit=100)
    found = [type(answer) if isinstance(answer, Exception) else answer.payments["x"] for answer in answers]
    assert found == [7, pkdsl.InputError, 2, pkdsl.InputError, 3, TypeError, 2]
    assert answers[1].diagnostics[0].span.line == 1


def test_a_slip_in_the_call_raises():
    with pytest.raises(TypeError, match="list of markets"):
        pkdsl.solve_many(MARKET.format(1))
    with pytest.raises(TypeError, match="paymnets"):
        pkdsl.solve_many([], paymnets="vcg")
    with pytest.raises(pkdsl.InputError, match="no payment rule"):
        pkdsl.solve_many([], payments="vgc")


def test_ctrl_c_keeps_the_answers_so_far():
    def markets():
        yield MARKET.format(4)
        raise KeyboardInterrupt

    with pytest.raises(pkdsl.Interrupted) as stop:
        pkdsl.solve_many(markets())
    assert [result.welfare for result in stop.value.result] == [4]
