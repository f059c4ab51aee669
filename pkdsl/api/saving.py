"""Results as files."""

import os

from pkdsl.base.atomic_write import AtomicFile, cannot_write
from pkdsl.report.spreadsheet import SHEET_SUFFIXES, spreadsheet
from pkdsl.results.base import Document


def save(result: Document, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a result, whole or not at all, as the path's extension says: .json, .csv, .tsv or .xlsx.

    A result does not know which files it came from, so none is replaced without `overwrite`. Raises InputError.
    """
    if not isinstance(result, Document):
        raise TypeError(f"save takes a result, such as that of pkdsl.solve, not {type(result).__name__}")
    file = AtomicFile(os.fspath(path), [])
    if file.suffix not in (".json", *SHEET_SUFFIXES):
        raise cannot_write(file.name, "the name must end in .json, .csv, .tsv or .xlsx")
    if not overwrite and os.path.lexists(path):
        raise cannot_write(file.name, "it exists", "to replace it, pass overwrite=True")
    file.write(f"{result.to_json()}\n".encode() if file.suffix == ".json" else spreadsheet(result, file.suffix))
