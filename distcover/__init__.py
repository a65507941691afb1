"""Cover a graph with trees and tours. Every cover is checked and comes with a proved bound."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from distcover.api import solve
from distcover.check.certificates import verified_bound
from distcover.check.solution_files import verify
from distcover.context import Context, Outcome
from distcover.errors import (
    DistcoverError,
    InfeasibleError,
    InputError,
    InvalidCertificateError,
    InvalidCoverError,
    UnsupportedError,
)
from distcover.graph import Graph
from distcover.plan import plan
from distcover.problems import (
    BoundedTour,
    BoundedTree,
    DirectedTreeCover,
    MinMaxPath,
    MinMaxTour,
    MinMaxTree,
    MixedBounds,
    Problem,
    StrongPath,
    StrongTree,
    TourCover,
    TreeCover,
    WeakPath,
    WeakTree,
)
from distcover.result import Part, Result
from distcover.solution import Piece, Solution

# `sweep`, like `plan`, is a function here and a package below. Binding it once the package has
# loaded keeps a later import of the package from replacing it.
from distcover.sweep import sweep
from distcover.version import __version__

if TYPE_CHECKING:
    from distcover.formats import read
    from distcover.generators import generate
    from distcover.plan.planning import Plan
    from distcover.report import write_report
    from distcover.results import Results, open_results
    from distcover.results.dropping import drop
    from distcover.results.merging import merge

_LAZY = {
    "read": "formats",
    "generate": "generators",
    "Plan": "plan.planning",
    "Results": "results",
    "open_results": "results",
    "drop": "results.dropping",
    "merge": "results.merging",
    "write_report": "report",
}

__all__ = [
    "BoundedTour",
    "BoundedTree",
    "Context",
    "DirectedTreeCover",
    "DistcoverError",
    "Graph",
    "InfeasibleError",
    "InputError",
    "InvalidCertificateError",
    "InvalidCoverError",
    "MinMaxPath",
    "MinMaxTour",
    "MinMaxTree",
    "MixedBounds",
    "Outcome",
    "Part",
    "Piece",
    "Plan",
    "Problem",
    "Result",
    "Results",
    "Solution",
    "StrongPath",
    "StrongTree",
    "TourCover",
    "TreeCover",
    "UnsupportedError",
    "WeakPath",
    "WeakTree",
    "__version__",
    "drop",
    "generate",
    "merge",
    "open_results",
    "plan",
    "read",
    "solve",
    "sweep",
    "verified_bound",
    "verify",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'distcover' has no attribute {name!r}")
    return getattr(import_module(f"distcover.{_LAZY[name]}"), name)
