"""Share out a run's options among its algorithms."""

import inspect
from typing import Any

from pydantic_core import to_jsonable_python

from distcover.errors import quote, suggest
from distcover.solvers.options import checked_options
from distcover.solvers.registry import AlgorithmFunction
from distcover.sweep import values
from distcover.sweep.document import Node


def options_by_algorithm(
    functions: dict[str, AlgorithmFunction], node: Node
) -> dict[str, list[dict[str, Any]]]:
    """Each algorithm's combinations of the options that it takes. Each option needs a taker."""
    fields = node.mapping("options")
    grid = values.options(fields)
    if values.grid_size(grid) > values.MAX_RUNS:
        raise values.too_many(node, "runs")
    taken = {name: _option_names(function, list(grid)) for name, function in functions.items()}
    known = sorted({key for keys in taken.values() for key in keys})
    for key in grid:
        if key not in known:
            fix = suggest(key, known) if known else "They take none."
            raise fields[key].error(f"no algorithm of this run has the option {quote(key)}", fix)
    combinations = {}
    for name, function in functions.items():
        own: values.Grid = {}
        for key in sorted(grid.keys() & taken[name]):
            with values.located(fields[key]):
                checked = [checked_options(name, function, {key: item})[key] for item in grid[key]]
            own[key] = to_jsonable_python(checked)
        combinations[name] = list(values.combinations(own))
    return combinations


def _option_names(function: AlgorithmFunction, offered: list[str]) -> list[str]:
    parameters = list(inspect.signature(function).parameters.values())[2:]
    if any(item.kind is item.VAR_KEYWORD for item in parameters):
        return offered
    return [item.name for item in parameters]
