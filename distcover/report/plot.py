"""The picture of one result: the graph in grey, each part in its colour, a title and a legend."""

import math
import textwrap
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from distcover.basics.arrays import ints
from distcover.basics.floor import Floor
from distcover.errors import InputError, counted
from distcover.formats.saving import checked_extension, replacing
from distcover.report import style
from distcover.report.canvas import Canvas, frame
from distcover.report.drawing import Drawing
from distcover.report.floor_plan import FloorPlan, covers_a_floor
from distcover.report.positions import place_nodes
from distcover.report.style import amount, shown
from distcover.result import Part, Result

_EXTENSIONS = (".png", ".svg", ".pdf")
_MOST_LISTED = 12
_LEGEND_SIZE = 8.5
#: In inches.
_MARGIN, _LINE, _TICKS, _WIDTH, _CELL = 0.15, 0.2, 0.35, 7.0, 0.07


def check_plot_path(path: str | PathLike[str]) -> None:
    """Refuse, before a long solve, a file that `plot_result` could not write."""
    checked_extension(Path(path), _EXTENSIONS)


def plot_result(
    result: Result, path: str | PathLike[str] | None = None, ax: Axes | None = None
) -> Figure:
    """Draw on `ax`, or on a new figure that pyplot does not know of; `path` also saves it."""
    if path is not None:
        check_plot_path(path)
    if not isinstance(ax, Axes | None):
        fix = "Give one Matplotlib Axes, such as axes[0] from plt.subplots(1, 2)."
        raise InputError(f"ax cannot be a {type(ax).__name__}", fix)
    figure = draw_result(result, ax)
    if path is not None:
        kind = checked_extension(Path(path), _EXTENSIONS).removeprefix(".")
        with replacing(Path(path)) as file:
            file.write(style.rendered(figure, kind))
    return figure


def draw_result(result: Result, ax: Axes | None = None, width: float | None = None) -> Figure:
    """`width` is that of a new figure's map, in inches."""
    used = np.concatenate([ints([]), *(part.piece.edges for part in result.parts)])
    positions = place_nodes(result.source.graph, used)
    size, floor = frame(result.source.graph, positions)[1], result.source.graph.floor
    axes = ax or _new_axes(size, width or _usual_width(size, floor))
    canvas = Canvas(axes, result.source.graph, positions)
    drawing = (FloorPlan if covers_a_floor(result.source) else Drawing)(canvas, result)
    if positions.geographic:
        canvas.scale_bar()
    room = canvas.room
    above, below = _title(axes, result, drawing.notes, room), _legend(axes, drawing, room)
    figure: Any = axes.figure.figure
    if ax is None:
        _make_room(figure, axes, above, below + bool(floor), _MARGIN + _TICKS * bool(floor))
    assert isinstance(figure, Figure)
    return figure


def _usual_width(size: complex, floor: Floor | None) -> float:
    """A large floor gets a larger sheet, on which lanes stay apart."""
    cells = max(size.real, size.imag / 0.9) / floor.cell_size if floor else 0
    return float(np.clip(cells * _CELL, _WIDTH, 2 * _WIDTH))


def _new_axes(size: complex, width: float) -> Axes:
    height = width * min(0.9, size.imag / size.real)
    return style.blank_figure(width, height).add_axes((0, 0, 1, 1))


def _make_room(figure: Figure, ax: Axes, lines_above: int, lines_below: int, side: float) -> None:
    """Grow the figure around the map, which keeps its size."""
    (width, height), below = figure.get_size_inches(), _MARGIN + _LINE * lines_below
    wide, tall = width + 2 * side, below + height + _LINE * lines_above + _MARGIN
    figure.set_size_inches(wide, tall)
    ax.set_position((side / wide, below / tall, width / wide, height / tall))


def _title(ax: Axes, result: Result, notes: list[str], room: float) -> int:
    """Returns the number of lines."""
    graph, size = result.source.graph, 11 if room > 400 else 9.5
    facts = [counted(graph.n, "cell" if graph.floor else "node")]
    if graph.floor and graph.floor.frame:
        facts[0] += f" of {graph.floor.cell_size:g} m"
    if result.parts:
        facts.append(counted(len(result.parts), result.source.shape))
    elif result.message:
        facts.append(style.shown(result.message, 200))
    if len(result.parts) > len(style.PALETTE):
        facts.append("colours repeat")
    details = _folded([*facts, *notes], " · ", room / 4.6)
    for caveat in result.caveats:
        details += _folded([f"Note: {style.shown(caveat, 300)}"], "", room / 4.6)
    name = f"{result.problem} by {shown(result.algorithm, 30)}:"
    heading = _folded([name, _outcome(result)], " ", room / (0.56 * size))
    # A floor's walls reach the edge of the axes.
    gap = 6 if graph.floor else 2
    ax.set_title("\n".join(heading), pad=gap + 5 + 10 * len(details), **style.literal(size))
    place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    ax.annotate(
        "\n".join(details),
        (0.5, 1),
        (0, gap),
        ha="center",
        va="bottom",
        **place,
        **style.literal(8, style.MUTED),
    )
    return len(heading) + len(details)


def _folded(phrases: list[str], separator: str, characters: float) -> list[str]:
    """Lines that break between phrases where they can."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(lines[-1] + separator + phrase) <= characters:
            lines[-1] += separator + phrase
        else:
            lines += textwrap.wrap(phrase, max(30, int(characters)))
    return lines


def _outcome(result: Result) -> str:
    if result.objective is None:
        return f"no cover ({result.status})"
    gap = "0% (optimal)" if result.status == "optimal" else style.percentage(result.gap or 0.0)
    return f"objective {amount(result.objective)}, gap {gap}"


def _legend(ax: Axes, drawing: Drawing, room: float) -> int:
    """Returns the number of lines."""
    parts = drawing.result.parts
    keys: list[Line2D] = []
    if len(parts) <= _MOST_LISTED:
        keys = [drawing.part_key(i, _describe(part, i + 1)) for i, part in enumerate(parts)]
    if not (keys := keys + drawing.keys):
        return 0
    widest = max(len(str(key.get_label())) for key in keys)
    columns = max(1, int(room / (_LEGEND_SIZE * (0.58 * widest + 3.4))))
    rows = math.ceil(len(keys) / columns)
    legend = ax.legend(
        handles=keys,
        ncols=math.ceil(len(keys) / rows),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        frameon=False,
        fontsize=_LEGEND_SIZE,
        handlelength=1.4,
        columnspacing=1.4,
        borderaxespad=1.9 if drawing.graph.floor else 0.2,
    )
    style.make_literal(legend, _LEGEND_SIZE)
    return rows


def _describe(part: Part, number: int) -> str:
    problem = part.problem
    weights = style.amount(part.length)
    if problem.many_weights:
        named = zip(problem.graph.weight_names[:3], part.weights, strict=False)
        weights = ", ".join(f"{shown(name, 12)} {amount(value, 4)}" for name, value in named)
    elif part.bound is not None:
        weights += f" of {amount(part.bound)}"
    elif problem.shifts is not None:
        weights += f" of {amount(float(problem.shifts[number - 1]))}"
    if part.turns is not None:
        weights += f" with {counted(part.turns, 'turn')}"
    return f"{problem.shape} {number}: {weights}"
