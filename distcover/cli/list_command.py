"""`distcover list`."""

from collections.abc import Iterable

from rich import box
from rich.table import Table

from distcover.cli.console import out, printable
from distcover.cli.flags import flag_name
from distcover.problems import PROBLEMS
from distcover.solvers.registry import algorithms_for


def command() -> None:
    """List the problems, algorithms, file formats, generators and suites."""
    from distcover.formats import FORMATS
    from distcover.generators import FAMILIES
    from distcover.suites.catalog import load_catalog

    _print(
        ("Problem", "Finds", "Parameters"),
        (
            (name, problem.finds(), " ".join(map(flag_name, problem.parameter_names)))
            for name, problem in PROBLEMS.items()
        ),
    )
    _print(
        ("Problem", "Algorithm", "Proved factor", "Needs", "Source"),
        (
            (name, row.name, row.factor, row.needs.text if row.needs else "", row.source)
            for name in PROBLEMS
            for row in algorithms_for(name).values()
        ),
    )
    _print(
        ("Format", "Extensions", "Holds"),
        ((name, " ".join(item.extensions), item.description) for name, item in FORMATS.items()),
    )
    _print(("Generator", "Makes"), ((name, item.description) for name, item in FAMILIES.items()))
    catalog = load_catalog()
    _print(
        ("Suite", "Holds", "Problem", "Instances to fetch"),
        (
            (name, suite.about, suite.problem or "", f"{public} of {len(entries)}")
            for name, suite in catalog.suites.items()
            for entries in [catalog.entries(name)]
            for public in [sum(map(catalog.is_public, entries))]
        ),
    )


def _print(headers: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> None:
    table = Table(*headers, box=box.SIMPLE_HEAD, pad_edge=False)
    for column in table.columns:
        column.no_wrap = column.header in ("Problem", "Algorithm", "Format", "Generator", "Suite")
    for row in rows:
        table.add_row(*map(printable, row))
    out.print(table)
