"""Distances between points: the edge weights of a complete graph that is never stored."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, frozen

Kind = Literal["euclidean", "manhattan", "maximum", "att", "geo", "haversine"]
Rounding = Literal["none", "nearest", "up"]

EARTH_RADIUS_METRES = 6_371_008.8
# TSPLIB defines GEO with these two values, so its optima depend on them.
_TSPLIB_RADIUS_KM = 6378.388
_TSPLIB_PI = 3.141592
#: The root of the least positive float, and twice the error of an arc of half a circle.
_LOST_ROOT, _OPPOSITE_ERROR = 2.3e-162, 4e-8


@dataclass(frozen=True, eq=False)
class Metric:
    """Points, one per row, and the rule that measures between them.

    `haversine` takes (longitude, latitude) in degrees and gives metres. `geo` and `att` are
    TSPLIB's rules; `geo` takes (latitude, longitude) as DDD.MM and gives kilometres. TSPLIB
    rounds both of them `up`. Rounded distances can break the triangle inequality.
    """

    points: Floats
    kind: Kind = "euclidean"
    rounding: Rounding = "none"

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", frozen(floats(self.points)))

    def between(self, first: Ints, second: Ints) -> Floats:
        """The distances between two arrays of point numbers, which broadcast."""
        real = self._real(first, second)
        if self.rounding == "none":
            return real
        if self.rounding == "nearest":
            return np.floor(real + 0.5)
        if self.kind == "geo":
            return np.where(first == second, 0.0, np.floor(real + 1.0))
        return np.ceil(real)

    @cached_property
    def doubt(self) -> tuple[float, float]:
        """By what share, and what amount more, computed lengths may break the triangle inequality.

        Half the digits are lost between nearly opposite points of a globe, and squares underflow.
        """
        count, axes = self.embedding.shape
        if self.kind not in ("haversine", "geo"):
            return 0.0, 4 * count * axes * _LOST_ROOT if self.norm == 2 else 0.0
        is_spread = count and (self.embedding @ self.embedding.mean(axis=0)).min() < 0.01
        return _OPPOSITE_ERROR if is_spread else 0.0, 12 * count * _LOST_ROOT * EARTH_RADIUS_METRES

    @cached_property
    def rounds_up_exactly(self) -> bool:
        """Whether the squares are whole and small enough that no whole distance is lifted by 1."""
        points = self.embedding
        is_whole = self.rounding == "up" and bool((points == np.rint(points)).all())
        return is_whole and float((np.ptp(points, axis=0) ** 2).sum()) < 2.0**48

    @property
    def norm(self) -> float:
        """The p for which distance grows with the p-norm between rows of `embedding`."""
        return {"manhattan": 1.0, "maximum": np.inf}.get(self.kind, 2.0)

    @property
    def plane(self) -> Floats:
        """One (x, y) per point for plots; on the globe, (longitude, latitude) in degrees."""
        if self.kind == "geo":
            return _degrees(self.points)[:, ::-1]
        return np.column_stack((self.points, np.zeros(len(self.points))))[:, :2]

    @cached_property
    def embedding(self) -> Floats:
        """The points in a flat space: themselves, or their places on the unit sphere."""
        if self.kind == "haversine":
            longitude, latitude = np.radians(self.points.T)
        elif self.kind == "geo":
            latitude, longitude = _TSPLIB_PI * _degrees(self.points.T) / 180
        else:
            return self.points
        ring = np.cos(latitude)
        axes = ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)
        return frozen(floats(np.column_stack(axes)))

    def _real(self, first: Ints, second: Ints) -> Floats:
        gaps = [np.abs(axis[first] - axis[second]) for axis in self.embedding.T]
        if self.kind == "manhattan":
            return floats(sum(gaps))
        if self.kind == "maximum":
            return floats(np.maximum.reduce(gaps))
        squared = floats(sum(gap * gap for gap in gaps))
        if self.kind == "euclidean":
            return np.sqrt(squared)
        if self.kind == "att":
            return np.sqrt(squared / 10.0)
        radius = _TSPLIB_RADIUS_KM if self.kind == "geo" else EARTH_RADIUS_METRES
        return floats(2 * radius * np.arcsin(np.minimum(1.0, np.sqrt(squared) / 2)))


def _degrees(angles: Floats) -> Floats:
    """TSPLIB's DDD.MM, degrees and minutes, in degrees."""
    whole = np.trunc(angles)
    return floats(whole + 5 * (angles - whole) / 3)
