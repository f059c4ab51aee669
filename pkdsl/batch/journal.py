"""The output of a batch, which is also its only record of what is done. One run holds it at a time."""

import os
import shutil
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Self

from pkdsl.base.atomic_write import cannot_write, write_errors
from pkdsl.base.diagnostics import InputError
from pkdsl.batch.rows import Entry, Form
from pkdsl.batch.worker import Row


class Journal:
    """Entering locks the file and reads its `entries`. Nothing in it changes until a row is added or dropped."""

    def __init__(self, name: str, form: Form) -> None:
        self.name, self._form = name, form
        self._path = Path(os.path.realpath(name))
        self.entries: list[Entry] = []
        self._end = 0

    def __enter__(self) -> Self:
        with write_errors(self.name):
            self._is_new = not self._path.exists()
            if not (self._is_new or self._path.is_file()):
                raise cannot_write(self.name, "a batch needs a regular file, to resume from")
            self._open()
        return self

    def __exit__(self, *exception: object) -> None:
        with write_errors(self.name), self._file:
            if self._is_new and not self._end and sys.platform != "win32":
                self._path.unlink(missing_ok=True)

    def add(self, row: Row) -> None:
        line = (b"" if self._end else self._form.header) + self._form.write(row)
        with write_errors(self.name):
            if not self._is_at_path():
                raise cannot_write(self.name, "it was moved or deleted during the run")
            self.trim()
            try:
                rest = memoryview(line)
                while rest:
                    rest = rest[self._file.write(rest) :]
                os.fsync(self._file.fileno())
                self._end += len(line)
            finally:
                self.trim()

    def trim(self) -> None:
        """Cut off a row that a kill or a full disk left unfinished."""
        with write_errors(self.name):
            if self._file.seek(0, os.SEEK_END) > self._end:
                self._file.truncate(self._end)

    def drop(self, numbers: Collection[int]) -> None:
        """Remove the rows at these positions of `entries`, all or none."""
        draft = self._path.with_name(f".pkdsl-{os.urandom(8).hex()}.tmp")
        with write_errors(self.name):
            try:
                with self._path.open("rb") as old, draft.open("xb") as new:
                    shutil.copymode(self._path, draft)
                    new.write(old.read(len(self._form.header)))
                    rows = zip(range(len(self.entries)), old, strict=False)
                    new.writelines(line for number, line in rows if number not in numbers)
                    new.flush()
                    os.fsync(new.fileno())
                if sys.platform == "win32":
                    self._file.close()
                draft.replace(self._path)
            finally:
                draft.unlink(missing_ok=True)
            self._file.close()
            self._open()

    def _open(self) -> None:
        self._file = self._path.open("a+b", buffering=0)
        try:
            if not _lock(self._file.fileno()) or not self._is_at_path():
                raise cannot_write(
                    self.name, "another batch is writing it", "wait for that run, or choose another --output"
                )
            self._read()
        except BaseException:
            self._file.close()
            raise

    def _read(self) -> None:
        self.entries, self._end = [], 0
        with open(self._file.fileno(), "rb", closefd=False) as lines:
            lines.seek(0)
            self._form = form = self._form.continuing(lines.read(len(self._form.header)))
            lines.seek(0)
            if (header := lines.read(len(form.header))) != form.header:
                if form.header.startswith(header):
                    return
                raise self._foreign(1)
            self._end = len(header)
            for number, line in enumerate(lines, 2 if header else 1):
                if not form.opening.startswith(line[: len(form.opening)]):
                    raise self._foreign(number)
                if not line.endswith(b"\n"):
                    return
                try:
                    self.entries.append(Entry.of(form.read(line)))
                except (ValueError, KeyError, TypeError):
                    raise self._foreign(number) from None
                self._end += len(line)

    def _is_at_path(self) -> bool:
        return self._path.exists() and os.path.samestat(os.fstat(self._file.fileno()), self._path.stat())

    def _foreign(self, line: int) -> InputError:
        return cannot_write(
            self.name, f"it exists, and its line {line} is not from `pkdsl batch`", "choose another --output"
        )


def _lock(descriptor: int) -> bool:
    """The system frees the lock when its process ends, however that comes about."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # A locked byte cannot be read, so it lies far past any row.
            os.lseek(descriptor, 2**40, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
