"""What the commands that solve share: one clock over reading and solving, progress, Ctrl-C, and the exit status."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from pkdsl.base.job import Job
from pkdsl.cli.exit_status import Status
from pkdsl.cli.inputs import read_market, time_left
from pkdsl.cli.options import Inputs
from pkdsl.cli.output import Destination, PageFile
from pkdsl.cli.progress import ProgressLine
from pkdsl.cli.streams import tell
from pkdsl.report.heading import NO_HEADING, Heading, heading_of

if TYPE_CHECKING:
    from pkdsl.report.text.verdict import Asked
    from pkdsl.results import Result, TenderResult
    from pkdsl.results.auction import AuctionResult

Answer = TypeVar("Answer")


class Run:
    """Making one starts the clock, checks the destinations and reads the market."""

    def __init__(
        self,
        inputs: Inputs,
        output: str | None,
        as_json: bool,
        all_rows: bool,
        time_limit: float | None,
        *,
        tabular: bool = False,
        html: str | None = None,
        heading: Heading = NO_HEADING,
    ) -> None:
        self.job = Job(time_limit)
        self.destination = Destination(output, inputs.files, as_json, all_rows, tabular=tabular)
        self._page = None if html is None else PageFile(html, inputs.files, self.destination.file)
        self.market = read_market(inputs, self.job, every_warning=all_rows)
        self.heading = heading.of(self.market)

    def ask(self, load: Callable[[], Callable[..., Answer]], *arguments: Any, **options: Any) -> Answer:
        """The answer of a public call on the market, whole or cut short. Options that are None are left out.

        `load` gives the call. It is put off until here so that importing the solver is on the clock.
        """
        with ProgressLine(self.job.started, "loading the solver") as progress:
            from pkdsl.api.common import Interrupted

            call = load()
            given = {name: value for name, value in options.items() if value is not None}
            try:
                return call(self.market, *arguments, time_limit=time_left(self.job), progress=progress, **given)
            except Interrupted as interruption:
                so_far: Answer = interruption.result
                return so_far

    @contextmanager
    def then_page(
        self, result: "Result | TenderResult | AuctionResult", asked: "Asked | None" = None
    ) -> Iterator[None]:
        """Write the page, if one was asked for, after the answer is delivered, and also if that fails."""
        try:
            yield
        finally:
            if self._page is not None:
                self._page.deliver(self.market, result, self.heading, asked)


def heading_for(title: str | None, currency: str | None, date: str | None, *pages: str | None) -> Heading:
    """`pages` are the values of the flags that write any."""
    heading = heading_of(title, currency, date)
    if heading != NO_HEADING and not any(pages):
        tell("warning: --title, --currency and --date fill the head of a page, but none was asked for with --html")
    return heading


def status_after(stopped_by: str | None) -> Status:
    if stopped_by is None:
        return Status.ANSWERED
    return Status.INTERRUPTED if stopped_by == "interrupt" else Status.LIMIT
