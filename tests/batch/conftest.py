import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from pkdsl.cli import main

# Loaded by every Python process of a test. A market's first line then says what befalls the worker that takes it.
MISHAPS = """
import os, pathlib, time
from pkdsl.batch import worker

def answer(task, answer=worker.answer):
    if task.content.startswith(b"# dies"):
        os._exit(9)
    if task.content.startswith(b"# hangs") and (hold := pathlib.Path("hold")).exists():
        hold.write_text(str(os.getpid()))
        time.sleep(100)
    return answer(task)

worker.answer = answer
"""


class Study:
    """A working folder of markets. In market N, the best bid and so the welfare is N."""

    def __init__(self, capsys):
        self._capsys, self.processes = capsys, []

    def markets(self, *first_lines):
        names = [f"m{number}.pkd" for number in range(1, len(first_lines) + 1)]
        for number, (name, line) in enumerate(zip(names, first_lines, strict=True), 1):
            Path(name).write_text(f"{line}\nitem A\nbuyer x: A = {number}\nbuyer y: A = 0.5\n")
        return names

    def run(self, *arguments):
        with pytest.raises(SystemExit) as end:
            main(list(arguments))
        self.out, self.err = self._capsys.readouterr()
        return end.value.code

    def start(self, *arguments, **options):
        self.processes.append(subprocess.Popen([sys.executable, "-m", *arguments], start_new_session=True, **options))
        return self.processes[-1]

    def rows(self, name="r.jsonl"):
        return sorted(map(json.loads, Path(name).read_text().splitlines()), key=lambda row: row["file"])

    def welfares(self):
        return [row.get("welfare", row.get("failure")) for row in self.rows()]

    def until(self, condition):
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return value


@pytest.fixture
def study(tmp_path, tmp_path_factory, monkeypatch, capsys):
    site = tmp_path_factory.mktemp("site")
    (site / "sitecustomize.py").write_text(MISHAPS)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(site), str(Path(__file__).parents[2])]))
    monkeypatch.chdir(tmp_path)
    study = Study(capsys)
    yield study
    for process in study.processes:
        if process.poll() is None:
            os.killpg(process.pid, 9)
        process.communicate()
