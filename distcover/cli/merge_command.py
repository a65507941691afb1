"""`distcover merge`."""

from typing import Annotated

import typer

from distcover.cli.console import out as stdout
from distcover.cli.console import printable
from distcover.cli.flags import flag


def command(
    results: Annotated[list[str], typer.Argument(metavar="RESULTS...", help="The result sets.")],
    out: Annotated[str, flag("DIR|URI", "The result set that gets their runs.")],
    keep_versions: Annotated[
        bool, typer.Option("--keep-versions", help="Allow several versions of an algorithm.")
    ] = False,
) -> None:
    """Join result sets, such as a job's shards, keeping each run once."""
    from distcover.results.merging import merge

    merged = merge(results, out=out, keep_versions=keep_versions)
    progress = merged.progress()
    counts = f"{progress.done} done, {progress.failed} failed, {progress.remaining} remaining"
    others = f", and {progress.others} more stored" if progress.others else ""
    stdout.print(printable(f"{merged.location}: {counts}{others}"), soft_wrap=True)
