"""Errors and warnings about input, as records."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Diagnostic:
    severity: Literal["error", "warning"]
    message: str


class InputError(ValueError):
    """Input that cannot be read."""
