"""`distcover compile`."""

import signal
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

from distcover.basics.loading import collect_rarely
from distcover.cli.compiling_ahead import cores
from distcover.cli.console import err, fail, out, printable
from distcover.cli.flags import flag
from distcover.errors import counted


def command(
    workers: Annotated[int | None, flag("N", "Processes; by default one a core.", min=1)] = None,
) -> None:
    """Compile every kernel now, so that no run waits for one.

    They are kept in your cache folder, or under NUMBA_CACHE_DIR.
    """
    import numba
    from rich.progress import track

    from distcover.kernels.cache import cache_folder
    from distcover.solvers.rehearsals import REHEARSALS

    if numba.config.DISABLE_JIT:
        out.print("NUMBA_DISABLE_JIT is set, so there is nothing to compile.")
        return
    if (folder := cache_folder()) is None:
        fail("no folder can keep the kernels. Set NUMBA_CACHE_DIR to one that you can write.", 2)
    before = set(folder.glob("*.kernel"))
    count = min(workers or cores(), len(REHEARSALS))
    title = f"compiling on {counted(count, 'core')}"
    if not err.is_terminal:
        err.print(title)
    finished = _rehearsed(REHEARSALS, count)
    bar: dict[str, Any] = {"console": err, "transient": True, "disable": not err.is_terminal}
    for _ in track(finished, title, len(REHEARSALS), **bar):
        pass
    new = counted(len(set(folder.glob("*.kernel")) - before), "new kernel")
    out.print(printable(f"{new} in {folder}"), soft_wrap=True)


def _rehearsed(rehearsals: Sequence[Any], workers: int) -> Iterator[None]:
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
    from multiprocessing import active_children, get_context

    from distcover.solvers.rehearsals import rehearse

    with ProcessPoolExecutor(workers, get_context("spawn"), _start_worker) as pool:
        try:
            for future in as_completed([pool.submit(rehearse, each) for each in rehearsals]):
                yield future.result()
        except BrokenExecutor:
            fail("a process died while compiling. If memory is short, give fewer --workers.", 1)
        except BaseException:
            # The pool would first finish its queue.
            for child in active_children():
                child.terminate()
            raise


def _start_worker() -> None:
    """Ctrl-C is left to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_rarely()
