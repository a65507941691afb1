"""Turn a bound on a table, and its evidence, into the problem's own nodes and weights."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from distcover.basics.arrays import Ints
from distcover.proof import Proof
from distcover.solvers.routes.stops import Stops

#: The fields that hold lengths, and those that hold the numbers of stops.
_LENGTHS, _STOPS = ("leaving", "entering", "longest", "price"), ("stops", "home")


def weighed(stops: Stops, bound: float, unit: float) -> float:
    """A bound from a table in which 1 weighs `unit`."""
    if not isinstance(bound, Proof):
        return bound * unit
    detours = bool(stops.network and stops.graph.metric)
    return Proof(bound * unit, bound.kind, partial(_restated, bound, stops.nodes, unit, detours))


def too_few(routes: int, load: float) -> float:
    """One more than a number of tours that this bound on the longest rules out."""
    if not isinstance(load, Proof):
        return routes + 1.0
    if not routes:
        return Proof(1.0, "groups")
    return Proof(routes + 1.0, load.kind, partial(_about, load, routes))


def _restated(proof: Proof, nodes: Ints, unit: float, detours: bool) -> dict[str, Any]:
    fields = _in_weight(proof.made(), unit)
    fields |= {key: nodes[fields[key]] for key in _STOPS if key in fields}
    for key in fields.keys() & {"cores", "route_rows"}:
        fields[key] = [_in_weight(row, unit) for row in fields[key]]
    return fields | {"detours": True} if detours else fields


def _in_weight(fields: Mapping[str, Any], unit: float) -> dict[str, Any]:
    return {key: value * unit if key in _LENGTHS else value for key, value in fields.items()}


def _about(proof: Proof, routes: int) -> dict[str, Any]:
    return {**proof.made(), "routes": routes}
