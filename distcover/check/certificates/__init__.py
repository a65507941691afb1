"""Derive a lower bound from a certificate and the instance alone.

A certificate names one argument and holds its evidence. Each argument is a function that returns a
bound which is true whatever the evidence says, or refuses it. The function allows for cancellation;
`Unit.certify` then allows for the rounding of plain sums.
"""

import math
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import numpy as np

from distcover.check.certificates.evidence import Evidence
from distcover.errors import InvalidCertificateError, quote
from distcover.problems import Problem
from distcover.proof import CERTIFICATE_FORMAT_VERSION

#: Each kind of evidence, and its `module:function` in this folder.
ARGUMENTS = {
    "none": "evidence:nothing",
    "lightest-forest": "node_covers.forests:lightest_forest",
    "far-apart": "node_covers.forests:far_apart",
    "region": "node_covers.forests:region",
    "pairing": "node_covers.forests:pairing",
    "turns": "floors:turns",
    "listed-parts": "node_covers.prizes:listed_parts",
    "moats": "node_covers.prizes:moats",
    "walk-penalties": "node_covers.penalties:walk_penalties",
    "tree-penalties": "node_covers.penalties:tree_penalties",
    "cut-prices": "edge_covers.prices:by_prices",
    "all-but-one": "edge_covers.complete:all_but_one",
    "one-tour": "edge_covers.one_tour:one_tour",
    "points-tree": "edge_covers.complete:points_tree",
    "lone-trip": "routes.quick:lone_trip",
    "idle-path": "routes.quick:idle_path",
    "all-service": "routes.quick:all_service",
    "groups": "routes.quick:groups",
    "held-karp": "routes.forest:held_karp",
    "length-program": "routes.length_program:length_program",
    "route-prizes": "routes.prizes:prizes",
}


def verified_bound(problem: Problem, certificate: Mapping[str, Any]) -> float:
    """The lower bound that a certificate proves for a problem.

    Raises `InvalidCertificateError` if it is damaged or proves nothing about such a problem.

    Examples
    --------
    >>> import distcover as dc
    >>> problem = dc.MinMaxPath([("a", "b", 4), ("b", "c", 5)], roots=["b", "b"])
    >>> dc.verified_bound(problem, dc.solve(problem).certificate())
    5.0
    """
    whole = Evidence(certificate)
    if whole.count("format_version") != CERTIFICATE_FORMAT_VERSION:
        raise whole.fault("format_version", "is unknown; upgrade distcover")
    if (name := whole.text("problem")) != problem.name:
        raise InvalidCertificateError(f"it is for {quote(name)}, not for {problem.name}")
    evidence = whole.record("evidence")
    if (kind := evidence.text("kind")) not in ARGUMENTS:
        raise evidence.fault("kind", f"{quote(kind)} is unknown")
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            bound = float(_argument(kind)(problem, evidence))
    except ArithmeticError:
        bound = math.nan
    except MemoryError:
        raise InvalidCertificateError("checking it needs more memory than there is") from None
    if not bound < math.inf:
        raise InvalidCertificateError("its evidence leads to no finite bound")
    return problem.unit.certify(bound)


def _argument(kind: str) -> Callable[[Problem, Evidence], float]:
    module, name = ARGUMENTS[kind].split(":")
    function: Callable[..., float] = getattr(import_module(f"{__name__}.{module}"), name)
    return function
