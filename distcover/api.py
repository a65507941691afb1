"""The entry points that sit above every layer. Each imports what it needs when called."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

from distcover.context import Executor, Improvement
from distcover.errors import InputError, log, quote, suggest
from distcover.parameters import PARAMETERS
from distcover.problems import Problem, problem_class
from distcover.result import Result
from distcover.solvers.options import check_workers
from distcover.solvers.plugins import imports_restored
from distcover.solvers.registry import AlgorithmFunction
from distcover.solvers.run import run


def solve(
    problem: Problem | str,
    graph: Any = None,
    *,
    algorithm: str | AlgorithmFunction = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    workers: int | None = None,
    address: str | None = None,
    on_improvement: Callable[[Improvement], None] | None = None,
    command: Sequence[str | PathLike[str]] | None = None,
    instance_path: str | PathLike[str] | None = None,
    certificate: str | PathLike[str] | bool | None = None,
    **parameters: Any,
) -> Result:
    """Solve a problem and return a checked cover with a proved lower bound.

    Give a problem object, as in `solve(MinMaxTour(graph, k=4))`, or a problem's name with a graph
    and parameters, as in `solve("minmax-tour", graph, k=4)`. The run stays in this process unless
    `workers` asks for a local Ray or `address` names a cluster. Ctrl-C returns the best so far.

    `command` runs an executable in place of `algorithm`: a list of arguments with placeholders such
    as `{edges}` and `{solution}`. `instance_path` is the graph's file, for a command or a plug-in.

    `certificate` is a file for the lower bound's evidence, or True to take `result.certificate()`.
    Where the bound rests on branching, the time left then goes to one that can be checked.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> result = dc.solve("minmax-tour", road, k=2, time_limit=5)
    >>> result.status, result.objective, result.lower_bound
    ('optimal', 18.0, 18.0)
    """
    check_workers(workers, address)
    if isinstance(problem, str):
        problem = problem_class(problem, parameters)(graph, **parameters)
    elif unknown := [key for key in parameters if key not in (*PARAMETERS, "weight")]:
        cause = f"solve has no keyword {quote(unknown[0])}"
        raise InputError(cause, suggest(unknown[0], solve.__kwdefaults__ or ()))
    elif not isinstance(problem, Problem) or graph is not None or parameters:
        raise InputError(
            "solve takes a problem, or a problem's name with a graph and parameters",
            "Write solve(TreeCover(graph), algorithm='nguyen', options={'roots': 'pair'}) "
            "or solve('minmax-tree', graph, k=4).",
        )
    file = None if isinstance(certificate, bool) else certificate
    if file is not None:
        from distcover.formats.certificates import check_certificate_path, write_certificate

        check_certificate_path(file)
    for note in problem.notes:
        log.warning(note)
    path = None if instance_path is None else Path(instance_path).absolute()
    if command is not None:
        if algorithm != "auto" or workers or address:
            fix = "A command is the algorithm, and runs on this machine."
            raise InputError("--command excludes --algorithm, --workers and --address", fix)
        from distcover.solvers.commands.solving import solve_by_command

        result = solve_by_command(problem, command, time_limit, seed, options or {}, path)
    else:
        with imports_restored(), _executor(problem, workers, address) as executor:
            result = run(
                problem,
                algorithm,
                time_limit=time_limit,
                seed=seed,
                options=options,
                executor=executor,
                on_improvement=on_improvement,
                keep_on_interrupt=True,
                instance_path=lambda: path,
                certifies=bool(certificate),
            )
    for note in result.notes[len(problem.notes) :]:
        log.warning(note)
    if file is not None:
        write_certificate(result.certificate(), file)
    return result


def _executor(
    problem: Problem, workers: int | None, address: str | None
) -> AbstractContextManager[Executor | None]:
    if not workers and address is None:
        return nullcontext()
    from distcover.sweep.executor import ray_executor

    return ray_executor(problem, workers, address)
