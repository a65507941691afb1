"""Parameters from a command line or a job file, and the files that they name."""

import pytest

import distcover as dc
from distcover.formats.parameters import build_problem, parse_parameters, referenced_files
from tests.formats.samples import parquet, refusal, save, workbook

GRAPH = dc.Graph.from_edges(
    [("007", "7"), ("7", "New York"), ("New York", "Южный"), ("u", "v"), ("Doe, J", "#1")]
)


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("minmax-tree", {"k": "4", "roots": None}, {"k": 4}),
        ("minmax-tree", {"roots": 'a, 007,"b, c"'}, {"roots": ["a", "007", "b, c"]}),
        ("minmax-tour", {"roots": [7], "terminals": "all"}, {"roots": ["7"], "terminals": "all"}),
        ("tree-cover", {"terminals": ["all"]}, {"terminals": ["all"]}),
        (
            "tree-cover",
            {"root": 0, "required": [[1, "b"]]},
            {"root": "0", "required": [["1", "b"]]},
        ),
        ("bounded-tree", {"bound": "1e2"}, {"bound": 100}),
        ("mixed-bounds", {"bounds": "50x3, 20"}, {"bounds": [50, 50, 50, 20]}),
        ("mixed-bounds", {"bounds": ["0.5x2", 7]}, {"bounds": [0.5, 0.5, 7]}),
    ],
)
def test_parsing_is_done_once(name, given, expected):
    assert parse_parameters(name, given) == expected == parse_parameters(name, expected)


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("minmax-tree", {"k": "2.5"}, "whole number"),
        ("minmax-tree", {"k": True}, "whole number"),
        ("minmax-tree", {"root": "a"}, "Did you mean 'roots'"),
        ("minmax-tree", {"roots": ","}, "empty"),
        ("bounded-tree", {"bound": "nan"}, "finite"),
        ("bounded-tree", {"bound": "1,234"}, "'1,234'"),
        ("bounded-tree", {}, "needs bound"),
        ("mixed-bounds", {"bounds": "1,000"}, "ambiguous"),
        ("mixed-bounds", {"bounds": "5x1000000000"}, "at most"),
        ("tree-cover", {"required": [["a"]]}, "pairs"),
        ("tree-cover", {"terminals": "stops.txt"}, "'@stops.txt'"),
        ("tree-cover", {"terminals": "al"}, "Did you mean 'all'"),
    ],
)
def test_bad_parameters(name, given, words):
    assert words in refusal(build_problem, name, GRAPH, given)


@pytest.mark.parametrize(
    "content",
    [
        "007\nNew York\nЮжный\n",
        "007, New York,\nЮжный",
        '007 "New York" Южный',
        "# stops\r\n\r\n 007 \r\nNew\xa0York\r\nЮжный\r\n".encode("utf-16"),
        "007\nNew York\nЮжный\n".encode("cp1251"),
        "My stops\n\nNode\n007\nNew York\nЮжный\n",
        "parcels;ID\n7;007\n7;New York\n7;Южный\n",
        workbook([["note", "name"], ["x", "007"], [None, "New York"], [7, "Южный"]]),
        parquet(id=["007", "New York", "Южный"]),
    ],
    ids=range(9),
)
def test_terminal_files(tmp_path, content):
    save(tmp_path, "t.txt", content)
    problem = build_problem("tree-cover", GRAPH, {"terminals": "@t.txt"}, tmp_path)
    assert problem.parameters["terminals"] == ["007", "New York", "Южный"]


def test_a_terminal_may_look_like_a_list_or_a_comment(tmp_path):
    save(tmp_path, "t.txt", "Doe, J\n#1\n")
    problem = build_problem("tree-cover", GRAPH, {"terminals": "@t.txt"}, tmp_path)
    assert problem.parameters["terminals"] == ["Doe, J", "#1"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("007 7\n", [["007", "7"]]),
        ("Title\nnote;To;From\nx;007;7\n".encode("utf-8-sig"), [["7", "007"]]),
        ("u,v\n", [["u", "v"]]),
        ("Title\nNew York,Южный\n007,7\n".encode("cp1251"), [["New York", "Южный"], ["007", "7"]]),
        ("from,to\n", []),
    ],
)
def test_required_files(tmp_path, content, expected):
    save(tmp_path, "r.csv", content)
    problem = build_problem("tree-cover", GRAPH, {"required": "r.csv"}, tmp_path)
    assert problem.parameters["required"] == expected


@pytest.mark.parametrize(
    ("given", "content", "words"),
    [
        ({"terminals": "@f"}, "7\n\nNew Yrok\n", ["line 3", "Did you mean 'New York'"]),
        ({"required": "f"}, "007,7\n007,u\n", ["line 2", "('007', 'u') is not in the graph"]),
        ({"required": "f"}, "7,007\n", ["line 1", "opposite arc"]),
        ({"required": "f"}, "u\n007,7\n", ["line 1", "missing"]),
    ],
)
def test_a_bad_entry_gets_its_file_and_line(tmp_path, given, content, words):
    path = save(tmp_path, "f", content)
    assert list(referenced_files(given, tmp_path).values()) == [path]
    message = refusal(build_problem, "directed-tree-cover", GRAPH, given, tmp_path)
    assert all(word in message for word in [str(path), *words]), message
