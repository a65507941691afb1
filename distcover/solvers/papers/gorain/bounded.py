"""Section 4: the fewest trees within one bound."""

from distcover.context import Context
from distcover.problems import BoundedTree
from distcover.solution import Solution
from distcover.solvers.papers.gorain.strong import half_forest


def gorain(problem: BoundedTree, context: Context) -> Solution:
    """Split the minimum spanning forest of the edges within half the bound.

    Gorain, Mandal and Mukhopadhyaya 2017, section 4. Factor 3, in the time of one spanning forest.
    Departure: edges above half the bound are deleted; the paper's rule deletes none.
    """
    return half_forest(problem, context)
