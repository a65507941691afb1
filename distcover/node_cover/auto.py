"""`auto` for min-max trees: the published algorithm with the best factor that applies."""

from pydantic import PositiveInt

from distcover.context import Context
from distcover.node_cover.minmax import even, khani
from distcover.problems import MinMaxCover
from distcover.solution import Solution


def minmax_tree(
    problem: MinMaxCover, context: Context, iterations: PositiveInt | None = None
) -> Solution:
    return (khani if problem.roots is None else even)(problem, context)
