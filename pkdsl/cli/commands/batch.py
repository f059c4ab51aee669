"""`pkdsl batch`."""

import time
from contextlib import closing
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import usable_cores
from pkdsl.base.text import counted, printable
from pkdsl.cli.exit_status import Status
from pkdsl.cli.inputs import STANDARD_STREAM
from pkdsl.cli.options import SOLVE_FLAGS, Inputs, RequireEquilibrium, TimeLimit, check_verdict_flags, reads_market
from pkdsl.cli.output import OutputFile
from pkdsl.cli.progress import ProgressLine
from pkdsl.cli.streams import tell

if TYPE_CHECKING:
    from pkdsl.batch.journal import Journal
    from pkdsl.batch.plan import Plan
    from pkdsl.batch.worker import Row, Settings
    from pkdsl.cli.batch_progress import Tally

Markets = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE",
        show_default=False,
        help="A market each. A folder stands for the files directly in it, except hidden ones and the output.",
    ),
]
Rows = Annotated[
    str,
    typer.Option(
        "--output", "-o", metavar="FILE", help="A row a market: .jsonl or .ndjson for results, .csv or .tsv in summary."
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs", "-j", metavar="N", min=1, help="Markets at once, each on one thread; by default one a core."
    ),
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
Redo = Annotated[bool, typer.Option("--redo", help="Solve again the markets that failed or whose files have changed.")]

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_TABLES_ALONE = (
    "note: each table is a market by itself, with one unit of each item and no costs. "
    "--supply gives other supplies. "
    "To clear it under a seller's file, use `pkdsl solve`, or join the two with `pkdsl convert`."
)


@reads_market(SOLVE_FLAGS, Markets)
def batch(
    inputs: Inputs,
    output: Rows,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    redo: Redo = False,
    require_equilibrium: RequireEquilibrium = False,
    time_limit: TimeLimit = None,
    **options: Any,
) -> Status:
    """Solve many markets, a file each, into one file of rows.

    A bad file or a dead worker is a failed row, and the run goes on. After Ctrl-C or a kill, the same command resumes.
    The time limit is for each market. --workers is 1 by default, unless markets run one at a time.

    \b
    Examples:
      pkdsl batch markets/*.pkd --output results.jsonl
      pkdsl batch markets --output summary.csv --payments vcg --time-limit 60
      pkdsl batch markets --output results.jsonl --scheduler tcp://HOST:8786
    """
    check_verdict_flags(options["allocation_only"], require_equilibrium)
    if STANDARD_STREAM in inputs.files:
        raise InputError.about("a batch cannot read standard input, as it could not be resumed", "give files")

    from pkdsl.batch.journal import Journal
    from pkdsl.batch.plan import market_files, resume
    from pkdsl.batch.rows import Delimited, form_of
    from pkdsl.batch.worker import Settings
    from pkdsl.cli.batch_progress import Tally

    form, files = form_of(output), market_files(inputs.files, output)
    OutputFile(output, files)
    if scheduler is None:
        jobs = min(jobs or usable_cores(), len(files))
    reading = _given(**{**inputs._asdict(), "files": None})
    options["workers"] = options["workers"] or (None if jobs == 1 else 1)
    solving = _given(time_limit=time_limit, **options)
    settings = Settings(reading, solving, summary=isinstance(form, Delimited))
    _check(settings)
    with Journal(output, form) as journal:
        plan = resume(journal, files, settings, redo)
        if plan.done:
            tell(f"Resuming {printable(output)}: {len(plan.done):,} of {counted(len(files), 'market')} already done.")
        if plan.others:
            tell(f"note: {printable(output)} also holds {counted(plan.others, 'row')} of files not given now")
        if inputs.supply is None and any(file.lower().endswith(_TABLE_SUFFIXES) for file in files):
            tell(_TABLES_ALONE)
        tally = Tally(len(files), plan.done)
        try:
            if plan.to_do:
                _run(plan, settings, journal, tally, jobs, scheduler)
        except KeyboardInterrupt:
            tell(f"{tally.summary()}\nInterrupted. The same command resumes.")
            return Status.INTERRUPTED
    tell(tally.summary())
    if plan.to_do:
        tell(f"Wrote {printable(output)}.")
    return tally.status(require_equilibrium)


def _run(
    plan: "Plan", settings: "Settings", journal: "Journal", tally: "Tally", jobs: int | None, scheduler: str | None
) -> None:
    from pkdsl.batch.dask import on_cluster
    from pkdsl.batch.local import on_processes
    from pkdsl.batch.plan import tasks_of

    with ProgressLine(time.monotonic(), tally.progress.stage) as line:

        def record(row: "Row") -> None:
            journal.add(row)
            tally.add(row)
            line(tally.progress)

        tasks = tasks_of(plan.to_do, settings, record)
        rows = on_processes(tasks, jobs or 1) if scheduler is None else on_cluster(tasks, scheduler, jobs, tally.say)
        with closing(rows):
            for row in rows:
                record(row)


def _check(settings: "Settings") -> None:
    """A slip in a flag is one error, not a failed row for every market."""
    from pkdsl.api.many import check_keywords
    from pkdsl.formats.decoding import check_encoding
    from pkdsl.formats.tables import TableOptions

    reading = dict(settings.reading)
    check_encoding(reading.pop("encoding", None))
    TableOptions.of(**reading)
    check_keywords(settings.solving)


def _given(**flags: Any) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}
