"""One HiGHS model that minimises, grows by rows and columns, and keeps its basis."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, csr_array

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.basics.clock import Deadline
from distcover.basics.forking import stoppable
from distcover.basics.loading import load

Status = Literal["optimal", "infeasible", "stopped"]

_STATUSES: dict[str, Status] = {
    "kOptimal": "optimal",
    "kModelEmpty": "optimal",
    "kInfeasible": "infeasible",
}
_FEASIBLE, _BASIC = 2, 1
# The steps on a model this small end too soon to need watching for Ctrl-C.
_QUICK_ENTRIES = 30_000
# On a model this large, the simplex method can spend a second without calling back.
_HUGE_ENTRIES = 500_000
# How long after its limit HiGHS may take to hand in its best point and bound.
_GRACE_SHARE, _GRACE_SECONDS = 0.07, 0.25
# A callback may solve too, while the scheduler is in use.
_solving = threading.local()


@dataclass(frozen=True)
class LpAnswer:
    """The last point and row duals. Unless the status is `optimal`, neither need be feasible."""

    status: Status
    values: Floats
    duals: Floats


@dataclass(frozen=True)
class MipAnswer:
    status: Status
    values: Floats | None
    #: HiGHS's own dual bound. It holds only up to the solver's tolerances.
    bound: float


class Basis(NamedTuple):
    """HiGHS's status of each column and row."""

    columns: Ints
    rows: Ints


class Model:
    def __init__(self, **options: Any) -> None:
        self._highs = _highspy().Highs()
        self.set_options(output_flag=False, threads=1, mip_rel_gap=0.0, mip_abs_gap=0.0)
        self.set_options(**options)

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            _check(self._highs.setOptionValue(name, value), f"option {name}")

    def add_columns(
        self, costs: Floats, lower: ArrayLike, upper: ArrayLike, entries: Any = None
    ) -> None:
        """New columns, with their entries in the existing rows as a sparse matrix."""
        count = len(costs)
        matrix = csc_array((self._highs.getNumRow(), count) if entries is None else entries)
        limits = _spread(lower, count), _spread(upper, count)
        _check(self._highs.addCols(count, floats(costs), *limits, *_packed(matrix)), "columns")

    def add_rows(self, entries: Any, lower: ArrayLike, upper: ArrayLike = np.inf) -> None:
        matrix = csr_array(entries)
        count = matrix.shape[0]
        limits = _spread(lower, count), _spread(upper, count)
        _check(self._highs.addRows(count, *limits, *_packed(matrix)), "rows")

    def delete_rows(self, rows: Ints) -> None:
        _check(self._highs.deleteRows(len(rows), rows.astype(np.int32)), "row deletion")

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        limits = _spread(lower, len(columns)), _spread(upper, len(columns))
        _check(
            self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *limits), "bounds"
        )

    def set_integer(self, columns: Ints) -> None:
        kinds = np.ones(len(columns), dtype=np.uint8)
        status = self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)
        _check(status, "integrality")

    def basis(self) -> Basis:
        basis = self._highs.getBasis()
        return Basis(*(ints(list(map(int, side))) for side in (basis.col_status, basis.row_status)))

    def start_from(self, start: Basis) -> None:
        """Rows past those of `start` are basic. HiGHS mends a basis that is singular here."""
        count = self._highs.getNumRow()
        rows = np.append(start.rows, np.full(count, _BASIC))[:count]
        statuses = [_highspy().HighsBasisStatus(number) for number in range(5)]
        basis = _highspy().HighsBasis()
        basis.col_status = [statuses[status] for status in start.columns.tolist()]
        basis.row_status = [statuses[status] for status in rows.tolist()]
        _check(self._highs.setBasis(basis), "basis")

    def solve_lp(self, deadline: Deadline) -> LpAnswer:
        # An LP's time limit counts all the runs of its model.
        limit = self._highs.getRunTime() + deadline.remaining
        if (entries := self._highs.getNumNz()) > _HUGE_ENTRIES:
            status = self._run_in_thread(limit)
        elif entries > _QUICK_ENTRIES:
            with self._callbacks(self._highs.cbSimplexInterrupt):
                status = self._run(limit)
        else:
            status = self._run(limit)
        solution = self._highs.getSolution()
        values, duals = np.zeros(self._highs.getNumCol()), np.zeros(self._highs.getNumRow())
        if len(found := solution.col_value) == len(values):
            values = floats(found)
        if len(found := solution.row_dual) == len(duals):
            duals = floats(found)
        return LpAnswer(status, np.nan_to_num(values), np.nan_to_num(duals, posinf=0, neginf=0))

    def solve_mip(
        self,
        deadline: Deadline,
        start: Floats | None = None,
        on_solution: Callable[[Floats], None] | None = None,
    ) -> MipAnswer:
        """Solve from a feasible `start`, showing each better point to `on_solution`."""
        if start is not None:
            columns = np.arange(len(start), dtype=np.int32)
            _check(self._highs.setSolution(len(start), columns, floats(start)), "starting point")
        seconds, is_nested = deadline.remaining, getattr(_solving, "now", False)
        if on_solution or is_nested or self._highs.getNumNz() <= _QUICK_ENTRIES:
            return self._branch(seconds, on_solution)
        # Presolve heeds neither the limit nor Ctrl-C, so it runs in a child, without threads.
        _highspy().Highs.resetGlobalScheduler(True)
        last_moment = Deadline(seconds * (1 + _GRACE_SHARE) + _GRACE_SECONDS)
        try:
            return stoppable(partial(self._branch, seconds, None), last_moment)
        except TimeoutError:
            return MipAnswer("stopped", None, -math.inf)

    def _branch(self, seconds: float, on_solution: Callable[[Floats], None] | None) -> MipAnswer:
        with self._callbacks(self._highs.cbMipInterrupt, on_solution):
            status = self._run(seconds)
        info = self._highs.getInfo()
        found = info.primal_solution_status == _FEASIBLE
        values = floats(self._highs.getSolution().col_value) if found else None
        proved = info.valid and status != "infeasible" and math.isfinite(info.mip_dual_bound)
        return MipAnswer(status, values, info.mip_dual_bound if proved else -math.inf)

    @contextmanager
    def _callbacks(
        self, check: Any, on_solution: Callable[[Floats], None] | None = None
    ) -> Iterator[None]:
        """HiGHS swallows what a callback raises, Ctrl-C included: stop it, and raise that after."""
        raised: list[BaseException] = []

        def guarded(function: Callable[..., Any], *arguments: Any) -> None:
            try:
                function(*arguments)
            except BaseException as error:
                raised.append(error)

        check.subscribe(lambda event: event.interrupt(bool(raised)))
        if on_solution:
            self._highs.cbMipImprovingSolution.subscribe(
                lambda event: guarded(on_solution, np.array(event.data_out.mip_solution))
            )
        handler = signal.getsignal(signal.SIGINT)
        defers = callable(handler) and threading.current_thread() is threading.main_thread()
        if callable(handler) and defers:
            signal.signal(signal.SIGINT, partial(guarded, handler))
        try:
            yield
        finally:
            self._highs.clearCallbacks()
            if defers:
                signal.signal(signal.SIGINT, handler)
        if raised:
            raise raised[0]

    def _run_in_thread(self, time_limit: float) -> Status:
        """Ctrl-C returns at once. HiGHS stops when it next calls back, so drop the model then."""
        abandoned, pool = threading.Event(), ThreadPoolExecutor(1)
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(abandoned.is_set()))
        try:
            status = pool.submit(self._run, time_limit).result()
        finally:
            abandoned.set()
            pool.shutdown(wait=False)
        self._highs.clearCallbacks()
        return status

    def _run(self, time_limit: float) -> Status:
        self.set_options(time_limit=time_limit)
        with _own_scheduler():
            if self._highs.run() == _highspy().HighsStatus.kError:
                # Another user of HiGHS in this process may have fixed a different thread count.
                _highspy().Highs.resetGlobalScheduler(True)
                self._highs.clearSolver()
                self._highs.run()
        return _STATUSES.get(self._highs.getModelStatus().name, "stopped")


def _highspy() -> Any:
    return load("highspy")


@contextmanager
def _own_scheduler() -> Iterator[None]:
    """A solve fixes its thread's count of threads, and the user's own HiGHS may want another."""
    is_outermost, _solving.now = not getattr(_solving, "now", False), True
    try:
        yield
    finally:
        if is_outermost:
            _solving.now = False
            _highspy().Highs.resetGlobalScheduler(True)


def _spread(values: ArrayLike, count: int) -> Floats:
    return floats(np.broadcast_to(floats(values), (count,)))


def _packed(matrix: Any) -> tuple[Any, ...]:
    matrix.sum_duplicates()
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, indices, floats(matrix.data)


def _check(status: Any, what: str) -> None:
    if status == _highspy().HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused the model's {what}")
