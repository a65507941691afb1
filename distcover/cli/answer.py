"""How `solve` shows a run: live while it works, and as a table at the end."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from rich import box
from rich.table import Table

from distcover.basics import clock
from distcover.basics.loading import compile_listeners, listening
from distcover.basics.precision import shown_bound
from distcover.cli.compiling_ahead import compiling_ahead
from distcover.cli.console import err, number, out, percent, printable
from distcover.context import Improvement
from distcover.result import Part, Result

_SHOWN_PARTS = 20
_SHOWN_NODES = 24
_PIPE_INTERVAL = _LONG_WAIT = 5.0
_WAITING = "; compiling, off the clock"


@contextmanager
def live_progress(title: str, routes: bool = True) -> Iterator[Callable[[Improvement], None]]:
    """A live line on a terminal; through a pipe, a plain line every few seconds.

    Either shows the first cover while kernels compile, which a second core helps with for `routes`.
    """
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    progress = Progress(
        *columns, console=err, transient=True, redirect_stdout=False, disable=not err.is_terminal
    )
    status = printable(title)
    task, printed = progress.add_task(status), 0.0
    has_cover = has_told = False

    def on_improvement(step: Improvement) -> None:
        nonlocal status, printed, has_cover
        has_cover = step.objective is not None
        gap = 1 - step.lower_bound / step.objective if step.objective else None
        status = f"best {number(step.objective)}, bound {_bound(step)}, gap {percent(gap)}"
        progress.update(task, description=status)
        if not err.is_terminal and step.seconds >= printed + _PIPE_INTERVAL:
            printed = step.seconds
            err.print(f"{step.seconds:.0f} s: {status}")

    def on_pause(paused: bool) -> None:
        progress.update(task, description=status)

    def on_compile(kernel: str) -> None:
        nonlocal has_told
        progress.update(task, description=status + _WAITING)
        if has_cover and not (has_told or err.is_terminal):
            has_told = True
            err.print(status + _WAITING)

    with (
        listening(clock.pause_listeners, on_pause),
        listening(compile_listeners, on_compile),
        compiling_ahead() if routes else nullcontext(),
        progress if err.is_terminal else nullcontext(),
    ):
        yield on_improvement


def note_waiting(result: Result, whole_seconds: float) -> None:
    """Explain a run on workers that took far longer than its clock says."""
    if (waited := whole_seconds - result.seconds) > max(_LONG_WAIT, result.seconds):
        err.print(
            f"note: starting Ray and its workers and compiling took {waited:.0f} s, which the "
            "limit leaves out. A short run is quicker without workers, and any first run after "
            "`distcover compile`.",
            soft_wrap=True,
        )


def print_result(result: Result) -> None:
    factor = None if result.status == "optimal" else result.guarantee
    facts = {
        "problem": f"{result.problem} by {result.algorithm}",
        "status": result.status + (f": {result.message}" if result.message else ""),
        "objective": number(result.objective),
        "lower bound": _bound(result),
        "rests on": _basis(result),
        "gap": percent(result.gap),
        "guarantee": "-" if factor is None else f"{factor:.4g} x optimum",
        "seconds": f"{result.seconds:.2f}",
    }
    for name, text in facts.items():
        if text != "-":
            out.print(f"{name:<12} {printable(text)}", soft_wrap=True)
        for caveat in result.caveats if name == "status" else ():
            out.print(f"{'but':<12} {printable(caveat)}", soft_wrap=True)
    if result.parts:
        out.print(_routes_table(result) if result.source.serves_stops else _parts_table(result))
    if len(result.parts) > _SHOWN_PARTS or any(map(_is_cut_short, result.parts)):
        err.print("note: --json or --out FILE gives the whole cover")


def _bound(answer: Result | Improvement) -> str:
    bound = answer.lower_bound
    return number(None if bound is None else shown_bound(bound, answer.objective))


def _basis(result: Result) -> str:
    if result.bound_basis in (None, "evidence"):
        return "evidence that can be checked" if result.bound_basis else "-"
    basis = "branching" if result.bound_basis == "branching" else "the algorithm's word"
    checkable = number(shown_bound(result.checkable_bound, None))
    return f"{basis}; {checkable} can be checked" if result.checkable_bound else basis


def _parts_table(result: Result) -> Table:
    first = result.parts[0]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    extras = ["meets"] * (first.meets is not None) + ["bound"] * (first.bound is not None)
    for header in ("part", "root", "nodes", *result.source.graph.weight_names, *extras):
        table.add_column(printable(header), justify="right", no_wrap=True)
    table.add_column("holds" if result.source.shape == "tree" else "walk", overflow="fold")
    for place, part in enumerate(result.parts[:_SHOWN_PARTS], 1):
        cells = [place, part.root, len(part.node_numbers), *map(number, part.weights)]
        if part.meets is not None:
            cells.append(",".join(part.meets))
        if part.bound is not None:
            cells.append(number(part.bound))
        # Names may hold spaces and commas.
        separator = " | " if part.walk is None else " > "
        shown = separator.join(map(str, (part.walk or part.nodes)[:_SHOWN_NODES]))
        table.add_row(*map(printable, cells), printable(shown) + " ..." * _is_cut_short(part))
    if len(result.parts) > _SHOWN_PARTS:
        table.add_row("...")
    return table


def _routes_table(result: Result) -> Table:
    """Who serves which stop, and when; of a whole floor, only how many cells."""
    problem, table = result.source, Table(box=box.SIMPLE_HEAD, pad_edge=False)
    headers = ["part", "root", *["end"] * (problem.shape == "path"), *problem.graph.weight_names]
    has_service, has_turns = problem.service is not None, problem.graph.floor is not None
    has_total = has_service or bool(problem.turn_cost)
    headers += ["service"] * has_service + ["turns"] * has_turns + ["total"] * has_total
    headers += ["shift"] * (problem.shifts is not None)
    for header in headers:
        table.add_column(printable(header), justify="right", no_wrap=True)
    is_sweep = has_turns and problem.terminals is None
    table.add_column("cells" if is_sweep else "stops (arrival)", overflow="fold")
    for place, part in enumerate(result.parts[:_SHOWN_PARTS], 1):
        cells = [
            place,
            part.root,
            *(part.walk or [])[-1:] * (problem.shape == "path"),
            *map(number, part.weights),
        ]
        cells += [number(part.service)] * has_service + [part.turns] * has_turns
        cells += [number(part.length)] * has_total
        cells += [] if problem.shifts is None else [number(float(problem.shifts[place - 1]))]
        visits = zip((part.stops or [])[:_SHOWN_NODES], part.arrivals or [], strict=False)
        shown = " > ".join(f"{stop} ({number(round(arrival, 2))})" for stop, arrival in visits)
        shown = printable(shown or "none") + " ..." * _is_cut_short(part)
        table.add_row(*map(printable, cells), number(len(part.node_numbers)) if is_sweep else shown)
    if len(result.parts) > _SHOWN_PARTS:
        table.add_row("...")
    return table


def _is_cut_short(part: Part) -> bool:
    if part.piece.stops is not None:
        return len(part.piece.stops) > _SHOWN_NODES
    return len(part.piece.edges) >= _SHOWN_NODES
