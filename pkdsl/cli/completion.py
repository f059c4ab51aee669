"""Choices for the shell to complete. The API checks them, with better messages than Typer's enumerations give."""

from collections.abc import Callable
from typing import Any


def one_of(*choices: str) -> dict[str, Any]:
    """Keywords of `typer.Option` that show the choices in the help, and complete them."""
    return {"metavar": "|".join(choices), "autocompletion": lambda: choices}


def in_order(*choices: str) -> Callable[[str], list[str]]:
    """Completes a list of choices with commas between, each at most once."""

    def complete(incomplete: str) -> list[str]:
        *given, _ = incomplete.split(",")
        return [",".join([*given, choice]) for choice in choices if choice not in given]

    return complete
