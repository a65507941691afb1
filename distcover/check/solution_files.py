"""Check anyone's solution, given by node name: translate it, then call the checker."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement, islice, pairwise, product
from os import PathLike
from typing import Any

import numpy as np

from distcover.basics.arrays import Floats, Ints, ints
from distcover.basics.precision import BOUND_SLACK, meets
from distcover.check.certificates import verified_bound
from distcover.check.covers import check_cover, named_parts
from distcover.errors import InputError, InvalidCertificateError, InvalidCoverError, quote
from distcover.problems import CountCover, EdgeCover, Problem, WeakCover
from distcover.result import SOLUTION_FORMAT_VERSION, Part, Result
from distcover.solution import Piece, Solution

_STATED_TOLERANCE = 1e-6
_MAX_EDGE_CHOICES = 100_000
_SHAPE_HINT = 'A solution is {"parts": [{"edges": [["a", "b"]]}]}; see `distcover solve --json`.'


def verify(
    problem: Problem,
    solution: Mapping[str, Any] | Solution | Result,
    certificate: Mapping[str, Any] | None = None,
) -> Result:
    """Check a solution: the object in a solution file, a `Solution` or a `Result`.

    Returns the cover as a `Result` with recomputed weights. Its bound is what the certificate
    proves, and 0 without one. Raises `InvalidCoverError` or `InvalidCertificateError` naming what
    is wrong, or `InputError` if the object is no solution at all.

    Examples
    --------
    >>> import distcover as dc
    >>> problem = dc.MinMaxTree([("a", "b", 4), ("b", "c", 5)], k=1)
    >>> dc.verify(problem, {"parts": [{"edges": [["a", "b"], ["b", "c"]]}]}).objective
    9.0
    >>> dc.verify(problem, {"parts": [{"edges": [["a", "b"]]}]})
    Traceback (most recent call last):
    distcover.errors.InvalidCoverError: node 'c' is in no part
    """
    if isinstance(solution, Result):
        solution = solution.to_dict()
    if isinstance(solution, Solution):
        claim: Mapping[str, Any] = {}
        cover = list(solution.parts or [])
    else:
        claim = _well_formed(problem, solution)
        cover = [_piece(problem, part, number) for number, part in enumerate(claim["parts"], 1)]
        cover = _rooted(problem, cover, claim["parts"])
    verdict = check_cover(problem, cover)
    parts = named_parts(problem, cover, verdict)
    for number, (part, stated) in enumerate(zip(parts, claim.get("parts", []), strict=False), 1):
        _compare_part(part, stated, number)
    _compare_bounds_used(problem, claim.get("parts", []))
    _compare_summary(claim, verdict.objective)
    name = str(claim.get("algorithm", "unknown"))
    bound = None if certificate is None else verified_bound(problem, certificate)
    if bound and bound > verdict.objective:
        raise InvalidCertificateError(f"its bound {bound:.15g} is above an accepted cover")
    status = "optimal" if meets(verdict.objective, bound or 0.0) else "feasible"
    found = verdict.objective, bound or 0.0
    return Result(problem, name, status, *found, parts=parts, verified_bound=bound)


def _well_formed(problem: Problem, claim: Any) -> Mapping[str, Any]:
    if isinstance(claim, PathLike) or (isinstance(claim, str) and claim.endswith(".json")):
        raise InputError("a path is no solution", "Load the file first, with json.load.")
    if not isinstance(claim, Mapping) or not isinstance(claim.get("parts"), list):
        raise InputError("there is no list of parts", _SHAPE_HINT)
    if claim.get("format_version", 1) not in range(1, SOLUTION_FORMAT_VERSION + 1):
        version = quote(claim["format_version"])
        raise InputError(f"format_version {version} is unknown", "Upgrade distcover.")
    for key in ("objective", "lower_bound"):
        if not isinstance(claim.get(key), int | float | None):
            raise InputError(f"{key} is not a number", _SHAPE_HINT)
    for number, part in enumerate(claim["parts"], 1):
        if not isinstance(part, Mapping):
            raise InputError("it is not an object", _SHAPE_HINT, place=f"part {number}")
        for key, (kind, fits) in _PART_FIELDS.items():
            items = part.get(key)
            if items is not None and not (isinstance(items, list) and all(map(fits, items))):
                cause = f"{key} is not a list of {kind}"
                raise InputError(cause, _SHAPE_HINT, place=f"part {number}")
    return claim


def _is_name(item: Any) -> bool:
    return not isinstance(item, list | dict | None)


def _is_number(item: Any) -> bool:
    return isinstance(item, int | float) and abs(item) < 1e308


def _is_pair(item: Any) -> bool:
    return isinstance(item, list | tuple) and len(item) == 2 and all(map(_is_name, item))


_PART_FIELDS: dict[str, tuple[str, Any]] = {
    "nodes": ("names", _is_name),
    "walk": ("names", _is_name),
    "meets": ("names", _is_name),
    "stops": ("names", _is_name),
    "arrivals": ("numbers", _is_number),
    "edges": ("pairs of names", _is_pair),
    "weights": ("numbers", _is_number),
    "edge_ids": ("whole numbers", lambda item: isinstance(item, int) and abs(item) < 2**62),
}


def _piece(problem: Problem, part: Mapping[str, Any], number: int) -> Piece:
    try:
        piece = _tree(problem, part) if problem.shape == "tree" else _walk(problem, part)
        stated = part.get("stops") if problem.serves_stops else None
        stops = None if stated is None else problem.graph.nodes(stated, "stop")
        return Piece(piece.start, _among_parallel_edges(problem, piece.edges, part), stops)
    except (InputError, InvalidCoverError) as error:
        raise InvalidCoverError(f"part {number}: {error}") from None


def _tree(problem: Problem, part: Mapping[str, Any]) -> Piece:
    edges, root = part.get("edges") or [], part.get("root")
    if root is None and not edges and part.get("nodes"):
        root = part["nodes"][0]
    return Piece.tree(problem, edges, root)


def _walk(problem: Problem, part: Mapping[str, Any]) -> Piece:
    edges, walk = part.get("edges"), part.get("walk")
    if not walk and edges:
        walk = [edges[0][0], *(head for _, head in edges)]
    elif not walk:
        walk = (part.get("nodes") or [])[:1] if part.get("root") is None else [part["root"]]
    if edges is not None and _tally(edges) != _tally(list(pairwise(walk))):
        raise InvalidCoverError("its edges are not the steps of one walk, in order")
    piece = Piece.walk(problem, walk)
    if part.get("root") is None:
        return piece
    return _started_at(problem, piece, problem.graph.node(part["root"], "root"))


def _tally(pairs: Sequence[Sequence[Any]]) -> Counter[frozenset[str]]:
    return Counter(frozenset(map(str, pair)) for pair in pairs)


def _started_at(problem: Problem, piece: Piece, root: int) -> Piece:
    """The same part, from another of its nodes."""
    tails, heads = Part(problem, piece, []).ends
    if root != piece.start and root not in tails and root not in heads:
        raise InvalidCoverError(f"its root {quote(problem.graph.names[root])} is not in it")
    if problem.shape == "tree":
        return Piece(root, piece.edges)
    if problem.shape == "path" or root == piece.start or heads[-1] != piece.start:
        return piece
    return Piece(root, np.roll(piece.edges, -int(np.argmax(tails == root))), piece.stops)


def _rooted(problem: Problem, cover: list[Piece], parts: list[Mapping[str, Any]]) -> list[Piece]:
    """Give a different required root to each part that states none, where that is possible."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    roots = problem.roots
    if roots is not None and isinstance(problem, CountCover):
        roots = np.tile(np.unique(roots), len(cover))
    if isinstance(problem, EdgeCover) and problem.root is not None:
        roots = ints([problem.root])
    # Any node of an undirected edge cover can be its root, whichever one the file names.
    free = [
        part.get("root") is None or (isinstance(problem, EdgeCover) and not problem.follows_arcs)
        for part in parts
    ]
    if roots is None or not any(free):
        return cover
    if problem.shifts is not None or problem.ends is not None:
        return cover
    allowed = [
        np.isin(roots, Part(problem, piece, []).node_numbers if any_node else piece.start)
        for piece, any_node in zip(cover, free, strict=True)
    ]
    matched = maximum_bipartite_matching(csr_array(np.array(allowed)), perm_type="column")
    return [
        piece if entry < 0 else _started_at(problem, piece, int(roots[entry]))
        for piece, entry in zip(cover, matched, strict=True)
    ]


def _among_parallel_edges(problem: Problem, edges: Ints, part: Mapping[str, Any]) -> Ints:
    """Names do not tell parallel edges apart: take the stated ones, or a choice that fits."""
    graph = problem.graph
    if part.get("edge_ids") is not None:
        stated = ints(part["edge_ids"])
        if not graph.has_edges(stated).all() or not np.array_equal(
            graph.find_edges(*graph.ends(stated), problem.directed), edges
        ):
            raise InvalidCoverError("its edge_ids are not its edges")
        return stated
    if not graph.has_parallel_edges or _fits(problem, graph.edge_weights(edges).sum(axis=1), part):
        return edges
    lightest = graph.find_edges(graph.tails, graph.heads, problem.directed)
    groups = [np.flatnonzero(edges == edge) for edge in np.unique(edges)]
    options = [
        islice(
            combinations_with_replacement(np.flatnonzero(lightest == edges[at[0]]), len(at)),
            _MAX_EDGE_CHOICES,
        )
        for at in groups
    ]
    places, chosen = ints(np.concatenate([ints([]), *groups])), edges.copy()
    for choice in islice(product(*options), _MAX_EDGE_CHOICES // (1 + len(edges) // 100)):
        chosen[places] = [edge for group in choice for edge in group]
        if _fits(problem, graph.edge_weights(chosen).sum(axis=1), part):
            return chosen
    return edges


def _fits(problem: Problem, totals: Floats, part: Mapping[str, Any]) -> bool:
    if part.get("weights") is not None:
        return _agree(part["weights"], totals.tolist())
    if not isinstance(problem, CountCover) or not problem.many_weights:
        return True
    within = totals <= problem.bounds * (1 + BOUND_SLACK)
    return bool(within.any() if isinstance(problem, WeakCover) else within.all())


def _agree(stated: Sequence[float], measured: Sequence[float]) -> bool:
    return len(stated) == len(measured) and all(
        math.isclose(first, second, rel_tol=_STATED_TOLERANCE)
        for first, second in zip(stated, measured, strict=True)
    )


def _compare_part(part: Part, stated: Mapping[str, Any], number: int) -> None:
    if stated.get("nodes") is not None:
        listed, held = {str(node) for node in stated["nodes"]}, {str(node) for node in part.nodes}
        for name in sorted(listed ^ held)[:1]:
            fault = "no edge of it reaches it" if name in listed else "leaves it out of its nodes"
            verb = "lists" if name in listed else "reaches"
            raise InvalidCoverError(f"part {number} {verb} node {quote(name)}, but {fault}")
    if stated.get("weights") is not None and not _agree(stated["weights"], part.weights):
        raise InvalidCoverError(
            f"part {number} states the weights {stated['weights']}, but they are {part.weights}"
        )
    for key, measured in (("arrivals", part.arrivals), ("service", [part.service or 0.0])):
        given = stated.get(key) if key == "arrivals" or stated.get(key) is None else [stated[key]]
        if given is not None and not (
            all(map(_is_number, given)) and _agree(given, measured or [])
        ):
            raise InvalidCoverError(
                f"part {number} states {key} that differ from its own: {quote(stated[key])}"
            )
    if part.turns is not None and stated.get("turns") not in (None, part.turns):
        given = quote(stated["turns"])
        raise InvalidCoverError(f"part {number} states {given} turns, but it makes {part.turns}")
    for name in stated.get("meets") or []:
        if name not in (part.meets or []):
            raise InvalidCoverError(f"part {number} does not meet the bound on {quote(name)}")
    bound = stated.get("bound")
    if isinstance(bound, int | float) and part.weights[0] / (1 + BOUND_SLACK) > bound:
        raise InvalidCoverError(f"part {number} weighs {part.weights[0]}, above its bound {bound}")


def _compare_bounds_used(problem: Problem, parts: Sequence[Mapping[str, Any]]) -> None:
    if isinstance(problem, CountCover):
        used = Counter(
            part["bound"] for part in parts if isinstance(part.get("bound"), int | float)
        )
        for bound in used - Counter(problem.bounds.tolist()):
            raise InvalidCoverError(f"the bound {bound} is used more often than it is given")


def _compare_summary(claim: Mapping[str, Any], objective: float) -> None:
    stated, bound = claim.get("objective"), claim.get("lower_bound")
    if stated is not None and not (abs(stated) < 1e308 and _agree([stated], [objective])):
        raise InvalidCoverError(f"the stated objective is {stated}, but it is {objective:.15g}")
    if bound is not None and not bound <= objective * (1 + _STATED_TOLERANCE):
        raise InvalidCoverError(f"the stated lower bound {bound} is above the objective")
