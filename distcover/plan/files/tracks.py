"""A plan for maps and satnavs: GeoJSON by RFC 7946, and GPX 1.1."""

import json
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from distcover.basics.arrays import Floats
from distcover.plan.days import Day, Schedule
from distcover.plan.files.lists import COLUMNS, Row, carried, clock, markup_text, rows_of
from distcover.plan.files.page_map import CREDIT, colour
from distcover.plan.wording import outline, sentence
from distcover.version import __version__

_OWN_PROPERTIES = (*COLUMNS, "kind", "marker-color")


def as_geojson(plan: Schedule) -> bytes:
    features = []
    for number, day in enumerate(plan.people):
        facts = {
            "minutes": day.minutes,
            "travel": day.travel,
            "km": day.km,
            "visits": len(day.stops),
        }
        route = {"kind": "route", "who": day.name, **facts, "stroke": colour(number)}
        features.append(_feature(_route(day), route))
        for order, stop, arrival, departure, travel in rows_of(day):
            is_visit = isinstance(order, int)
            values = day.name, order if is_visit else None, stop.id
            times = clock(arrival) or None, clock(departure) or None, travel
            own = (*values, *times, "visit" if is_visit else order, colour(number))
            names = (*_OWN_PROPERTIES, *carried(plan, _OWN_PROPERTIES))
            properties = dict(zip(names, (*own, *stop.details.values()), strict=True))
            features.append(_feature({"type": "Point", "coordinates": stop.place}, properties))
    about = {key: value for key, value in plan.to_dict().items() if key != "people"}
    credit = {"attribution": CREDIT} if plan.roads else {}
    content = {"type": "FeatureCollection", "distcover": about, **credit, "features": features}
    return json.dumps(content, allow_nan=False).encode() + b"\n"


def _feature(geometry: dict[str, Any] | None, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _route(day: Day) -> dict[str, Any] | None:
    if day.line is None or len(day.line) < 2:
        return None
    lines = _cut_at_date_line(day.line)
    if len(lines) == 1:
        return {"type": "LineString", "coordinates": lines[0]}
    return {"type": "MultiLineString", "coordinates": lines}


def _cut_at_date_line(line: Floats) -> list[list[list[float]]]:
    lines = [
        piece.tolist()
        for piece in np.split(line, np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180) + 1)
    ]
    for before, after in pairwise(lines):
        (x, y), (next_x, next_y) = before[-1], after[0]
        gap, edge = 180 - abs(x), float(np.copysign(180, x))
        latitude = y + (next_y - y) * gap / (gap + 180 - abs(next_x) or 1)
        before.append([edge, latitude])
        after.insert(0, [-edge, latitude])
    return lines


def as_gpx(plan: Schedule) -> bytes:
    """A waypoint for each visit; for each person a route of stops and a track of the roads."""
    namespace, creator = "http://www.topografix.com/GPX/1/1", f"distcover {__version__}"
    root = Element("gpx", xmlns=namespace, version="1.1", creator=creator)
    about = [*plan.summary, *map(sentence, plan.caveats), *[CREDIT] * bool(plan.roads)]
    _described(SubElement(root, "metadata"), "Day plan", " ".join(about))
    for day in plan.people:
        for row in list(rows_of(day))[1:-1]:
            _stop(root, "wpt", day, row)
    working = [day for day in plan.people if day.stops or day.minutes]
    for day in working:
        route = _described(SubElement(root, "rte"), day.name, outline(day))
        for row in rows_of(day):
            _stop(route, "rtept", day, row)
    for day in working:
        segment = SubElement(_described(SubElement(root, "trk"), day.name, outline(day)), "trkseg")
        for place in () if day.line is None else day.line.tolist():
            _point(segment, "trkpt", place)
    indent(root, " ")
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _stop(parent: Element, tag: str, day: Day, row: Row) -> None:
    hours = " to ".join(filter(None, (clock(row.arrival), clock(row.departure))))
    facts = [f"{day.name}, {'stop ' * isinstance(row.order, int)}{row.order}, {hours}"]
    facts += [f"{name}: {text}" for name, text in row.stop.details.items() if text]
    _described(_point(parent, tag, row.stop.place), row.stop.id, "; ".join(facts))


def _point(parent: Element, tag: str, place: list[float]) -> Element:
    # The schema has no exponents, and no longitude of 180.
    east = round(place[0], 7)
    return SubElement(parent, tag, lat=f"{place[1]:.7f}", lon=f"{east - 360 * (east == 180):.7f}")


def _described(element: Element, name: str, description: str) -> Element:
    SubElement(element, "name").text = markup_text(name)
    SubElement(element, "desc").text = markup_text(description)
    return element
