"""The `pkdsl` command. Each subcommand has a module, and imports what is heavy only once it runs."""

from collections.abc import Callable
from typing import Annotated

import typer

from pkdsl import __version__
from pkdsl.cli.auction import auction
from pkdsl.cli.check import check
from pkdsl.cli.convert import convert
from pkdsl.cli.exits import Status, guarded
from pkdsl.cli.explain import explain
from pkdsl.cli.fmt import fmt
from pkdsl.cli.prices import prices
from pkdsl.cli.quote import quote
from pkdsl.cli.schema import schema
from pkdsl.cli.solve import solve
from pkdsl.cli.streams import prepare_streams, show
from pkdsl.cli.verify import verify

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS: tuple[Callable[..., Status], ...] = (
    solve,
    check,
    prices,
    quote,
    explain,
    auction,
    verify,
    convert,
    schema,
    fmt,
)
for command in _COMMANDS:
    app.command()(guarded(command))


def _show_version(asked: bool) -> None:
    if asked:
        show(f"pkdsl {__version__}")
        raise typer.Exit


@app.callback()
def _pkdsl(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Clear combinatorial auctions with packaging costs, exactly.

    \b
    Examples:
      pkdsl check market.pkd
      pkdsl solve market.pkd
    """


def main(arguments: list[str] | None = None) -> None:
    """Run the command and exit with its status."""
    prepare_streams()
    app(arguments, prog_name="pkdsl")
