"""ROS maps, pictures and arrays: which cells are free, where they lie, and what is said of them."""

import io
import math
import struct
import zipfile
import zlib
from fractions import Fraction

import numpy as np
import pytest
from PIL import Image, ImageFile

import distcover as dc
from distcover.errors import Caveat
from distcover.formats import companion_files
from distcover.formats.parameters import build_problem
from distcover.results.cases import Source
from distcover.solvers.commands.bundle import below
from distcover.sweep.job import load_job
from distcover.sweep.shipment import ARCHIVE, pack_job
from tests.formats.samples import picture

USUAL = {
    "image": "map.png",
    "resolution": 0.5,
    "origin": [0, 0, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}
GREYS = [[0, 1, 49, 100, 101, 204, 205, 206, 254, 255]]
# Two rooms and a cupboard, which no door joins.
ROOMS = [[255 * (cell == ".") for cell in row] for row in ("...#..#.", "...#..##")]


def ros_map(folder, pixels, **keys):
    (folder / "map.png").write_bytes(picture(pixels))
    lines = (f"{key}: {value}\n" for key, value in (USUAL | keys).items() if value is not None)
    (folder / "map.yaml").write_text("".join(lines))
    return folder / "map.yaml"


@pytest.mark.parametrize(
    ("keys", "free"),
    [
        ({}, [206, 254, 255]),
        ({"mode": "Trinary", "free_thresh": 0.25}, [204, 205, 206, 254, 255]),
        ({"free_thresh": 0}, [255]),
        ({"negate": 1}, [0, 1, 49]),
        ({"negate": "true"}, [0, 1, 49]),
        # 205 is 0.02% of the way to occupied, which rounds to free.
        ({"mode": "scale"}, [205, 206, 254, 255]),
        ({"mode": "raw"}, [0]),
        ({"mode": "raw", "negate": 1}, [0]),
    ],
)
def test_pixels_are_free_as_in_nav2(tmp_path, keys, free):
    graph = dc.read(ros_map(tmp_path, GREYS, **keys))
    assert [GREYS[0][column] for column in graph.floor.columns] == free


@pytest.mark.parametrize(("mode", "free"), [("trinary", [0]), ("scale", [0]), ("raw", [3])])
def test_opacity_hides_free_space_and_never_makes_any(tmp_path, mode, free):
    pixels = [[[254] * 3 + [255], [254] * 3 + [254], [200] * 3 + [255], [0] * 4]]
    assert dc.read(ros_map(tmp_path, pixels, mode=mode)).floor.columns.tolist() == free


def test_a_threshold_that_frees_unknown_space_is_told(tmp_path):
    notes = dc.read(ros_map(tmp_path, GREYS, free_thresh=0.25, cell=3)).notes
    assert any(isinstance(note, Caveat) and "frees 1 pixel of the grey" in note for note in notes)
    assert "'cell' is unused" in notes


@pytest.mark.parametrize("size", ["0.05", "0.1", "0.15", "0.12", "0.35", "0.03"])
def test_a_cell_is_free_only_if_all_of_it_is(tmp_path, size):
    free = np.random.default_rng(1).random((23, 29)) > 0.02
    ratio = Fraction(size) / Fraction("0.05")
    # Some tools save the resolution from single precision.
    resolution = 0.05 if ratio.denominator > 1 else np.float32(0.05).item()
    path = ros_map(tmp_path, 255 * free, resolution=resolution, origin=[-1, 2, 0])
    graph = dc.read(path, cell_size=size)

    def span(cell):
        return slice(math.floor(cell * ratio), math.ceil((cell + 1) * ratio))

    rows, columns = (range(int(side / ratio)) for side in free.shape)
    cells = [(x, y) for y in rows for x in columns if free[span(y), span(x)].all()]
    assert list(graph.names) == [f"{x}_{y}" for x, y in cells]
    centres = (np.array(cells) + 0.5) * (1, -1) * float(size) + (-1, 2 + 23 * 0.05)
    assert graph.coordinates == pytest.approx(centres)
    assert set(graph.weights[0]) == {float(size)}
    missed = 1 - len(cells) * float(ratio) ** 2 / free.sum()
    assert any(f"({missed:.1%})" in note for note in graph.notes) == (missed > 0)


def test_the_origin_is_the_lower_left_corner_and_turns_the_map(tmp_path):
    path = ros_map(tmp_path, [[255, 0], [255, 255]], origin=[10, 20, math.pi / 2])
    graph = dc.read(path, weight="hops,metres")
    assert graph.coordinates.tolist() == [[9.25, 20.25], [9.75, 20.25], [9.75, 20.75]]
    assert graph.weights.tolist() == [[1, 1], [0.5, 0.5]]
    assert graph.labels([graph.node((9.6, 20.9)), graph.node("9.1:20.1")]) == ["1_1", "0_0"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"image": "gone.pgm"}, "line 1: there is no image 'gone.pgm'"),
        ({"image": "map.yaml"}, "no PGM, PNG"),
        ({"resolution": "0,05"}, "line 2: resolution cannot be '0,05'"),
        ({"origin": None}, "needs 'origin'"),
        ({"origin": [1, 2]}, "line 3: origin is not a list of three"),
        ({"origin": "[1, 2, -nan]"}, "line 3: origin cannot hold '-nan'"),
        ({"negate": "maybe"}, "line 4: negate cannot hold"),
        ({"free_thresh": 19.6}, "line 6: free_thresh cannot hold '19.6'"),
        ({"free_thresh": 0.7}, "is above occupied_thresh"),
        ({"mode": "trinery"}, "Did you mean 'trinary'"),
        ({"mode": "raw\nmode: raw"}, "line 8: 'mode' is given twice"),
        ({"mode": "[" * 600}, "not YAML"),
        ({"comment": "x" * 20_000}, "at most 20,000 bytes"),
    ],
)
def test_a_faulty_map_names_its_line(tmp_path, keys, words):
    with pytest.raises(dc.InputError, match=words):
        dc.read(ros_map(tmp_path, GREYS, **keys))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cell_size": 30}, "no cell of 30 m is free"),
        ({"cell_size": "0"}, "cell_size cannot be '0'"),
        ({"cell_size": "0.1mm"}, "more than the limit"),
        ({"resolution": 0.1}, "--resolution is for floors that state no scale"),
        ({"free": 0}, "--free is for"),
    ],
)
def test_options_that_do_not_fit_are_refused(tmp_path, options, words):
    with pytest.raises(dc.InputError, match=words):
        dc.read(ros_map(tmp_path, GREYS), **options)


def array(values, dtype):
    np.save(file := io.BytesIO(), np.array(values, dtype))
    return file.getvalue()


BITS = np.array([[1, 1, 0], [0, 1, 1]])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (picture(255 * BITS, "png"), {}),
        (picture(255 * BITS, "png", mode="P"), {}),
        (picture(255 * BITS, "png", mode="1"), {"format": "floor"}),
        (picture(65_000 * BITS + 300, "png", np.uint16), {}),
        (picture(255 - 255 * BITS, "ppm"), {"free": 0}),
        (picture(255 * BITS, "bmp", mode="RGB"), {}),
        (picture(1 - BITS, "png"), {"free": 0}),
        (b"P2\n# by hand\n3 2\n15\n15 15 0\n8 15 15\n", {}),
        (array(BITS, bool), {"free": 1}),
        (array([[0, 0, 100], [-1, 0, 0]], np.int8), {"free": 0}),
        (b"1,1,0\n0,1,1\n", {"free": 1}),
        (b"..#\n#..\n", {}),
    ],
)
def test_every_form_gives_the_same_floor(tmp_path, content, options):
    (path := tmp_path / "floor").write_bytes(content)
    graph = dc.read(path, **options)
    assert list(graph.names) == ["0_0", "1_0", "1_1", "2_1"]
    assert graph.coordinates.tolist() == [[0, 0], [1, 0], [1, 1], [2, 1]]
    graph = dc.read(path, cell_size="50cm", **options)
    assert graph.coordinates.tolist() == [[0.25, 0.75], [0.75, 0.75], [0.75, 0.25], [1.25, 0.25]]
    assert dc.read(path, cell_size=0.5, resolution=1, **options).n == 16
    # Whatever the end lacks, it is read or refused, and never a crash.
    for length in range(len(content)):
        path.write_bytes(content[:length])
        try:
            assert dc.read(path, **options).n
        except dc.InputError as error:
            assert error.file == path


def test_an_array_takes_a_scale():
    graph = dc.Graph.from_floor(np.zeros((4, 5)), free=0, resolution=0.1, cell_size=0.2)
    assert graph.coordinates.tolist() == [[0.1, 0.3], [0.3, 0.3], [0.1, 0.1], [0.3, 0.1]]


def test_an_edge_list_may_start_like_a_picture(tmp_path):
    (path := tmp_path / "roads.txt").write_text("P1 2 3\nP2 2 5\n")
    assert set(dc.read(path).names) == {"P1", "P2", "2"}


def png_header(side):
    def chunk(data):
        return struct.pack(">I", len(data) - 4) + data + struct.pack(">I", zlib.crc32(data))

    size = struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + size) + chunk(b"IDAT")


@pytest.mark.parametrize(
    "content", [png_header(7_100), png_header(10_000), png_header(10**6), b"P5\n9000 9000\n255\n"]
)
def test_a_large_picture_is_refused_before_it_is_decoded(tmp_path, monkeypatch, content):
    monkeypatch.setattr(ImageFile.ImageFile, "load", lambda _: pytest.fail("decoded"))
    (path := tmp_path / "floor.png").write_bytes(content)
    with pytest.raises(dc.InputError, match="limit of 50,000,000 pixels"):
        dc.read(path)


@pytest.mark.parametrize(
    ("root", "words"),
    [
        ("3_0", "root '3_0' is a wall. The nearest free cell is '2_0' at 1.25:0.75."),
        ("1.6:0.2", "root '1.6:0.2' is a wall. The nearest free cell is '2_1'"),
        ("9_0", "is outside the floor's 8 by 2 cells"),
        ((-1, 0.2), "is outside"),
        ("7_0", "is in a part of the floor that was dropped"),
        ("(0.3", "Write a place as x:y"),
        ("dock", "root 'dock' is not in the graph"),
    ],
)
def test_a_root_that_is_no_free_cell_is_told_why(tmp_path, root, words):
    graph = dc.read(ros_map(tmp_path, ROOMS), largest_component=True)
    with pytest.raises(dc.InputError, match=words):
        dc.MinMaxTour(graph, roots=[root])


def test_robots_from_a_file_stay_on_their_side_of_a_wall(tmp_path):
    (tmp_path / "docks.csv").write_text("x,y\n0.2,0.2\n2.2,0.7\n3.1,0.2\n")
    graph = dc.read(ros_map(tmp_path, ROOMS))
    problem = build_problem("minmax-tour", graph, {"roots": "@docks.csv"}, tmp_path)
    assert problem.parameters["roots"] == ["0_1", "4_0", "5_1"]


@pytest.mark.parametrize(
    ("given", "words", "options"),
    [
        ({"k": 1}, "2 pockets of 5 cells (1.25 m²)", {"largest_component": True}),
        ({"roots": ["1_1"]}, "4 around '4_0' at 2.25:0.75", {"largest_component": True}),
        ({"roots": ["5_1"]}, "6 around '0_0'", {"reachable_from": "4_0"}),
        ({"roots": ["5_1", "1_1"]}, "a pocket of 1 cell", {"reachable_from": "0_0,4_0"}),
    ],
)
def test_pockets_are_named_with_the_flag_that_drops_them(tmp_path, given, words, options):
    path, ((key, value),) = ros_map(tmp_path, ROOMS), options.items()
    flag = f"--{key.replace('_', '-')} {value}".removesuffix(" True")
    (note,) = (note for note in dc.MinMaxTour(dc.read(path), **given).notes if "pocket" in note)
    assert isinstance(note, Caveat) and words in note and f"; {flag} drops" in note
    result = dc.solve(dc.MinMaxTour(dc.read(path, **options), **given), algorithm="even")
    assert result.objective and not any("pocket" in note for note in result.notes)


@pytest.mark.parametrize("image", ["../images/a.png", "{}/images/a.png", "/on/the/robot/map.png"])
def test_a_job_ships_the_image_and_notices_a_change(tmp_path, image):
    for folder in ("maps", "images"):
        (tmp_path / folder).mkdir()
        path = ros_map(tmp_path / "maps", ROOMS, image=image.format(tmp_path))
    if "images" in image:
        (tmp_path / "maps" / "map.png").rename(tmp_path / "images" / "a.png")
    runs = [{"problem": "minmax-tree", "k": 3, "algorithms": ["even"]}]
    job = load_job({"instances": [str(path)], "runs": runs})
    with zipfile.ZipFile(pack_job(job, {}, tmp_path) / ARCHIVE) as archive:
        archive.extractall(tmp_path / "head")
    here, there = (Source(str(p), None) for p in (path, below(tmp_path / "head" / "files", path)))
    assert here.identity() == there.identity()
    Image.new("L", (2, 2), 255).save(*companion_files(path))
    assert here.identity() != there.identity()
    assert (here.graph().n, there.graph().n) == (4, 11)


def test_a_sweep_over_cell_sizes_tells_them_apart(tmp_path):
    path = ros_map(tmp_path, ROOMS)
    instance = {"path": path, "cell_size": [0.5, "50cm", 1], "reachable_from": ["0.3:0.3"]}
    runs = [{"problem": "minmax-tree", "roots": ["0.3:0.3"], "algorithms": ["even"]}]
    results = dc.sweep({"instances": [instance], "runs": runs}, out=tmp_path / "out", workers=0)
    rows = sorted((run["cell_size"], run["objective"]) for run in results.runs().to_pylist())
    assert rows == [(0.5, 2.5), (1.0, 0.0)]
