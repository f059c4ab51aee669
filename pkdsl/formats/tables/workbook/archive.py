"""The checks on a workbook's zip archive that come before any of its XML is parsed."""

import io
import re
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import SETUP_GRACE, current_job
from pkdsl.base.limits import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_PARTS, MAX_WORKBOOK_RATIO, MAX_WORKBOOK_STRETCH
from pkdsl.base.text import clip

SAVE_AS = "save it as .xlsx or .csv"

_NEVER_READ = re.compile(r"xl/(?:media/|embeddings/|pivotCache/|calcChain\.xml$)")
_CHUNK = 2**20


def is_inspected(part: str) -> bool:
    """Only such a part may be parsed."""
    return part.lower().endswith((".xml", ".rels")) and not _NEVER_READ.match(part)


def inspect(data: bytes, name: str) -> None:
    """Raises InputError for an archive that is past a limit or is not an .xlsx workbook."""
    if not data.startswith(b"PK"):
        raise InputError.about(f"{name} is an old .xls file or has a password", f"{SAVE_AS}, without a password")
    with ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        size = sum(part.file_size for part in parts)
        if len(parts) > MAX_WORKBOOK_PARTS:
            raise InputError.about(f"{name} has more than {MAX_WORKBOOK_PARTS:,} parts")
        if size > MAX_WORKBOOK_BYTES:
            raise InputError.about(f"{name} unpacks to more than {MAX_WORKBOOK_BYTES >> 20:,} MiB", "save it as .csv")
        if size > max(MAX_WORKBOOK_STRETCH, MAX_WORKBOOK_RATIO * len(data)):
            raise InputError.about(
                f"{name} unpacks to more than {MAX_WORKBOOK_RATIO} times its size", "save it as .csv"
            )
        packed = all(part.compress_type in (ZIP_STORED, ZIP_DEFLATED) for part in parts)
        if not packed or not any(re.match(r"xl/workbook.*\.xml", part.filename) for part in parts):
            raise InputError.about(f"{name} is a zip archive, but not an .xlsx workbook", SAVE_AS)

        for part in parts:
            if not is_inspected(part.filename):
                continue
            with archive.open(part) as stream:
                stretch, tail = 0, b""
                while chunk := stream.read(_CHUNK):
                    current_job().checkpoint(SETUP_GRACE)
                    text, tail = tail + chunk, chunk[-32:]
                    stretch = 0 if b"row>" in text or b"si>" in text else stretch + len(chunk)
                    if stretch > MAX_WORKBOOK_STRETCH:
                        limit = f"{MAX_WORKBOOK_STRETCH >> 20} MiB"
                        raise InputError.about(f"{name} has over {limit} in one piece, in {clip(part.filename)}")
                    if b"<!DOCTYPE" in text.replace(b"\0", b""):  # A part may be in UTF-16.
                        raise InputError.about(f"{name} holds an XML document type, which no workbook needs", SAVE_AS)
