"""Inputs that can be read in two ways, and the options that settle them."""

import numpy as np
import pandas as pd
import pytest

import distcover as dc
from distcover.graph import as_graph
from tests.formats.samples import edges, parquet, refusal, save, workbook

PATH = [("a", "b", 5), ("b", "c", 7)]
TRIANGLE = [("a", "b", 5), ("a", "c", 3), ("b", "c", 4)]
RING = "1,1,1\n1,0,1\n1,1,1\n"


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: dc.read(save(tmp_path, "g.csv", content), **options)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("site tag x y load\na 0 0 1\nb 3 4 1\n", ["5 names", "--columns"]),
        ("id,town,x,y,load\na,0,0,1\nb,3,4,1\n", ["5 names", "4 cells", "'load' is empty"]),
        ("from to road class length lanes\na b 3 100 2\n", ["6 names", "--columns"]),
        (RING, ["floor or a matrix", "--free", "--format adjacency"]),
        ("0,0,0,0\n0,1,1,0\n0,0,0,0\n", ["floor or a list of edges", "--format floor"]),
        ("0,1,2,3\n0,0,0,0\n0,1,1,0\n", ["floor"]),
        (",0,1,2,3\n0,0,0,0,0\n1,0,1,1,0\n", ["floor"]),
        ("0 255 0\n0 0 0\n0 0 255\n0 0 0\n", ["floor"]),
        ("0110\n0000\n", ["--format floor"]),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", ["distances or mean no edge", "adjacency"]),
        ("0,2,0,0\n2,0,3,0\n0,3,0,4\n0,0,4,0\n", ["--format matrix", "--format adjacency"]),
        ("9999,3,6\n3,9999,7\n6,7,9999\n", ["edges or a matrix", "--format matrix"]),
        ("A,B,C\n-,3,6\n3,-,7\n6,7,-\n", ["edges or a matrix"]),
        ("0,5\n5,0\n", ["edges or a matrix"]),
        ("0,1,2\n0,3,6\n4,0,7\n6,7,0\n", ["edges or a matrix"]),
        ("1 10 20\n2 30 40\n3 50 60\n", ["edges or points", "--format points"]),
        ("a,10,20\nb,30,40\nc,50,60\n", ["edges or points"]),
        ("1 0 0\n2 3 0\n3 3 4\n4 0 4\n", ["edges or points"]),
        ("5,3,6\n3,5,7\n6,7,5\n", ["edges or a matrix"]),
        ("0.5,1\n1.5,2\n", ["edges or points"]),
        ("osmid,name,length\n11,First St,100\n12,Second St,80\n", ["'osmid' and 'name'"]),
        ("road,here,there,length\nr1,a,b,5\nr2,b,c,7\n", ["'here' and 'there' do", "--columns"]),
        ("1,a,b,5\n2,b,c,7\n", ["'column2' and 'column3' do"]),
        ("town,people\nAsh,100\nElm,100\n", ["'town' and 'people' share no name"]),
        ("name,lat,lon,from,to\nAnn,1,2,08:00,09:00\nBo,1,3,09:00,10:00\n", ["or points"]),
        ("name,x,y,from,to\nAnn,1,2,480,540\nBo,1,3,540,600\n", ["--format points"]),
        ("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n", ["count the nodes and edges", "--header"]),
        ('wkt\n"LINESTRING (7.421 43.731, 7.432 43.748)"\n', ["degrees", "geometry_metres"]),
    ],
)
def test_two_readings_are_refused_with_the_flag_that_settles_them(read, content, words):
    message = refusal(read, content)
    assert all(word in message for word in ["g.csv, line", *words]), message


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("road,here,there,km\nr1,a,b,5\nr2,b,c,7\n", {"columns": "from=here,to=THERE"}, PATH),
        ("1,a,b,5\n2,b,c,7\n", {"columns": "from=2,to=3", "weight": "column4"}, PATH),
        ("Title\np;q\na;b\n", {"columns": {"source": "q", "target": "p"}}, [("b", "a", 1)]),
        ("src,from,dst,w\na,x,b,5\nb,x,c,7\n", {"columns": "from=src,to=dst"}, PATH),
        (parquet(w=[5], p=[7], q=[8]), {"columns": "from=p,to=q"}, [("7", "8", 5)]),
        ("e,n,who\n0,0,a\n3,4,b\n3,0,c\n", {"columns": "id=who,x=e,y=n"}, TRIANGLE),
        ("P,Q\na,b\n", {"header": True}, [("a", "b", 1)]),
        ("p,q\n1,2\n", {"header": "no"}, [("p", "q", 1), ("1", "2", 1)]),
        (
            "A,B,C\n-,3,6\n3,-,7\n6,7,-\n",
            {"format": "matrix"},
            [("A", "B", 3), ("A", "C", 6), ("B", "C", 7)],
        ),
        ("a,b,c\n-,-,-\n5,-,-\n3,4,-\n", {"format": "matrix", "header": True}, TRIANGLE),
        ("4,9\n0,5\n6,0\n", {"format": "matrix"}, [("4", "9", 5), ("9", "4", 6)]),
        (",a,b,c\na,0,5,0\nb,5,0,7\nc,0,7,0\n", {"format": "adjacency"}, PATH),
        (workbook([["from", "to"], ["x", "y"]], PATH), {"sheet": "sheet1"}, PATH),
        ('from,to,wkt\na,b,"LINESTRING (0 0, 3 4)"\n', {"weight": "geometry"}, PATH[:1]),
    ],
    ids=range(14),
)
def test_an_option_settles_the_reading(read, content, options, expected):
    assert edges(read(content, **options)) == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("from node to node length\na b 5\nb c 7\n", PATH),
        ("node id x y demand\na 0 0 1\nb 3 4 1\nc 3 0 1\n", TRIANGLE),
        ("Site tag  x  y  load\na 0 0 1\nb 3 4 1\nc 3 0 1\n", TRIANGLE),
        ("id x (m) y (m) load\na 0 0 1\nb 3 4 1\nc 3 0 1\n", TRIANGLE),
        ("a,0,5,3\nb,5,0,4\nc,3,4,0\n", TRIANGLE),
        ("0,1,2\n0,10,15\n10,0,15\n15,15,0\n", [("0", "1", 10), ("0", "2", 15), ("1", "2", 15)]),
        ("0,1,2\na,b,5\nb,c,7\n", PATH),
        ("3 2\na b 5\nb c 7\n", PATH),
        ("from,to,length\n,,km\na,b,5\nb,c,7\n", PATH),
        ("from,to,length\n-,-,-\na,b,5\nb,c,7\n", PATH),
        ("from,to,length\n,,-\na,b,5\nb,c,7\n", PATH),
        (",a,b,c\n,-,-,-\na,0,5,3\nb,5,0,4\nc,3,4,0\n", TRIANGLE),
        ("from,to,length\n,,Kilometer\na,b,5\nb,c,7\n", PATH),
        (
            "3 3 4\n1 2 5\n2 1 5\n2 3 7\n3 2 7\n",
            [("1", "2", 5), ("2", "1", 5), ("2", "3", 7), ("3", "2", 7)],
        ),
        ("id,x,y\n-,[m],[m]\na,0,0\nb,3,4\nc,3,0\n", TRIANGLE),
        (workbook([["from", "to", "time"], [None, None, "min"], *PATH]), PATH),
        ("from,to,one_way\na,b,0\n", [("a", "b", 1)]),
        ("x1,y1,x2,y2\n0,0,3,4\n3,4,3,0\n", [("0_0", "3_4", 5), ("3_4", "3_0", 4)]),
        (
            "LINESTRING (0 0, 3 4)\nLINESTRING Z (3 4 0, 3 0.5 0)\n",
            [("0_0", "3_4", 5), ("3_4", "3_0.5", 3.5)],
        ),
        ('WKT,id\n"LINESTRING (0 0,3 4)",1\n', [("0_0", "3_4", 5)]),
        ("WKT;name\nLINESTRING (0 0,3 4);High St (north)\n", [("0_0", "3_4", 5)]),
        ('1,"LINESTRING (0 0,3 4)"\n', [("0_0", "3_4", 5)]),
        ("osmid;length;geometry\n7;9;LINESTRING (0 0, 3 4)\n", [("0_0", "3_4", 9)]),
        ("name,wkt\na,POINT (0 0)\nb,POINT (3 4)\nc,POINT(3 0)\n", TRIANGLE),
    ],
    ids=range(24),
)
def test_a_corrected_reading_says_so(read, content, expected):
    graph = read(content)
    assert (edges(graph), graph.corrected_in) == (expected, 2)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("from to length comment\na b 5\nb c 7\n", PATH),
        ("from to length (km)\na b 5\nb c 7\n", PATH),
        ("from,to,street,length,comment\na,b,x,5\nb,c,y,7\n", PATH),
        ("id x y ready time due date\na 0 0 1 2\nb 3 4 1 2\nc 3 0 1 2\n", TRIANGLE),
        ("1,2,3\n2,3,4\n3,4,5\n", [("1", "2", 3), ("2", "3", 4), ("3", "4", 5)]),
        ("0,1,1\n1,0,1\n", [("0", "1", 1), ("1", "0", 1)]),
        ("0,1,1\n1,0,1\n1,1,0\n", [("0", "1", 1), ("0", "2", 1), ("1", "2", 1)]),
        ("from,to,length\ns,m,5\n", [("s", "m", 5)]),
        ("person,club,fee\np,x,1\nq,x,2\nq,y,3\n", [("p", "x", 1), ("q", "x", 2), ("q", "y", 3)]),
        ('p,q,km,wkt\na,b,5,"LINESTRING (0 0, 1 0)"\nb,c,7,"LINESTRING (1 0, 2 0)"\n', PATH),
        ("from,to,length\na,b,\uff15\nb,c,\uff17\uff0e\uff10\n", PATH),
        ("from\uff0cto\uff0clength\na\uff0cb\uff0c5\nb\uff0cc\uff0c7\n", PATH),
        ("# Дороги\na,b,5\nb,c,7\n".encode("cp1251"), PATH),
    ],
    ids=range(13),
)
def test_a_sound_reading_is_no_correction(read, content, expected):
    graph = read(content)
    assert (edges(graph), graph.corrected_in) == (expected, 0)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("p,q\na,b\n", {"columns": "from=p"}, "both 'from' and 'to'"),
        ("p,q\na,b\n", {"columns": "form=p,to=q"}, "Did you mean 'from'"),
        ("p,q\na,b\n", {"columns": "from=p,to=p"}, "two roles"),
        ("p,q,km\na,b,1\n", {"columns": "from=p,to=qq"}, "no column 'qq'. Did you mean 'q'"),
        ("p,q,r,s\na,b,1,2\n", {"columns": "from=p,to=q,x=r,y=s"}, "no column with the role"),
        ("p,q\na,b\n", {"header": "maybe"}, "yes or no"),
        ("p,q\na,b\n", {"sheet": "Roads"}, "no workbook"),
        ("p edge 2 1\ne 1 2\n", {"header": "no"}, "--header is for tables"),
        (RING, {"format": "floor"}, "--free 0 or --free 1"),
        (RING, {"free": 2}, "no free cell"),
        (RING, {"free": "white"}, "free cannot be"),
        (RING + "1,7,1\n", {"free": 1}, "line 4: cell 2 is 7"),
        (",0,0\n0,1,1\n0,0,0\n", {"free": 0}, "line 1"),
        ("0,,0\n0,,1\n", {"free": 0}, "column 2 is empty"),
        (RING + "1,1\n", {"free": 1}, "line 4"),
        ("#  ..#\n#..  #\n", {"format": "movingai"}, "free cell as '.'"),
    ],
)
def test_a_wrong_option_is_named(read, content, options, words):
    assert words in refusal(read, content, **options)


@pytest.mark.parametrize(
    "content",
    [
        "0,0,1\n1,0,0\n",
        "0 0 1\n1 0 0\n",
        "001\n100\n",
        "0,1,2\n0.0,0.0,1.0\n1.0,0.0,0.0\n",
        ",0,1,2\n0,0,0,1\n1,1,0,0\n",
        "False,False,True\nTrue,False,False\n",
        "[[0, 0, 1],\n [1, 0, 0]]\n",
        "0,0,100\n-1,0,0\n",
        workbook([[0, 0, 1], [1, 0, 0]]),
    ],
    ids=range(9),
)
def test_a_floor_of_numbers_is_the_floor_that_a_drawing_gives(read, content):
    drawn = read("..#\n#..\n")
    for graph in (read(content, free=0), dc.Graph.from_floor([[1, 1, 0], [0, 1, 1]], free=1)):
        assert edges(graph) == [("0_0", "1_0", 1), ("1_0", "1_1", 1), ("1_1", "2_1", 1)]
        assert np.array_equal(graph.coordinates, drawn.coordinates)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (("Москва", "Тверь"), "cp1251"),
        (("Αθήνα", "Πάτρα"), "cp1253"),
        (("東京", "大阪"), "cp932"),
        (("北京", "上海"), "gbk"),
        (("서울", "부산"), "cp949"),
        (("뢍놂런", "Bonn"), "cp949"),
        (("חיפה", "עכו"), "cp1255"),
        (("Łódź", "Wrocław"), "cp1250"),
        (("Köln", "München"), "cp850"),
    ],
)
def test_a_code_page_that_is_not_western_is_never_garbled(read, names, encoding):
    content = "from,to,km\n{},{},5\n".format(*names).encode(encoding)
    assert "--encoding" in refusal(read, content)
    assert edges(read(content, encoding=encoding)) == [(*names, 5)]


@pytest.mark.parametrize(
    "name",
    ["Größe", "São João", "Þórshöfn", "Å", "L\u2019Haÿ", "Hyvinkää", "1º Dto", "«Été»", "Œuf"],
)
def test_western_names_stay_readable(read, name):
    assert edges(read(f"from,to\n{name},b\n".encode("cp1252"))) == [(name, "b", 1)]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ([[0, 3, 6], [3, 0, 7], [6, 7, 0]], "Graph.from_numpy"),
        (((0, 3, 6), (4, 0, 7), (6, 7, 0)), "or a matrix"),
        ([[np.inf, 3, 6], [3, np.inf, 7], [6, 7, np.inf]], "or a matrix"),
        ([[0, 5], [5, 0]], "or a matrix"),
        ([[1, 1, 1], [1, 0, 1], [1, 1, 1]], "Graph.from_floor"),
        ([(0.5, 1.5), (2, 3)], "Graph.from_points"),
        ([("a", 0.5, 1), ("b", 2, 3)], "Graph.from_points"),
        (np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]]), "Graph.from_floor"),
        (np.array([[0, 1, 5], [1, 2, 3], [2, 0, 4]]), "Graph.from_edges"),
        (np.array([[0.0, 0.0], [3.0, 4.0]]), "Graph.from_points"),
        (pd.DataFrame([[1, 1, 1], [1, 0, 1], [1, 1, 1]]), "Graph.from_floor"),
        (pd.DataFrame({"osmid": [1, 2], "name": ["x", "y"]}), "Graph.from_table"),
    ],
    ids=range(12),
)
def test_an_object_with_two_readings_is_refused(source, words):
    assert words in refusal(as_graph, source)


def test_constructors_and_plain_lists_are_taken_at_their_word():
    assert edges(dc.Graph.from_edges([[0, 3, 6], [3, 0, 7], [6, 7, 0]]))[2] == (6, 7, 0)
    assert edges(as_graph(iter([(0, 1), (1, 0)]))) == [(0, 1, 1), (1, 0, 1)]
    assert as_graph([[0, 1, 5], [1, 2, 3], [2, 0, 4]]).m == 3
    frame = pd.DataFrame([("r", *edge) for edge in PATH], columns=["road", "p", "q", "km"])
    assert edges(dc.Graph.from_table(frame, columns={"from": "p", "to": "q"})) == PATH


def test_the_ends_may_stand_in_a_pandas_index():
    frame = pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"], "osmid": [1, 2], "length": [5, 7]})
    assert edges(as_graph(frame.set_index(["u", "v"]))) == PATH


def test_the_options_are_job_keys(tmp_path):
    save(tmp_path, "floor.csv", RING)
    save(tmp_path, "roads.csv", "1,a,b,5\n2,b,c,7\n")
    job = """
instances:
  - {path: floor.csv, free: [0, 1]}
  - {path: roads.csv, columns: "from=2,to=3", weight: column4, header: no}
runs: [{problem: minmax-tree, k: 1, algorithms: [even]}]
"""
    results = dc.sweep(save(tmp_path, "job.yaml", job), out=tmp_path / "out", workers=0)
    assert sorted(results.runs()["objective"].to_pylist()) == [0, 7, 12]
