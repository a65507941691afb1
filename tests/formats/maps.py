"""Small OpenStreetMap extracts, drawn in metres east and north of a point in the open sea."""

import math

ORIGIN = -30.0, 45.0
_METRES_PER_DEGREE = 6_371_008.8 * math.pi / 180


def degrees(east, north, origin=ORIGIN):
    longitude = origin[0] + east / _METRES_PER_DEGREE / math.cos(math.radians(origin[1]))
    return round((longitude + 180) % 360 - 180, 7), round(origin[1] + north / _METRES_PER_DEGREE, 7)


def extract(nodes, *ways, origin=ORIGIN, ways_first=False):
    """A node is (east, north, tags...) by its id, and a way is (node ids, tags...)."""
    points = [
        '<node id="{}" lon="{}" lat="{}">{}</node>'.format(
            node, *degrees(east, north, origin), _tags(tags)
        )
        for node, (east, north, *tags) in nodes.items()
    ]
    lines = [
        f'<way id="{way}">' + "".join(f'<nd ref="{n}"/>' for n in refs) + _tags(tags) + "</way>"
        for way, (refs, *tags) in enumerate(ways, 1)
    ]
    body = lines + points if ways_first else points + lines
    return "\n".join(
        ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *body, "</osm>"]
    )


def _tags(tags):
    return "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in tags)
