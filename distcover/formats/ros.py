"""ROS maps. A pixel is free where Nav2's map server publishes an occupancy of 0.

The rules are those of `nav2_map_server` since 2025. Earlier releases averaged a pixel's opacity
with its colours, which let unknown space pass for free.
"""

import numpy as np

from distcover.basics.floor import FREE, UNKNOWN, WALL, Pixels
from distcover.conversion.floor_scale import Scale
from distcover.conversion.floors import floor_fields
from distcover.conversion.reading import Fields, Reading
from distcover.errors import counted, placed
from distcover.formats.pictures import FREE_UP_TO, Picture, by_threshold, darkness, decode
from distcover.formats.ros_yaml import MapYaml, read_map_yaml
from distcover.formats.source import Source
from distcover.formats.text import read_bytes

#: The grey in which ROS saves unknown space.
_UNKNOWN_GREY = 205


def read_ros(source: Source) -> Fields:
    reading, stated = source.reading, read_map_yaml(source)
    with placed(stated.image):
        picture = decode(read_bytes(stated.image), reading)
    pixels = _meanings(stated)[picture.greys]
    if picture.clear is not None and stated.mode != "raw":
        pixels[picture.clear] = UNKNOWN
    _note_doubts(stated, picture, pixels, reading)
    scale = Scale(source.scale.cell_size, stated.resolution, stated.origin)
    return floor_fields(pixels, reading, scale)


def _meanings(stated: MapYaml) -> Pixels:
    """What each of the 256 greys is. Any occupancy above 0 is a wall."""
    if stated.mode == "raw":
        levels = np.arange(256)
        return np.select([levels == 0, levels <= 100], [FREE, WALL], UNKNOWN)
    shares, free, occupied = darkness(stated.negate), stated.free_thresh, stated.occupied_thresh
    if stated.mode == "trinary":
        return by_threshold(shares, free, occupied)
    # Between the thresholds the occupancy rises to 100, in whole numbers.
    return np.where((shares <= free) | (shares < free + (occupied - free) / 200), FREE, WALL)


def _note_doubts(stated: MapYaml, picture: Picture, pixels: Pixels, reading: Reading) -> None:
    grey = int(np.count_nonzero(pixels[picture.greys == _UNKNOWN_GREY] == FREE))
    if grey and stated.mode == "trinary" and not stated.negate:
        reading.caveat(
            f"free_thresh {stated.free_thresh:g} frees {counted(grey, 'pixel')} of the grey that "
            f"ROS saves for unknown space, as in Nav2; {FREE_UP_TO} would keep robots out"
        )
    if unknown := np.count_nonzero(pixels == UNKNOWN):
        reading.note(f"unknown space is not free: {unknown / pixels.size:.1%} of the map")
    if stated.mode == "raw" and stated.negate:
        reading.note("negate is unused in raw mode")
    if yaw := stated.origin[2]:
        reading.note(f"the map is turned by its origin's yaw, {yaw:g} radians")
