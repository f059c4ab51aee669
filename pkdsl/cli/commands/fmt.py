"""`pkdsl fmt`."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import Job
from pkdsl.base.text import cause_of, printable
from pkdsl.cli.exit_status import Status
from pkdsl.cli.inputs import STANDARD_INPUT_NAME, STANDARD_STREAM, standard_input
from pkdsl.cli.output import OutputFile
from pkdsl.cli.streams import show, stderr_has_color, tell

Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", show_default=False, help=".pkd files, or - for standard input.")
]
Check = Annotated[bool, typer.Option("--check", help="Write nothing; name the files that would change, and exit 1.")]
Diff = Annotated[bool, typer.Option("--diff", help="Write nothing; show the changes.")]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The encoding of files that are not Unicode, such as cp1252."),
]


def fmt(files: Files, check: Check = False, diff: Diff = False, encoding: Encoding = None) -> Status:
    """Put .pkd files in the standard layout, in place.

    Keeps the comments, the order of statements, the line ends, the encoding and the meaning.

    \b
    Examples:
      pkdsl fmt seller.pkd bids/*.pkd
      pkdsl fmt --check --diff market.pkd
    """
    status = Status.ANSWERED
    for file in dict.fromkeys(files):
        try:
            if _format_file(file, check, diff, encoding) and check:
                status = max(status, Status.CHECK_FAILED)
        except InputError as error:
            tell(error.render(stderr_has_color()))
            status = Status.BAD_INPUT
    return status


def _format_file(file: str, check: bool, diff: bool, encoding: str | None) -> bool:
    """Whether the layout changes."""
    from pkdsl.formats.reformat import reformat

    is_piped = file == STANDARD_STREAM
    name = STANDARD_INPUT_NAME if is_piped else file
    old, new, content = reformat(standard_input(Job()) if is_piped else _read(file), name, encoding)
    if old != new and diff:
        _show_changes(old, new, name)
    if old != new and check:
        show(f"Would reformat {printable(name)}")
    if check or diff:
        return old != new
    if is_piped:
        _pass_on(new, content)
    elif old != new:
        OutputFile(file, []).write(content)
        tell(f"Reformatted {printable(file)}")
    return old != new


def _read(file: str) -> bytes:
    from pkdsl.formats.content import read_content

    with suppress(OSError):
        if Path(file).is_fifo():
            raise InputError.about(f"cannot format {file}: it is a pipe", "for standard input, write -")
    return read_content(file)


def _show_changes(old: str, new: str, name: str) -> None:
    from difflib import unified_diff

    line_end = "\n" if "\n" in old else "\r"
    shown = []
    before, after = ([f"{line}\n" for line in text.split(line_end)] for text in (old, new))
    for lines in (before, after):
        if last := lines.pop()[:-1]:
            lines.append(last)
    for line in unified_diff(before, after, printable(name), printable(name)):
        shown += [line[:-1]] if line.endswith("\n") else [line, r"\ No newline at end of file"]
    show("\n".join(map(_harmless, shown)))


def _pass_on(text: str, content: bytes) -> None:
    """The very bytes for a file or a pipe, and no control characters for a terminal."""
    if sys.stdout is None:
        return
    if sys.stdout.isatty():
        show("\n".join(map(_harmless, text.removeprefix("\ufeff").removesuffix("\n").split("\n"))))
        return
    try:
        with suppress(BrokenPipeError):
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()
    except OSError as error:
        raise InputError.about(f"cannot write to standard output: {cause_of(error)}") from None


def _harmless(line: str) -> str:
    return "\t".join(map(printable, line.removesuffix("\r").split("\t")))
