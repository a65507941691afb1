"""`distcover solve`."""

import json
import shlex
import sys
import time
from pathlib import Path
from typing import Annotated, Any

import typer

from distcover.api import solve
from distcover.basics.units import SECONDS, SECONDS_FIX, quantity
from distcover.cli.answer import live_progress, note_waiting, print_result
from distcover.cli.flags import (
    AsJson,
    Instance,
    ProblemName,
    flag,
    load_problem,
    with_instance_flags,
)
from distcover.cli.solve_files import SolveFiles
from distcover.errors import InputError, quote
from distcover.solvers.options import check_workers
from distcover.solvers.plugins import is_plugin
from distcover.solvers.registry import find_algorithm


@with_instance_flags
def command(
    problem: ProblemName,
    instance: Instance,
    algorithm: Annotated[
        str, flag("NAME", "See `distcover list`, or give file.py:function.")
    ] = "auto",
    command_line: Annotated[
        str | None,
        typer.Option("--command", metavar="'PROGRAM ...'", help="Run an executable instead."),
    ] = None,
    time_limit: Annotated[
        str | None, flag("S", "Seconds, or 10m. For auto 10, for exact 60.")
    ] = None,
    seed: Annotated[int, flag("N", "The random seed.", min=0)] = 0,
    option: Annotated[list[str] | None, flag("KEY=VALUE", "An option of the algorithm.")] = None,
    workers: Annotated[int | None, flag("N", "Start a local Ray with N workers.", min=0)] = None,
    address: Annotated[str | None, typer.Option(help="Use a running Ray cluster.")] = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, flag("FILE", "Save as .json, .csv, .parquet, .graphml or .geojson.")
    ] = None,
    plot: Annotated[Path | None, flag("FILE", "Draw as .png, .svg or .pdf.")] = None,
    waypoints: Annotated[
        Path | None, flag("FILE", "On a floor, save each robot's corners as .csv.")
    ] = None,
    certificate: Annotated[Path | None, flag("FILE", "Save the bound's evidence as .json.")] = None,
    **flags: Any,
) -> None:
    """Find a checked cover, with a proved lower bound."""
    check_workers(workers, address)
    if not is_plugin(algorithm):
        find_algorithm(problem, algorithm)
    options, limit = parse_options(option or []), parse_seconds(time_limit)
    arguments = None if command_line is None else _words(command_line)
    loaded = load_problem(problem, instance, flags)
    files = SolveFiles(out, plot, waypoints, certificate)
    files.check(loaded, instance)
    began = time.monotonic()
    title = f"{problem} by {arguments[0] if arguments else algorithm}"
    with live_progress(title, routes=loaded.shape != "tree") as on_improvement:
        result = solve(
            loaded,
            algorithm=algorithm,
            time_limit=limit,
            seed=seed,
            options=options,
            workers=workers,
            address=address,
            on_improvement=on_improvement,
            command=arguments,
            instance_path=instance,
            certificate=certificate is not None,
        )
    if workers or address:
        note_waiting(result, time.monotonic() - began)
    try:
        if as_json:
            sys.stdout.write(json.dumps(result.to_dict()) + "\n")
        else:
            print_result(result)
    finally:
        # A reader that leaves early, as `head` does, must not cost the files.
        files.save(result)
    if result.objective is None:
        raise typer.Exit(1)


def parse_options(pairs: list[str]) -> dict[str, Any]:
    """KEY=VALUE pairs; a value is JSON where it parses as such, and text otherwise."""
    options = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--option {quote(pair)} is not KEY=VALUE", "Write, say, roots=pair.")
        try:
            options[key.strip()] = json.loads(text)
        except (ValueError, RecursionError):
            options[key.strip()] = text.strip()
    return options


def _words(command_line: str) -> list[str]:
    """Quotes group words as in a shell, but no shell runs."""
    try:
        return shlex.split(command_line)
    except ValueError as error:
        raise InputError(f"--command cannot be split: {error}", "Check its quotes.") from None


def parse_seconds(text: str | None) -> float | None:
    if text is None:
        return None
    if (seconds := quantity(text.strip(), SECONDS)) is None:
        raise InputError(f"the time limit is {quote(text)}", SECONDS_FIX)
    return seconds
