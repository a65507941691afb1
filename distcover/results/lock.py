"""One writer per result set. A dead writer's lock never blocks the next one."""

import errno
import json
import os
import socket
import threading
import time
from contextlib import suppress
from typing import Any
from uuid import uuid4

import psutil

from distcover.errors import InputError, log
from distcover.results.folder import PRIVATE, Folder

try:
    import fcntl
except ImportError:
    fcntl = None  # type: ignore[assignment]

LOCK = f"{PRIVATE}/lock"
RENEW_SECONDS = 3.0
LEASE_SECONDS = 20.0


class FileLock:
    """The kernel's lock, which ends with its process."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._descriptor: int | None = None

    def acquire(self) -> None:
        descriptor = os.open(self._folder.path(LOCK), os.O_RDWR)
        # `held` takes the lock for an instant, so one refusal proves nothing.
        for _ in range(10):
            if _try_lock(descriptor, fcntl.LOCK_EX):
                self._descriptor = descriptor
                os.ftruncate(descriptor, 0)
                with suppress(OSError):
                    os.write(descriptor, _signature())
                return
            time.sleep(0.03)
        os.close(descriptor)
        raise _in_use(self._folder)

    def renew(self) -> None:
        pass

    def release(self) -> None:
        if self._descriptor is not None:
            fcntl.flock(self._descriptor, fcntl.LOCK_UN)
            os.close(self._descriptor)
            self._descriptor = None

    def held(self) -> bool:
        try:
            with open(self._folder.path(LOCK), "rb") as file:
                return not _try_lock(file.fileno(), fcntl.LOCK_SH)
        except OSError:
            return False


class Lease:
    """An object that its writer keeps renewing, where the store or the system has no locks."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._token = uuid4().hex
        self._renewed = 0.0
        self._renewing = threading.Lock()

    def acquire(self) -> None:
        if (holder := _holder(self._folder)) and holder.get("token") != self._token:
            alive = _alive_here(holder)
            if alive or (alive is None and self._is_renewed(holder)):
                raise _in_use(self._folder)
        self._write()
        # Of two sweeps that start together, the later write stands and the other gives way.
        time.sleep(0.2)
        if not self._is_ours():
            raise _in_use(self._folder)

    def renew(self) -> None:
        # A read that overlaps our own other thread's write may see neither version whole.
        with self._renewing:
            if time.monotonic() - self._renewed >= RENEW_SECONDS:
                if not self._is_ours():
                    raise _in_use(self._folder)
                self._write()

    def release(self) -> None:
        with suppress(OSError):
            if self._is_ours():
                self._folder.delete(LOCK)

    def held(self) -> bool:
        holder = _holder(self._folder)
        alive = _alive_here(holder)
        return time.time() - holder.get("time", 0) < LEASE_SECONDS if alive is None else alive

    def _is_renewed(self, holder: dict[str, Any]) -> bool:
        """Watch the lease instead of trusting another machine's clock."""
        if time.time() - holder.get("time", 0) > 30 * LEASE_SECONDS:
            return False
        log.info(f"waiting up to {LEASE_SECONDS:g} s to see whether the last sweep here is alive")
        end = time.monotonic() + LEASE_SECONDS
        while time.monotonic() < end:
            time.sleep(LEASE_SECONDS / 20)
            if (current := _holder(self._folder)) != holder:
                return bool(current)
        return False

    def _write(self) -> None:
        self._folder.write(LOCK, _signature(self._token))
        self._renewed = time.monotonic()

    def _is_ours(self) -> bool:
        return _holder(self._folder).get("token") == self._token


def new_lock(folder: Folder) -> FileLock | Lease:
    """A writer's lock, not yet acquired."""
    if folder.is_local:
        # Only a file that exists can show whether its file system has locks.
        os.close(os.open(folder.path(LOCK), os.O_RDWR | os.O_CREAT, 0o666))
    return _lock_for(folder)


def is_in_use(folder: Folder) -> bool:
    return _lock_for(folder).held()


def _lock_for(folder: Folder) -> FileLock | Lease:
    return FileLock(folder) if folder.is_local and _has_locks(folder) else Lease(folder)


def _has_locks(folder: Folder) -> bool:
    """Windows has none of this kind, and a cluster's file system may be mounted without them."""
    if fcntl is None:
        return False
    try:
        with open(folder.path(LOCK), "rb") as file:
            _try_lock(file.fileno(), fcntl.LOCK_SH)
    except OSError as error:
        return error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP)
    return True


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _signature(token: str = "") -> bytes:
    process = {"host": socket.gethostname(), "pid": os.getpid()}
    times = {"started": psutil.Process().create_time(), "time": time.time()}
    return json.dumps({**process, **times, "token": token}).encode()


def _holder(folder: Folder) -> dict[str, Any]:
    try:
        return dict(json.loads(folder.read(LOCK) or b"{}"))
    except (ValueError, TypeError):
        return {}


def _alive_here(holder: dict[str, Any]) -> bool | None:
    """Whether the holder's process lives; None if it is on another machine."""
    if holder.get("host") != socket.gethostname():
        return None
    try:
        process = psutil.Process(holder["pid"])
        same = abs(process.create_time() - holder["started"]) < 2
        return bool(same and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def _in_use(folder: Folder) -> InputError:
    holder = _holder(folder)
    who = f" (process {holder.get('pid')} on {holder.get('host')})" if holder else ""
    fix = "Wait for it to end, or choose another folder with --out."
    return InputError(f"it is in use by another sweep{who}", fix, folder.name)
