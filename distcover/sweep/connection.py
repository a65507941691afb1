"""Ray for the length of a sweep or a solve: the caller's, a local one, or a running cluster."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlsplit

import ray
from ray.exceptions import AuthenticationError

from distcover.errors import InputError, quote
from distcover.results.locations import without_secrets
from distcover.sweep import tokens
from distcover.sweep.local_ray import ONE_THREAD, QUIET, start_local

_HEAD_PORT = 6379
_JOIN = "import sys, ray; ray.init(address=sys.argv[1], logging_level='error')"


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
        # Both are comforts, which a Ray without these internals can do without.
        with suppress(AttributeError, ImportError):
            # Under `uv run`, Ray would upload the working folder and start each worker through uv.
            stack.enter_context(
                patch("ray._private.ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV", False)
            )
        with suppress(AttributeError, ImportError):
            # Ray prints a page on standard output for each dead worker; its run's row says more.
            stack.enter_context(patch("ray._private.worker.print_to_stdstream", _ignore))
        if address is None:
            start_local(stack, workers)
        else:
            _join(stack, address)
        yield Cluster(workers)


def check_is_no_client() -> None:
    """A sweep hears of its runs through streaming tasks, which Ray Client lacks."""
    client = sys.modules.get("ray.util.client")
    if client and client.ray.is_connected():
        cause = "a sweep cannot run through Ray Client (ray://)"
        fix = "Use `distcover submit`, or ray.init(address='auto') on a node of the cluster."
        raise InputError(cause, fix)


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
        shown = quote(without_secrets(address))
        raise InputError(f"cannot reach a Ray head at {shown}: {cause}", fix) from None


def _ignore(*arguments: object, **keywords: object) -> None:
    pass


def _join(stack: ExitStack, address: str) -> None:
    elsewhere = "From outside the cluster, use `distcover submit --address http://HEAD:8265`."
    fix = f"Give the head's HOST:PORT, as `ray start` prints it, on one of its nodes. {elsewhere}"
    if "://" in address:
        raise InputError(f"the address {quote(without_secrets(address))} is a URL", fix)
    if address != "auto":
        check_reachable(address, _HEAD_PORT, fix)
    environment = None
    # A submitted job has brought its code already.
    if "RAY_JOB_CONFIG_JSON_ENV_VAR" not in os.environ:
        package = copy_package(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        environment = {"py_modules": [str(package)], "env_vars": ONE_THREAD}
    stack.callback(ray.shutdown)
    try:
        ray.init(address=address, runtime_env=environment, **QUIET)
    except (AuthenticationError, ConnectionError, RuntimeError, ValueError) as error:
        # Ray wraps the cause, which for a mismatch has both versions on lines of their own.
        text = " ".join(f"{error} {error.__cause__ or ''}".split())
        if isinstance(error, AuthenticationError) or "AuthToken" in text:
            raise tokens.refusal(f"the cluster at {address}", _has_tokens(address)) from None
        if "Version mismatch" in text:
            fix = "Install the cluster's Ray and Python here, or use `distcover submit`."
        cause = f"cannot join a Ray cluster at {quote(address)}: {text[:600]}"
        raise InputError(cause, fix) from None


def _has_tokens(address: str) -> bool:
    """Ray gives one error for a wrong token and for a token that the head does not want."""
    if not tokens.is_switched_on():
        return True
    with suppress(subprocess.TimeoutExpired):
        trial = subprocess.run(
            [sys.executable, "-P", "-c", _JOIN, address],
            env=os.environ | {"RAY_AUTH_MODE": "disabled"},
            capture_output=True,
            timeout=120,
        )
        return bool(trial.returncode) and b"Version mismatch" not in trial.stderr
    return True
