"""Whatever an answer does not use of its input is named in it."""

import networkx as nx
import pytest

import distcover as dc
from distcover.errors import Caveat
from distcover.notes import about_answer
from tests.formats.samples import SAMPLES, save

ONE_WAY = "u,v,length,oneway\na,b,100,True\nb,c,250,True\nc,a,250,True\n"
BOTH_WAYS = "from,to,time\nA,B,5\nB,A,15\nB,C,20\nC,B,5\nA,C,15\nC,A,15\n"
VISITS = "id,x,y,minutes\nclinic,0,0,0\nV1,3,4,60\n"
SMALL = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 .1 .1\n2 .4 .1\n3 .4 .4\n"
ROUTING = "DISTANCE: 200.0\nSERVICE_TIME: 10\n" + SAMPLES["matrix.vrp"]


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: dc.read(save(tmp_path, "g.txt", content), **options)


def told(problem, *walks):
    if not walks:
        return " | ".join(problem.notes)
    return " | ".join(dc.verify(problem, {"parts": [{"walk": list(w)} for w in walks]}).notes)


@pytest.mark.parametrize(
    "content",
    [
        "from,to,length,name\na,b,1,High St\nb,c,2,Low St\n",
        "from,to,length,oneway\na,b,1,no\nb,c,2,no\n",
        "from,to,length\na,b,0.3\nb,a,0.30000000000000004\n",
        "1_10 11_0 1\n11_0 -1 1\n-1 1 1\n",
        SAMPLES["edges.txt"],
        SAMPLES["points.csv"],
        SAMPLES["matrix.csv"],
        SMALL.replace(" .", " 10"),
    ],
)
def test_a_clean_file_gets_no_note(read, content):
    assert dc.MinMaxTour(read(content), k=1).notes == ()


@pytest.mark.parametrize("head", ["from,to,length\na,b,1", "id,x,y\na,0,1"])
def test_thirty_idle_columns_get_one_line(read, head):
    header, row = head.split("\n")
    names = "".join(f",extra{i}" for i in range(29)) + ",demand"
    (note,) = dc.MinMaxTour(read(f"{header}{names}\n{row}{',x,1' * 15}\n"), k=1).notes
    assert "'demand'" in note and "more" in note and len(note) < 350


@pytest.mark.parametrize(
    ("content", "words", "problem", "parameters"),
    [
        (VISITS, "'minutes' is unused; --service minutes", dc.MinMaxTour, {"service": "Minutes"}),
        (ROUTING, "SERVICE_TIME is unused; --service listed", dc.MinMaxTour, {"service": "listed"}),
        (ROUTING, "DEPOT_SECTION is unused; --roots 2", dc.MinMaxTree, {"roots": ["2"]}),
        (SAMPLES["solomon.txt"], "depot is unused; --root 0", dc.TourCover, {"root": "0"}),
        (SAMPLES["steiner.gr"], "--terminals listed", dc.TreeCover, {"terminals": "listed"}),
        (ONE_WAY, "'oneway' is unused", dc.MinMaxTour, {"directed": True}),
        (BOTH_WAYS, "differ by direction", dc.MinMaxTour, {"directed": True}),
    ],
)
def test_a_note_names_its_flag_and_goes_with_it(read, content, words, problem, parameters):
    graph, needed = read(content), {"k": 1} if "k" in problem.parameter_names else {}
    (note,) = [note for note in problem(graph, **needed).notes if words in note]
    assert isinstance(note, Caveat) and f"--{next(iter(parameters))}" in note
    assert words.split(";")[0] not in told(problem(graph, **needed, **parameters))


@pytest.mark.parametrize(("content", "name"), [(VISITS, "'minutes'"), (ONE_WAY, "'oneway'")])
def test_no_flag_is_named_that_the_problem_lacks(read, content, name):
    notes = told(dc.MinMaxTree(read(content), k=1))
    assert f"{name} is unused" in notes and "--" not in notes


def test_a_limit_on_length_is_used_only_by_the_same_bound(read):
    assert "DISTANCE" in told(dc.BoundedTour(read(ROUTING), bound=100))
    assert "DISTANCE" not in told(dc.BoundedTour(read(ROUTING), bound=200))


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (SAMPLES["steiner.gr"].replace("Tree Decomposition", "NodeWeights"), {}, "'NodeWeights'"),
        (SAMPLES["points.tsp"].replace("NAME", "CAPACITY"), {}, "CAPACITY is unused"),
        ("p edge 2 1\nn 1 5\ne 1 2\n", {}, "nodes' weights"),
        (SAMPLES["sparse.mtx"], {}, "diagonal is unused"),
        (",a,b\na,3,1\nb,1,4\n", {}, "diagonal is unused"),
        (SAMPLES["net.json"].replace("{", '{"depot": 7, ', 1), {}, "'depot' is unused"),
        ("u,v,km,time\na,b,1,2\n", {"weight": "km"}, "--weight can pick 'time'"),
        ("u,v,km,direction\na,b,1,north\n", {}, "'direction' is unused"),
        ("id,x,y,ready\na,1,2,08:00\n", {}, "'ready' is unused"),
        ("id,x,y\na,7.421,43.731\nb,7.432,43.748\n", {}, "look like degrees"),
        ("id x y p q\na 0 0 1 2\nb 1 1 2\nc 1 2 3 4\n", {}, "line 3 has 4 of 5 cells"),
        ("LINESTRING (0 0, 1 0, 2 0)\nLINESTRING (1 0, 1 1)\n", {}, "middle of a line"),
        ("0,0\n3,0\n3,4\n0,4\n", {}, "there is no header"),
        (SMALL, {}, "--no-round"),
    ],
)
def test_what_is_dropped_is_named(read, content, options, words):
    assert words in told(dc.MinMaxTour(read(content, **options), k=1))


def test_attributes_of_python_objects_are_named():
    source = nx.Graph([("a", "b", {"weight": 1, "oneway": True})])
    source.nodes["a"]["demand"] = 3
    notes = told(dc.MinMaxTour(source, k=1, directed=True))
    assert "'demand' is unused" in notes and "'oneway' is unused" in notes


def test_steps_against_arcs_are_counted_and_priced(read):
    problem = dc.MinMaxTour(read(ONE_WAY), roots="a", terminals="b", service=7)
    assert told(problem, "aba").endswith(
        "1 step goes against 'oneway'; as driven, the tour costs 607"
    )
    assert "step" not in told(problem, "abca")
    notes = told(dc.MinMaxTour(read(BOTH_WAYS), roots="A"), "ABCBA")
    assert notes.endswith("2 steps cost more in the direction taken; as driven, the tour costs 45")
    dead_end = dc.MinMaxTour(nx.DiGraph([("a", "b")]), k=1)
    assert told(dead_end, "aba").endswith("1 step goes against the arcs; no detour leads round")


@pytest.mark.parametrize("twin", ["ALDER 1", "Alder 1.", "Alder-1", "\uff21lder \uff11", "Alder1"])
def test_names_that_nearly_agree_are_pointed_out(twin):
    assert f"'Alder 1' and '{twin}'" in told(dc.TreeCover([("Alder 1", "b", 1), ("b", twin, 1)]))


def test_a_usual_reading_is_told_once_the_answer_casts_doubt_on_it(read):
    result = dc.solve("minmax-tree", read("0 7 1\n3 4 1\n6 0 1\n5 9 2\n"), k=1)
    assert result.status == "infeasible" and "there is no header" in result.caveats[0]
    star = dc.TreeCover(read("a b 1\na c 1\n"))
    assert "there is no header" in about_answer(star, [], is_empty=True)[0]
