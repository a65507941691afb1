"""Edge lists, point lists and matrices, as people save them."""

import bz2
import gzip
import lzma
import math
import pickle
import unicodedata

import numpy as np
import pytest

import distcover as dc
from distcover.conversion import numbering
from distcover.formats import delimited
from tests.formats.samples import SAMPLES, edges, parquet, refusal, save, workbook

CLEAN = "from,to,length\nKöln,007,12.5\n007,7,1234.75\n7,NA,3\nNA,New York,0\n"
EDGES = [("Köln", "007", 12.5), ("007", "7", 1234.75), ("7", "NA", 3), ("NA", "New York", 0)]
BODY = CLEAN.partition("\n")[2]

SAVED = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "stray byte": ("# Größe\n" + CLEAN).encode() + b"# caf\xe9\n",
    "accents apart": unicodedata.normalize("NFD", CLEAN),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "grouped": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "quoted groups": CLEAN.replace("1234.75", '"1,234.75"'),
    "excel hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " , "),
    "quotes": "".join('"' + line.replace(",", '", "') + '"\n' for line in CLEAN.splitlines()),
    "white space": CLEAN.replace(",", " \t ").replace("New York", '"New York"'),
    "title": "Roads, 2024\n\n" + CLEAN,
    "title and no header": "Roads\n" + BODY,
    "no header": BODY,
    "header in a comment": "# " + CLEAN,
    "unknown header": "Here,There,Effort\n" + BODY,
    "other names": "U,V,Distance (km)\n" + BODY,
    "longer names": "FromNodeId,to_node,COST\n" + BODY,
    "blanks and comments": CLEAN.replace("\n7", "\n\n,,\n# a, b\n7"),
    "header again": CLEAN.replace("\n7", "\nfrom,to,length\n7"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "indented": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "reordered": "id,length,to,source,from\n"
    + "".join(f"{i},{w},{v},survey,{u}\n" for i, (u, v, w) in enumerate(EDGES)),
    "xlsx": workbook([["Read me"]], [["Roads"], [], ["From", "To", "Length"], *EDGES]),
    "parquet": parquet(**dict(zip(("u", "v", "cost"), zip(*EDGES, strict=True), strict=True))),
}


@pytest.mark.parametrize("way", SAVED)
def test_any_way_of_saving_gives_the_same_edges(tmp_path, way):
    graph = dc.read(save(tmp_path, "roads.csv", SAVED[way]))
    assert edges(graph) == EDGES
    assert graph.directed is None


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a b 1,5\nb c 2\n", [("a", "b", 1.5), ("b", "c", 2)]),
        ("a b 1 # first\nb c 2\n", [("a", "b", 1), ("b", "c", 2)]),
        ("Roads from A to B\na b 1\nb c 2\n", [("a", "b", 1), ("b", "c", 2)]),
        ("u,v\nv,w\n", [("u", "v", 1), ("v", "w", 1)]),
        ("a,b\nstart,end\n", [("a", "b", 1), ("start", "end", 1)]),
        ("x,y\ny,z\n", [("x", "y", 1), ("y", "z", 1)]),
        ("s,1,5\n1,2,3\n", [("s", "1", 5), ("1", "2", 3)]),
        ("a,b\n1,2\nc,d\n", [("a", "b", 1), ("1", "2", 1), ("c", "d", 1)]),
        ("hub\tRoom 1\nRoom 1\t2\n", [("hub", "Room 1", 1), ("Room 1", "2", 1)]),
        ("a,a,1\na,b,2\nb,a,2\n", [("a", "a", 1), ("a", "b", 2), ("b", "a", 2)]),
        ('"#1",#2,3\n', [("#1", "#2", 3)]),
        ("a;b;1,234\nb;c;0,5\n", [("a", "b", 1.234), ("b", "c", 0.5)]),
        ("a,b,weight\na,b,3\n", [("a", "b", 3)]),
        (",0,1,2\n0,a,b,1\n1,b,c,2\n", [("a", "b", 1), ("b", "c", 2)]),
        ("Exported,today\nsrc,dst\na,b\n", [("a", "b", 1)]),
        ("10,2,1\n2,02,1\n", [("10", "2", 1), ("2", "02", 1)]),
        ("9007199254740993,5,1\n", [("9007199254740993", "5", 1)]),
    ],
)
def test_rows_that_could_be_mistaken(tmp_path, content, expected):
    assert edges(dc.read(save(tmp_path, "g.txt", content))) == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("u,v,cost,time\na,b,1,2\n", ["line 1", "'cost', 'time'", "--weight"]),
        ('u,v,w\na,b,2\nb,c,"1,234"\n', ["line 3", "1234 or 1.234", "--decimal"]),
        ("u;v;w\na;b;1.234\n", ["line 2", "ambiguous"]),
        ("u;v;w\na;b;1,5\nb;c;2.5\n", ["line 3", "decimal comma"]),
        ("u,v,w\na,b,1,234\n", ["line 2", "4 fields"]),
        ("u,v,w\na,b,1\n\nb,c\n", ["line 4", "missing"]),
        ("a,b,1\nb,c,-2\n", ["line 2", "negative", "--weight hops"]),
        ("a,b,nan\nb,c,1\n", ["line 1", "not a finite number"]),
        ("a,b,inf\n", ["line 1", "not a finite number"]),
        ("a,b,1e999\n", ["line 1", "too large"]),
        ("a -> b\nb -> c\n", ["line 1", "'column1' and 'column3'", "--columns"]),
        ("a,b,5 km\n", ["line 1", "'5 km'"]),
        ("u,v,w\na,,1\n", ["line 2", "missing"]),
        ('u,v,w\na,"b,1\nb,c,2\n', ["line 2", "quote"]),
        ("1 2.5 3.5\n2 0.5 1.5\n", ["edges or points", "--format"]),
        ("id,x,y\na,0,0\na,1,1\n", ["line 3", "twice"]),
        ("id,x,y\na,1,1\nb,1,1\nTotal,2,2\n", ["line 4", "summary"]),
        ("id,lat,lon\na,120,30\n", ["line 2", "swapped"]),
        (",a,b,c\na,0,1,2\nb,1,0,3\n", ["3 columns of numbers but 2 rows"]),
        (",a,b,c\na,0,1,2\nb,1,0,\nc,2,3,0\n", ["line 3, column 'c'", "missing"]),
        (",aa,bb\naa,0,1\nbbb,1,0\n", ["line 3", "Did you mean 'bb'"]),
        ("u,v,w\na,b,1\n#N/A,c,2\n", ["line 3", "error #N/A"]),
        ("#DIV/0!;0;1\n0;0;1\n", ["line 1", "error #DIV/0!"]),
        ("from,to\n", ["no rows"]),
        ("", ["empty"]),
        (b"GIF89a\r\n\x1a\n\x00\x00\x00\rIHDR", ["not a text file"]),
        (gzip.compress(CLEAN.encode())[:-9], ["cut short"]),
    ],
)
def test_doubt_is_an_error_with_its_place(tmp_path, content, words):
    message = refusal(dc.read, save(tmp_path, "bad.csv", content))
    assert all(word in message for word in ["bad.csv", *words]), message


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("a,b\nb,c\n", "every edge weighs 1"),
        ("Person,Friend\na,b\n", "line 1 is read as data"),
        ("3 2\n1 2\n2 3\n", "counts the nodes and edges"),
        ("a,b,1\n#c,d,2\n", "line 2 is a comment"),
        ("u,v,w\n1,2,1\n2.0,3,1\n", "'2' and '2.0'"),
        ("u,v,length,toll\na,b,1,2\n", "--weight can pick 'toll'"),
        ("u,v,hops\na,b,3\n", "hops_column"),
        (CLEAN.encode("cp1252"), "Windows-1252"),
    ],
)
def test_an_assumption_leaves_a_note(tmp_path, content, note):
    assert note in " ".join(dc.read(save(tmp_path, "g.csv", content)).notes)


def test_options_settle_doubts(tmp_path):
    path = save(tmp_path, "g.csv", "u;v;Cost;time\nЮжный;b;1,234;-1\n".encode("cp1251"))
    options = {"encoding": "cp1251", "weight": "hops, cost"}
    assert edges(dc.read(path, decimal="comma", **options)) == [("Южный", "b", 1, 1.234)]
    graph = dc.read(path, decimal="point", undirected=True, **options)
    assert edges(graph) == [("Южный", "b", 1, 1234)]
    assert (graph.weight_names, graph.directed) == (("hops", "Cost"), False)


@pytest.mark.parametrize(
    ("options", "nearest"),
    [
        ({"weight": "lenght"}, "length"),
        ({"format": "grafml"}, "graphml"),
        ({"sparsify": "delauney"}, "delaunay"),
        ({"decimal": "coma"}, "comma"),
        ({"encoding": "utf88"}, "utf-8"),
    ],
)
def test_a_typo_gets_the_nearest_value(tmp_path, options, nearest):
    path = save(tmp_path, "g.csv", CLEAN)
    assert f"Did you mean '{nearest}'" in refusal(dc.read, path, **options)


def test_a_mistyped_path_gets_the_nearest_file(tmp_path):
    save(tmp_path, "roads.csv", CLEAN)
    assert "Did you mean 'roads.csv'" in refusal(dc.read, tmp_path / "road.csv")


LATE_ROWS = ["", "\n", "# a{0}b{0}1\n", "u{0}v{0}w\n", " p {0} 5{0} 2\n", '"q{0}r"{0}5{0}2\n']


@pytest.mark.parametrize("mark", [",", ";", "\t", " "])
@pytest.mark.parametrize("prefix", ["", "n", "é"])
def test_arrow_and_the_line_reader_agree(tmp_path, monkeypatch, mark, prefix):
    rows = [f"{prefix}{3 * i}{mark}{prefix}{i // 2}{mark}{i}.5\n" for i in range(250)]
    texts = [
        "".join([f"u{mark}v{mark}w\n", *rows[:240], late.format(mark), *rows[240:]])
        for late in LATE_ROWS
    ]
    fast = [dc.read(save(tmp_path, "g.csv", text)) for text in texts]
    monkeypatch.setattr(delimited, "_read_regular", lambda *_: None)
    for text, graph in zip(texts, fast, strict=True):
        slow = dc.read(save(tmp_path, "g.csv", text))
        assert (edges(slow), list(slow.names)) == (edges(graph), list(graph.names))
    assert [graph.m for graph in fast] == [250, 250, 250, 250, 251, 251]


def test_a_regular_file_goes_through_arrow_and_keeps_its_line_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited.TableHead, "table_of_rows", None)
    path = save(tmp_path, "g.csv", "Title\n\n" + SAMPLES["long.csv"] + "5,6,-1\n")
    assert "line 214" in refusal(dc.read, path)


def test_hashing_in_buckets_numbers_the_nodes_alike(tmp_path, monkeypatch):
    rows = (f"{'é' * (i % 3)}{i % 97},{chr(97 + i % 26)} ,1\n" for i in range(400))
    path = save(tmp_path, "g.csv", "".join(rows))
    plain = dc.read(path)
    monkeypatch.setattr(numbering, "_MANY_CELLS", 1)
    bucketed = dc.read(path)
    assert (list(bucketed.names), edges(bucketed)) == (list(plain.names), edges(plain))


def test_compact_names_behave_as_a_list(tmp_path):
    names = pickle.loads(pickle.dumps(dc.read(save(tmp_path, "g.csv", CLEAN)))).names
    assert list(names) == ["Köln", "007", "7", "NA", "New York"]
    assert (names[-1], names[1:3]) == ("New York", ["007", "7"])


def test_names_in_typed_files_are_text(tmp_path):
    for content in (parquet(u=[7], v=[10], w=[2]), workbook([[7, 10.0, 2]])):
        assert edges(dc.read(save(tmp_path, "g", content))) == [("7", "10", 2)]


def test_an_edge_list_keeps_the_coordinates_of_its_ends(tmp_path):
    graph = dc.read(save(tmp_path, "g.csv", "u,v,x1,y1,x2,y2,w\na,b,0,1,2,3,9\n"))
    assert (edges(graph), graph.coordinates.tolist()) == ([("a", "b", 9)], [[0, 1], [2, 3]])


def test_points_are_never_stored_complete(tmp_path):
    graph = dc.read(save(tmp_path, "p.csv", SAMPLES["points.csv"]))
    assert edges(graph) == [("a", "b", 5), ("a", "c", 3), ("b", "c", 4)]
    assert len(graph.tails) == 0
    bare = dc.read(save(tmp_path, "p.txt", "a 0 0\nb 3 4\nc 3 0\n"), format="points")
    assert edges(bare) == edges(graph)


def test_latitude_and_longitude_give_metres(tmp_path):
    graph = dc.read(save(tmp_path, "p.csv", SAMPLES["globe.csv"]))
    assert edges(graph)[1] == ("a", "c", pytest.approx(6_371_008.8 * math.pi / 2))
    assert graph.geographic
    assert np.array_equal(graph.coordinates[1], [1, 0.5])


@pytest.mark.parametrize(
    "content",
    [
        SAMPLES["matrix.csv"],
        "city,a,b,c\na,-,1.5,4\nb,1.5,-,2\nc,4,2,-\n",
        "a b c\na 0 1.5 4\nb 1.5 0 2\nc 4 2 0\n",
        "a,b,c\n0,1.5,4\n1.5,0,2\n4,2,0\n",
        ";a;b;c\na;;;\nb;1,5;;\nc;4;2;\n",
        ",a,b,c\na,0,1.5,4\nb,0,0,2\nc,0,0,0\n",
        "C,B,A,city\n4,1.5,0,a\n2,0,1.5,b\n0,2,4,c\n",
        ",a,b,c,note\na,0,1.5,4,x\nb,1.5,0,2,y\nc,4,2,0,z\n",
        workbook([[None, *"abc"], ["a", 0, 1.5, 4], ["b", 1.5, 0, 2], ["c", 4, 2, 0]]),
    ],
    ids=range(9),
)
def test_matrices(tmp_path, content):
    graph = dc.read(save(tmp_path, "m.csv", content))
    assert edges(graph) == [("a", "b", 1.5), ("a", "c", 4), ("b", "c", 2)]
    assert graph.directed is False


@pytest.mark.parametrize("corner", ["", "id"])
def test_an_asymmetric_matrix_with_numbered_nodes_is_directed(tmp_path, corner):
    graph = dc.read(save(tmp_path, "m.csv", f"{corner},1,2\n1,0,5\n2,7,0\n"))
    assert (edges(graph), graph.directed) == ([("1", "2", 5), ("2", "1", 7)], True)
