"""`distcover submit`."""

import shlex
import sys
from typing import Annotated

import typer

from distcover.cli.console import err, printable
from distcover.cli.flags import FailFast, JobFile, RetryFailed, flag
from distcover.cli.sweep_command import INTERRUPTED, Redo


def command(
    job: JobFile,
    address: Annotated[str, flag("URL", "The head's dashboard: http://127.0.0.1:8265.")],
    out: Annotated[
        str | None, flag("DIR|URI", "An object store URI, or a lasting path on the head.")
    ] = None,
    no_wait: Annotated[
        bool, typer.Option("--no-wait", help="Print the job's id and return at once.")
    ] = False,
    retry_failed: RetryFailed = False,
    fail_fast: FailFast = False,
    redo: Redo = None,
) -> None:
    """Send a job with its files to a Ray cluster, and follow its log."""
    from distcover.sweep.job import load_job

    loaded = load_job(job)

    from distcover.sweep.submission import Head, destination

    place = destination(out, loaded.name)
    head = Head(address)
    flags = {"out": place, "retry_failed": retry_failed, "fail_fast": fail_fast, "redo": redo}
    job_id = head.submit(loaded, flags)
    target = f"--address {shlex.quote(head.name)} {job_id}"
    later = f"Follow it with `ray job logs -f {target}`; stop it with `ray job stop {target}`."
    err.print(printable(f"Submitted {job_id}." + f" {later}" * no_wait), soft_wrap=True)
    if no_wait:
        print(job_id)
        return
    try:
        status = head.follow(job_id, _show)
    except KeyboardInterrupt:
        err.print(printable(f"The job goes on. {later}"), soft_wrap=True)
        status = INTERRUPTED
    raise typer.Exit(status)


def _show(text: str) -> None:
    sys.stdout.write(printable(text.expandtabs()))
    sys.stdout.flush()
