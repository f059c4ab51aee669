"""The folder of notices. It holds those of one run, so that no earlier letter can be sent by mistake."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from pkdsl.base.atomic_write import cannot_write, writable_folder, write_errors
from pkdsl.base.file_names import file_stems, folded

_MARK = b'<meta name="generator" content="pkdsl notice">'
_HEAD = 256


class NoticeFolder:
    """Made before the work starts. No file in it is replaced or removed unless it is a notice."""

    def __init__(self, name: str | os.PathLike[str], bidders: Iterable[str], outputs: Iterable[str] = ()) -> None:
        """Raises InputError if a notice could not be written, or would take the place of one of the other `outputs`."""
        taken = {folded(os.path.realpath(output)): output for output in outputs}
        if "\0" not in (name := os.fspath(name)) and folded(os.path.realpath(name)) in taken:
            raise cannot_write(
                name, "it is named both as a file and as the folder of notices", "give each its own name"
            )
        self.path = writable_folder(name)
        stems = file_stems(bidders, any_script=sys.getfilesystemencoding() == "utf-8")
        self.files = {bidder: self.path / f"{stem}.html" for bidder, stem in stems.items()}
        real = Path(os.path.realpath(self.path))
        for file in self.files.values():
            if (output := taken.get(folded(str(real / file.name)))) is not None:
                raise cannot_write(output, "a bidder's notice has the same name", "keep it out of the notices' folder")
        self.earlier()

    def earlier(self) -> list[Path]:
        """The notices that are there already. Raises InputError if any other file is in the way."""
        wanted, found = {folded(file.name) for file in self.files.values()}, []
        with write_errors(str(self.path)):
            for file in sorted(self.path.iterdir()):
                if file.suffix.lower() == ".html" and _is_notice(file):
                    found.append(file)
                elif folded(file.name) in wanted:
                    raise cannot_write(str(file), "it exists, and is not a notice", "move it, or choose another folder")
        return found

    def replace(self, pages: Iterable[tuple[str, str]]) -> int:
        """Write each bidder's page. Gives the number of earlier notices that were removed and have no successor."""
        with write_errors(str(self.path)), TemporaryDirectory(".tmp", ".pkdsl-", self.path) as drafts:
            # All are drafted first, so that a full disk or Ctrl-C leaves no mixture of two runs.
            for bidder, page in pages:
                Path(drafts, self.files[bidder].name).write_bytes(page.encode())
            earlier = self.earlier()
            for file in earlier:
                file.unlink()
            for file in self.files.values():
                Path(drafts, file.name).replace(file)
        return len(set(earlier).difference(self.files.values()))


def _is_notice(file: Path) -> bool:
    if file.is_symlink() or not file.is_file() or not os.access(file, os.R_OK):
        return False
    with file.open("rb") as content:
        return _MARK in content.read(_HEAD)
