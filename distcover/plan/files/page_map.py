"""The map of a plan as SVG, in metres east and south of its middle."""

from collections.abc import Iterable
from html import escape
from itertools import pairwise

import numpy as np

from distcover.basics.arrays import Floats, floats
from distcover.basics.metrics import EARTH_RADIUS_METRES
from distcover.basics.shapes import Shapes
from distcover.formats.roads import Roads
from distcover.plan.days import Day, Schedule
from distcover.plan.files.lists import clock, markup_text, visits_of
from distcover.report.colours import PALETTE

CREDIT = "Streets \u00a9 OpenStreetMap contributors, under the ODbL"
#: Beyond so many points, the minor streets farthest from any stop are left out.
_MOST_POINTS = 200_000
_LEAST_SPAN = 300.0
#: So many routes lie side by side where they share a road.
_LANES = 4


def colour(person: int) -> str:
    return PALETTE[person % len(PALETTE)]


def colours(person: int) -> str:
    """A person's colour, and one for text on it, as CSS."""
    red, green, blue = bytes.fromhex(colour(person)[1:])
    is_light = 0.299 * red + 0.587 * green + 0.114 * blue > 150
    return f"--own:{colour(person)};--on:{'#1f2430' if is_light else '#fff'}"


def text(content: object) -> str:
    return escape(markup_text(str(content)))


class Map:
    def __init__(self, plan: Schedule) -> None:
        self.plan = plan
        places = np.vstack([self._places(day) for day in plan.people])
        self.origin = np.array([places[0, 0], np.median(places[:, 1])])
        self.frame = self.frame_of(plan.people)

    def metres(self, places: Floats) -> Floats:
        east, north = (places - self.origin).T
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(self.origin[1]))
        return floats(np.radians(np.column_stack((east, -north))) * EARTH_RADIUS_METRES)

    def frame_of(self, days: Iterable[Day]) -> Floats:
        """The left, top, width and height of a box around these days, with a margin."""
        points = self.metres(np.vstack([self._places(day) for day in days]))
        low, high = points.min(axis=0), points.max(axis=0)
        size = high - low + 0.12 * max(_LEAST_SPAN, (high - low).max())
        size = np.maximum(size, _LEAST_SPAN)
        return floats(np.append((low + high - size) / 2, size).round())

    def svg(self) -> str:
        """Marks are drawn in pixels: `--pixel` holds the metres to one, which the script keeps."""
        days = list(enumerate(self.plan.people))
        layers = [self._streets(self.plan.roads)] if self.plan.roads else []
        layers += [self._route(*item) for item in days]
        layers += ['<g id="arrows"/>', *(self._stops(*item) for item in days)]
        pixel = self.frame[2:].max() / 700
        return (
            f'<svg id="map" viewBox="{numbers(self.frame)}" style="--pixel:{pixel:.3f}" '
            f'role="img" aria-label="Map of the routes">{"".join(layers)}</svg>'
        )

    @staticmethod
    def _places(day: Day) -> Floats:
        assert day.line is not None
        return np.vstack((day.line, [stop.place for stop in (day.start, *day.stops, day.end)]))

    def _streets(self, roads: Roads) -> str:
        from scipy.spatial import KDTree

        middle, reach = self.frame[:2] + self.frame[2:] / 2, self.frame[2:].max() + 1000
        junctions = self.metres(roads.coordinates)
        inside = (np.abs(junctions - middle) <= reach).all(axis=1)
        roads = roads.only(inside[roads.tails] | inside[roads.heads])
        sizes = np.diff(roads.bends.offsets) + 2
        if sizes.sum() > _MOST_POINTS:
            stops = [stop.place for day in self.plan.people for stop in day.stops]
            away = KDTree(self.metres(floats(stops))).query(junctions[roads.tails])[0]
            order = np.argsort(np.where(roads.is_main, away / 10, away))
            roads = roads.only(
                np.isin(np.arange(len(roads)), order[sizes[order].cumsum() <= _MOST_POINTS])
            )
        kinds = {"street": ~roads.is_main, "street main": roads.is_main}
        return "".join(
            f'<path class="{kind}" d="{self._path(roads.only(chosen).lines())}"/>'
            for kind, chosen in kinds.items()
        )

    def _route(self, person: int, day: Day) -> str:
        assert day.line is not None
        path, lanes = self._path(Shapes.of([day.line])), min(_LANES, len(self.plan.people))
        style = f"{colours(person)};--lane:{person % lanes - (lanes - 1) / 2}"
        return (
            f'<g data-person="{person}" style="{style}"><path class="casing" d="{path}"/>'
            f'<path class="route" d="{path}"/></g>'
        )

    def _stops(self, person: int, day: Day) -> str:
        marks = []
        for base in {stop.id: stop for stop in (day.start, day.end)}.values():
            house = '<path class="base" d="M0-12 11-2H8V9H-8V-2H-11Z"/>'
            marks.append(self._mark(base.place, base.id, house))
        for order, stop, arrival, *_ in visits_of(day):
            title = f"{stop.id}: {day.name}, {clock(arrival)}"
            disc = f'<path class="leader"/><g><circle r="10"/><text>{order}</text></g>'
            marks.append(self._mark(stop.place, title, disc, f' data-stop="{order}"'))
        return f'<g data-person="{person}" style="{colours(person)}">{"".join(marks)}</g>'

    def _mark(self, place: list[float], title: str, shapes: str, attributes: str = "") -> str:
        x, y = self.metres(floats([place]))[0]
        return (
            f'<g transform="translate({x:.0f} {y:.0f})"{attributes}><title>{text(title)}</title>'
            f'<g class="mark">{shapes}</g></g>'
        )

    def _path(self, lines: Shapes) -> str:
        """In whole metres, each point relative to the one before, which keeps the page small."""
        points = np.rint(self.metres(lines.points)).astype(np.int64)
        steps = np.diff(points, axis=0, prepend=[[0, 0]]).ravel().tolist()
        spans = pairwise((2 * lines.offsets).tolist())
        return "".join("m" + " ".join(map(str, steps[a:b])) for a, b in spans).replace(" -", "-")


def numbers(values: Floats) -> str:
    return " ".join(f"{value:.0f}" for value in values)
