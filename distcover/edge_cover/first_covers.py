"""The cover with the best proved factor that `auto` and `exact` can afford to start from."""

import numpy as np

from distcover.arrays import ints
from distcover.clock import Deadline
from distcover.edge_cover.building import closure_tree, prompt_tour
from distcover.edge_cover.directed import spider_factor, spider_tree
from distcover.edge_cover.incumbent import Incumbent
from distcover.edge_cover.instance import Instance, prepare
from distcover.edge_cover.tightening import certain_roots
from distcover.edge_cover.trimmed import trimmed_tree
from distcover.problems import EdgeCover

# A maximum flow or a matching cannot be interrupted, so it starts only with this much time.
_SECONDS_PER_EDGE = 1e-5
_MOST_SPIDER_ROOTS = 4


def best_known_factor(instance: Instance) -> float | None:
    """The best factor of any algorithm here. A run has it once its bound shows as much."""
    if instance.directed:
        return spider_factor(instance.n) if instance.vertex_cover else None
    if instance.tour:
        return 1.5 if _only_terminals(instance) else 3.0
    return 2.0 if instance.vertex_cover or _only_terminals(instance) else 4.0


def offer_proved_cover(problem: EdgeCover, best: Incumbent, deadline: Deadline) -> None:
    """Where no combinatorial method has a factor, the LP's bound proves one later."""
    instance, roots = best.instance, certain_roots(best.instance).tolist()
    terminals = ints(np.flatnonzero(instance.terminal))
    if best.context.finished or deadline.remaining < _SECONDS_PER_EDGE * instance.m:
        return
    if instance.directed:
        if instance.vertex_cover and len(roots) <= _MOST_SPIDER_ROOTS:
            trees = [spider_tree(prepare(problem), root, deadline).cover for root in roots]
            for tree in filter(None, trees):
                best.offer(tree)
            best.context.report(guarantee=spider_factor(instance.n) if all(trees) else None)
    elif _only_terminals(instance) and instance.tour:
        best.offer(prompt_tour(instance, terminals, roots[0]))
    elif _only_terminals(instance):
        best.offer(closure_tree(instance, terminals, roots[0]))
        best.context.report(guarantee=None if instance.partial else 2.0)
    elif instance.vertex_cover and not instance.tour:
        trimmed = [trimmed_tree(instance, root) for root in roots]
        for tree, _ in trimmed:
            best.offer(tree)
        best.prove(min(bound for _, bound in trimmed))


def _only_terminals(instance: Instance) -> bool:
    return bool((instance.demands[:, 0] == instance.demands[:, 1]).all())
