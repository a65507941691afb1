"""The layers of a cover's picture, from the graph at the bottom to the names on top."""

from typing import Any

import numpy as np
from matplotlib.colors import to_hex, to_rgba
from matplotlib.lines import Line2D

from distcover.basics.arrays import Ints, distinct, ints, marked
from distcover.problems import EdgeCover
from distcover.report.canvas import Canvas, one_per_cell
from distcover.report.positions import Points
from distcover.report.strands import Strands, part_colours
from distcover.report.style import GREY, INK, MUTED
from distcover.report.walls import draw_walls
from distcover.result import Result

_REQUIRED = "#ffd966"
_MOST_EDGES = 300_000
#: The length of grey line, per unit of area, at which even hairlines become a blot.
_MOST_LENGTH = 6.0
_MOST_NAMES, _MOST_ROOT_NAMES = 40, 12
#: With fewer points than this from node to node, there is no room for dots or arrowheads.
_CROWDED = 6.0


class Drawing:
    """Draws on construction. `keys` and `notes` then say what a reader needs to know."""

    def __init__(self, canvas: Canvas, result: Result) -> None:
        self.canvas, self.result = canvas, result
        self.problem, self.graph = result.source, result.source.graph
        self.keys: list[Any] = []
        self.notes = [canvas.positions.note] if canvas.positions.note else []
        self.strands = strands = Strands.of(result.parts, self.graph)
        self.starts = ints([part.piece.start for part in result.parts])
        parts = np.concatenate((np.arange(len(self.starts)), strands.part, strands.part))
        nodes = np.concatenate((self.starts, strands.tails, strands.heads))
        #: One entry for each part at each of its nodes.
        self.owners, self.held = np.divmod(distinct(parts * self.graph.n + nodes), self.graph.n)
        self.colours = part_colours(len(self.starts), self.owners, canvas.nodes[self.held])
        self.spacing = float(np.sqrt(canvas.area / self.graph.n))
        self.width = self._pen(strands.tails, strands.heads, 0.4, self._widest_pen())
        self.dot = float(np.clip(self.spacing / 7, 1.0, 7.0))

        walls = draw_walls(canvas.ax, self.graph.floor) if self.graph.floor else []
        self._graph()
        self._required_edges()
        self._parts()
        self._nodes()
        self._names(self._roots())
        self.keys += walls

    def _widest_pen(self) -> float:
        """A small cover of a large graph keeps a bold line."""
        share = max(len(self.held), 1) / self.graph.n
        return float(np.clip(self.spacing / 9 / np.sqrt(min(share, 1)), 0.7, 2.8))

    def _pen(self, tails: Ints, heads: Ints, ink: float, widest: float) -> float:
        """A width at which these edges cover at most about the share `ink` of the picture."""
        length = np.abs(self.canvas.nodes[tails] - self.canvas.nodes[heads]).sum()
        return float(np.clip(ink * self.canvas.area / max(length, 1), 0.04, widest))

    def _graph(self) -> None:
        graph, nodes = self.graph, self.canvas.nodes
        if graph.metric:
            return
        edges = graph.all_edges()
        # In a dense graph the long edges would be a grey blot.
        if graph.m > (most := min(_MOST_EDGES, max(300, 8 * graph.n))):
            edges = np.argpartition(graph.weights[0], most // 2)[: most // 2]
            self.notes.append(f"grey: the lightest {len(edges):,} of {graph.m:,} edges")
        lengths = np.abs(nodes[graph.tails[edges]] - nodes[graph.heads[edges]])
        if (step := int(lengths.sum() / self.canvas.area / _MOST_LENGTH) + 1) > 1:
            edges = edges[::step]
            self.notes.append(f"one grey edge in {step} is drawn")
        tails, heads = graph.ends(edges)
        width = self._pen(tails, heads, 0.15, float(np.clip(self.spacing / 24, 0.25, 1.0)))
        self._edges(edges, GREY, width, layer=1)
        if self.problem.directed and self.spacing > 3 * _CROWDED:
            free = (tails != heads) & ~np.isin(
                tails * graph.n + heads, self.strands.tails * graph.n + self.strands.heads
            )
            arcs = self.canvas.courses(edges[free], tails[free])
            at = arcs.middles()
            self.canvas.arrows(arcs.starts[at], arcs.ends[at], GREY, 3.5 + 3.5 * width, 2.5)

    def _edges(self, edges: Ints, colour: str, width: float, layer: float) -> None:
        nodes, (tails, heads) = self.canvas.nodes, self.graph.ends(edges)
        courses = self.canvas.courses(edges, tails)
        loops = (tails == heads) & (np.bincount(courses.owners) == 1)
        drawn = ~loops[courses.owners]
        self.canvas.lines(courses.starts[drawn], courses.ends[drawn], colour, width, layer)
        ring = {"facecolors": "none", "edgecolors": colour, "linewidths": min(width, self.dot / 2)}
        self.canvas.marks(nodes[tails[loops]] + 1j * self.dot, 2 * self.dot, layer, **ring)

    def _required_edges(self) -> None:
        problem = self.problem
        if not isinstance(problem, EdgeCover):
            return
        noun = "arc" if problem.follows_arcs else "edge"
        if problem.required is None:
            self.notes.insert(0, f"every {noun} is required")
        elif len(problem.required):
            tails, heads = problem.required.T
            width = self._pen(tails, heads, 0.3, 2 + 2.2 * self.width)
            edges = self.graph.find_edges(tails, heads, problem.directed)
            self._edges(edges, _REQUIRED, width, layer=0.5 if self.spacing > 20 else 2)
            self._key(f"required {noun}", color=_REQUIRED, linewidth=6, linestyle="-")

    def _parts(self) -> None:
        strands, canvas = self.strands, self.canvas
        courses = canvas.courses(strands.edges, strands.tails)
        courses, widths = strands.side_by_side(courses, self.width)
        starts, ends = courses.starts[at := courses.middles()], courses.ends[at]
        colours = self.colours[strands.part]
        directed = len(starts) > 0 and (self.problem.follows_arcs or self.problem.shape != "tree")
        if directed and len(starts) * _CROWDED**2 > canvas.area:
            if len(self.starts) * 50**2 < canvas.area:
                colours += (1 - colours) * 0.55 * strands.progress[:, None]
                self.notes.append("colours fade along the way from the start")
        elif directed:
            size = 3.4 + 2.2 * self.width
            fit = np.flatnonzero(strands.one_way)
            lengths = np.bincount(courses.owners, np.abs(courses.ends - courses.starts))
            fit = fit[np.argsort(-lengths[fit], kind="stable")]
            if len(starts) > 80:
                fit = fit[one_per_cell((starts + ends)[fit] / 2, strands.part[fit], 6 * size)]
            canvas.arrows(starts[fit], ends[fit], colours[fit], size, layer=4)
            if len(fit):
                self._key("direction", marker=">", markersize=5, color=MUTED, linestyle="-")
            if not strands.one_way.all():
                self.notes.append("an edge walked both ways has no arrow")
        canvas.lines(courses.starts, courses.ends, colours[courses.owners], widths, layer=3)

    def _nodes(self) -> None:
        canvas, n = self.canvas, self.graph.n
        visits = np.bincount(self.held, minlength=n)
        colours = np.tile(to_rgba("white"), (n, 1))
        colours[self.held] = self.colours[self.owners]
        colours[visits > 1] = to_rgba(INK)
        # A stop has the colour of the route that serves it, whichever others pass.
        for part, colour in zip(self.result.parts, self.colours, strict=True):
            if part.piece.stops is not None:
                colours[part.piece.stops], visits[part.piece.stops] = colour, 1
        terminals = self._terminals()
        roomy = self.spacing > _CROWDED
        linked = marked(n, np.append(self.graph.tails, self.graph.heads))
        idle = (visits == 0) & (roomy | ~linked)
        canvas.marks(canvas.nodes[idle], max(0.8, 0.75 * self.dot), 2.6, color="#a9afb9")
        # Where there are terminals, a tour only passes through the other nodes.
        dotted = (visits > 0) & (roomy and (not len(terminals) or n <= _MOST_NAMES))
        canvas.marks(canvas.nodes[dotted], self.dot, 5, color=colours[dotted])
        alone = np.bincount(self.strands.part, minlength=len(self.starts)) == 0
        size = max(1.4 * self.dot, 2.0)
        canvas.marks(canvas.nodes[self.starts[alone]], size, 5, color=self.colours[alone])
        # A start's or a terminal's own mark hides the dot.
        shared = dotted & (visits > 1) & ~marked(n, terminals)
        if (shared & (np.bincount(self.starts, minlength=n) < 2)).any():
            self._key("in several parts", marker="o", markersize=4.5, color=INK)
        if len(terminals):
            size = float(np.clip(np.sqrt(canvas.area / len(terminals)) / 8, 1.2, 7))
            colours[visits > 1] = to_rgba("white")
            style = {"marker": "s", "edgecolors": INK, "linewidths": size / 8}
            canvas.marks(canvas.nodes[terminals], size, 6, facecolors=colours[terminals], **style)
            self._key("terminal", marker="s", markersize=6, color=INK, markerfacecolor="white")

    def _terminals(self) -> Ints:
        terminals = self.problem.terminals
        if terminals is not None and len(terminals) == self.graph.n:
            self.notes.insert(0, "every node is a terminal")
            return ints([])
        return ints([]) if terminals is None else terminals

    def _roots(self) -> Ints:
        """Stars on the roots; rings on the starts of walks that have none. Returns the roots."""
        problem = self.problem
        roots = self.starts if problem.follows_arcs else ints([])
        if problem.roots is not None:
            roots = distinct(problem.roots)
        elif isinstance(problem, EdgeCover) and problem.root is not None:
            roots = ints([problem.root])
        colours = np.tile(to_rgba("white"), (self.graph.n, 1))
        colours[self.starts] = self.colours
        colours[np.bincount(self.starts, minlength=self.graph.n) > 1] = to_rgba("white")
        size = float(np.clip(np.sqrt(self.canvas.area / max(1, len(self.starts))) / 5, 2, 18))
        if len(roots):
            places = self.canvas.nodes[roots]
            self.canvas.marks(places, 1.35 * size, 7, marker="*", color="white")
            star = {"marker": "*", "edgecolors": INK, "linewidths": size / 18}
            self.canvas.marks(places, size, 8, facecolors=colours[roots], **star)
            self._key("root", marker="*", markersize=10, color=INK, markerfacecolor="white")
        elif problem.shape != "tree" and len(self.starts) and size > _CROWDED:
            ring = {"facecolors": "white", "edgecolors": self.colours, "linewidths": size / 9}
            self.canvas.marks(self.canvas.nodes[self.starts], size / 2.2, 7, **ring)
            self._key("start", marker="o", markersize=6, color=INK, markerfacecolor="white")
        return self._ends(roots, size)

    def _ends(self, roots: Ints, size: float) -> Ints:
        """Diamonds on the ends that are no roots. Returns both."""
        if self.problem.ends is None:
            return roots
        ends = np.setdiff1d(self.problem.ends, roots)
        flag = {"marker": "D", "facecolors": "white", "edgecolors": INK, "linewidths": size / 12}
        self.canvas.marks(self.canvas.nodes[ends], size / 2, 8, **flag)
        self._key("end", marker="D", markersize=6, color=INK, markerfacecolor="white")
        return np.append(roots, ends)

    def _names(self, roots: Ints) -> None:
        named = roots if len(roots) <= _MOST_ROOT_NAMES else ints([])
        if self.graph.n <= _MOST_NAMES:
            named = np.arange(self.graph.n)
        tails = np.append(self.graph.tails, self.strands.tails)
        heads = np.append(self.graph.heads, self.strands.heads)
        nodes = self.canvas.nodes
        for node in named.tolist():
            others = np.append(heads[tails == node], tails[heads == node])
            side = _widest_opening(nodes[others] - nodes[node]) * (10 if node in roots else 6)
            self.canvas.label(nodes[node], self.graph.names[node], side)

    def _key(self, label: str, **style: Any) -> None:
        style.setdefault("linestyle", "none")
        self.keys.append(Line2D([], [], label=label, **style))

    def part_key(self, part: int, label: str) -> Line2D:
        return Line2D([], [], label=label, color=to_hex(tuple(self.colours[part])), linewidth=3)


def _widest_opening(spokes: Points) -> complex:
    """The direction that lies farthest from every edge at a node."""
    angles = np.sort(np.angle(spokes)) if len(spokes) else np.array([-np.pi / 2])
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    return complex(np.exp(1j * (angles + gaps / 2)[gaps.argmax()]))
