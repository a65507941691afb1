"""`distcover sweep`."""

import shlex
from typing import TYPE_CHECKING, Annotated

import typer

from distcover.cli.console import out as stdout
from distcover.cli.console import printable
from distcover.cli.flags import FailFast, JobFile, RetryFailed, flag
from distcover.errors import counted

if TYPE_CHECKING:
    from distcover.sweep.session import Session


INTERRUPTED = 130
Redo = Annotated[
    list[str] | None, flag("ALGORITHM", "Replace its stored runs; give its name or its label.")
]


def command(
    job: JobFile,
    out: Annotated[str | None, flag("DIR|URI", "The result set. [default: results/NAME]")] = None,
    workers: Annotated[
        int | None, flag("N", "Cores to use; 0 stays in this process. [default: all]", min=0)
    ] = None,
    address: Annotated[str | None, flag("HOST:PORT", "Join a running Ray cluster.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only print the plan.")] = False,
    retry_failed: RetryFailed = False,
    fail_fast: FailFast = False,
    redo: Redo = None,
    shard: Annotated[
        str | None, flag("I/N", "Do the I-th of N equal parts. [--out: results/NAME-I-of-N]")
    ] = None,
    # How `submit` starts its job on the head.
    shipped: Annotated[bool, typer.Option("--shipped", hidden=True)] = False,
) -> None:
    """Do the runs of a job that are not yet stored, and store them as Parquet."""
    from distcover.sweep.job import load_job
    from distcover.sweep.session import Session

    if shipped:
        from distcover.sweep.shipment import shipped_session

        with shipped_session(job.name) as session:
            raise typer.Exit(run_and_show(session))
    session = Session(
        load_job(job), out, workers, address, retry_failed, fail_fast, redo=redo, shard=shard
    )
    if dry_run:
        stdout.print(printable(session.preview()), soft_wrap=True)
    else:
        raise typer.Exit(run_and_show(session))


def run_and_show(session: "Session") -> int:
    """Run a sweep with its display, and return the exit status."""
    from distcover.cli.summary_table import SUMMARY_COLUMNS, print_summary
    from distcover.cli.sweep_progress import Display, say

    tally, place = session.tally, session.folder.name
    again = "again" + ", without --redo," * bool(session.redo)
    try:
        with Display(session) as display:
            session.run(display)
    except KeyboardInterrupt:
        say(
            f"interrupted: {counted(tally.finished, 'run')} saved in {place}, "
            f"{tally.remaining:,} to do. Run the same command {again} to resume."
        )
        return INTERRUPTED
    runs = session.patiently(lambda: session.results.runs(SUMMARY_COLUMNS, planned=True))
    say(f"{print_summary(runs)} Results: {place}")
    if tally.remaining:
        say(
            f"Stopped at the first failure, with {tally.remaining:,} to do; "
            f"run it {again} to resume."
        )
    if failed := tally.failed + tally.failed_before:
        say(
            f"{counted(failed, 'run')} failed: `distcover status {shlex.quote(place)}` gives the "
            f"causes, `distcover show {shlex.quote(place)} RUN_ID` a run's log, and "
            "--retry-failed tries again."
        )
    return 1 if failed else 0
