import json
import socket
import subprocess
import sys
from pathlib import Path

from distributed import Client

import pkdsl
from pkdsl.batch import dask

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
OUT = ("--output", "r.jsonl")


def test_a_real_cluster_with_no_shared_folder(study, tmp_path_factory, monkeypatch):
    # Dask then gives up at the first death, on the innocent market that the worker also held.
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    options = {"cwd": elsewhere, "stderr": subprocess.DEVNULL}
    card = elsewhere / "scheduler.json"
    flags = ("--port", "0", "--scheduler-file", str(card))
    scheduler = study.start("distributed.cli.dask_scheduler", *LOOPBACK, *flags, **options)
    study.until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]
    for _ in range(3):
        study.start("distributed.cli.dask_worker", address, *LOOPBACK, "--nthreads", "1", "--no-nanny", **options)
    with Client(address) as client:
        client.wait_for_workers(3, timeout=120)
        files = study.markets("", "# dies", "itme", "", "", "", "", "")
        assert study.run("batch", *files, *OUT, "--scheduler", address) == 70
        assert study.welfares() == ["1", "worker", "input", "4", "5", "6", "7", "8"]

        markets = [Path("m4.pkd"), "itme", pkdsl.load("m5.pkd")]
        four, bad, five = pkdsl.solve_many(markets, executor=client.get_executor())
        assert (four.welfare, type(bad), five.welfare) == (4, pkdsl.InputError, 5)

    (hold := elsewhere / "hold").touch()
    files = study.markets("", "# hangs")
    flags = ("-o", "cut.jsonl", "--scheduler", address, "--jobs", "1")
    run = study.start("pkdsl", "batch", *files, *flags, stderr=subprocess.PIPE, text=True)
    study.until(hold.read_text)
    scheduler.kill()
    message = run.communicate(timeout=120)[1]
    assert "lost the Dask scheduler" in message and "Traceback" not in message
    assert (run.returncode, [row["file"] for row in study.rows("cut.jsonl")]) == (2, ["m1.pkd"])


def test_a_scheduler_out_of_reach(study, monkeypatch):
    monkeypatch.setattr(dask, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert study.run("batch", *study.markets(""), *OUT, "--scheduler", address) == 2
    assert f"cannot reach a Dask scheduler at {address}" in study.err
    assert not Path("r.jsonl").exists()


def test_without_dask(study, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert study.run("batch", *study.markets(""), *OUT, "--scheduler", "unused") == 2
    assert "needs Dask" in study.err
