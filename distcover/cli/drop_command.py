"""`distcover drop`."""

from typing import Annotated

from distcover.cli.console import out, printable
from distcover.cli.flags import ResultSet, flag
from distcover.errors import counted


def command(
    results: ResultSet,
    algorithm: Annotated[str, flag("NAME", "A name or a label; NAME@HASH is one version.")],
) -> None:
    """Remove an algorithm's runs from a result set, with all their rows."""
    from distcover.results.dropping import drop

    count = drop(results, algorithm=algorithm)
    out.print(printable(f"Dropped {counted(count, 'run')} of {algorithm}."), soft_wrap=True)
