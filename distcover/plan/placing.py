"""Find the point of a road at which each address lies."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from distcover.basics.arrays import Flags, Floats, Ints, floats, ints
from distcover.basics.globe import in_degrees, in_space
from distcover.errors import Caveat, InputError, quote
from distcover.formats.roads import Roads
from distcover.plan.visits import Visits

#: In metres: an address farther from its road than the first is named, and than the second refused.
FAR, TOO_FAR = 100.0, 2_000.0
#: A network with so many metres of road is a town or an island of its own, and no stray piece.
_OWN_NETWORK = 10_000
#: The roads are searched through points at most this many metres apart, unless there are too many.
_SPACING, _MOST_SAMPLES = 100.0, 5_000_000


class Spots(NamedTuple):
    """For each address, the nearest point of a road."""

    roads: Ints
    #: Which straight piece of its road it is on, from 0, and the share of that piece before it.
    pieces: Ints
    shares: Floats
    places: Floats
    metres: Floats


class RoadFinder:
    """Exact nearest points, on the chosen roads."""

    def __init__(self, roads: Roads, chosen: Flags) -> None:
        self.numbers = np.flatnonzero(chosen)
        self.lines = lines = roads.lines().take(self.numbers)
        self.points, self.starts = in_space(lines.points), lines.segments
        spans = self.points[self.starts + 1] - self.points[self.starts]
        lengths = np.linalg.norm(spans, axis=1)
        self.spacing = max(_SPACING, float(lengths.sum()) / _MOST_SAMPLES)
        counts = ints(lengths // self.spacing + 1)
        self.owners = owners = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners] + 0.5
        samples = (
            self.points[self.starts[owners]] + spans[owners] * (steps / counts[owners])[:, None]
        )
        self.tree = KDTree(samples, balanced_tree=False, compact_nodes=False)

    def roughly(self, places: Floats) -> tuple[Ints, Floats]:
        """A near road and its distance, too large by at most half the spacing."""
        metres, samples = self.tree.query(in_space(places))
        return self.numbers[self._lines(self.starts[self.owners[samples]])], metres

    def nearest(self, places: Floats) -> Spots:
        targets = in_space(places)
        # The nearest piece has a sample within half the spacing of its nearest point.
        near = self.tree.query_ball_point(targets, self.tree.query(targets)[0] + self.spacing / 2)
        found = [self._project(*pair) for pair in zip(targets, near, strict=True)]
        starts, shares = ints([start for start, _ in found]), floats([share for _, share in found])
        feet = (
            self.points[starts] + (self.points[starts + 1] - self.points[starts]) * shares[:, None]
        )
        lines, metres = self._lines(starts), np.linalg.norm(feet - targets, axis=1)
        pieces = starts - self.lines.offsets[lines]
        return Spots(self.numbers[lines], pieces, shares, in_degrees(feet).round(7), metres)

    def _project(self, target: Floats, samples: list[int]) -> tuple[int, float]:
        starts = self.starts[np.unique(self.owners[samples])]
        offsets, spans = target - self.points[starts], self.points[starts + 1] - self.points[starts]
        shares = ((offsets * spans).sum(axis=1) / np.maximum((spans**2).sum(axis=1), 1e-12)).clip(
            0, 1
        )
        best = np.linalg.norm(offsets - spans * shares[:, None], axis=1).argmin()
        return starts[best], shares[best]

    def _lines(self, points: Ints) -> Ints:
        return ints(np.searchsorted(self.lines.offsets, points, side="right") - 1)


def place(visits: Visits, roads: Roads) -> tuple[Roads, Spots, list[str]]:
    """The roads that can all be reached from one another, the addresses on them, and notes."""
    assert visits.places is not None
    roads = roads.only(_network(roads, visits.places))
    finder = RoadFinder(roads, roads.has_addresses)
    _check_on_the_map(visits, finder)
    spots = finder.nearest(visits.places)
    far = [row for row in np.argsort(-spots.metres) if spots.metres[row] > FAR]
    if not far:
        most = f"at most {spots.metres.max():.0f} m away"
        return roads, spots, [f"each address is placed on its nearest usable road, {most}"]
    named = ", ".join(f"{quote(visits.ids[row])} ({spots.metres[row]:,.0f} m)" for row in far)
    note = f"far from any usable road: {named}; the way from the road and back is not counted"
    return roads, spots, [Caveat(note)]


def _network(roads: Roads, places: Floats) -> Flags:
    """Of the strongly connected networks, the one that most addresses lie by."""
    n, (tails, heads, _) = len(roads.names), roads.arcs()
    links = csr_array((np.ones(len(tails)), (tails, heads)), shape=(n, n))
    labels = connected_components(links, connection="strong")[1]
    own = labels[roads.tails]
    usable = (own == labels[roads.heads]) & roads.has_addresses
    if not usable.any():
        fix = "Use an extract with the streets around the visits."
        raise InputError("the map has no street that can be both reached and left", fix)
    sizes = np.bincount(own, roads.metres * usable)[own]
    usable &= sizes >= min(_OWN_NETWORK, sizes[usable].max())
    winner = own[usable][0]
    if (own[usable] != winner).any():
        winner = np.bincount(own[RoadFinder(roads, usable).roughly(places)[0]]).argmax()
    return np.asarray((own == winner) & (labels[roads.heads] == winner))


def _check_on_the_map(visits: Visits, finder: RoadFinder) -> None:
    assert visits.places is not None
    metres = finder.roughly(visits.places)[1]
    if not len(outside := np.flatnonzero(metres > TOO_FAR + finder.spacing / 2)):
        return
    row, fits_swapped = outside[0], finder.roughly(visits.places[outside, ::-1])[1] <= TOO_FAR
    most = 2 * len(outside) > len(visits)
    if most and 2 * fits_swapped.sum() > len(outside):
        cause = (
            "latitude and longitude are swapped: the visits lie on the map only the other way round"
        )
        raise InputError(cause, "Swap the two headers.", visits.origin)
    if len(outside) == len(visits):
        (west, south), (east, north) = (
            finder.lines.points.min(axis=0),
            finder.lines.points.max(axis=0),
        )
        longitude, latitude = np.median(visits.places, axis=0)
        raise InputError(
            f"the visits lie outside the map: around latitude {latitude:.2f}, longitude "
            f"{longitude:.2f}, while its roads span latitude {south:.2f} to {north:.2f} and "
            f"longitude {west:.2f} to {east:.2f}",
            "Use an extract of their area, or check the coordinates and their signs.",
            visits.origin,
        )
    cause = f"is {metres[row] / 1000:,.1f} km from the nearest usable road"
    if len(outside) > 1:
        others = ", ".join(quote(visits.ids[other]) for other in outside[1:13])
        cause += (
            f" (also off the map: {others}{f' and {len(outside) - 13} more' * (len(outside) > 13)})"
        )
    fix = "Correct its coordinates, use a larger extract, or remove the row."
    raise visits.error(
        row, cause, "Its latitude and longitude are swapped." if fits_swapped[0] else fix
    )
