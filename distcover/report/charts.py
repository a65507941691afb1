"""The report's charts. An algorithm keeps its colour and marker throughout a problem."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from distcover.basics.arrays import Floats, Ints, floats
from distcover.report import style
from distcover.report.convergence import LEAST_SECONDS, Curve
from distcover.report.study import Comparison
from distcover.report.style import amount, literal, shown

_MARKERS = "os^DvPX"
_DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.2, 1.2, 1.2)))
_MOST_STEPS, _MOST_SIZES, _MOST_DOTS = 300, 20, 60
_TEXT = 8.5
#: Below this share, an axis is linear.
_LEAST_SHARE = 0.0001
#: The ticks in each decade of an axis that spans less than this ratio.
_TICKS = {10: (1, 1.5, 2, 3, 5, 7), 25: (1, 2, 3, 5), 1000: (1, 3)}


def quality_profile(comparison: Comparison) -> Figure:
    return _profile(comparison, comparison.ratio, "ratio to the best known value")


def time_profile(comparison: Comparison) -> Figure:
    seconds = np.maximum(comparison.seconds, LEAST_SECONDS)
    fastest = seconds.min(axis=0)
    slowdown = seconds / np.where(np.isfinite(fastest), fastest, 1)
    return _profile(comparison, slowdown, "ratio to the shortest time")


def _profile(comparison: Comparison, ratios: Floats, label: str) -> Figure:
    """Dolan and Moré's performance profile: the share of trials within each ratio."""
    figure, ax = _line_chart(comparison, label, "share of trials")
    end = max(ratios[np.isfinite(ratios)].max(initial=1.0), 1.01) ** 1.06
    for place, row in enumerate(np.sort(ratios, axis=1)):
        steps = _thinned(np.unique(row[np.isfinite(row)]), _MOST_STEPS)
        x = np.concatenate(([1.0], steps, [end]))
        y = np.searchsorted(row, x, side="right") / len(row)
        ax.step(x, y, where="post", markevery=[0], clip_on=False, **_look(comparison, place))
    _logarithmic(ax, "x", end**-0.02, end)
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter("{x:.0%}")
    return figure


def time_against_size(comparison: Comparison) -> Figure:
    figure, ax = _line_chart(comparison, "nodes", "seconds")
    sizes = np.fmax.reduce(comparison.study.n[comparison.runs])
    seconds = np.maximum(comparison.seconds, LEAST_SECONDS)[:, ~np.isnan(sizes)]
    sizes = sizes[~np.isnan(sizes)]
    edges = np.unique(sizes)
    if len(edges) > _MOST_SIZES:
        edges = np.geomspace(edges[0], edges[-1], _MOST_SIZES, endpoint=False)
    bins = np.searchsorted(edges, sizes, side="right")
    groups = [bins == number for number in np.unique(bins)]
    x = [np.median(sizes[group]) for group in groups]
    for place, row in enumerate(seconds):
        middle = [np.median(row[group]) for group in groups]
        low, high = np.transpose(
            [np.quantile(row[group], (0.25, 0.75), method="inverted_cdf") for group in groups]
        )
        look = _look(comparison, place)
        ax.fill_between(x, low, high, color=look["color"], alpha=0.13, linewidth=0)
        ax.plot(x, middle, **look)
    times = seconds[np.isfinite(seconds)]
    _logarithmic(ax, "x", sizes.min() / 1.08, sizes.max() * 1.08)
    _logarithmic(ax, "y", times.min() / 1.5, times.max() * 1.5)
    return figure


def convergence(
    comparison: Comparison, curves: Sequence[Curve], measure: str, label: str, limit: float
) -> Figure:
    """A `measure` of each algorithm's curve, beside the time limit unless that is NaN."""
    figure, ax = _line_chart(comparison, "seconds", label, dashed=False)
    last = np.fmax(max(curve.seconds[-1] for curve in curves), limit)
    for place, curve in enumerate(curves):
        values, look = getattr(curve, measure), _look(comparison, place, dashed=False)
        ax.step(curve.seconds, values, where="post", markevery=[-1], clip_on=False, **look)
        # A finished algorithm's level stays in sight beside those that still search.
        ax.hlines(values[-1], curve.seconds[-1], last, look["color"], "dotted", linewidth=0.9)
    if not math.isnan(limit):
        ax.axvline(limit, color=style.MUTED, linewidth=0.8, linestyle=(0, (4, 2)), zorder=1)
    _logarithmic(ax, "x", min(curve.seconds[0] for curve in curves) / 1.3, last * 1.3)
    _shares(ax, np.concatenate([getattr(curve, measure) for curve in curves]))
    return figure


def _shares(ax: Axes, values: Floats) -> None:
    """A logarithmic axis, so that a poor first cover does not flatten the rest, with room for 0."""
    positive = values[values > 0]
    low = max(positive.min(initial=np.inf), _LEAST_SHARE) if len(positive) else 0.01
    high = max(values.max(), low)
    if values.min() >= _LEAST_SHARE:
        _logarithmic(ax, "y", low / 1.2, high * 1.2)
    else:
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        ax.set_yscale("symlog", linthresh=10.0**first, linscale=0.5)
        ax.set_ylim(-0.08 * 10.0**first, 10.0**last)
        ax.yaxis.set_major_locator(FixedLocator([0, *(10.0 ** np.arange(first, last + 1))]))
        ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{amount(100 * value)}%"))


def strips(
    labels: Sequence[str],
    samples: Sequence[Floats],
    colours: Sequence[int],
    label: str,
    limits: Sequence[Floats] = (),
) -> Figure:
    """A row of dots for each sample of ratios, with a bar at each of the row's `limits`."""
    labels = [shown(text, 52) for text in labels]
    left = 0.25 + 0.066 * max(map(len, labels))
    figure, ax = _chart(8.6 - left - 0.2, 0.21 * len(labels) + 0.1, left, label, "")
    end = 1.01
    for row, (sample, number) in enumerate(zip(samples, colours, strict=True)):
        dots = _thinned(np.sort(sample[np.isfinite(sample)]), _MOST_DOTS)
        bars = _thinned(np.unique(limits[row]), 12) if limits else floats([])
        colour = style.PALETTE[number % len(style.PALETTE)]
        # Equal values would hide each other, so the dots are fanned out a little.
        fan = 0.44 * ((0.5 + 0.618 * np.arange(len(dots))) % 1 - 0.5)
        ax.plot(dots, row + fan, "o", color=colour, alpha=0.6, markersize=4.2, markeredgewidth=0)
        ax.plot(
            bars, np.full(len(bars), row), "|", color=style.INK, markersize=10, markeredgewidth=1.6
        )
        end = np.append(dots, bars).max(initial=end)
    _logarithmic(ax, "x", end**-0.02, end**1.03)
    ax.set_yticks(range(len(labels)), labels, **literal(_TEXT))
    ax.set_ylim(len(labels) - 0.4, -0.6)
    return figure


def _line_chart(
    comparison: Comparison, x: str, y: str, dashed: bool = True, left: float = 0.8
) -> tuple[Figure, Axes]:
    names = [shown(name, 56) for name in comparison.names]
    columns = max(1, int(66 / (max(map(len, names)) + 8)))
    rows = math.ceil(len(names) / columns)
    figure, ax = _chart(4.5 - left, 2.4, left, x, y, below=0.08 + 0.19 * rows)
    keys = [Line2D([], [], **_look(comparison, place, dashed)) for place in range(len(names))]
    legend = figure.legend(
        keys,
        # Matplotlib would drop a label that starts with an underscore.
        [f" {name}" for name in names],
        loc="lower center",
        bbox_to_anchor=(0.52, 0),
        ncols=math.ceil(len(names) / rows),
        frameon=False,
        fontsize=_TEXT,
        borderaxespad=0.1,
        columnspacing=1.2,
        handlelength=2.6,
        handletextpad=0.3,
    )
    style.make_literal(legend, _TEXT)
    return figure, ax


def _chart(
    width: float, height: float, left: float, x: str, y: str, below: float = 0.0
) -> tuple[Figure, Axes]:
    wide, tall = left + width + 0.2, below + 0.5 + height + 0.1
    figure = style.blank_figure(wide, tall)
    ax = figure.add_axes((left / wide, (below + 0.5) / tall, width / wide, height / tall))
    ax.set_xlabel(x, **literal(9))
    ax.set_ylabel(y, **literal(9))
    ax.tick_params(labelsize=_TEXT, labelcolor=style.INK, color=style.MUTED, length=3)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(style.MUTED)
    ax.grid(color="#e8eaee", linewidth=0.6)
    ax.set_axisbelow(True)
    return figure, ax


def _look(comparison: Comparison, place: int, dashed: bool = True) -> dict[str, Any]:
    """Dashes keep lines that coincide apart, in print too."""
    method = int(comparison.methods[place])
    return {
        "color": style.PALETTE[method % len(style.PALETTE)],
        "marker": _MARKERS[method % len(_MARKERS)],
        "linestyle": _DASHES[method % len(_DASHES)] if dashed else "-",
        "markersize": 4.5,
        "linewidth": 1.6,
        "zorder": 3 + (method % len(_DASHES)) / 10,
    }


def _logarithmic(ax: Axes, name: str, low: float, high: float) -> None:
    """A logarithmic axis with a handful of plainly written ticks."""
    ticks = floats(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high))
    if high / low > 4:
        powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        steps = next((steps for span, steps in _TICKS.items() if high / low < span), (1,))
        ticks = np.outer(powers, steps).ravel()
    ax.set(**{f"{name}scale": "log", f"{name}lim": (low, high)})
    axis = ax.xaxis if name == "x" else ax.yaxis
    axis.set_major_locator(FixedLocator(ticks[(low <= ticks) & (ticks <= high)].tolist(), 9))
    axis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    axis.set_minor_locator(NullLocator())


def _thinned(rows: Floats, most: int) -> Floats:
    """Evenly spaced rows, with the first and the last."""
    kept: Ints = np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(np.int64)
    return rows[kept]
