"""Markets from files, in whichever format their content shows."""

from pkdsl.formats.files import load, read_bytes, read_files

__all__ = ["load", "read_bytes", "read_files"]
