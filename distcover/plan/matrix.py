"""Travel times from a table of minutes, or from a saved reply of a matrix service."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from distcover.basics.arrays import Floats, Ints, ints
from distcover.basics.globe import metres_between
from distcover.basics.names import Numbered
from distcover.errors import Caveat, InputError, counted, placed, quote, suggest
from distcover.formats import read
from distcover.formats.travel_matrix import UNITS, read_travel_matrix
from distcover.graph import Graph
from distcover.plan.placing import TOO_FAR
from distcover.plan.sheet import Spelling, about
from distcover.plan.travel import Travel
from distcover.plan.visits import Visits

#: In km/h as the crow flies. Outside these, a table is likely in seconds, metres or hours.
_SLOWEST, _FASTEST = 1.5, 150
#: In metres.
_NEAR_ITS_ADDRESS = 200
#: Times in the right order grow with distance: below this correlation of ranks, they do not.
_LEAST_AGREEMENT, _ENOUGH_PLACES = 0.3, 10


def from_matrix(visits: Visits, path: str | PathLike[str], spelling: Spelling) -> Travel:
    with placed(path):
        if spelling.source(path).raw.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in (b"{", b"["):
            matrix = _reply(path)
        else:
            matrix = read(
                path, format="matrix", decimal=spelling.decimal, encoding=spelling.encoding
            )
        # Two visits at one place are 0 minutes apart, which needs no warning here.
        notes = [note for note in matrix.notes if "--format adjacency" not in note]
        nodes = _matched(visits, matrix, notes)
    rows = np.full(matrix.n, -1)
    rows[nodes] = np.arange(len(nodes))
    tails, heads = rows[matrix.tails], rows[matrix.heads]
    kept = (tails >= 0) & (heads >= 0)
    graph = Graph(
        visits.ids, tails[kept], heads[kept], matrix.weights[0, kept], ("minutes",), matrix.directed
    )
    if visits.places is not None:
        graph = replace(graph, coordinates=visits.places, geographic=True)
        notes += _doubts(graph, visits.places)
    return Travel(graph, f"the ones in {Path(path).name}", about(str(path), notes))


def _reply(path: str | PathLike[str]) -> Graph:
    """Its places are numbered, since a service spells addresses in its own way."""
    reply = read_travel_matrix(path)
    times = [key for key in ("duration_in_traffic", *UNITS) if UNITS[key] == "seconds"]
    if (key := next((key for key in times if key in reply.tables), None)) is None:
        raise InputError("the reply holds distances, but no times", "Ask for the durations.")
    seconds, n = reply.tables[key], len(reply.names)
    tails, heads = np.nonzero(~np.isnan(seconds) & ~np.eye(n, dtype=np.bool_))
    notes = [*reply.notes, f"the times are its {quote(key)}, in seconds"]
    if missing := n * (n - 1) - len(tails):
        notes.append(f"the service found no route for {counted(missing, 'pair')} of places")
    return Graph(
        range(n),
        tails,
        heads,
        seconds[tails, heads] / 60,
        directed=True,
        coordinates=reply.coordinates,
        notes=tuple(notes),
    )


def _matched(visits: Visits, matrix: Graph, notes: list[str]) -> Ints:
    """The matrix's node for each row of the visits."""
    lacking = [name for name in visits.ids if not matrix.has_node(name)]
    if isinstance(matrix.names, range) or (isinstance(matrix.names, Numbered) and lacking):
        _check_order(visits, matrix)
        notes.append("its rows are taken to be in the order of the visits")
        return ints(np.arange(matrix.n))
    if lacking:
        raise InputError(f"it has no row {quote(lacking[0])}", suggest(lacking[0], matrix.names))
    if extra := matrix.n - len(visits):
        notes.append(f"not among the visits, and not used: {counted(extra, 'row')}")
    return matrix.nodes(visits.ids)


def _check_order(visits: Visits, matrix: Graph) -> None:
    fix = "It needs every row of the visits, with the starts, in the same order."
    if matrix.n != len(visits):
        cause = f"it has {counted(matrix.n, 'place')}, but the visits have {len(visits):,} rows"
        raise InputError(cause, fix)
    if matrix.coordinates is None or visits.places is None:
        return
    own = metres_between(matrix.coordinates, visits.places)
    for row in np.flatnonzero(own > _NEAR_ITS_ADDRESS):
        # A service moves a remote address to a road, but hardly onto another address.
        other = metres_between(matrix.coordinates[[row]], visits.places).min()
        if own[row] > TOO_FAR or other < own[row] / 10:
            cause = f"its place {row + 1} is {own[row]:,.0f} m from {quote(visits.ids[row])}"
            raise InputError(cause, fix)


def _doubts(graph: Graph, places: Floats) -> list[str]:
    """Hold a sample of the times against the distances."""
    sample = slice(None, None, graph.m // 20_000 + 1)
    metres = metres_between(places[graph.tails[sample]], places[graph.heads[sample]])
    minutes = graph.weights[0, sample]
    if not metres.any() or not minutes.any():
        return []
    speed = 0.06 * metres.sum() / minutes.sum()
    if not _SLOWEST <= speed <= _FASTEST:
        doubt = f"its times mean {speed:.3g} km/h in a straight line; check that they are minutes"
        return [Caveat(doubt)]
    ranks = [np.argsort(np.argsort(values)) for values in (metres, minutes)]
    if (
        graph.n >= _ENOUGH_PLACES
        and len(metres) > 1
        and np.min(np.corrcoef(ranks)) < _LEAST_AGREEMENT
    ):
        return [Caveat("its times do not grow with the distances; check the order of its rows")]
    return []
