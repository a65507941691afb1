"""A damaged file gives a sound graph or an `InputError`: no other exception, and no warning."""

import gzip
import random
import re
import warnings

import numpy as np
import pytest

import distcover as dc
from distcover.formats import FORMATS
from distcover.formats.selections import Selections
from tests.formats.samples import SAMPLES, parquet, picture, save, workbook

ROUNDS = 100
FILES = {name: text.encode() for name, text in SAMPLES.items()} | {
    "edges.xlsx": workbook([["from", "to", "cost"], ["a", "b", 1.5], ["b", "c", 2]]),
    "edges.parquet": parquet(u=["a", "b"], v=["b", "c"], cost=[1.5, 2]),
    "edges.csv.gz": gzip.compress(SAMPLES["edges.csv"].encode(), mtime=0),
    "floor.pgm": b"P2\n3 2\n255\n255 254 0\n205 255 255\n",
    "floor.png": picture([[255, 254, 0], [205, 255, 255]]),
    "map.yaml": b"image: floor.pgm\nresolution: 0.05\norigin: [-1.5, 2, 0]\nnegate: 0\n"
    b"occupied_thresh: 0.65\nfree_thresh: 0.196\nmode: scale\n",
}
WORDS = [
    *(b"", b"0", b"-1", b"1e999", b"1e99", b"nan", b"1,234", b"1.5", b"9" * 25, b"9" * 5000),
    *(b'"', b",", b";", b"\t", b" ", b"\n", b"#", b"[", b"]", b"{}", b"<", b"&", b":", b"null"),
    *(
        b"\x00",
        b"\xff",
        b"\xc2\xa0",
        b"\xe2\x80\xa8",
        b"\x1c",
        b"\xc2\xb2",
        b"EOF",
        b"END",
        b"hops",
    ),
]


def mutated(content, rng):
    for _ in range(rng.randint(1, 3)):
        parts = rng.choice([content.splitlines(True), re.split(rb"([^\w.]+)", content)]) or [b""]
        here, there = rng.randrange(len(parts)), rng.randrange(len(parts))
        spot = rng.randrange(len(content) + 1)
        match rng.randrange(7):
            case 0:
                parts = [content[:spot]]
            case 1:
                parts = [content[:spot], rng.randbytes(1), content[spot + 1 :]]
            case 2:
                parts = [content[:spot], rng.choice(WORDS), content[spot:]]
            case 3:
                parts[here] = rng.choice(WORDS)
            case 4:
                parts[here] = parts[there]
            case 5:
                del parts[here]
            case 6:
                parts.insert(here, parts[there])
        content = b"".join(parts)
    return content


def is_accepted(function, path, *arguments, **options):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            function(path, *arguments, **options)
    except dc.InputError as error:
        assert error.file and error.fix, error
        return False
    return True


def read_soundly(path, **options):
    graph = dc.read(path, **options)
    if graph.n < 10_000:
        assert len(set(graph.names)) == graph.n
        assert all(isinstance(name, str) and name for name in graph.names)
    assert np.isfinite(graph.edge_weights(graph.all_edges())).all()
    assert graph.coordinates is None or graph.coordinates.shape == (graph.n, 2)
    assert graph.listed is None or all(0 <= node < graph.n for node in graph.listed)


@pytest.mark.parametrize("name", FILES)
def test_a_mutated_graph_file(tmp_path, name):
    rng = random.Random(name)
    save(tmp_path, "floor.pgm", FILES["floor.pgm"])
    paths = (save(tmp_path, name, mutated(FILES[name], rng)) for _ in range(ROUNDS))
    weights = (None, None, None, "hops")
    outcomes = [is_accepted(read_soundly, path, weight=rng.choice(weights)) for path in paths]
    assert not all(outcomes)


@pytest.mark.parametrize("format", FORMATS)
def test_a_file_read_as_the_wrong_format(tmp_path, format):
    files = {**FILES, "empty": b"", "blank": b" \n"}
    paths = (save(tmp_path, name, content) for name, content in files.items())
    outcomes = [is_accepted(read_soundly, path, format=format) for path in paths]
    assert any(outcomes) and not all(outcomes)


@pytest.mark.parametrize("content", [b"id,note\na,x\nb,y\n", b"a, b\nc\n", b"from,to\na,b\nb,c\n"])
def test_a_mutated_file_of_terminals_or_edges(tmp_path, content):
    graph, rng = dc.read(save(tmp_path, "g.csv", FILES["edges.csv"])), random.Random(content)
    outcomes = set()
    for _ in range(ROUNDS):
        path = save(tmp_path, "list.txt", mutated(content, rng))
        outcomes.add(is_accepted(Selections(graph).nodes, path))
        outcomes.add(is_accepted(Selections(graph).times, path))
        outcomes.add(is_accepted(Selections(graph, True).edges, path))
    assert outcomes == {True, False}
