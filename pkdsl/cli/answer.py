"""Where an answer goes and in which form, by --json, --output and --all."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol, TypeVar

from pkdsl.cli.output import OutputFile
from pkdsl.cli.reading import STANDARD_STREAM
from pkdsl.cli.streams import show, show_json, stdout_has_color, tell
from pkdsl.diagnostics import InputError, printable

if TYPE_CHECKING:
    from pkdsl.results.base import Document

Answer = TypeVar("Answer", bound="Document", contravariant=True)


class Renderer(Protocol[Answer]):
    def __call__(self, answer: Answer, /, *, color: bool, complete: bool) -> str: ...


class Destination:
    """Made before the work starts, so that a bad --output is found at once."""

    def __init__(self, output: str | None, inputs: Sequence[str], as_json: bool, all_rows: bool) -> None:
        self.file = None if output is None or output == STANDARD_STREAM else OutputFile(output, inputs)
        self._as_json = as_json or (self.file is not None and self.file.suffix == ".json")
        self._complete = all_rows or output is not None

    def deliver(self, answer: Answer, render: Renderer[Answer]) -> None:
        if self.file is None:
            self._print(answer, render)
            return
        text = answer.to_json() if self._as_json else render(answer, color=False, complete=True)
        try:
            self.file.write(f"{text}\n".encode())
        except InputError:
            # The answer may have taken hours.
            self._print(answer, render)
            raise
        tell(f"Wrote {printable(self.file.name)}.")

    def _print(self, answer: Answer, render: Renderer[Answer]) -> None:
        if self._as_json:
            show_json(answer.to_json())
        else:
            show(render(answer, color=stdout_has_color(), complete=self._complete))
