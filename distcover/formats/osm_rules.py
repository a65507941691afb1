"""What OpenStreetMap's tags allow a car, a bike and a walker, and how fast each goes."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from distcover.errors import InputError, quote, suggest

Tags = Mapping[str, str]

#: In km/h, where a road has no `maxspeed`. A car may use these classes and, by default, no other.
CAR_SPEEDS = {
    "motorway": 100,
    "trunk": 80,
    "primary": 60,
    "secondary": 50,
    "tertiary": 40,
    "motorway_link": 60,
    "trunk_link": 50,
    "primary_link": 40,
    "secondary_link": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
    "track": 10,
}
BIKE_SPEED, WALKING_SPEED, STAIRS_SPEED = 15, 5, 2.5
#: For a car on a class that only a tag of the way opens to it.
_CRAWLING_SPEED = 10
_MOTORWAYS = {"motorway", "motorway_link"}
_MAIN_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}
_STREETS = CAR_SPEEDS.keys() - _MOTORWAYS
_PATHS = {"path", "footway", "pedestrian", "cycleway", "bridleway", "busway"}
_INDOORS = {"steps", "corridor", "elevator", "platform"}
_HIGHWAYS = {*CAR_SPEEDS, *_PATHS, *_INDOORS}


class Mode(NamedTuple):
    #: The keys of `access` that concern it, the most specific first.
    keys: tuple[str, ...]
    #: The classes of `highway` that are open to it unless a tag says otherwise.
    highways: set[str]
    #: The kinds of `barrier` that stop it unless a tag says otherwise.
    barriers: set[str]


_WALLS = {"wall", "fence", "hedge", "ditch"}
_STILES = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_POSTS = {"bollard", "block", "chain", "cycle_barrier", "bus_trap", "jersey_barrier", "planter"}
MODES = {
    "car": Mode(
        ("motorcar", "motor_vehicle", "vehicle", "access"),
        set(CAR_SPEEDS),
        _WALLS | _STILES | _POSTS | {"log", "debris", "motorcycle_barrier"},
    ),
    "bike": Mode(
        ("bicycle", "vehicle", "access"), _STREETS | {"path", "cycleway"}, _WALLS | _STILES
    ),
    "foot": Mode(
        ("foot", "access"), _STREETS | _INDOORS | {"path", "footway", "pedestrian"}, _WALLS
    ),
}
#: Someone who calls at an address counts as going to a destination, and as delivering.
_OPEN = {"yes", "designated", "official", "permissive", "destination", "delivery", "customers"}
_ALSO_OPEN = {"dismount", "discouraged", "public"}
_CLOSED = {
    *("no", "private", "permit", "agricultural", "forestry", "military", "emergency"),
    *("use_sidepath", "psv", "bus", "residents", "restricted"),
}
#: Whether each value of `oneway` allows the way's own direction, and the opposite.
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),
}
_SIDES = ("forward", "backward")
_CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_SPEED = re.compile(r"(?:[a-z-]+:zone:?)?(\d{1,3}(?:\.\d+)?) ?(|km/h|kmh|kph|mph|knots)")
_SPEED_UNITS = {"mph": 1.609344, "knots": 1.852}
_ACCESS_KEYS = {key for mode in MODES.values() for key in mode.keys}
#: Every key that `passage` looks at.
KEYS = frozenset(
    {"highway", "junction", "motorroad", "tunnel", "bridge", "area", "oneway", "maxspeed"}
    | {*_CYCLE_LANES, *_ACCESS_KEYS, *(f"oneway:{key}" for key in _ACCESS_KEYS)}
    | {f"{key}:{side}" for key in (*_ACCESS_KEYS, "maxspeed") for side in _SIDES}
)


class Passage(NamedTuple):
    """How a way can be used."""

    #: In km/h, along the way and against it; NaN where that is forbidden.
    forward: float
    backward: float
    #: Whether an address can lie on it: not on a motorway or a bridge, or in a tunnel.
    has_addresses: bool
    is_main: bool
    #: The tags with a value that means nothing here, as in "oneway=maybe".
    unclear: tuple[str, ...]


def travel_mode(travel: str | None) -> str:
    name = "car" if travel is None else str(travel).strip().lower()
    if name not in MODES:
        raise InputError(f"travel cannot be {quote(travel)}", suggest(travel, MODES))
    return name


def passage(tags: Tags, travel: str) -> Passage | None:
    """None for a way that is closed to this mode."""
    highway = tags.get("highway", "")
    if highway not in _HIGHWAYS or (travel == "car" and tags.get("area") == "yes"):
        return None
    unclear: list[str] = []
    is_motorway = highway in _MOTORWAYS or tags.get("motorroad") == "yes"
    by_default = highway in MODES[travel].highways and (travel == "car" or not is_motorway)
    speeds = []
    for side, allowed in zip(_SIDES, _directions(tags, travel, unclear), strict=True):
        key, access = _access(tags, travel, unclear, side)
        # A general `access=yes` does not let cars onto a footway.
        is_open = access not in _CLOSED and (by_default or key not in ("", "access"))
        usable = allowed and is_open and not (travel == "car" and highway in _INDOORS)
        speeds.append(_speed(tags, travel, side, access, unclear) if usable else math.nan)
    if all(map(math.isnan, speeds)):
        return None
    is_level = tags.get("tunnel", "no") in ("no", "building_passage")
    has_addresses = is_level and tags.get("bridge", "no") == "no" and not is_motorway
    is_main = highway.removesuffix("_link") in _MAIN_ROADS
    return Passage(speeds[0], speeds[1], has_addresses, is_main, tuple(dict.fromkeys(unclear)))


def is_blocked(tags: Tags, travel: str) -> bool:
    """Whether a node with a `barrier` stops this mode. A gate is open unless it says otherwise."""
    key, access = _access(tags, travel, [])
    return access in _CLOSED if key else tags.get("barrier") in MODES[travel].barriers


def _access(tags: Tags, travel: str, unclear: list[str], side: str = "") -> tuple[str, str]:
    """The most specific key that has a known value, and that value."""
    for key in MODES[travel].keys:
        for name in (f"{key}:{side}", key):
            values = {value.strip() for value in tags.get(name, "").lower().split(";")} - {""}
            if known := values & (_OPEN | _ALSO_OPEN) or values & _CLOSED:
                return key, min(known)
            if values - {"unknown"}:
                unclear.append(f"{name}={tags[name]}")
    return "", ""


def _directions(tags: Tags, travel: str, unclear: list[str]) -> tuple[bool, bool]:
    keys = [f"oneway:{key}" for key in MODES[travel].keys[:-1]]
    has_lane = any(tags.get(key, "").startswith("opposite") for key in _CYCLE_LANES)
    binds = travel == "car" or (travel == "bike" and not has_lane)
    # On a way that only walkers use, `oneway` can mean nobody else.
    if binds or (travel == "foot" and tags["highway"] in ("steps", "corridor")):
        keys.append("oneway")
    for key in filter(tags.get, keys):
        if (value := tags[key].strip().lower()) in _ONEWAY:
            return _ONEWAY[value]
        unclear.append(f"{key}={tags[key]}")
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return True, not (binds and implied)


def _speed(tags: Tags, travel: str, side: str, access: str, unclear: list[str]) -> float:
    highway = tags["highway"]
    if travel != "car" and highway == "steps":
        return STAIRS_SPEED
    if travel == "foot" or access == "dismount":
        return WALKING_SPEED
    limit = _limit(tags, f"maxspeed:{side}", unclear) or _limit(tags, "maxspeed", unclear)
    if travel == "bike":
        return min(BIKE_SPEED, limit or BIKE_SPEED)
    return limit or CAR_SPEEDS.get(highway, _CRAWLING_SPEED)


def _limit(tags: Tags, key: str, unclear: list[str]) -> float | None:
    """In km/h. Of several limits, the lowest counts."""
    limits = []
    for text in filter(None, map(str.strip, tags.get(key, "").lower().split(";"))):
        if (match := _SPEED.fullmatch(text)) and float(match[1]) > 0:
            limits.append(float(match[1]) * _SPEED_UNITS.get(match[2], 1))
        elif text.endswith("walk"):
            limits.append(WALKING_SPEED)
        elif text.endswith(":urban"):
            limits.append(min(50, CAR_SPEEDS.get(tags["highway"], _CRAWLING_SPEED)))
        elif text not in ("none", "signals", "variable") and not re.fullmatch(r"[a-z-]+:\w+", text):
            unclear.append(f"{key}={tags[key]}")
    return min(limits, default=None)
