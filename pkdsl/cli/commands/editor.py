"""`pkdsl editor`."""

from typing import Annotated

import typer

from pkdsl.base.choices import require_choice
from pkdsl.base.text import counted, printable
from pkdsl.cli.exit_status import Status
from pkdsl.cli.streams import show

_EDITORS = ("vscode", "vim", "neovim", "sublime", "jetbrains")

Editor = Annotated[
    str,
    typer.Argument(
        metavar="EDITOR",
        autocompletion=lambda: list(_EDITORS),
        show_default=False,
        help=f"One of {', '.join(_EDITORS)}.",
    ),
]
Destination = Annotated[
    str | None, typer.Option("--to", metavar="FOLDER", help="Write into FOLDER instead of the editor's usual place.")
]
Force = Annotated[bool, typer.Option("--force", help="Replace files of the same names that differ.")]


def editor(name: Editor, destination: Destination = None, force: Force = False) -> Status:
    """Set up an editor for .pkd files.

    Puts its highlighting in place, or for VS Code writes pkdsl.vsix, and says what to do next.

    \b
    Examples:
      pkdsl editor vim
      pkdsl editor vscode --to downloads
    """
    from pkdsl.editors.install import install, plan

    require_choice(name, _EDITORS, "editor")
    installation = plan(name, destination)
    written = install(installation, force)
    folder, files = installation.folder, installation.files
    place = printable(str(folder.joinpath(*files) if len(files) == 1 else folder))
    what = place if len(files) == 1 else f"{counted(written, 'file')} in {place}"
    show(f"Wrote {what}" if written else f"Up to date: {place}")
    show("\n".join(map(printable, installation.next_steps.split("\n"))))
    return Status.ANSWERED
