"""The `pkdsl` command. Each subcommand has a module, and imports what is heavy only once it runs."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

from pkdsl import __version__
from pkdsl.base.gc import collector_paused

with collector_paused():
    import typer

    from pkdsl.cli.exit_status import guarded
    from pkdsl.cli.repeats import Command
    from pkdsl.cli.streams import prepare_streams, show

# Each is the function of that name in the module of that name.
_COMMANDS = (
    "solve",
    "check",
    "compare",
    "prices",
    "quote",
    "explain",
    "auction",
    "verify",
    "batch",
    "generate",
    "convert",
    "schema",
    "fmt",
    "editor",
)
# Loading the libraries makes about this many objects, and none of them is garbage.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def _show_version(asked: bool) -> None:
    if asked:
        show(f"pkdsl {__version__}")
        raise typer.Exit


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


def _app(commands: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_pkdsl)
    for name in commands:
        app.command(cls=Command)(guarded(getattr(import_module(f"pkdsl.cli.commands.{name}"), name)))
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` has every command, and is made only for those who ask."""
    if name != "app":
        raise AttributeError(f"module 'pkdsl.cli' has no attribute {name!r}")
    return _app(_COMMANDS)


def main(arguments: list[str] | None = None) -> None:
    """Run the command and exit with its status. Without `arguments`, the process is taken to be the command's own."""
    if arguments is None:
        _start_quickly()
    prepare_streams()
    named = [word for word in (sys.argv[1:] if arguments is None else arguments)[:1] if word in _COMMANDS]
    try:
        _app(named or _COMMANDS)(arguments, prog_name="pkdsl")
    finally:
        if arguments is None:
            # Spares the interpreter's last collections, which would only free what the system is about to.
            gc.freeze()


def _start_quickly() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Binding every function of OR-Tools as it loads would take a twentieth of a small run.
    if sys.platform == "linux":
        sys.setdlopenflags(os.RTLD_LAZY)
    # NumPy would start a thread a core for dense algebra, of which there is next to none.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would search every installed package for its plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Lark checks its grammars for clashes on every start if it can import this. The tests do so once.
    sys.modules.setdefault("interegular", None)  # type: ignore[arg-type]
