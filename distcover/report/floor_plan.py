"""The cover of a whole floor: a tinted region for each robot, its path, and its number."""

import numpy as np

from distcover.basics.arrays import Ints, distinct, ints
from distcover.errors import counted
from distcover.problems import EdgeCover, Problem
from distcover.report.canvas import one_per_cell
from distcover.report.drawing import Drawing
from distcover.report.lanes import lane_shifts, rounded
from distcover.report.positions import Points
from distcover.report.style import INK, MUTED
from distcover.report.walls import paint

_TINT = 0.24
#: In points: a smaller cell has no room for an arrowhead, nor a smaller disc for a number.
_LEAST_CELL, _LEAST_DISC = 6.0, 7.0


def covers_a_floor(problem: Problem) -> bool:
    """With only some cells to visit, a floor is drawn like streets between its walls."""
    every_cell = problem.terminals is None or len(problem.terminals) == problem.graph.n
    return bool(problem.graph.floor) and every_cell and not isinstance(problem, EdgeCover)


class FloorPlan(Drawing):
    @property
    def _cell(self) -> float:
        """A cell's side in points."""
        assert self.graph.floor
        return self.graph.floor.cell_size * self.canvas.scale

    def _graph(self) -> None:
        """A cell in several parts has the mean of their colours."""
        floor, visits = self.graph.floor, np.bincount(self.held, minlength=self.graph.n)
        assert floor
        sums = np.zeros((self.graph.n, 4))
        np.add.at(sums, self.held, self.colours[self.owners] * (1, 1, 1, _TINT))
        tints = np.zeros((floor.height, floor.width, 4), np.uint8)
        tints[floor.rows, floor.columns] = 255 * sums / np.maximum(visits, 1)[:, None]
        paint(self.canvas.ax, floor, tints, np.zeros(2), 1.0, layer=1)
        if self.result.parts and floor.missed_share:
            self._key("not covered", marker="s", markersize=8, color=MUTED, markerfacecolor="white")
        # Robots that share a dock need not meet anywhere else.
        visits[np.bincount(self.starts, minlength=self.graph.n) > 1] = 1
        if shared := int((visits > 1).sum()):
            self.notes.append(f"{counted(shared, 'cell')} in several {self.problem.shape}s")

    def _parts(self) -> None:
        parts, nodes = self.result.parts, self.canvas.nodes
        tails, heads = np.hstack([np.zeros((2, 0), np.int64), *(part.ends for part in parts)])
        owners = np.repeat(np.arange(len(parts)), ints([len(part.ends[0]) for part in parts]))
        shifts, shares = lane_shifts(nodes, tails, heads)
        starts, ends = nodes[tails] + shifts, nodes[heads] + shifts
        width = float(np.clip(0.16 * self._cell, min(0.7, 0.3 * self._cell), 2.6))
        if self.problem.shape == "tree":
            self.canvas.lines(starts, ends, self.colours[owners], width * shares, layer=3)
            return
        for number in distinct(owners).tolist():
            own = owners == number
            walk = nodes[np.append(self.starts[number], heads[own])]
            self.canvas.curve(*rounded(walk, shifts[own]), self.colours[number], width, layer=3)
        if len(owners) and self._cell >= _LEAST_CELL:
            self._arrows(starts, ends, owners, min(0.62 * self._cell, 3.4 * width + 1))

    def _arrows(self, starts: Points, ends: Points, owners: Ints, size: float) -> None:
        """In the middle of the longest straight stretches, and well apart."""
        moves = ends - starts
        bends = (np.abs(np.diff(moves)) > 1e-6 * self._cell) | (np.diff(owners) != 0)
        firsts = np.flatnonzero(np.append(True, bends))
        steps = np.diff(firsts, append=len(moves))
        order = np.argsort(-steps, kind="stable")
        middles, firsts = (starts[firsts] + moves[firsts] * steps / 2)[order], firsts[order]
        kept = one_per_cell(middles, owners[firsts], max(3 * self._cell, 45.0))
        middles, half, owners = middles[kept], moves[firsts[kept]] / 2, owners[firsts[kept]]
        self.canvas.arrows(middles - half, middles + half, self.colours[owners], size, layer=4)
        self._key("direction", marker=">", markersize=5, color=MUTED, linestyle="-")

    def _nodes(self) -> None:
        """The end of an open walk."""
        if self.problem.shape == "path" and self.problem.ends is None:
            ends = ints(
                [np.append(part.piece.start, part.ends[1])[-1] for part in self.result.parts]
            )
            style = {"marker": "D", "facecolors": "white", "edgecolors": self.colours}
            size = 0.45 * self._disc
            self.canvas.marks(self.canvas.nodes[ends], size, 6, linewidths=size / 5, **style)
            self._key("end", marker="D", markersize=6, color=INK, markerfacecolor="white")

    @property
    def _disc(self) -> float:
        room = np.sqrt(self.canvas.area / max(1, len(self.starts))) / 4
        return float(min(np.clip(0.85 * self._cell, 11, 17), room))

    def _roots(self) -> Ints:
        """A part's number on its start, where that is its own."""
        is_start = self.problem.roots is not None or self.problem.shape != "tree"
        alone = len(distinct(self.starts)) == len(self.starts) > 0
        if not (is_start and alone and self._disc >= _LEAST_DISC):
            return super()._roots()
        for part, place in enumerate(self.canvas.nodes[self.starts].tolist()):
            self.canvas.badge(place, part + 1, self._disc, self.colours[part])
        noun = "start" if self.problem.roots is None else "root"
        self._key(noun, marker="o", markersize=8, color=INK, markerfacecolor="white")
        return self._ends(self.starts, self._disc)

    def _names(self, roots: Ints) -> None:
        """The axes give each cell's name or place."""
