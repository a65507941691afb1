"""Start a local Ray that keeps to this machine, or join a running cluster."""

import logging
import os
import secrets
import shutil
import socket
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch
from urllib.parse import urlsplit

import ray
from ray._private import ray_constants
from ray._private.node import Node
from ray._private.utils import get_num_cpus
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]
from ray.exceptions import AuthenticationError

from distcover.errors import InputError, quote

#: Ray schedules by cores, so no library may take more than one.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
TOKEN_FIX = (
    "Copy ~/.ray/auth_token from the head, or set RAY_AUTH_TOKEN or RAY_AUTH_TOKEN_PATH; "
    "on the head, `ray get-auth-token` prints the token."
)
_QUIET: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}


class Cluster:
    """The cores that we may use, which change as nodes come and go."""

    def __init__(self, limit: int | None = None) -> None:
        self.limit = limit
        self._total, self._counted = 0, -float("inf")

    @property
    def total(self) -> int:
        if time.monotonic() - self._counted > 2:
            self._total = int(ray.cluster_resources().get("CPU", 0))
            self._counted = time.monotonic()
        return self._total

    @property
    def cores(self) -> int:
        """At least 1, since an autoscaler adds its first node only for a waiting task."""
        return max(1, min(self.total, self.limit or self.total))

    @property
    def is_capped(self) -> bool:
        """Whether Ray would run more tasks at once than we may."""
        return self.limit is not None and self.limit < self.total


@contextmanager
def connected(workers: int | None, address: str | None) -> Iterator[Cluster]:
    """Ray, for the length of the block. One that the caller has initialised is left running."""
    if ray.is_initialized():
        yield Cluster(workers)
        return
    with ExitStack() as stack:
        # Under `uv run`, Ray would upload the working folder and start each worker through uv.
        stack.enter_context(patch.object(ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False))
        # Ray prints a page on standard output for each dead worker; its run's row says more.
        stack.enter_context(patch("ray._private.worker.print_to_stdstream", _ignore))
        if address is None:
            _start_local(stack, int(workers or get_num_cpus()))
        else:
            _join(stack, address)
        yield Cluster(workers)


def copy_package(folder: Path) -> Path:
    """A copy of distcover's source, without caches, for nodes that lack it or have another."""
    package = Path(__file__).parents[1]
    for source in package.rglob("*"):
        if source.is_file() and "__pycache__" not in source.relative_to(package).parts:
            target = folder / source.relative_to(package.parent)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    return folder / package.name


def check_reachable(address: str, default_port: int, fix: str) -> None:
    """Ray's own clients try a dead address for minutes."""
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        if not parts.hostname:
            raise ValueError("it names no host")
        socket.create_connection((parts.hostname, parts.port or default_port), timeout=10).close()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot reach a Ray head at {quote(address)}: {cause}", fix) from None


def _ignore(*arguments: object, **keywords: object) -> None:
    pass


def _start_local(stack: ExitStack, cores: int) -> None:
    environment = {
        **ONE_THREAD,
        # Ray's switch for "my address is 127.0.0.1", on any system.
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_USAGE_STATS_ENABLED": "0",
        # A token for this session alone keeps other users out and Ray out of ~/.ray.
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
    }
    stack.callback(AuthenticationTokenLoader.instance().reset_cache)
    for name, value in environment.items():
        stack.callback(_set_variable, name, os.environ.get(name))
        _set_variable(name, value)
    AuthenticationTokenLoader.instance().reset_cache()
    stack.enter_context(patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False))
    stack.callback(ray.shutdown)
    # Even with the dashboard and usage statistics off, the dashboard's process asks the cloud
    # metadata addresses who hosts it. We need neither it nor the autoscaler's monitor.
    with patch.object(Node, "start_api_server"), patch.object(Node, "start_monitor"):
        ray.init(
            address="local",
            num_cpus=cores,
            # Counting TPUs also asks a metadata address.
            resources={"TPU": 0},
            include_dashboard=False,
            _system_config={
                # A run that waits for its subproblems keeps its process, so keep theirs warm too.
                "num_workers_soft_limit": 2 * cores,
                "process_group_cleanup_enabled": True,
                "enable_metrics_collection": False,
                "task_events_report_interval_ms": 0,
            },
            **_QUIET,
        )


def _set_variable(name: str, value: str | None) -> None:
    if value is None:
        os.environ.pop(name, None)
    else:
        os.environ[name] = value


def _join(stack: ExitStack, address: str) -> None:
    elsewhere = "From outside the cluster, use `distcover submit --address http://HEAD:8265`."
    fix = f"Give the head's HOST:PORT, as `ray start` prints it, on one of its nodes. {elsewhere}"
    if "://" in address:
        raise InputError(f"the address {quote(address)} is a URL", fix)
    if address != "auto":
        check_reachable(address, ray_constants.DEFAULT_PORT, fix)
    environment = None
    # A submitted job has brought its code already.
    if "RAY_JOB_CONFIG_JSON_ENV_VAR" not in os.environ:
        package = copy_package(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        environment = {"py_modules": [str(package)], "env_vars": ONE_THREAD}
    stack.callback(ray.shutdown)
    try:
        ray.init(address=address, runtime_env=environment, **_QUIET)
    except AuthenticationError:
        cause = f"the cluster at {address} wants its token, which is missing or wrong here"
        raise InputError(cause, TOKEN_FIX) from None
    except (ConnectionError, RuntimeError, ValueError) as error:
        cause = f"cannot join a Ray cluster at {quote(address)}: {str(error).splitlines()[0]}"
        raise InputError(cause, fix) from None
