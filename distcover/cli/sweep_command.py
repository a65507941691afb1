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
    # How `submit` starts its job on the head.
    shipped: Annotated[bool, typer.Option("--shipped", hidden=True)] = False,
) -> None:
    """Do the runs of a job that are not yet stored, and store them as Parquet."""
    from distcover.sweep.job import load_job
    from distcover.sweep.session import Session
    from distcover.sweep.shipment import shipped_session

    if shipped:
        with shipped_session(job.name) as session:
            raise typer.Exit(run_and_show(session))
    session = Session(load_job(job), out, workers, address, retry_failed, fail_fast)
    if dry_run:
        stdout.print(printable(session.preview()), soft_wrap=True)
    else:
        raise typer.Exit(run_and_show(session))


def run_and_show(session: "Session") -> int:
    """Run a sweep with its display, and return the exit status."""
    from distcover.cli.sweep_progress import Display, print_summary, say

    tally, place = session.tally, session.folder.name
    try:
        with Display(session) as display:
            session.run(display)
    except KeyboardInterrupt:
        say(
            f"interrupted: {counted(tally.finished, 'run')} saved in {place}, "
            f"{tally.remaining:,} to do. Run the same command again to resume."
        )
        return INTERRUPTED
    print_summary(session.results)
    say(f"Means over the runs with a cover. Results: {place}")
    if tally.remaining:
        say(
            f"Stopped at the first failure, with {tally.remaining:,} to do; run it again to resume."
        )
    if failed := tally.failed + tally.failed_before:
        say(
            f"{counted(failed, 'run')} failed: `distcover status {shlex.quote(place)}` gives the "
            "causes, and --retry-failed tries again."
        )
    return 1 if failed else 0
