"""`pkdsl schema`."""

from typing import Annotated

import typer

from pkdsl.cli.exit_status import Status
from pkdsl.cli.streams import show


def _names() -> list[str]:
    from pkdsl.api.export import SCHEMAS

    return list(SCHEMAS)


Name = Annotated[
    str,
    typer.Argument(
        metavar="NAME",
        show_default=False,
        autocompletion=_names,
        help="market, result, tender, comparison, prices, quote, explanation, auction or verification.",
    ),
]


def schema(name: Name) -> Status:
    """Print the JSON Schema of a market or of an answer.

    \b
    Example:
      pkdsl schema market
    """
    from pkdsl.api.export import schema_text

    show(schema_text(name))
    return Status.ANSWERED
