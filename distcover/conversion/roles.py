"""Columns that the user names outright, as in `--columns from=a,to=b`."""

from collections.abc import Mapping

from distcover.conversion.cells import split_line
from distcover.errors import InputError, quote, suggest

#: Each role with the name of its column, or its place from 1.
Roles = str | Mapping[str, str | int] | None

_PAIRS = (("from", "to"), ("x", "y"), ("lon", "lat"))
ROLES = (*(role for pair in _PAIRS for role in pair), "z", "id", "geometry", "oneway")
_OTHER_WORDS = {"source": "from", "target": "to", "latitude": "lat", "longitude": "lon"}
_EXAMPLE = "Write --columns from=NAME,to=NAME or --columns id=NAME,x=NAME,y=NAME."


def column_roles(columns: Roles) -> dict[str, str]:
    if columns is None:
        return {}
    if isinstance(columns, Mapping):
        pairs = [(str(role), str(name)) for role, name in columns.items()]
    else:
        pairs = [item.partition("=")[::2] for item in split_line(str(columns), ",")]
    roles: dict[str, str] = {}
    for word, name in pairs:
        role = _OTHER_WORDS.get(word.strip().lower(), word.strip().lower())
        if not name.strip() or role in roles:
            raise InputError(f"columns cannot be {quote(columns)}", _EXAMPLE)
        if role not in ROLES:
            fix = "Give --weight NAME." if role == "weight" else suggest(role, ROLES)
            raise InputError(f"a column cannot have the role {quote(word)}", fix)
        roles[role] = name.strip()
    for first, second in _PAIRS:
        if (first in roles) != (second in roles):
            raise InputError(f"columns must name both '{first}' and '{second}'", _EXAMPLE)
    if len(set(roles.values())) < len(roles):
        raise InputError(f"columns {quote(columns)} gives one column two roles", _EXAMPLE)
    return roles


def role_places(roles: Mapping[str, str], names: list[str]) -> dict[str, int]:
    """Where each role's column stands among these."""
    places = {}
    for role, wanted in roles.items():
        found = [i for i, name in enumerate(names) if name == wanted]
        found = found or [i for i, name in enumerate(names) if name.lower() == wanted.lower()]
        if not found and wanted in map(str, range(1, len(names) + 1)):
            found = [int(wanted) - 1]
        if not found:
            raise InputError(f"there is no column {quote(wanted)}", suggest(wanted, names))
        if len(found) > 1:
            fix = f"Give its place, as in {role}={found[0] + 1}."
            raise InputError(f"{len(found)} columns are named {quote(wanted)}", fix)
        places[role] = found[0]
    return places


def check_roles(roles: Mapping[str, str], allowed: tuple[str, ...], what: str) -> None:
    for role in roles.keys() - allowed:
        fix = f"Its roles are {', '.join(allowed)}." if allowed else "Leave out --columns."
        raise InputError(f"{what} has no column with the role '{role}'", fix)
