"""What the bounds on a matrix work with: routes that all have a depot."""

from typing import Any, NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.solvers.routes.distances import Distances
from distcover.solvers.routes.stops import Table


class Relaxation(NamedTuple):
    """Every cover of the problem gives routes on the `kept` stops that are no longer."""

    space: Distances
    kept: Ints
    #: A row per site: the way out to each kept stop, and the way back.
    outs: Floats
    ins: Floats
    service: Floats
    #: The most routes at each site, and the sizes of all that may be busy, largest first.
    routes_at: Ints
    sizes: Floats
    #: Whether stop 0 stands in for a site.
    has_home: bool = False

    @classmethod
    def of(cls, table: Table, routes_at: Ints, sizes: Floats) -> "Relaxation":
        count, matrix = len(table.service), table.space.matrix
        kept, sizes = ints(np.arange(count)), np.sort(sizes)[::-1][:count]
        if len(matrix) > count:
            outs, ins = matrix[count:, :count], matrix[:count, count:].T
        elif len(sizes) == 1:
            # A lone tour may as well start at the first stop.
            kept, half = kept[1:], table.service[0] / 2
            outs, ins = matrix[:1, 1:] + half, matrix[1:, :1].T + half
        else:
            # Tours without their closing legs are paths from a depot that is everywhere.
            outs = ins = np.zeros((1, count))
        has_home = len(kept) < count
        return cls(table.space, kept, outs, ins, table.service[kept], routes_at, sizes, has_home)

    @property
    def evidence(self) -> dict[str, Any]:
        return {"stops": self.kept, "home": 0} if self.has_home else {"stops": self.kept}

    @property
    def room(self) -> Floats:
        """What one busy route holds at a load of 1, what two do, and so on."""
        return floats(self.sizes[: min(int(self.routes_at.sum()), len(self.kept))].cumsum())

    @property
    def inner(self) -> Floats:
        return self.space.matrix[np.ix_(self.kept, self.kept)]

    def only(self, places: Ints) -> "Relaxation":
        """Routes may skip stops, so a bound on some of them holds for all."""
        outs, ins = self.outs[:, places], self.ins[:, places]
        return self._replace(
            kept=self.kept[places], outs=outs, ins=ins, service=self.service[places]
        )
