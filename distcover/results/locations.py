"""An object store's URI: its file system, and its spelling without the secrets that it may hold."""

import os
import re
from os import PathLike
from typing import Any
from urllib.parse import parse_qs, quote, unquote, urlencode, urlsplit

import pyarrow as pa
from pyarrow import fs

from distcover.errors import InputError

#: Arrow takes any unknown key of an Azure URI as part of a token, so only these are ever shown.
_HARMLESS_KEYS = (
    *("region", "scheme", "endpoint_override", "allow_bucket_creation", "allow_bucket_deletion"),
    *("location", "project_id", "retry_limit_seconds", "enable_tls", "credential_kind"),
    *("blob_storage_authority", "dfs_storage_authority", "replication", "buffer_size"),
)
# A password may hold any character, if its owner has not escaped it.
_CREDENTIALS = re.compile(r"(?:(?P<user>[^/?#:]*):(?P<password>[^@]*(?:@[^@?]*)*)|[^/?#]*)@")
_SHORTEST_SECRET = 4


def is_uri(location: str | PathLike[str]) -> bool:
    return "://" in str(location)


def without_secrets(location: str) -> str:
    """A location that is safe to print and to store."""
    return _split(location)[0]


def scrubbed(text: str, location: str) -> str:
    """A library's message about a location, without that location's secrets."""
    shown, secrets = _split(location)
    text = text.replace(location, shown)
    plain = list(map(unquote, secrets))
    spellings = {*secrets, *plain, *(quote(secret, safe) for secret in plain for safe in ("", "/"))}
    for secret in sorted(spellings, key=len, reverse=True):
        if len(secret) >= _SHORTEST_SECRET:
            text = text.replace(secret, "***")
    return text


def file_system(uri: str) -> tuple[Any, str]:
    """The file system behind a URI, and the path within it."""
    try:
        filesystem, root = fs.FileSystem.from_uri(_with_region(uri))
    except (OSError, ValueError, ImportError, pa.ArrowException) as error:
        cause = f"cannot open it: {scrubbed(str(error), uri)}"
        fix = "Give a folder, or a URI such as s3://bucket/folder?region=eu-west-1."
        raise InputError(cause, fix, without_secrets(uri)) from None
    return filesystem, root.rstrip("/")


def _split(location: str) -> tuple[str, list[str]]:
    """What may be shown, and the pieces that may not."""
    scheme, separator, rest = location.partition("://")
    if not separator:
        return location, []
    secrets, container = [], ""
    if match := _CREDENTIALS.match(rest):
        user = match[0][:-1] if match["user"] is None else match["user"]
        # Azure's URIs have the container, or the account's name, where others have the user.
        container = f"{user}@" if scheme.lower() in ("abfs", "abfss") and user else ""
        secrets += [match["password"] or "", "" if container else user]
        rest = rest[match.end() :]
    address, _, query = rest.partition("?")
    kept = []
    for pair in filter(None, query.split("&")):
        key, _, value = pair.partition("=")
        if key in _HARMLESS_KEYS and "@" not in unquote(value):
            kept.append(pair)
        else:
            secrets.append(value or key)
    return f"{scheme}://{container}{address}{'?' * bool(kept)}{'&'.join(kept)}", secrets


def _with_region(uri: str) -> str:
    """Given no region, Arrow asks Amazon for the bucket's, whichever server holds it."""
    parts = urlsplit(uri)
    given = parse_qs(parts.query)
    if parts.scheme != "s3" or "region" in given or "endpoint_override" in given:
        return uri
    region = os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
    if not region and (os.environ.get("AWS_ENDPOINT_URL") or os.environ.get("AWS_ENDPOINT_URL_S3")):
        region = "us-east-1"
    return f"{uri}{'&' if parts.query else '?'}{urlencode({'region': region})}" if region else uri
