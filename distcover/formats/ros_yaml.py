"""The YAML file of a ROS map, and where its image is."""

import os
import re
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from distcover.basics.size_limits import MAX_MAP_YAML_BYTES
from distcover.basics.units import NUMBER
from distcover.conversion.floor_scale import metres
from distcover.conversion.reading import Reading
from distcover.errors import InputError, placed, quote, suggest
from distcover.formats.pictures import FREE_UP_TO, WALL_FROM
from distcover.formats.source import Source

_MODES = ("trinary", "scale", "raw")
_NEEDED = {"image": "map.pgm", "resolution": "0.05", "origin": "[0, 0, 0]"}
_USUAL = {"negate": 0, "occupied_thresh": WALL_FROM, "free_thresh": FREE_UP_TO}
_TRUTHS = {"true": 1, "yes": 1, "on": 1, "y": 1, "false": 0, "no": 0, "off": 0, "n": 0}
_FARTHEST = 1e8


class MapYaml(NamedTuple):
    image: Path
    resolution: float | None
    origin: tuple[float, float, float]
    mode: str
    negate: bool
    free_thresh: float
    occupied_thresh: float


def read_map_yaml(source: Source) -> MapYaml:
    reading, keys = source.reading, _entries(source)
    for key, example in _NEEDED.items():
        if key not in keys:
            raise InputError(f"a ROS map needs {quote(key)}", f"Add a line like {key}: {example}")
    mode = _text(keys, "mode").lower() if "mode" in keys else _MODES[0]
    if mode not in _MODES:
        raise _fault(keys["mode"], "mode", suggest(mode, _MODES))
    reading.unused([quote(key) for key in keys if key not in (*_NEEDED, *_USUAL, "mode")])
    if missing := [f"{key} is {value}" for key, value in _USUAL.items() if key not in keys]:
        reading.caveat(f"the map does not say, so {' and '.join(missing)}")
    free, occupied = _threshold(keys, "free_thresh"), _threshold(keys, "occupied_thresh")
    if free > occupied and mode != "raw":
        cause = f"free_thresh {free:g} is above occupied_thresh {occupied:g}"
        raise InputError(cause, "Swap them.", place=_line(keys.get("free_thresh", keys["image"])))
    with placed(None, _line(keys["resolution"])):
        resolution = metres(_text(keys, "resolution"), "resolution")
    with placed(None, _line(keys["image"])):
        image = _find_image(source.path, _text(keys, "image"), reading)
    return MapYaml(image, resolution, _origin(keys["origin"]), mode, _negate(keys), free, occupied)


def image_files(path: Path) -> list[Path]:
    """The image, if this file is a ROS map, whatever its own name."""
    with suppress(InputError, OSError, ValueError):
        if path.is_file() and path.stat().st_size <= MAX_MAP_YAML_BYTES:
            source = Source(path)
            if b"image" in source.data and "image" in (keys := _entries(source)):
                return [_find_image(path, _text(keys, "image"), source.reading)]
    return []


def _find_image(path: Path, name: str, reading: Reading) -> Path:
    """Maps are copied from robots and sent to clusters, where an absolute path leads nowhere."""
    folder = path.parent.resolve()
    stated = Path(os.path.normpath(folder / name))
    # A job's files travel as a copy of their whole tree.
    copies = [top.joinpath(*stated.parts[1:]) for top in (folder, *folder.parents[:-1])]
    beside = folder / PureWindowsPath(name).name
    for image in (*copies * Path(name).is_absolute(), stated, beside):
        if os.path.isfile(image):
            if image != stated:
                reading.note(f"the image {quote(name)} is read from the copy that is with the map")
            return image
    fix = "Put it beside this file, or correct its path."
    raise InputError(f"there is no image {quote(name)}", fix)


def _entries(source: Source) -> dict[str, Any]:
    """The YAML nodes by key. Nothing is constructed from them, so no tag has any effect."""
    import yaml

    if len(source.raw) > MAX_MAP_YAML_BYTES:
        cause = f"a ROS map's YAML file has at most {MAX_MAP_YAML_BYTES:,} bytes"
        raise InputError(cause, "Give the small file that names the image.")
    # Nav2's parser takes tabs, and the directive that OpenCV writes.
    text = re.sub(r"\A%YAML:.*", "", source.data.decode()).replace("\t", " ").replace("\xa0", " ")
    try:
        top = yaml.compose(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = mark and f"line {mark.line + 1}"
        raise InputError("this is not YAML", "Write `key: value` lines.", place=place) from None
    if not isinstance(top, yaml.MappingNode):
        raise InputError("it is no ROS map", "Write `key: value` lines, such as image: map.pgm")
    entries: dict[str, Any] = {}
    for key, value in top.value:
        if not isinstance(key.value, str) or key.value in entries:
            cause = (
                f"{quote(key.value)} is given twice" if key.id == "scalar" else "a key is a list"
            )
            raise InputError(cause, "Give each key once, by its name.", place=_line(key))
        entries[key.value] = value
    return entries


def _text(keys: dict[str, Any], key: str) -> str:
    if not isinstance(text := keys[key].value, str) or not text.strip():
        raise _fault(keys[key], key, "Give one value.")
    return text.strip()


def _number(node: Any, key: str, low: float, high: float, fix: str) -> float:
    text = node.value.strip() if isinstance(node.value, str) else ""
    if not NUMBER.fullmatch(text) or not low <= float(text) <= high:
        raise _fault(node, key, fix)
    return float(text)


def _threshold(keys: dict[str, Any], key: str) -> float:
    fix = f"Give a share from 0 to 1, such as {_USUAL[key]}."
    return _number(keys[key], key, 0, 1, fix) if key in keys else _USUAL[key]


def _negate(keys: dict[str, Any]) -> bool:
    text = _text(keys, "negate").lower() if "negate" in keys else "0"
    if text not in _TRUTHS and not re.fullmatch(r"-?[0-9]{1,9}", text):
        raise _fault(keys["negate"], "negate", "Give 0 or 1.")
    return bool(int(_TRUTHS.get(text, text)))


def _origin(node: Any) -> tuple[float, float, float]:
    fix = "Give [x, y, yaw] in metres and radians, such as [-10, -10, 0]."
    if node.id != "sequence" or len(node.value) != 3:
        raise InputError("origin is not a list of three numbers", fix, place=_line(node))
    x, y, yaw = (_number(item, "origin", -_FARTHEST, _FARTHEST, fix) for item in node.value)
    return x, y, yaw


def _fault(node: Any, key: str, fix: str) -> InputError:
    value = quote(node.value) if isinstance(node.value, str) else f"a {node.id}"
    return InputError(f"{key} cannot hold {value}", fix, place=_line(node))


def _line(node: Any) -> str:
    return f"line {node.start_mark.line + 1}"
