"""What the usual names of columns and attributes mean."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from distcover.errors import InputError, quote

Pair = tuple[int, int]


def _pairs(text: str) -> list[tuple[str, ...]]:
    return [tuple(pair.split("/")) for pair in text.split()]


_USUAL_END_PAIRS = _pairs("source/target from/to")
_STARTS = {"source", "from", "src", "origin", "tail", "init", "start"}
_ENDS = {"target", "to", "dst", "dest", "destination", "head", "term", "end", "tgt", "sink"}
_NODE_WORD = "node|vertex|station|stop|city|point|place|location"
_END_FILLER = re.compile(f"^(?:{_NODE_WORD})|(?:{_NODE_WORD})?(?:id|name|no)?$")
# These count only as pairs: beside `from` and `to`, a `v` may be a speed.
_END_PAIRS = _pairs(
    "u/v i/j node1/node2 nodea/nodeb anode/bnode vertex1/vertex2 v1/v2 n1/n2 id1/id2 "
    "city1/city2 parent/child von/nach"
)
_PLANE_PAIRS = _pairs("x/y xcoord/ycoord xcoordinate/ycoordinate posx/posy easting/northing")
_EASTS = {"lon", "lng", "long", "longitude", "longitud", "längengrad", "laengengrad"}
_NORTHS = {"lat", "latitude", "latitud", "breitengrad"}
_NAMES = (
    *("id", "node", "nodeid", "vertex", "name", "nodename", "label", "terminal", "terminals"),
    *("nodes", "names", "ids", "osmid", "point", "city", "site", "stop", "stopid", "station"),
    *("location", "place", "customer", "patient", "client"),
)
_ADDRESSES = ("address", "addresses")
_WEIGHT_WORDS = {
    *("weight", "weights", "wt", "cost", "costs", "length", "len", "distance", "dist"),
    *("time", "duration", "minutes", "seconds", "km", "miles", "metres", "meters"),
}
_NO_WEIGHT_WORDS = {
    *("id", "fid", "osmid", "key", "index", "unnamed", "no", "nr", "number", "row", "ref"),
    *("type", "year", "date", "name", "label", "lanes", "speed", "maxspeed", "oneway"),
    *("note", "notes", "comment", "x", "y", "lat", "lon", "latitude", "longitude"),
}
_DURATION_WORDS = {
    *("service", "servicetime", "minutes", "minute", "mins", "duration", "dwell", "seconds"),
    *("secs", "hours", "dauer", "minuten", "stay", "time", "min"),
}
# With one of these, a time is a time of day, or a limit.
_CLOCK_WORDS = {
    *("ready", "due", "start", "end", "open", "close", "opening", "closing", "window", "earliest"),
    *("latest", "arrival", "departure", "from", "to", "until", "zone", "stamp", "date", "max"),
    *("type", "id", "name", "code", "area", "level", "shift", "appointment"),
}
_LABEL_WORDS = {
    *("id", "ids", "fid", "gid", "osmid", "objectid", "key", "index", "unnamed", "no", "nr", "ref"),
    *("name", "names", "label", "note", "notes", "comment", "comments", "remark", "description"),
    *("address", "street", "postcode", "zip", "phone", "email", "url", "color", "colour"),
    *("geometry", "geom", "wkt", "pos", "x", "y", "lat", "lon", "lng", "latitude", "longitude"),
}
_END_AXES = [
    ((f"{start}{x}", f"{start}{y}", f"{end}{x}", f"{end}{y}"), x != "x")
    for start, end in (("source", "target"), ("from", "to"), ("start", "end"), ("u", "v"))
    for x, y in (("x", "y"), ("lon", "lat"))
] + [(("x1", "y1", "x2", "y2"), False), (("lon1", "lat1", "lon2", "lat2"), True)]
#: Columns that may well change what a user wants, and so come first among the unused.
_PRESSING_WORDS = {
    *("direction", "dir", "directed", "reverse", "backward", "forward", "way", "access", "closed"),
    *("demand", "capacity", "load", "required", "toll", "speed", "maxspeed", "priority", "depot"),
    *("ready", "due", "window", "earliest", "latest", "start", "end", "open", "close", "terminal"),
}


def plain(name: str) -> str:
    """A header without case, punctuation or a unit in brackets."""
    return "".join(_words(name))


@lru_cache(maxsize=1024)
def _words(name: str) -> list[str]:
    bare = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKC", name[:200]))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower())


def end_columns(names: Sequence[str]) -> Pair | None:
    """The places of the columns that hold an edge's two ends."""
    keys = [plain(name) for name in names]
    usual = [pair for pair in _USUAL_END_PAIRS if set(pair) <= set(keys)]
    if len(usual) == 1:
        # Beside `from` and `to`, a `source` is where the data came from.
        return _find_pair(names, usual)
    for candidates in (keys, [_END_FILLER.sub("", key) for key in keys]):
        starts = [i for i, key in enumerate(candidates) if key in _STARTS]
        ends = [i for i, key in enumerate(candidates) if key in _ENDS]
        if starts and ends:
            return _only(starts, names), _only(ends, names)
    return _find_pair(names, _END_PAIRS)


def axis_columns(names: Sequence[str]) -> tuple[Pair, bool] | None:
    """The places of the two coordinates, and whether they are longitude and latitude."""
    if plane := _find_pair(names, _PLANE_PAIRS):
        return plane, False
    easts, norths = (_places(names, words) for words in (_EASTS, _NORTHS))
    if easts and norths and easts != norths:
        return (_only(easts, names), _only(norths, names)), True
    return None


def end_axis_columns(names: Sequence[str]) -> tuple[Sequence[int], bool] | None:
    """The places of x and y at an edge's two ends, and whether they are degrees."""
    keys = [plain(name) for name in names]
    for wanted, geographic in _END_AXES:
        if set(wanted) <= set(keys):
            return [keys.index(key) for key in wanted], geographic
    return None


def _places(names: Sequence[str], words: set[str]) -> list[int]:
    """The columns named by one of these words, or else the only one that holds it."""
    holding = [i for i, name in enumerate(names) if not words.isdisjoint(_words(name))]
    return [i for i in holding if plain(names[i]) in words] or holding * (len(holding) == 1)


def name_columns(names: Sequence[str]) -> list[int]:
    """The places of the columns that may name a node, the likeliest first."""
    keys = [plain(name) for name in names]
    found = [keys.index(name) for name in _NAMES if name in keys]
    found += [i for i, name in enumerate(names) if _words(name)[1:] in (["id"], ["name"])]
    return list(dict.fromkeys([*found, *(keys.index(key) for key in _ADDRESSES if key in keys)]))


def name_column(names: Sequence[str]) -> int | None:
    return next(iter(name_columns(names)), None)


def names_a_weight(name: str) -> bool:
    words = _words(name)
    return words == ["w"] or (not _WEIGHT_WORDS.isdisjoint(words) and may_name_a_weight(name))


def may_name_a_weight(name: str) -> bool:
    words = _words(name)
    return bool(words) and _NO_WEIGHT_WORDS.isdisjoint(words)


def names_a_duration(name: str) -> bool:
    """Whether a node's column looks like the time spent there, as `Visit (min)` does."""
    words = _words(re.sub(r"[(\[]", " ", name))
    if words[:1] == ["min"] and len(words) > 1:
        return False
    return not _DURATION_WORDS.isdisjoint(words) and _CLOCK_WORDS.isdisjoint(words)


def names_a_length(name: str) -> bool:
    return names_a_weight(name) and not names_a_duration(name)


def is_pressing(name: str) -> bool:
    return names_a_weight(name) or not _PRESSING_WORDS.isdisjoint(_words(name))


def is_remark(name: str) -> bool:
    return plain(name).removesuffix("s") in ("", "note", "comment", "remark", "description")


def is_label(name: str) -> bool:
    """Whether a column only names or describes its row, and so cannot change an answer."""
    words = _words(name)
    return not words or words[-1] in _LABEL_WORDS or words[0] in ("unnamed", "index", "street")


def _find_pair(names: Sequence[str], pairs: Sequence[tuple[str, ...]]) -> Pair | None:
    keys = [plain(name) for name in names]
    for pair in pairs:
        if pair[0] in keys and pair[1] in keys:
            first, second = ([i for i, key in enumerate(keys) if key == word] for word in pair)
            return _only(first, names), _only(second, names)
    return None


def _only(places: list[int], names: Sequence[str]) -> int:
    if len(places) > 1:
        first, second = (quote(names[place]) for place in places[:2])
        cause = f"the columns {first} and {second} mean the same"
        raise InputError(cause, "Rename one of them, or pick one with --columns.", place="header")
    return places[0]
