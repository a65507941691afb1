"""`distcover generate`: write a seeded graph to a file."""

from pathlib import Path
from typing import Annotated

import typer

from distcover.cli.console import out as stdout
from distcover.cli.console import printable
from distcover.cli.flags import flag
from distcover.cli.solve_command import parse_options
from distcover.errors import InputError, log


def command(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help="See `distcover list`.")],
    out: Annotated[
        Path, flag("FILE", "A .csv, .tsv, .txt, .parquet, .graphml, .gml, .json, .stp or .gr file.")
    ],
    n: Annotated[int | None, typer.Option("--n", metavar="N", help="The number of nodes.")] = None,
    seed: Annotated[int, flag("N", "The same seed, the same graph.")] = 0,
    option: Annotated[list[str] | None, flag("KEY=VALUE", "An option of the family.")] = None,
) -> None:
    """Write a generated graph to a file."""
    from distcover.formats.saving import checked_extension
    from distcover.formats.writers import WRITERS, write_graph
    from distcover.generators import generate

    checked_extension(out, WRITERS)
    options = parse_options(option or [])
    for key in options.keys() & {"family", "n", "seed"}:
        raise InputError(f"{key} is not an option", "Write: generate FAMILY --n N --seed N.")
    graph = generate(family, n, seed, **options)
    for note in (*graph.notes, *write_graph(graph, out)):
        log.info(note)
    stdout.print(f"{printable(out)}: {graph.n:,} nodes, {graph.m:,} edges", soft_wrap=True)
