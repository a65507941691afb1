"""A worked example of an algorithm of your own; docs/adding-an-algorithm.md walks through it."""

import heapq
from functools import partial

import numpy as np

import distcover as dc


def greedy(problem: dc.Problem, context: dc.Context, starts: int = 8) -> dc.Solution:
    """A tree cover: grow a tree from each of a few random nodes, and keep the lightest."""
    if not isinstance(problem, dc.TreeCover) or not problem.every_edge_required:
        raise dc.UnsupportedError("it needs a tree-cover with every edge required")
    n = problem.graph.n
    roots = context.rng.permutation(n)[:starts].tolist() if problem.root is None else [problem.root]
    for outcome in context.imap(partial(grow, problem), roots):
        context.report(cover=outcome.cover)
        if context.cover is not None and context.deadline.expired:
            break
    return context.solution()


def grow(problem: dc.TreeCover, root: int) -> dc.Outcome:
    """Add the node that is cheapest per newly touched edge, until every edge is touched."""
    graph = problem.graph
    edges = graph.all_edges()
    tails, heads = graph.ends(edges)
    links: list[list[tuple[int, float, int]]] = [[] for _ in range(graph.n)]
    columns = edges, tails, heads, graph.edge_weights(edges)[0]
    for edge, tail, head, weight in zip(*(column.tolist() for column in columns), strict=True):
        links[tail].append((head, weight, edge))
        if head != tail:
            links[head].append((tail, weight, edge))

    inside: set[int] = set()
    tree: list[int] = []
    total, untouched = 0.0, graph.m
    offers = [(0.0, root, 0.0, -1)]
    while offers and (untouched or not inside):
        price, node, weight, edge = heapq.heappop(offers)
        gain = sum(other not in inside for other, _, _ in links[node])
        if node in inside or (inside and not gain):
            continue
        if inside and weight / gain > price:
            # Some of its edges have been touched since it made this offer.
            heapq.heappush(offers, (weight / gain, node, weight, edge))
            continue
        tree += [edge] if inside else []
        inside.add(node)
        total, untouched = total + weight, untouched - gain
        for other, length, link in links[node]:
            heapq.heappush(offers, (length / len(links[other]), other, length, link))
    if untouched:
        return dc.Outcome("unknown", root=root)
    return dc.Outcome("feasible", [dc.Piece(root, np.array(tree, dtype=int))], total, root=root)
