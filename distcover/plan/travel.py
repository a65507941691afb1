"""The minutes between the addresses: along streets, or in straight lines."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from distcover.basics.globe import in_space, metres_between
from distcover.basics.metrics import Metric
from distcover.errors import Caveat, placed, quote
from distcover.formats.osm_rules import BIKE_SPEED, WALKING_SPEED
from distcover.formats.roads import Roads, minutes_at
from distcover.formats.source import Source
from distcover.graph import Graph
from distcover.plan.placing import place
from distcover.plan.sheet import about
from distcover.plan.streets import read_roads, street_graph
from distcover.plan.visits import Visits

#: In km/h. They are below the speeds on a road, which is longer than the straight line.
STRAIGHT_SPEEDS = {"car": 30, "bike": 12, "foot": 4}
_ON_STREETS = {
    "car": "by car on free roads, with no traffic, parking or turn restrictions",
    "bike": f"by bike at {BIKE_SPEED} km/h, with no hills, waiting or turn restrictions",
    "foot": f"on foot at {WALKING_SPEED} km/h, with no hills or waiting",
}
#: Without a map, an address is suspect if it is so many metres from the middle of them all, and
#: so many times farther than most.
_STRAY_METRES, _STRAY_FACTOR = 50_000, 10


@dataclass(frozen=True)
class Travel:
    #: In minutes. Node i is row i of the visits.
    graph: Graph
    #: Where the minutes come from, as in "straight lines at 30 km/h".
    basis: str
    notes: list[str]
    #: The street map, if there is one.
    roads: Roads | None = None


def on_streets(visits: Visits, path: str | PathLike[str], mode: str) -> Travel:
    source = Source(Path(path), travel=mode)
    with placed(path):
        roads = read_roads(source)
        network, spots, placing = place(visits, roads)
    notes = [*placing, *about(str(path), source.reading.notes)]
    if mode == "car":
        notes.append("for times with traffic and turn restrictions, give --matrix")
    graph = street_graph(network, spots, visits.ids)
    return Travel(graph, _ON_STREETS[mode], notes, roads)


def in_straight_lines(visits: Visits, mode: str) -> Travel:
    assert visits.places is not None
    speed = STRAIGHT_SPEEDS[mode]
    metric = Metric(minutes_at(np.array(speed), in_space(visits.places)))
    graph = Graph(
        visits.ids,
        weight_names=("minutes",),
        metric=metric,
        coordinates=visits.places,
        geographic=True,
    )
    basis = f"straight lines at {speed} km/h"
    note = Caveat(f"travel is in {basis}; give --streets or --matrix for real times")
    return Travel(graph, basis, [note, *_strays(visits)])


def _strays(visits: Visits) -> list[str]:
    places = visits.places
    assert places is not None
    points = in_space(places)
    middle = places[[np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin()]]
    metres, swapped = metres_between(places, middle), metres_between(places[:, ::-1], middle)
    limit = max(_STRAY_METRES, _STRAY_FACTOR * np.median(metres))
    far = np.flatnonzero(metres > limit).tolist()
    for row in far:
        cause = f"is {metres[row] / 1000:,.0f} km from the others"
        if swapped[row] <= limit:
            raise visits.error(row, cause, "Its latitude and longitude are swapped.")
        if not places[row].any():
            raise visits.error(row, cause, "Coordinates of 0 mean an address that was not found.")
    named = ", ".join(f"{quote(visits.ids[row])} ({metres[row] / 1000:,.0f} km)" for row in far)
    return [Caveat(f"far from the other visits, so check the coordinates: {named}")] * bool(far)
