"""Address lists and floor plans as planners write them."""

import numpy as np
import pytest

import distcover as dc
from distcover.formats.parameters import build_problem

ROWS = 'Clinic,52.52,13.40\n"Smith, Ann",52.53,13.40\nPatel,52.52,13.41\n'
FLOOR = "#####\n#..##\n##..#\n"


@pytest.fixture
def read(tmp_path):
    def saved(text, name="file.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return dc.read(tmp_path / name, **options)

    return saved


@pytest.mark.parametrize(
    "header",
    ["Patient,Lat,Long", "Patient name,GPS Latitude,GPS Longitude", "Name,Breitengrad,Längengrad"],
)
def test_degrees_give_metres_and_say_so(read, header):
    graph = read(f"{header}\n{ROWS}")
    assert list(graph.names) == ["Clinic", "Smith, Ann", "Patel"]
    assert graph.edge_weights(np.array([1]))[0, 0] == pytest.approx(1112, abs=1)
    assert graph.notes == ("distances are in metres, as the crow flies",)


def test_a_name_wins_over_an_address_with_a_note(read):
    graph = read("Address,Client name,lat,lon\nHigh St,Ann,1,2\nLow St,Bo,1,3\n")
    assert list(graph.names) == ["Ann", "Bo"]
    assert "named by 'Client name'; --columns id='Address'" in graph.notes[-1]


def test_visit_times_are_not_taken_for_the_ends_of_edges(read):
    text = "Name,Lat,Lon,Start,End\nAnn,1,2,08:00,09:00\nBo,1,3,09:00,10:00\n"
    with pytest.raises(dc.InputError, match=r"line 1: .*--format points"):
        read(text)
    assert list(read(text, format="points").names) == ["Ann", "Bo"]


def test_unknown_axes_and_missing_coordinates_get_a_note(read):
    assert "if they are degrees" in read(f"Name,P,Q\n{ROWS}", format="points").notes[0]
    addresses = "".join(f"Name {i},Street {i}\n" for i in range(6))
    assert any("no two rows share a node" in note for note in read(addresses).notes)


def test_one_root_may_hold_a_comma(read):
    graph = read(f"name,lat,lon\n{ROWS}")
    for roots, nodes in (("Smith, Ann", [1]), ("Clinic, Patel", [0, 2])):
        assert build_problem("minmax-tour", graph, {"roots": roots}).roots.tolist() == nodes


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("floor.txt", FLOOR),
        ("floor.map", f"# ground floor\n{FLOOR}"),
        ("floor.map", f"type octile\nheight 3\nwidth 5\nmap\n{FLOOR}"),
    ],
)
def test_a_floor_may_be_drawn_with_hashes(read, name, text):
    graph = read(text, name)
    assert (list(graph.names), graph.m) == (["1_1", "2_1", "2_2", "3_2"], 3)


def test_a_ragged_floor_names_its_row(read):
    with pytest.raises(dc.InputError, match="line 4: this row has 2 cells, but the map is 5 wide"):
        read(FLOOR + "#.\n", "floor.txt")
