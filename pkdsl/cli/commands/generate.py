"""`pkdsl generate`."""

import os
from pathlib import Path
from typing import Annotated

import typer

import pkdsl
from pkdsl.base.atomic_write import AtomicFile, cannot_write
from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import cause_of, counted, printable
from pkdsl.cli.exit_status import Status
from pkdsl.cli.inputs import STANDARD_STREAM
from pkdsl.cli.streams import show, tell


def _kinds() -> list[str]:
    from pkdsl.generator.kinds import KINDS

    return list(KINDS)


Kind = Annotated[
    str,
    typer.Argument(
        metavar="KIND", show_default=False, autocompletion=_kinds, help="land, spectrum, procurement or tender."
    ),
]


def generate(
    kind: Kind,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed and sizes give the same market.")] = 0,
    items: Annotated[
        int | None, typer.Option(metavar="N", help="Plots, regions, lots or lanes; by default 25, 6, 5 or 20.")
    ] = None,
    buyers: Annotated[
        int | None,
        typer.Option(metavar="N", help="Farms, operators, agencies or carriers; by default 15, 10, 20 or 8."),
    ] = None,
    bids: Annotated[
        int | None, typer.Option(metavar="N", help="The most bids that a buyer makes; by default 5, 6, 4 or 10.")
    ] = None,
    supply: Annotated[
        int | None,
        typer.Option(metavar="N", help="Blocks in a region, units in a lot or loads on a lane; by default 6, 30 or 1."),
    ] = None,
    count: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Write N markets, with seeds from --seed upward.")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="The file, or with --count the folder. A file that differs is never replaced.",
        ),
    ] = None,
) -> Status:
    """Write seeded random markets of a realistic kind.

    \b
    Examples:
      pkdsl generate spectrum --seed 7
      pkdsl generate land --items 100 --buyers 60 --count 1000 --output markets
    """

    def market(seed: int) -> str:
        return pkdsl.generate(kind, seed=seed, items=items, buyers=buyers, bids=bids, supply=supply)

    if output is None or output == STANDARD_STREAM:
        if count not in (None, 1):
            raise typer.BadParameter("--count needs a folder to write to: give --output.")
        show(market(seed).removesuffix("\n"))
    elif count is None and not (output.endswith(("/", os.sep)) or os.path.isdir(output)):  # noqa: PTH112
        _write(output, market(seed))
        tell(f"Wrote {printable(output)}.")
    else:
        for each in range(seed, seed + (count or 1)):
            text = market(each)
            try:
                Path(output).mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError.about(f"cannot make the folder {output}: {cause_of(error)}") from None
            _write(str(Path(output, f"{kind}-{each:04}.pkd")), text)
        tell(f"Wrote {counted(count or 1, 'market')} to {printable(output)}.")
    return Status.ANSWERED


def _write(name: str, text: str) -> None:
    """A study may rest on a file that is there, so only an equal one is passed over, and none is replaced."""
    from pkdsl.formats.content import read_content

    file = AtomicFile(name, [])
    if not (Path(name).is_file() and Path(name).stat().st_size):
        file.write(text.encode())
    elif read_content(name) != text.encode():
        raise cannot_write(name, "it exists, and differs", "delete it, or choose another --output")
