"""Start a Ray that keeps to this machine, or refuse.

Ray has no switch for that, so this uses its internals, and first makes sure that they are there.
"""

import logging
import os
import pkgutil
import secrets
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch

import ray

from distcover.errors import DistcoverError, counted, log
from distcover.sweep import tokens

#: Ray schedules by cores, so no library may take more than one.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
QUIET: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}
TESTED_VERSIONS = "2.52 to 2.61"

_ADDRESS_SWITCH = "ray._private.ray_constants.ENABLE_RAY_CLUSTER"
_OWN_ADDRESS = "ray._private.services.get_node_ip_address"
_STARTER = "ray._private.services.start_ray_process"
# Even with the dashboard and usage statistics off, the dashboard's process asks the cloud metadata
# addresses who hosts it. We need neither it nor the autoscaler's monitor, nor that of the logs.
_LEFT_OUT = tuple(
    f"ray._private.node.Node.start_{name}" for name in ("api_server", "monitor", "log_monitor")
)
_FOR_TOKENS = (
    "ray._raylet.Config.initialize",
    "ray._raylet.AuthenticationTokenLoader.reset_cache",
    "ray._private.authentication.authentication_utils.is_token_auth_enabled",
)
_HARMLESS_PROCESSES = ("gcs_server", "raylet", "reaper")
#: A socket's path holds 103 bytes on macOS, and Ray adds up to 66 to its folder's.
_LONGEST_FOLDER = 37
_ATTEMPTS = 3


def start_local(stack: ExitStack, workers: int | None) -> None:
    """Start it, for as long as `stack` is open."""
    _check_internals()
    cores = usable_cores()
    if workers and workers > cores:
        log.warning(f"{workers} workers share {counted(cores, 'core')}, which distorts their times")
    cores = workers or cores
    environment = {
        **ONE_THREAD,
        # Ray's switch for "my address is 127.0.0.1", on any system.
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_USAGE_STATS_ENABLED": "0",
        # Ray's workers would yield to every other program, and a busy machine would starve them.
        "RAY_worker_niceness": os.environ.get("RAY_worker_niceness", "0"),  # noqa: SIM112
    }
    stack.enter_context(tokens.variables(environment))
    # A token for this session alone keeps other users out and Ray out of ~/.ray.
    stack.enter_context(tokens.using_token(secrets.token_hex(32)))
    if not tokens.is_switched_on():
        raise _unfit("it does not turn its authentication on")
    stack.enter_context(patch(_ADDRESS_SWITCH, False))
    folder = _short_folder(stack)
    stack.callback(ray.shutdown)
    for attempts_left in reversed(range(_ATTEMPTS)):
        started: list[Any] = []
        try:
            _initialise(cores, folder, started)
            return
        except Exception as error:
            for item in started:
                item.process.kill()
            if isinstance(error, DistcoverError):
                raise
            # Ray waits a fixed 30 s, which a busy machine or a slow file system can miss.
            if not attempts_left or "timed out" not in str(error):
                cause = " ".join(str(error).split())[:400]
                fix = "Try again, or use --workers 0."
                raise DistcoverError(f"cannot start a local Ray: {cause} {fix}") from error
            log.warning("Ray was too slow to start; trying again")


def _initialise(cores: int, folder: str | None, started: list[Any]) -> None:
    with ExitStack() as starting:
        for name in _LEFT_OUT:
            starting.enter_context(patch(name))
        starting.enter_context(patch(_STARTER, _vetted(pkgutil.resolve_name(_STARTER), started)))
        ray.init(
            address="local",
            num_cpus=cores,
            # Counting TPUs also asks a metadata address.
            resources={"TPU": 0},
            include_dashboard=False,
            _temp_dir=folder,
            _system_config={
                # A run that waits for its subproblems keeps its process, so keep theirs warm too.
                "num_workers_soft_limit": 2 * cores,
                "process_group_cleanup_enabled": True,
                "enable_metrics_collection": False,
                "task_events_report_interval_ms": 0,
            },
            **QUIET,
        )


def usable_cores() -> int:
    """Ray's own count knows a container's quota, but neither affinity nor Slurm, and may be 0."""
    counts = [os.cpu_count() or 1]
    if hasattr(os, "sched_getaffinity"):
        counts.append(len(os.sched_getaffinity(0)))
    granted = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    if granted.isdecimal():
        counts.append(int(granted))
    with suppress(AttributeError, ImportError):
        counts.append(
            int(pkgutil.resolve_name("ray._private.utils._get_docker_cpus")() or counts[0])
        )
    return max(1, min(counts))


def _check_internals() -> None:
    for name in (_ADDRESS_SWITCH, _OWN_ADDRESS, _STARTER, *_LEFT_OUT, *_FOR_TOKENS):
        try:
            pkgutil.resolve_name(name)
        except (AttributeError, ImportError):
            raise _unfit(f"it has no {name}") from None
    code = getattr(pkgutil.resolve_name(_OWN_ADDRESS), "__code__", None)
    if _ADDRESS_SWITCH.rpartition(".")[2] not in getattr(code, "co_names", ()):
        raise _unfit("it chooses its address in another way")


def _vetted(start: Callable[..., Any], started: list[Any]) -> Callable[..., Any]:
    def start_if_harmless(command: Any, process_type: str, *more: Any, **named: Any) -> Any:
        if process_type not in _HARMLESS_PROCESSES:
            raise _unfit(f"it would start a {process_type} process")
        started.append(start(command, process_type, *more, **named))
        return started[-1]

    return start_if_harmless


def _unfit(reason: str) -> DistcoverError:
    return DistcoverError(
        f"cannot keep a local Ray {ray.__version__} to this machine, so none is started: {reason}. "
        f"Install a Ray from {TESTED_VERSIONS}, or use --workers 0, or --address for your own."
    )


def _short_folder(stack: ExitStack) -> str | None:
    """A short way to Ray's usual folder, if that is too long for the sockets in it."""
    usual = Path(os.environ.get("RAY_TMPDIR") or os.environ.get("TMPDIR") or "/tmp", "ray")
    if len(os.fsencode(usual)) <= _LONGEST_FOLDER:
        return None
    usual.mkdir(parents=True, exist_ok=True)
    link = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")), "ray")
    link.symlink_to(usual.absolute())
    return str(link)
