"""Ray's token authentication: switching it for this process, explaining it, and sealing with it."""

import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ray

from distcover.errors import InputError

_TOKEN_FIX = (
    "Copy ~/.ray/auth_token from the head, or set RAY_AUTH_TOKEN or RAY_AUTH_TOKEN_PATH; "
    "on the head, `ray get-auth-token` prints the token."
)
_NONCE_BYTES = 32


def is_switched_on() -> bool:
    from ray._private.authentication.authentication_utils import is_token_auth_enabled

    return is_token_auth_enabled()


@contextmanager
def using_token(token: str) -> Iterator[None]:
    """Ray reads its settings when it is imported, so it is made to read them again."""
    try:
        with variables({"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": token}):
            _read_again()
            yield
    finally:
        _read_again()


@contextmanager
def variables(values: dict[str, str]) -> Iterator[None]:
    """Set these environment variables for the block, and leave all others to the caller."""
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            os.environ.pop(name, None)
        os.environ.update(before)


def refusal(where: str, head_has_tokens: bool) -> InputError:
    if not head_has_tokens:
        cause = f"{where} has authentication off, and this process has it on"
        return InputError(cause, "If you trust that network, set RAY_AUTH_MODE=disabled.")
    fix = _TOKEN_FIX if is_switched_on() else f"Set RAY_AUTH_MODE=token. {_TOKEN_FIX}"
    return InputError(f"{where} wants its token, which is missing or wrong here", fix)


def sealed(text: str) -> str:
    """Text that only those who have the cluster's token can read."""
    nonce = secrets.token_bytes(_NONCE_BYTES)
    return (nonce + _masked(text.encode(), nonce)).hex()


def unsealed(digits: str) -> str:
    data = bytes.fromhex(digits)
    return _masked(data[_NONCE_BYTES:], data[:_NONCE_BYTES]).decode()


def cluster_token() -> str | None:
    """From where Ray takes it."""
    if token := os.environ.get("RAY_AUTH_TOKEN", "").strip():
        return token
    path = Path(os.environ.get("RAY_AUTH_TOKEN_PATH") or "~/.ray/auth_token").expanduser()
    return path.read_text().strip() if path.is_file() else None


def _masked(data: bytes, nonce: bytes) -> bytes:
    if not (token := cluster_token()):
        raise InputError("the cluster's token is not here", _TOKEN_FIX)
    # SHAKE over a key and a fresh nonce is a stream cipher.
    stream = hashlib.shake_256(nonce + token.encode()).digest(len(data))
    return bytes(a ^ b for a, b in zip(data, stream, strict=True))


def _read_again() -> None:
    internals: Any = ray._raylet
    internals.Config.initialize("")
    internals.AuthenticationTokenLoader.instance().reset_cache()
