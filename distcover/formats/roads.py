"""A street map, as roads between junctions that may be used in one direction or in both."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints
from distcover.basics.shapes import Shapes
from distcover.conversion.reading import Fields
from distcover.errors import counted, quote

_LISTED_TAGS = 3


@dataclass(frozen=True, eq=False)
class Roads:
    #: Each junction's name, and its (longitude, latitude).
    names: Sequence[Hashable]
    coordinates: Floats
    #: The rest has an entry for each road.
    tails: Ints
    heads: Ints
    bends: Shapes
    metres: Floats
    #: A row from tail to head and a row back; NaN where that is forbidden.
    minutes: Floats
    has_addresses: Flags
    is_main: Flags

    def __len__(self) -> int:
        return len(self.tails)

    def lines(self) -> Shapes:
        return self.bends.between(self.coordinates[self.tails], self.coordinates[self.heads])

    def only(self, chosen: Flags) -> "Roads":
        """These roads, between the same junctions."""
        return replace(
            self,
            tails=self.tails[chosen],
            heads=self.heads[chosen],
            bends=self.bends.take(np.flatnonzero(chosen)),
            metres=self.metres[chosen],
            minutes=self.minutes[:, chosen],
            has_addresses=self.has_addresses[chosen],
            is_main=self.is_main[chosen],
        )

    def arcs(self) -> tuple[Ints, Ints, Floats]:
        """The tail, the head and the minutes of each allowed direction."""
        allowed, ends = ~np.isnan(self.minutes), np.stack((self.tails, self.heads))
        return ends[allowed], ends[::-1][allowed], self.minutes[allowed]

    def fields(self) -> Fields:
        """The graph of `arcs`, weighed in `minutes` and by `length`."""
        tails, heads, minutes = self.arcs()
        backward, roads = np.nonzero(~np.isnan(self.minutes))
        return {
            "names": self.names,
            "tails": tails,
            "heads": heads,
            "weights": np.array([minutes, self.metres[roads]]),
            "weight_names": ("minutes", "length"),
            "directed": True,
            "coordinates": self.coordinates,
            "geographic": True,
            "shapes": self.bends.take(roads, backward == 1),
        }


def minutes_at(speeds: Floats, metres: Floats) -> Floats:
    """The speeds are in km/h."""
    return metres / speeds * 0.06


def unclear_tags_note(tags: Counter[str]) -> str:
    listed = ", ".join(quote(tag) for tag, _ in tags.most_common(_LISTED_TAGS))
    more = ", ..." * (len(tags) > _LISTED_TAGS)
    return f"the map has {counted(tags.total(), 'unclear tag')}, read as absent: {listed}{more}"
