"""Files that are checked before the work, and then written whole or not at all."""

import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import TimeLimitReached
from pkdsl.base.text import cause_of


def cannot_write(name: str, cause: str, hint: str | None = None) -> InputError:
    return InputError.about(f"cannot write {name}: {cause}", hint)


@contextmanager
def write_errors(name: str) -> Iterator[None]:
    """The system's errors within, as InputErrors about this file."""
    try:
        yield
    except TimeLimitReached:
        raise
    except OSError as error:
        raise cannot_write(name, cause_of(error)) from None


def writable_folder(name: str | os.PathLike[str]) -> Path:
    """The folder, made if need be. Raises InputError if files cannot be written in it."""
    if not (name := os.fspath(name)) or "\0" in name:
        raise InputError.about("the name of the output folder is empty or not valid")
    folder = Path(name)
    with write_errors(name):
        if folder.exists() and not folder.is_dir():
            raise cannot_write(name, "it is a file, not a folder")
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK | os.X_OK):
            raise cannot_write(name, "permission denied")
    return folder


class AtomicFile:
    def __init__(self, name: str, inputs: Sequence[str | int]) -> None:
        """Raises InputError if the file could not be written, or is one of the inputs: names or descriptors."""
        if not name:
            raise InputError.about("the name of the output file is empty")
        self.name = name
        if "\0" in name:
            raise cannot_write(self.name, "that is not a valid path")
        self._path = Path(name)
        with write_errors(self.name):
            if self._path.is_dir() or name.endswith(("/", os.sep)):
                raise cannot_write(self.name, "it is a folder")
            if self._path.exists() and not os.access(self._path, os.W_OK):
                raise cannot_write(self.name, "permission denied")
            # A device or a named pipe is written in place: it must not be replaced by a file.
            self._in_place = self._path.exists() and not self._path.is_file()
            if not self._in_place:
                if any(map(self._is_same_file, inputs)):
                    raise cannot_write(self.name, "it is an input, and would be lost")
                self._path = Path(os.path.realpath(name))
                if not self._path.parent.is_dir():
                    raise cannot_write(self.name, f"there is no folder {Path(name).parent}")
                with self._draft():
                    pass

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    def write(self, content: bytes) -> None:
        if self._in_place:
            with write_errors(self.name), suppress(BrokenPipeError):
                self._path.write_bytes(content)
        else:
            with self.writing() as draft:
                draft.write(content)

    @contextmanager
    def writing(self) -> Iterator[BinaryIO]:
        """A draft, which takes the file's place if the block ends well."""
        with write_errors(self.name), self._draft() as (path, draft):
            if self._path.exists():
                path.chmod(stat.S_IMODE(self._path.stat().st_mode))
            yield draft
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
