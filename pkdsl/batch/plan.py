"""Which files are markets, and which of those an earlier run has left to do."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pkdsl.base.diagnostics import InputError
from pkdsl.batch.journal import Journal
from pkdsl.batch.rows import Entry
from pkdsl.batch.worker import Row, Settings, Task, digest
from pkdsl.formats.content import read_content
from pkdsl.report.spreadsheet.cells import visible


class Plan(NamedTuple):
    """`others` counts the rows of files that this run was not given."""

    done: list[Entry]
    to_do: list[str]
    others: int


def market_files(arguments: Sequence[str], output: str) -> list[str]:
    """Each file once. A folder stands for the files directly in it, but for hidden ones and the output."""
    files: dict[str, str] = {}
    written = _key(output)
    for argument in arguments:
        names = [argument]
        if os.path.isdir(argument):  # noqa: PTH112, as Path.is_dir raises for a name that is too long
            try:
                paths = sorted(path for path in Path(argument).iterdir() if not path.is_dir())
            except OSError as error:
                raise InputError.about(f"cannot read {argument}: {str(error.strerror).lower()}") from None
            names = [str(path) for path in paths if not path.name.startswith(".") and _key(str(path)) != written]
            if not names:
                raise InputError.about(f"the folder {argument} holds no files")
        for name in names:
            files.setdefault(_key(name), name)
    return list(files.values())


def resume(journal: Journal, files: Sequence[str], settings: Settings, redo: bool) -> Plan:
    """Drops the rows that are to be made again. Raises InputError rather than mix answers to different questions."""
    for entry in journal.entries:
        if entry.settings != settings.stated:
            message = f"{journal.name} was made with other flags: {entry.settings}; this run has {settings.stated}"
            raise InputError.about(message, "give the same flags to resume it, or choose another --output")
    rows = _rows_of(files, journal.entries)
    stale = set()
    for file, number in rows.items():
        entry, now = journal.entries[number], _digest_of(file)
        # An answer is not given up for a file that has since gone.
        changed = now is not None and now != entry.sha256
        if changed and not (entry.failed or redo):
            message = f"{file} has changed since its row in {journal.name} was made"
            raise InputError.about(message, "--redo replaces the rows of changed files; or choose another --output")
        if changed or (entry.failed and redo):
            stale.add(number)
    if stale:
        journal.drop(stale)
        rows = _rows_of(files, journal.entries)
    journal.trim()
    done = [journal.entries[number] for number in rows.values()]
    return Plan(done, [file for file in files if file not in rows], len(journal.entries) - len(done))


def tasks_of(files: Sequence[str], settings: Settings, record: Callable[[Row], None]) -> Iterator[Task]:
    """Each file is read when a worker is ready for it. One that cannot be read is recorded at once."""
    for file in files:
        try:
            content = read_content(file)
        except InputError as error:
            record(Task(file, None, settings).failed("input", error.render()))
        else:
            yield Task(file, content, settings)


def _rows_of(files: Sequence[str], entries: Sequence[Entry]) -> dict[str, int]:
    numbers = {_key(entry.file): number for number, entry in enumerate(entries)}
    rows = {file: numbers.pop(key) for file in files if (key := _key(file)) in numbers}
    # After a move, or from another folder, a file is known by its last name and its content.
    moved: dict[tuple[str, str | None], list[int]] = {}
    for number in numbers.values():
        if not os.path.lexists((entry := entries[number]).file):
            moved.setdefault((visible(Path(entry.file).name), entry.sha256), []).append(number)
    for file in files if moved else ():
        if file not in rows and (matches := moved.get((visible(Path(file).name), _digest_of(file)))):
            rows[file] = matches.pop(0)
    return rows


def _key(file: str) -> str:
    """The same for every spelling of a path, and for the name as a CSV holds it."""
    return file if "\0" in file else visible(os.path.realpath(file))


def _digest_of(file: str) -> str | None:
    try:
        return digest(read_content(file))
    except InputError:
        return None
