"""Share out a run's options among its algorithms, each of which may add its own."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from pydantic_core import to_jsonable_python

from distcover.errors import quote, suggest
from distcover.solvers.options import checked_options
from distcover.solvers.registry import AlgorithmFunction
from distcover.sweep import values
from distcover.sweep.document import Node


class Taker(NamedTuple):
    name: str
    #: Gives its function, or the names of a command's options. Only options make us call it.
    load: Callable[[], AlgorithmFunction | list[str]]
    own_options: Node | None


def option_sets(takers: list[Taker], node: Node | None) -> list[list[dict[str, Any]]]:
    """Each algorithm's combinations of the options that it takes. Each option needs a taker."""
    shared = node.mapping("options") if node else {}
    grids, known = [], set[str]()
    for taker in takers:
        own = taker.own_options.mapping("options") if taker.own_options else {}
        fields = shared | own
        code = taker.load() if fields else []
        names = code if isinstance(code, list) else _option_names(code, list(fields))
        known.update(names)
        _check_taken(own, names, f"{taker.name} has no option", "It takes none.")
        grid = values.options({key: fields[key] for key in sorted(fields.keys() & names)})
        if values.grid_size(grid) > values.MAX_RUNS:
            raise values.too_many(next(iter(fields.values())), "runs")
        for key, given in () if isinstance(code, list) else grid.items():
            assert callable(code)
            with values.located(fields[key]):
                checked = [checked_options(taker.name, code, {key: item})[key] for item in given]
            grid[key] = to_jsonable_python(checked)
        grids.append(grid)
    _check_taken(
        shared, sorted(known), "no algorithm of this run has the option", "They take none."
    )
    return [list(values.combinations(grid)) for grid in grids]


def _check_taken(fields: dict[str, Node], known: list[str], cause: str, otherwise: str) -> None:
    for key, node in fields.items():
        if key not in known:
            raise node.error(f"{cause} {quote(key)}", suggest(key, known) if known else otherwise)


def _option_names(function: AlgorithmFunction, offered: list[str]) -> list[str]:
    parameters = list(inspect.signature(function).parameters.values())[2:]
    if any(item.kind is item.VAR_KEYWORD for item in parameters):
        return offered
    return [item.name for item in parameters]
