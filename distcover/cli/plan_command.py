"""`distcover plan`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from distcover.cli.answer import live_progress
from distcover.cli.console import err, printable
from distcover.cli.console import out as screen
from distcover.cli.flags import AsJson, flag
from distcover.cli.solve_command import parse_seconds
from distcover.conversion.read_options import OPTIONS

if TYPE_CHECKING:
    from distcover.plan.days import Day, Schedule

_VISITS = "A sheet of id, latitude, longitude and minutes."
_OUT = "Save as .xlsx, .csv, .html, .geojson, .gpx or .json; may be repeated."


def command(
    visits: Annotated[Path, typer.Argument(metavar="VISITS", help=_VISITS)],
    staff: Annotated[
        Path | None, flag("FILE", "A sheet of name, start, and perhaps end and shift.")
    ] = None,
    start: Annotated[str | None, flag("ID", "The row at which everyone starts and ends.")] = None,
    k: Annotated[int | None, flag("N", "How many people.", min=1)] = None,
    shift: Annotated[
        str | None, flag("MINUTES", "A day's length, or 8h. Alone, it finds the fewest people.")
    ] = None,
    streets: Annotated[
        Path | None, flag("FILE", "An OpenStreetMap extract, or OSMnx GraphML.")
    ] = None,
    matrix: Annotated[
        Path | None, flag("FILE", "A table of minutes, or a saved reply of OSRM or Google.")
    ] = None,
    travel: Annotated[str | None, flag("MODE", "car (default), bike or foot.")] = None,
    start_time: Annotated[str | None, flag("HH:MM", "When people set off; 08:00.")] = None,
    time_limit: Annotated[str | None, flag("S", "Seconds of search, or 10m; 10.")] = None,
    seed: Annotated[int, flag("N", "The random seed.", min=0)] = 0,
    sheet: Annotated[str | None, flag("NAME", "The sheet of a workbook of visits.")] = None,
    decimal: Annotated[str | None, flag("MARK", OPTIONS["decimal"].help)] = None,
    encoding: Annotated[str | None, flag("NAME", OPTIONS["encoding"].help)] = None,
    as_json: AsJson = False,
    out: Annotated[list[Path] | None, flag("FILE", _OUT)] = None,
) -> None:
    """Share a day's visits among people, from a spreadsheet and a street map."""
    from distcover.plan.files import check_outputs, write_all
    from distcover.plan.planning import answer, prepare

    limit, paths = parse_seconds(time_limit), out or []
    check_outputs(paths, (visits, staff, streets, matrix))
    question = prepare(
        visits,
        staff=staff,
        start=start,
        k=k,
        shift=shift,
        streets=streets,
        matrix=matrix,
        travel=travel,
        start_time=start_time,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    check_outputs(paths, has_places=question.visits.places is not None)
    with live_progress("planning") as on_improvement:
        plan = answer(question, limit, seed, on_improvement if err.is_terminal else None)
    try:
        for note in plan.notes if as_json else plan.remarks:
            err.print(f"note: {printable(note)}", soft_wrap=True)
        if as_json:
            sys.stdout.write(json.dumps(plan.to_dict()) + "\n")
        else:
            _print_plan(plan)
    finally:
        # A reader that leaves early, as `head` does, must not cost the files.
        write_all(plan, paths)
    if not plan.people:
        raise typer.Exit(1)


def _print_plan(plan: "Schedule") -> None:
    """The answer comes last, where a long list leaves it in view."""
    from distcover.plan.wording import sentence

    for day in plan.people:
        _print_day(day)
    for text in plan.summary:
        screen.print(printable(text), style="bold", soft_wrap=True)
    for caveat in plan.caveats:
        screen.print(f"Warning: {printable(sentence(caveat))}", style="yellow", soft_wrap=True)


def _print_day(day: "Day") -> None:
    from distcover.plan.files.lists import clock, rows_of
    from distcover.plan.wording import outline

    lines = []
    for order, stop, arrival, departure, _ in rows_of(day) if day.stops or day.minutes else ():
        hours = "-".join(filter(None, (clock(arrival), clock(departure))))
        lines.append(f"  {order:>5}  {hours:<11}  {stop.id}")
    screen.print(printable(f"{day.name}: {outline(day)}"), style="bold", soft_wrap=True)
    screen.print(printable("\n".join([*lines, ""])), soft_wrap=True)
