"""Pick an algorithm, run it, and pass its answer through the checker."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from distcover.basics import clock
from distcover.basics.precision import meets
from distcover.check.covers import check_cover, named_parts
from distcover.context import Context, Executor, Improvement
from distcover.errors import InfeasibleError, InputError, InvalidCoverError, UnsupportedError, quote
from distcover.problems import MinMaxCover, Problem
from distcover.proof import best_proof
from distcover.result import Result
from distcover.solution import Cover, Piece, Solution
from distcover.solvers import registry
from distcover.solvers.options import check_signature, checked_options
from distcover.solvers.plugins import is_plugin, load_plugin
from distcover.solvers.registry import AlgorithmFunction

INTERRUPTED = "interrupted; this is the best answer so far"
#: The seconds from a time limit to the hard kill, unless a job says otherwise.
GRACE_SECONDS = 5.0


def run(
    problem: Problem,
    algorithm: str | AlgorithmFunction = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    on_improvement: Callable[[Improvement], None] | None = None,
    keep_on_interrupt: bool = False,
    on_report: Callable[[Cover | None, Improvement], None] | None = None,
    instance_path: Callable[[], Path | None] | None = None,
    certifies: bool = False,
) -> Result:
    """One checked run.

    Raises `InputError` for bad arguments, `UnsupportedError` for a case that the algorithm does
    not handle, and `InvalidCoverError` if the checker rejects the answer.
    """
    name, function, ours = _pick(problem, algorithm)
    options = checked_options(name, function, options or {})
    if not ours:
        check_signature(name, function, options)
    limit = effective_time_limit(name, time_limit, options)
    check_seed(seed)

    cpu_began = clock.cpu_now()
    hooks: dict[str, Any] = {"on_report": on_report, "instance_path": instance_path}
    hooks["certifies"] = certifies
    context = Context(problem, seed, clock.Deadline(limit), executor, on_improvement, **hooks)
    infeasible = False
    try:
        solution = _as_solution(function(problem, context, **options))
    except InfeasibleError as proof:
        solution, infeasible = Solution(None, message=str(proof)), True
    except UnsupportedError as refusal:
        raise _unsupported(problem, name, str(refusal)) from None
    except KeyboardInterrupt:
        if not keep_on_interrupt:
            raise
        solution = context.solution(INTERRUPTED)
    result = Result(
        problem,
        name,
        "infeasible",
        seconds=context.seconds,
        cpu_seconds=clock.cpu_now() - cpu_began + context.remote_cpu_seconds,
        message=solution.message,
        seed=seed,
        options=options,
        trace=context.trace,
        subproblems=context.subproblems,
        proof=context.proof,
    )
    if infeasible:
        return result
    has_own_bound = ours and max(solution.lower_bound, context.lower_bound) > 0
    if not has_own_bound or (certifies and not best_proof(context.proof, solution.lower_bound)):
        result = _with_quick_bound(result, solution)
    basis = "branching" if ours and not context.dropped_evidence else "unchecked"
    return _with_answer(result, solution, context.lower_bound, basis)


def result_from(
    blank: Result, solution: Solution, steps: list[Improvement], certified_bound: float = 0.0
) -> Result:
    """Check an answer that another process left. Its trace is those `steps` that lead to it."""
    result = _with_answer(
        _with_quick_bound(blank, solution), solution, certified_bound, "unchecked"
    )
    least = math.inf if result.objective is None else result.objective * (1 - 1e-12)
    final, best, bound = result.lower_bound or 0.0, None, 0.0
    trace: list[Improvement] = []
    for step in steps:
        before = best, bound
        if step.objective is not None and step.objective >= least:
            best = step.objective if best is None else min(best, step.objective)
        if step.lower_bound <= final:
            bound = max(bound, step.lower_bound)
        if (best, bound) != before:
            trace.append(Improvement(step.seconds, best, bound))
    return replace(result, trace=_ending_in(trace, result.trace[-1]) if result.trace else trace)


def check_seed(seed: int) -> None:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed is {quote(seed)}", "Give a whole number, 0 or more.")


def effective_time_limit(
    algorithm: str, time_limit: float | None, options: Mapping[str, Any]
) -> float | None:
    """The limit in seconds: the given one, or the default unless iterations replace the clock."""
    if time_limit is None:
        return (
            None
            if options.get("iterations") is not None
            else registry.DEFAULT_TIME_LIMITS.get(algorithm)
        )
    if not isinstance(time_limit, Real) or not time_limit > 0:
        raise InputError(f"the time limit is {quote(time_limit)}", "Give seconds above 0.")
    return float(time_limit)


def _pick(
    problem: Problem, algorithm: str | AlgorithmFunction
) -> tuple[str, AlgorithmFunction, bool]:
    """The algorithm's name and function, and whether it is in the table."""
    if not isinstance(algorithm, str):
        return getattr(algorithm, "__name__", repr(algorithm)), algorithm, False
    if is_plugin(algorithm):
        return algorithm, load_plugin(algorithm), False
    entry = registry.find_algorithm(problem.name, algorithm)
    if entry.needs and not entry.handles(problem):
        raise _unsupported(problem, algorithm, f"it needs {entry.needs.text}")
    return algorithm, entry.load(problem), True


def _unsupported(problem: Problem, name: str, reason: str) -> UnsupportedError:
    entries = registry.algorithms_for(problem.name).values()
    others = ", ".join(item.name for item in entries if item.name != name and item.handles(problem))
    return UnsupportedError(
        f"{name} does not handle this {problem.name} case: {reason}. Use one of: {others}."
    )


def _as_solution(answer: object) -> Solution:
    if isinstance(answer, Result):
        return answer.solution
    if not isinstance(answer, Solution):
        raise InvalidCoverError(f"the algorithm returned a {type(answer).__name__}, not a Solution")
    if not isinstance(answer.parts, list | tuple | None):
        raise InvalidCoverError("the parts of a Solution are a list of Piece, or None")
    if not isinstance(answer.lower_bound, Real) or not math.isfinite(answer.lower_bound):
        raise InvalidCoverError(f"the lower bound {quote(answer.lower_bound)} is no finite number")
    return answer


def _with_quick_bound(result: Result, solution: Solution) -> Result:
    if solution.parts is None:
        return result
    check_cover(result.source, solution.parts)
    bound = registry.quick_bound(result.source)
    return replace(result, lower_bound=bound, proof=best_proof(result.proof, bound))


def _with_answer(result: Result, solution: Solution, reported_bound: float, basis: str) -> Result:
    """`basis` is what the bound rests on if it has no evidence."""
    problem = result.source
    stated = max(solution.lower_bound, result.lower_bound or 0.0)
    bound = max(reported_bound, problem.unit.certify(stated))
    result = replace(result, proof=best_proof(result.proof, solution.lower_bound))
    result = replace(
        result, bound_basis="evidence" if meets(bound, result.checkable_bound) else basis
    )
    if solution.parts is None:
        message = solution.message or "no cover was found, and none was ruled out"
        return replace(result, status="unknown", lower_bound=bound, message=message)
    cover = _in_root_order(problem, solution.parts)
    verdict = check_cover(problem, cover)
    if bound > verdict.objective:
        raise InvalidCoverError(
            f"the lower bound {bound:.15g} is above the cover's value {verdict.objective:.15g}"
        )
    return replace(
        result,
        status="optimal" if meets(verdict.objective, bound) else "feasible",
        objective=verdict.objective,
        lower_bound=bound,
        guarantee=None if solution.guarantee is None else float(solution.guarantee),
        parts=named_parts(problem, cover, verdict),
        trace=_ending_in(result.trace, Improvement(result.seconds, verdict.objective, bound)),
    )


def _ending_in(trace: list[Improvement], last: Improvement) -> list[Improvement]:
    """The checker's sum may differ from an algorithm's in the last bits, and it stands for both."""

    def aligned(step: Improvement) -> Improvement:
        found, final = step.objective, last.objective
        same = found is not None and final is not None and math.isclose(found, final, rel_tol=1e-12)
        return replace(step, objective=final) if same else step

    trace = list(map(aligned, trace))
    is_known = trace and replace(trace[-1], seconds=last.seconds) == last
    return trace if is_known else [*trace, last]


def _in_root_order(problem: Problem, cover: Cover) -> Cover:
    """One part per root, in the roots' order; an idle root is a part by itself."""
    if not isinstance(problem, MinMaxCover) or problem.roots is None:
        return cover
    # With shifts or ends, a full cover's order says whose each part is.
    is_ordered = len(cover) == problem.k and (
        problem.shifts is not None or problem.ends is not None
    )
    if is_ordered or not all(isinstance(piece, Piece) for piece in cover):
        return cover
    waiting: defaultdict[int, deque[Piece]] = defaultdict(deque)
    for piece in cover:
        waiting[piece.start].append(piece)
    roots = problem.roots.tolist()
    ordered = [waiting[root].popleft() if waiting[root] else Piece(root) for root in roots]
    return cover if any(waiting.values()) else ordered
