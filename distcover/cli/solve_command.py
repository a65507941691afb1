"""`distcover solve`."""

import json
import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from distcover.api import solve
from distcover.basics.units import SECONDS, SECONDS_FIX, quantity
from distcover.cli.answer import live_progress, print_result
from distcover.cli.flags import (
    AsJson,
    Instance,
    ProblemName,
    flag,
    load_problem,
    with_instance_flags,
)
from distcover.errors import InputError, log, quote
from distcover.problems import Problem
from distcover.result import Result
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
    _check_outputs(loaded.graph, instance, out, plot)
    if waypoints:
        _check_waypoints(loaded, instance, out, waypoints)
    if certificate:
        _check_certificate(certificate, instance, out)
    with live_progress(
        f"{problem} by {arguments[0] if arguments else algorithm}"
    ) as on_improvement:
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
    try:
        if as_json:
            sys.stdout.write(json.dumps(result.to_dict()) + "\n")
        else:
            print_result(result)
    finally:
        # A reader that leaves early, as `head` does, must not cost the files.
        _save(result, out, plot)
        if waypoints and result.objective is not None:
            result.waypoints(waypoints)
        if certificate:
            _save_certificate(result, certificate)
    if result.objective is None:
        raise typer.Exit(1)


def _save(result: Result, out: Path | None, plot: Path | None) -> None:
    has_cover = result.objective is not None
    # Only JSON can say that there is no cover.
    if out and (has_cover or out.suffix.lower() == ".json"):
        result.save(out)
    if plot and has_cover:
        result.plot(plot)


def _check_certificate(path: Path, instance: Path, out: Path | None) -> None:
    from distcover.formats.certificates import check_certificate_path

    check_certificate_path(path)
    if path.resolve() in (instance.resolve(), out and out.resolve()):
        raise InputError("--certificate needs a file of its own", "Choose another name.", path)


def _save_certificate(result: Result, path: Path) -> None:
    from distcover.formats.certificates import write_certificate

    if result.status == "infeasible":
        log.warning("there is no cover, and so no bound; no certificate is written")
    else:
        write_certificate(result.certificate(), path)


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


def _check_outputs(graph: Any, instance: Path, out: Path | None, plot: Path | None) -> None:
    """Refuse a bad output file before the time is spent."""
    if out:
        from distcover.formats.exports import check_export

        if out.exists() and out.samefile(instance):
            raise InputError("--out would overwrite the instance", "Choose another name.", out)
        check_export(out, graph)
    if plot:
        from distcover.report.plot import check_plot_path

        check_plot_path(plot)


def _check_waypoints(problem: Problem, instance: Path, out: Path | None, path: Path) -> None:
    from distcover.formats.waypoints import check_waypoints

    if path.resolve() in (instance.resolve(), out and out.resolve()):
        cause = "--waypoints would overwrite the instance or --out"
        raise InputError(cause, "Choose another name.", path)
    check_waypoints(problem, path)
