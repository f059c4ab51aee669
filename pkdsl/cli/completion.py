"""Choices for the shell to complete. The API checks them, with better messages than Typer's enumerations give."""

from typing import Any


def one_of(*choices: str) -> dict[str, Any]:
    """Keywords of `typer.Option` that show the choices in the help, and complete them."""
    return {"metavar": "|".join(choices), "autocompletion": lambda: choices}
