"""Sheets and maps for day plans, drawn in metres as in `tests.formats.maps`."""

from pathlib import Path

from tests.formats.maps import ORIGIN, degrees, extract
from tests.formats.samples import save

SAMPLE = Path(__file__).parents[2] / "instances" / "day"
#: A one-way ring of 4 km, anticlockwise from the origin, at a kilometre a minute.
RING = (
    {1: (0, 0), 2: (1000, 0), 3: (1000, 1000), 4: (0, 1000)},
    ([1, 2, 3, 4, 1], "highway=primary", "junction=roundabout"),
)
HOSTILE = ["=1+1", "</script><img src=x onerror=alert(1)>", "#N/A", "Zoë & 李 \x07\"'"]


def rows(places, minutes=10, origin=ORIGIN, **columns):
    """A row for each name at its (east, north); the first is a start, and takes no time."""
    return [
        {
            "id": name,
            **dict(zip(("longitude", "latitude"), degrees(*place, origin), strict=True)),
            "minutes": minutes if row else 0,
            **{column: cells[row] for column, cells in columns.items()},
        }
        for row, (name, place) in enumerate(places.items())
    ]


def streets(folder, *content, **options):
    return save(folder, "streets.osm", extract(*content, **options))
