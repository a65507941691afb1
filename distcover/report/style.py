"""What every picture shares: colours, literal text, numbers and saving."""

import io
import math
import warnings
from functools import cache
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from distcover.report.colours import PALETTE as PALETTE

INK, MUTED, GREY = "#1f2430", "#5f6775", "#c4c8cf"
DPI = 200

_WIDE_FONTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic")


class _Picture(Figure):
    """A figure that a notebook shows even though pyplot was never loaded."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=110)


def blank_figure(width: float, height: float) -> Figure:
    """Margins are ours to set, in inches: measuring text for a layout would double the time."""
    figure = _Picture((width, height), facecolor="white")
    figure.set_layout_engine("none")
    return figure


def rendered(figure: Figure, kind: str, dpi: int = DPI) -> bytes:
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    # Publishers refuse the Type 3 fonts of Matplotlib's default; the salt makes an SVG repeatable.
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "distcover"}), warnings.catch_warnings():
        # A letter that no font has shows as a box, which says it well enough.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated)
    return buffer.getvalue()


def literal(size: float, colour: str = INK) -> dict[str, Any]:
    """The properties of text that neither mathtext nor TeX may read."""
    return {
        "fontsize": size,
        "color": colour,
        "fontfamily": _fonts(),
        "parse_math": False,
        "usetex": False,
    }


def make_literal(legend: Legend, size: float) -> None:
    for text in legend.get_texts():
        text.update(literal(size))


@cache
def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return ["sans-serif", *(name for name in _WIDE_FONTS if name in installed)]


def shown(name: object, length: int = 2000) -> str:
    """A user's text on one line, with control characters escaped and a long middle cut out."""
    text = str(name)
    if not text.isprintable():
        text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    half = (length - 1) // 2
    return text if len(text) <= length else f"{text[:half]}…{text[-half:]}"


def amount(value: float, digits: int = 6) -> str:
    """A number to so many digits, without an exponent unless it is huge or tiny."""
    if math.isinf(value):
        return "∞"
    return f"{value:,.0f}" if 10 ** (digits - 1) <= value < 1e12 else f"{value:,.{digits}g}"


def percentage(share: float) -> str:
    """Never 0% or 100% for a share that is not."""
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def fine_percentage(share: float) -> str:
    """With the two decimals that tell good heuristics apart; never 0% for a share that is not."""
    if math.isinf(share):
        return "∞"
    decimals = 2 if share < 0.09995 else 1 if share < 0.9995 else 0
    return "<0.01%" if 0 < share < 0.00005 else f"{share:.{decimals}%}"
