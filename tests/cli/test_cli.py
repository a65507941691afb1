"""The commands as a user runs them: output, streams and exit status."""

import json
import math
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import distcover as dc

INSTANCES = Path(__file__).parents[2] / "instances"
EXAMPLE = INSTANCES / "example.csv"


def test_help_loads_nothing_heavy():
    code = (
        "import sys; from distcover.cli import app; app(['--help'], standalone_mode=False);"
        "print({'ray', 'numba', 'pyarrow', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "solve" in printed
    assert printed.endswith("set()\n")


def test_solve_prints_one_object_that_verify_accepts(cli, tmp_path):
    case = "minmax-tour", EXAMPLE
    status, out, _ = cli("solve", *case, "--roots", "a,h", "--json", "--out", tmp_path / "a.json")
    answer = json.loads(out)
    assert (status, answer["status"], answer["gap"]) == (0, "optimal", 0)
    assert [part["walk"][0] for part in answer["parts"]] == ["a", "h"]
    assert json.loads((tmp_path / "a.json").read_text()) == answer
    status, out, _ = cli("verify", *case, tmp_path / "a.json", "--roots", "a,h")
    assert (status, out.split()[0]) == (0, "accepted:")
    status, out, _ = cli("verify", *case, tmp_path / "a.json", "--k", "1")
    assert (status, out) == (1, "rejected: there are 2 parts, but k is 1\n")


def test_a_solution_file_of_format_1_stays_valid(cli, tmp_path):
    stored = {
        "format_version": 1,
        "problem": "tree-cover",
        "algorithm": "auto",
        "status": "feasible",
        "objective": 12.0,
        "lower_bound": 9.0,
        "gap": 0.25,
        "guarantee": 2.0,
        "seconds": 0.1,
        "message": None,
        "seed": 0,
        "weight_names": ["weight"],
        "transforms": {},
        "parts": [
            {
                "root": "b",
                "nodes": list("bcedfg"),
                "walk": None,
                "weights": [12.0],
                "edges": [["b", "c"], ["c", "e"], ["d", "e"], ["d", "f"], ["f", "g"]],
            }
        ],
    }
    (tmp_path / "old.json").write_text(json.dumps(stored), encoding="utf-16")
    assert cli("verify", "tree-cover", EXAMPLE, tmp_path / "old.json")[0] == 0


def test_no_cover_exits_with_1_and_says_why(cli, tmp_path):
    (tmp_path / "apart.csv").write_text("from,to\n[red]a,b\nc,d\n")
    status, out, err = cli("solve", "tree-cover", tmp_path / "apart.csv")
    assert status == 1
    assert "infeasible" in out
    assert "[red]a" in out
    assert "weight 1" in err or "weighs 1" in err


def test_arcs_read_as_edges_are_noted(cli, tmp_path):
    (tmp_path / "arcs.gr").write_text("p sp 3 2\na 1 2 5\na 2 3 1\n")
    status, _, err = cli("solve", "minmax-tree", tmp_path / "arcs.gr", "--k", "1")
    assert (status, "arcs are read as edges" in err) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["tree-covr", EXAMPLE], "Did you mean 'tree-cover'"),
        (["tree-cover", EXAMPLE, "--algorithm", "ngyen"], "Did you mean 'nguyen'"),
        (["tree-cover", EXAMPLE, "--algorithm", "mine.py"], "Write mine.py:FUNCTION"),
        (["tree-cover", EXAMPLE, "--algorithm", "os.path:abspath"], "function(problem, context"),
        (["tree-cover", EXAMPLE, "--k", "3"], "takes no parameter 'k'"),
        (["tree-cover", EXAMPLE, "--root", "zz"], "root 'zz' is not in the graph"),
        (["tree-cover", EXAMPLE, "--option", "iteration=5"], "Did you mean 'iterations'"),
        (["tree-cover", EXAMPLE, "--option", "iterations=-1"], "greater than 0"),
        (["tree-cover", EXAMPLE, "--algorithm", "nguyen", "--option", "roots=par"], "'pair'"),
        (["tree-cover", EXAMPLE, "--time-limit", "soon"], "90s"),
        (["tree-cover", EXAMPLE, "--time-limit", "0"], "above 0"),
        (["tree-cover", EXAMPLE, "--out", EXAMPLE], "overwrite the instance"),
        (["tree-cover", EXAMPLE, "--terminals", "a,h", "--algorithm", "konemann"], "nguyen"),
        (["tree-cover", INSTANCES / "absent.csv"], "absent.csv"),
        (["minmax-tree", EXAMPLE], "needs k or roots"),
        (["minmax-tree", EXAMPLE, "--k", "0"], "at least 1"),
        (["minmax-tree", EXAMPLE, "--k", "3", "--roots", "a,b"], "2 roots"),
        (["strong-tree", EXAMPLE, "--bounds", "5,5"], "one bound per weight"),
    ],
)
def test_bad_usage_exits_with_2_and_one_line(cli, arguments, words):
    status, out, err = cli("solve", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_verify_says_which_saved_form_it_reads(cli, tmp_path):
    status, _, err = cli("verify", "tree-cover", EXAMPLE, tmp_path / "cover.parquet")
    assert (status, "only the JSON form" in err) == (2, True)


def test_python_mistakes_are_named():
    problem = dc.TreeCover(dc.read(EXAMPLE))
    with pytest.raises(dc.InputError, match=r"no keyword 'timelimit'. Did you mean 'time_limit'"):
        dc.solve(problem, timelimit=1)
    with pytest.raises(dc.InputError, match="Load the file first"):
        dc.verify(problem, "cover.json")
    with pytest.raises(dc.InputError, match="cannot hold a Graph itself"):
        dc.sweep({"instances": [problem.graph], "runs": [{"problem": "tree-cover"}]})


def test_the_cover_is_saved_even_if_nobody_reads_the_output(tmp_path):
    arguments = ["solve", "tree-cover", EXAMPLE, "--out", tmp_path / "a.json"]
    command = [sys.executable, "-m", "distcover", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        child.stdout.close()
    assert json.loads((tmp_path / "a.json").read_text())["objective"] == 11


def test_list_shows_every_problem_and_format(cli):
    status, out, _ = cli("list")
    assert status == 0
    assert all(word in out for word in ("mixed-bounds", "spider-greedy", "orlib-scp", "delaunay"))


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_ctrl_c_gives_the_best_cover_so_far(algorithm):
    code = f"""
import distcover as dc
problem = dc.TourCover(dc.generate("delaunay", 400, 1))
tell = lambda step: print("working", flush=True)
result = dc.solve(problem, algorithm="{algorithm}", time_limit=600, on_improvement=tell)
print(result.status, result.message)
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "working\n"
        child.send_signal(signal.SIGINT)
        assert child.stdout.read().splitlines()[-1].startswith("feasible interrupted")


def test_an_optimal_cover_shows_its_own_value_as_the_bound(cli, tmp_path):
    path = tmp_path / "road.csv"
    path.write_text(f"from,to,km\na,b,3\nb,c,5\nc,d,{math.pi}\n")
    case = "solve", "minmax-tour", path, "--k", "1", "--terminals", "a,c"
    assert "objective    16\nlower bound  16\n" in cli(*case)[1]
    assert 15.9999 < json.loads(cli(*case, "--json")[1])["lower_bound"] < 16
