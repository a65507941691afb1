"""Places in degrees, a (longitude, latitude) per row, and the metres between them."""

import numpy as np

from distcover.basics.arrays import Floats, floats
from distcover.basics.metrics import EARTH_RADIUS_METRES, Metric


def in_space(places: Floats) -> Floats:
    """Metres from the earth's centre on three axes, which have no seam at the date line."""
    return floats(EARTH_RADIUS_METRES * Metric(places, "haversine").embedding)


def in_degrees(points: Floats) -> Floats:
    x, y, z = points.T
    return floats(np.degrees(np.column_stack((np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))))))


def metres_between(first: Floats, second: Floats) -> Floats:
    """Along great circles, row by row."""
    chords = np.linalg.norm(in_space(first) - in_space(second), axis=1) / EARTH_RADIUS_METRES
    return floats(2 * EARTH_RADIUS_METRES * np.arcsin(np.minimum(1.0, chords / 2)))
