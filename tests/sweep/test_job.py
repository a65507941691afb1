"""Job files, and the identity of the runs that they plan."""

import shutil
from pathlib import Path

import pytest

import distcover as dc
from distcover.sweep.job import load_job
from distcover.sweep.plan import Plan
from tests.sweep.support import RING

pytestmark = pytest.mark.usefixtures("folder")

ROOT = Path(__file__).parents[2]
TREES = "instances: [ring.csv]\nruns:\n  - problem: minmax-tree\n"


def runs(text, name="job.yaml", encoding="utf-8"):
    Path(name).write_text(text, encoding)
    return list(Plan(load_job(name)).runs())


def ids(text, name="job.yaml"):
    return {run.id for run in runs(text, name)}


def test_lists_are_swept_and_names_stay_text():
    planned = runs(
        """
        name: no
        instances:
          - ring.csv
          - {generate: grid, n: [10, 20], seed: 1..2, obstacles: 0.1}
        runs:
          - {problem: minmax-tree, k: 2..4, algorithms: [even, auto], seeds: [5, 6]}
          - {problem: minmax-tree, roots: [[no, 007], [a]], instances: [ring.csv], time_limit: 2m}
          - {problem: mixed-bounds, bounds: [50x2, 1e3], instances: ring.csv, weight: hops}
        """
    )
    assert load_job("job.yaml").name == "no"
    assert len(planned) == 5 * 3 * 2 * 2 + 2 + 1
    rows = [run.columns() for run in planned]
    assert [(row["roots"], row["time_limit"]) for row in rows if "roots" in row] == [
        (["no", "007"], 120),
        (["a"], 120),
    ]
    assert [row["bounds"] for row in rows if "bounds" in row] == [[50, 50, 1000]]
    assert "grid-n20-seed2-obstacles0.1" in {row["instance"] for row in rows}
    assert {(row["algorithm"], row["time_limit"]) for row in rows[:2]} == {
        ("even", None),
        ("auto", 10),
    }


def test_an_instances_own_parameters_go_to_the_problems_that_take_them(monkeypatch, folder):
    monkeypatch.setenv("DATA", str(folder))
    planned = runs(
        """
        instances:
          - {path: "${DATA}/*.csv", name: pair, roots: "a,b", reference: {minmax-tree: 3}}
          - {path: ring.csv, k: 3, reference: 7}
        runs: [{problem: tree-cover}, {problem: minmax-tree}]
        """
    )
    assert [(r.case.problem, r.case.parameters, r.columns()["reference"]) for r in planned] == [
        ("tree-cover", {}, None),
        ("minmax-tree", {"roots": ["a", "b"]}, 3),
        ("minmax-tree", {"k": 3}, 7),
    ]


def test_options_go_to_the_algorithms_that_take_them():
    planned = runs(
        TREES + "    k: 2\n    algorithms: [ideas.py:slow, ideas.py:fine]\n"
        "    options: {seconds: [1, 0.5, '007', no]}"
    )
    assert [run.method.options for run in planned] == [
        *({"seconds": value} for value in (1, 0.5, "007", "no")),
        {},
    ]


def test_anchors_and_other_encodings_give_the_same_plan(notes):
    plain = TREES + "    k: 2\n"
    merged = "x-base: &b {problem: minmax-tree, k: 9}\ninstances: ring.csv\nruns: {<<: *b, k: 2}"
    assert ids(merged) == ids(plain)
    assert ids("```yaml\n" + plain.replace(" ", "\xa0") + "```\n") == ids(plain)
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        assert {run.id for run in runs("# é\r\n" + plain, encoding=encoding)} == ids(plain)
    assert ["1252" in note for note in notes] == [True]


def test_identity_ignores_paths_order_and_spelling():
    Path("far").mkdir()
    Path("far/renamed.csv").write_text(RING)
    shutil.copy("ideas.py", "far")
    first = TREES + "    roots: [a, b]\n    algorithms: [auto, ideas.py:fine]\ntime_limit: 60"
    second = """
        name: other
        instances: [{path: renamed.csv, round: true, name: x, reference: 1}]
        runs: [{problem: minmax-tree, roots: "a, b", k: 2, algorithms: [./ideas.py:fine, auto]}]
        time_limit: 1m
        memory_limit: 1GB
        """
    assert ids(first) == ids(second, "far/job.yaml")
    assert ids(TREES + "    k: 2\ntime_limit: 10") == ids(TREES + "    k: 2.0")


def test_identity_holds_everything_that_changes_the_answer():
    Path("stops.txt").write_text("a\n")
    base = "instances: [ring.csv]\nruns:\n  - problem: minmax-tour\n    terminals: '@stops.txt'\n"
    changes = ["", "seeds: 1", "time_limit: 3", "weight: hops", "largest_component: yes"]
    changes += ["roots: a", "algorithms: ideas.py:slow"]
    changes += [changes[-1] + "\n    options: {seconds: 1}"]
    found = [ids(f"{base}    k: 2\n    {change}") for change in changes] + [ids(base + "    k: 3")]
    for file, text in (("stops.txt", "b\n"), ("ring.csv", RING + "a,z,1\n")):
        Path(file).write_text(text)
        found.append(ids(base + "    k: 2"))
    assert len(set.union(*found)) == len(found)


BOMB = "x-0: &a0 [1, 1]\n" + "".join(f"x-{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TREES + "    k: 2\nseed: 1", "line 5: the job has no key 'seed'. Did you mean 'seeds'"),
        (TREES + "    algorithm: even", "line 4: a run has no key 'algorithm'. Did you mean 'alg"),
        (
            TREES + "    k: 2\n    algorithms:\n    - auto\n    - evn",
            "line 7: .*Did you mean 'even'",
        ),
        (TREES.replace("minmax-tree", "minmax-trees"), "line 3: .*Did you mean 'minmax-tree'"),
        (TREES.replace("ring", "rng") + "    k: 2", "line 1: no file .*Did you mean 'ring.csv'"),
        (TREES.replace("ring.csv", "'*.stp'"), r"line 1: no file matches '\*.stp'"),
        (TREES.replace("[ring.csv]", "${NOWHERE}/a"), "line 1: the variable 'NOWHERE' is not set"),
        (TREES.replace("ring.csv", "{path: ring.csv, wieght: a}"), "Did you mean 'weight'"),
        (TREES.replace("ring.csv", "{generate: delauny}"), "line 1: .*Did you mean 'delaunay'"),
        (TREES.replace("ring.csv", "{generate: grid, obstacle: 0}"), "Did you mean 'obstacles'"),
        (
            TREES.replace("ring.csv", "{generate: grid, obstacles: 9}"),
            "line 1: option obstacles cannot be",
        ),
        (TREES.replace("ring.csv", "{generate: karate, n: 9}"), "line 1: karate always has 34"),
        (TREES, "line 3: minmax-tree needs k or roots for 'ring.csv'"),
        (TREES + "    k: [2, many]", "line 4: k is 'many'"),
        (TREES + "    k: []", "line 4: k is an empty list"),
        (TREES + "    bound: 2", "line 4: minmax-tree takes no parameter 'bound'"),
        (TREES + "    k: 2\n    k: 3", "line 5: 'k' is given twice"),
        (TREES + "    k: 2\n    format: grapml", "line 5: .*Did you mean 'graphml'"),
        (TREES + "    k: 2\ntime_limit: soon", "line 5: time_limit is 'soon'"),
        (TREES + "    k: 2\ntime_limit: -1", "line 5: time_limit is '-1'"),
        (TREES + "    k: 2\nmemory_limit: 500", "line 5: memory_limit is only 500 bytes"),
        (TREES + "    k: 2\nname: ../up", "line 5: the name cannot be"),
        (TREES + "    k: 2\n    algorithms: ideas.py", "line 5: .* names no function"),
        (TREES + "    k: 2\n    algorithms: nowhere:f", "line 5: nowhere: cannot load it"),
        (
            TREES + "    k: 2\n    algorithms: ideas.py:slow\n    options: {second: 1}",
            "line 6: no algorithm of this run has the option 'second'. Did you mean 'seconds'",
        ),
        (TREES + "\tk: 2", "line 4: this is not YAML.*not tabs"),
        (TREES + "    k: 1..2000\nseeds: 1..2000", "line 3: the job has over 2,000,000 runs"),
        (TREES + "    k: 1\nseeds: 0..99999999999", "line 5: the job has over 2,000,000 runs"),
        (TREES + "    k: !!python/object/apply:os.getpid []", "line 4: k is an empty list"),
        ("runs: " + "[" * 30 + "]" * 30, "line 1: the job is nested more than 20 deep"),
        ("runs: " + "[" * 5000, "line 1: .*nest"),
        ("runs: &a [*a]", "line 1: the alias 'a' has no anchor"),
        (BOMB, "with its aliases written out, the job has over"),
        ("", "this is no job"),
        (RING, "this is no job"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_named_with_its_file_and_line(text, message):
    with pytest.raises(dc.InputError, match=message) as raised:
        runs(text)
    assert str(raised.value).startswith("job.yaml")


def test_two_plug_ins_of_one_name_are_refused():
    Path("v2").mkdir()
    Path("v2/ideas.py").write_text("fine = print")
    with pytest.raises(dc.InputError, match=r"both named ideas\.py:fine"):
        runs(TREES + "    k: 2\n    algorithms: [ideas.py:fine, v2/ideas.py:fine]")
