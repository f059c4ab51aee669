"""Files that are checked before the work, and then written whole or not at all."""

import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from pkdsl.diagnostics import InputError


class AtomicFile:
    def __init__(self, name: str, inputs: Sequence[str | int]) -> None:
        """Raises InputError if the file could not be written, or is one of the inputs: names or descriptors."""
        if not name:
            raise InputError.about("the name of the output file is empty")
        self.name = name
        if "\0" in name:
            raise self._refusal("that is not a valid path")
        self._path = Path(name)
        with self._explained():
            if self._path.is_dir() or name.endswith(("/", os.sep)):
                raise self._refusal("it is a folder")
            if self._path.exists() and not os.access(self._path, os.W_OK):
                raise self._refusal("permission denied")
            # A device or a named pipe is written in place: it must not be replaced by a file.
            self._in_place = self._path.exists() and not self._path.is_file()
            if not self._in_place:
                if any(map(self._is_same_file, inputs)):
                    raise self._refusal("it is an input, and would be lost")
                self._path = Path(os.path.realpath(name))
                if not self._path.parent.is_dir():
                    raise self._refusal(f"there is no folder {Path(name).parent}")
                with self._draft():
                    pass

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    def write(self, content: bytes) -> None:
        with self._explained():
            if self._in_place:
                with suppress(BrokenPipeError):
                    self._path.write_bytes(content)
                return
            with self._draft() as (path, draft):
                if self._path.exists():
                    path.chmod(stat.S_IMODE(self._path.stat().st_mode))
                draft.write(content)
                draft.flush()
                os.fsync(draft.fileno())
                draft.close()
                path.replace(self._path)

    @contextmanager
    def _draft(self) -> Iterator[tuple[Path, BinaryIO]]:
        """A new file in the same folder, as a rename is atomic only within one file system."""
        path = self._path.with_name(f".pkdsl-{os.urandom(8).hex()}.tmp")
        try:
            with path.open("xb") as draft:
                yield path, draft
        finally:
            path.unlink(missing_ok=True)

    def _is_same_file(self, source: str | int) -> bool:
        try:
            status = os.fstat(source) if isinstance(source, int) else Path(source).stat()
            return os.path.samestat(status, self._path.stat())
        except (OSError, ValueError):
            return False

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self._refusal((error.strerror or str(error)).lower()) from None

    def _refusal(self, cause: str) -> InputError:
        return InputError.about(f"cannot write {self.name}: {cause}")
