"""Compiled kernels survive a damaged or missing cache, and a machine that cannot compile."""

import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

import pkdsl
from pkdsl.ascending import clock, kernel
from pkdsl.base import native
from pkdsl.base.job import Job
from pkdsl.base.native import Float64s, Int64s

AUCTION = "items A, B\nbuyer x: AB = 30\nbuyer y: A = 10 xor B = 11 xor AB = 22\nvalues superadditive"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(native, "_OWN_FOLDER", tmp_path / "installed")
    monkeypatch.setattr(native, "_loaded", {})
    monkeypatch.setattr(clock, "_SECONDS_BEFORE_COMPILING", 0)
    return tmp_path


def assert_auction_is_right(compiles):
    native._loaded.clear()
    result = pkdsl.auction(AUCTION)
    assert (result.welfare, result.is_equilibrium) == (30, True)
    assert (native._loaded[kernel.play] is not None) == compiles


def test_a_damaged_cache_is_replaced(cache):
    assert_auction_is_right(True)
    [file] = cache.glob("pkdsl/*")
    whole = file.read_bytes()
    for damaged in (b"", whole[:-9] + bytes([whole[-9] ^ 1]) + whole[-8:]):
        file.write_bytes(damaged)
        assert_auction_is_right(True)
        assert native._intact(file.read_bytes())


def test_installed_code_is_used_wherever_the_cache_is(cache, monkeypatch):
    assert_auction_is_right(True)
    (cache / "pkdsl").rename(cache / "installed")
    monkeypatch.setattr(sys, "executable", str(cache / "no-python"))
    assert_auction_is_right(True)
    assert [file.parent.name for file in native.code_files()] == ["installed"]


def test_stopped_runs_share_one_compiler(cache, monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *given, **named: started.append(1) or start(*given, **named))
    for _ in range(3):
        with pytest.raises(pkdsl.TimeLimitReached), Job(time_limit=0.001).running():
            native.compiled(kernel.play)
    assert native.compiled(kernel.play) is not None
    assert started == [1]


def test_a_cache_that_cannot_be_written(cache):
    (cache / "pkdsl").write_text("a file where the folder should be")
    assert_auction_is_right(True)


def test_a_machine_that_cannot_compile(cache, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(cache / "no-python"))
    assert_auction_is_right(False)


def test_kernels_need_only_what_a_build_has():
    absent = ["flint", "jinja2", "lark", "openpyxl", "ortools", "pydantic", "typer"]
    script = f"import sys; sys.modules.update(dict.fromkeys({absent})); import pkdsl.base.native as n; n._kernels()"
    subprocess.run([sys.executable, "-c", script], check=True)


class Pair(NamedTuple):
    counts: Int64s
    weights: Float64s


def allocating(pair: Pair) -> int:
    return len([pair.counts[0]] * pair.counts[1])


def test_a_kernel_that_needs_a_runtime_is_refused():
    with pytest.raises(TypeError, match="needs Python or numba's runtime"):
        native.object_code(allocating)


def test_an_array_of_another_type_is_refused():
    with pytest.raises(TypeError, match="contiguous array of int64"):
        native._word(Int64s, np.zeros(2))
