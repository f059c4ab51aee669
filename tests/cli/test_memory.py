"""Too little memory is a limit, not a bug."""

import subprocess
import sys

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
@pytest.mark.parametrize("kilobytes", [60_000, 150_000, 200_000, 600_000])
def test_a_memory_limit_gives_no_traceback(tmp_path, kilobytes):
    market = tmp_path / "ring.pkd"
    market.write_text("items A, B, C\nbuyer x: AB = 2\nbuyer y: BC = 2\nbuyer z: AC = 2")
    command = f'ulimit -v {kilobytes}; exec "$0" -m pkdsl solve "$1" --time-limit 60'
    ended = subprocess.run(["sh", "-c", command, sys.executable, market], capture_output=True, text=True)
    assert "Traceback" not in ended.stderr
    if ended.returncode == 0:
        assert ended.stdout.startswith("An equilibrium exists")
    else:
        assert "memory" in ended.stderr.lower()
        assert ended.returncode != 70
