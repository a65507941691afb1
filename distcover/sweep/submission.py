"""Send a job to a cluster through Ray's Jobs API, with everything it needs and nothing else."""

import asyncio
import json
import logging
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any
from unittest.mock import patch
from urllib.parse import urlsplit
from urllib.request import urlopen

from ray._private.ray_constants import WORKER_PROCESS_SETUP_HOOK_ENV_VAR
from ray.exceptions import AuthenticationError
from ray.job_submission import JobStatus, JobSubmissionClient

from distcover.errors import DistcoverError, InputError, log, quote
from distcover.results.locations import is_uri, scrubbed, without_secrets
from distcover.sweep import tokens
from distcover.sweep.connection import check_reachable, copy_package
from distcover.sweep.job import Job
from distcover.sweep.local_ray import ONE_THREAD
from distcover.sweep.shipment import ARCHIVE, pack_job
from distcover.sweep.startup import PYTHON_VARIABLE, announce_python
from distcover.sweep.transport import new_key

_TEMPORARY = ("/tmp", "/var/tmp", "/dev/shm", "/run")
_ADDRESS_FIX = (
    "Give the URL of the head's dashboard, such as http://127.0.0.1:8265, "
    "and check that the head and any tunnel to it are up."
)
_HOOK = f"{announce_python.__module__}.{announce_python.__name__}"
_ENTRYPOINT = f'exec "${{{PYTHON_VARIABLE}:-python}}" -P -m distcover sweep {ARCHIVE} --shipped'


def destination(out: str | None, name: str) -> str:
    """Where the head is to put the results, with a warning if they might not last there."""
    place = f"results/{name}" if out is None else out
    path = place.removeprefix("file://")
    if is_uri(path):
        return place
    advice = "To choose, give --out an object store URI or a lasting absolute path on the head."
    if not path.startswith(("/", "~")):
        log.warning(
            f"{place} would land in a disposable working folder on the head, so the results go "
            f"to ~/{place} there, which lasts as long as the head does. {advice}"
        )
        return f"~/{place}"
    if any(PurePosixPath(path).is_relative_to(folder) for folder in _TEMPORARY):
        log.warning(f"{place} is in a disposable, temporary folder of the head. {advice}")
    return place


class Head:
    """The job server of a cluster."""

    def __init__(self, address: str) -> None:
        self.address = address if "://" in address else f"http://{address}"
        scheme = self.address.partition("://")[0]
        self.name = without_secrets(self.address)
        if scheme not in ("http", "https"):
            raise InputError(f"the address {quote(self.name)} is no http URL", _ADDRESS_FIX)
        check_reachable(self.address, 443 if scheme == "https" else 80, _ADDRESS_FIX)
        # Ray lets RAY_ADDRESS override its argument, but not this variable.
        with self._explained(), patch.dict(os.environ, RAY_API_SERVER_ADDRESS=self.address):
            self._client = JobSubmissionClient(self.address)

    def submit(self, job: Job, settings: dict[str, Any]) -> str:
        """Start the job, and return its id."""
        with tempfile.TemporaryDirectory() as scratch:
            # Two packages, so that the kernels compiled for one job serve the next.
            packages = copy_package(Path(scratch)), pack_job(job, _sealed(settings), Path(scratch))
            environment = {
                "py_modules": list(map(str, packages)),
                # Given as `worker_process_setup_hook`, it would miss the entry point's parent.
                "env_vars": {**ONE_THREAD, WORKER_PROCESS_SETUP_HOOK_ENV_VAR: _HOOK},
            }
            with self._explained():
                return self._client.submit_job(
                    entrypoint=_ENTRYPOINT,
                    submission_id=f"distcover-{new_key()[:12]}",
                    runtime_env=environment,
                    metadata={"name": job.name, "out": without_secrets(settings["out"])},
                )

    def follow(self, job_id: str, show: Callable[[str], None]) -> int:
        """Pass on the job's log until it ends, and return its exit status."""
        shown = 0

        async def stream() -> None:
            nonlocal shown
            async for text in self._client.tail_job_logs(job_id):
                show(text)
                shown += len(text)

        # If the stream breaks, the rest of the log is fetched at the end.
        with suppress(Exception), self._explained():
            asyncio.run(stream())
        with self._explained():
            while not (info := self._client.get_job_info(job_id)).status.is_terminal():
                time.sleep(2)
            show(self._client.get_job_logs(job_id)[shown:])
        if info.status == JobStatus.SUCCEEDED:
            return 0
        code = info.driver_exit_code
        if code not in (1, 2):
            reason = (info.message or "").partition("\n")[0]
            log.warning(f"the job is {info.status.lower()}: {reason}")
        return 1 if not code else code if code > 0 else 128 - code

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Ray's errors as ours, and its chatter off."""
        disabled = logging.root.manager.disable
        logging.disable(logging.WARNING)
        try:
            yield
        except DistcoverError:
            raise
        except (AuthenticationError, OSError, RuntimeError, ValueError) as error:
            text, host = scrubbed(str(error), self.address), urlsplit(self.name).netloc
            if isinstance(error, AuthenticationError) or "Authentication" in text:
                raise tokens.refusal(f"the head at {host}", self._has_tokens()) from None
            cause = f"cannot use the job server at {host}: {' '.join(text.split())[:300]}"
            raise InputError(cause, _ADDRESS_FIX) from None
        finally:
            logging.disable(disabled)

    def _has_tokens(self) -> bool:
        """Ray gives one error for a wrong token and for a token that the head does not want."""
        url = f"{self.name.rstrip('/')}/api/authentication_mode"
        with suppress(OSError, ValueError, KeyError, TypeError), urlopen(url, timeout=10) as reply:
            return bool(json.loads(reply.read(1000))["authentication_mode"] != "disabled")
        return True


def _sealed(settings: dict[str, Any]) -> dict[str, Any]:
    """Ray keeps an upload on the head and on each node, so it must hold no readable secret."""
    out = settings["out"]
    if out == without_secrets(out):
        return settings
    if tokens.is_switched_on():
        return settings | {"out": None, "sealed_out": tokens.sealed(out)}
    log.warning(
        "authentication is off, so the secret in --out travels in the job's upload, where anyone "
        "who reaches the cluster can read it. Prefer giving the head credentials of its own."
    )
    return settings
