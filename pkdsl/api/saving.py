"""Results as files."""

import os

from pkdsl.base.atomic_write import AtomicFile, cannot_write
from pkdsl.report.spreadsheet import SHEET_SUFFIXES, spreadsheet
from pkdsl.results.base import Document


def save(result: Document, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a result to a file, whole or not at all.

    Args:
        result: The answer of any call. Only those of `solve`, `auction` and `price_ranges` can be spreadsheets.
        path: A name that ends in .json, .csv, .tsv or .xlsx.
        overwrite: Replace the file if it exists.

    Raises:
        InputError: The file cannot be written.
    """
    if not isinstance(result, Document):
        raise TypeError(f"save takes a result, such as that of pkdsl.solve, not {type(result).__name__}")
    file = AtomicFile(os.fspath(path), [])
    if file.suffix not in (".json", *SHEET_SUFFIXES):
        raise cannot_write(file.name, "the name must end in .json, .csv, .tsv or .xlsx")
    if not overwrite and os.path.lexists(path):
        raise cannot_write(file.name, "it exists", "to replace it, pass overwrite=True")
    file.write(f"{result.to_json()}\n".encode() if file.suffix == ".json" else spreadsheet(result, file.suffix))
