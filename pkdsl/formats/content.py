"""The bytes of a file or a stream, within the limit on size."""

import os
import stat
from pathlib import Path
from typing import Protocol

from pkdsl.base import limits
from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import cause_of, clip, closest

_CHUNK = 2**20


class Stream(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


def read_content(name: str) -> bytes:
    """Raises InputError."""
    try:
        with Path(name).open("rb", buffering=0) as file:
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode):
                check_size(status.st_size, name)
            return read_stream(file, name)
    except InputError:
        raise
    except FileNotFoundError:
        raise _refusal(name, "there is no such file", _similar_file(Path(name))) from None
    except OSError as error:
        if os.path.isdir(name):  # noqa: PTH112, as Path.is_dir raises for a name that is too long
            raise _refusal(name, "it is a folder") from None
        raise _refusal(name, cause_of(error)) from None
    except ValueError:
        raise _refusal(name, "that is not a valid path") from None


def read_stream(stream: Stream, name: str) -> bytes:
    """A device or a pipe has no size to ask for, and may have no end."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        check_size(size, name)
        chunks.append(chunk)
    return b"".join(chunks)


def check_size(size: int, name: str) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise _refusal(name, f"it is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MiB")


def _refusal(name: str, cause: str, hint: str | None = None) -> InputError:
    return InputError.about(f"cannot read {clip(name, 300)}: {cause}", hint)


def _similar_file(path: Path) -> str | None:
    if "*" in path.name:
        return "the shell found no file to match the *"
    try:
        meant = closest(path.name, [sibling.name for sibling in path.parent.iterdir()])
    except OSError:
        return None
    return None if meant is None or meant == path.name else f"did you mean {path.parent / meant}?"
